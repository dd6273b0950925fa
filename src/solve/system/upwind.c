#include "solve/system/upwind.h"

#include <math.h>

#include "solve/system/sampling.h"

static StencilRow lean_row(const System *system, const Block *block, size_t j, double lean) {
    return stencil_row(&system->model->stencils.lean[lean > 0], block->cells + 1, j);
}

/* (I + |lean| L) values on one block, less the value at the point before each node. */
static void interpolate_block(const System *system, const Block *block, const double *values,
                              double *result) {
    values += block->first_point;
    result += block->first_node;
    stencil_interpolate(&system->model->stencils.interpolation, values, block->cells + 1, result);
    for (size_t j = 0; system->lean && j <= block->cells; j++) {
        const double lean = system->lean[block->first_node + j];
        if (lean != 0)
            result[j] +=
                fabs(lean) * stencil_row_sum(lean_row(system, block, j, lean), values, values[j]);
    }
}

/* Which end, 0 or 1, this node is if its value is taken a little way in; otherwise -1. */
static int softened_end(const System *system, size_t node) {
    const End *ends = system->model->ends;
    if (node == 0 && ends[0].kind == END_SOFT_IN_U)
        return 0;
    return node + 1 == system_mesh(system)->node_count && ends[1].kind == END_SOFT_IN_U ? 1 : -1;
}

void upwind_interpolate(System *system) {
    const Mesh *mesh = system_mesh(system);
    const double *u = system->u;
    double *rise = system->node_rise;
    for (size_t b = 0; b < mesh->block_count; b++)
        interpolate_block(system, &mesh->blocks[b], u, rise);
    for (size_t j = 0; system->offset && j < mesh->node_count; j++)
        rise[j] += system->offset[j] * system->solution.gradient[j];
    const size_t last = mesh->point_count - 1;
    if (softened_end(system, 0) == 0)
        rise[0] = (u[1] - u[0]) / 2;
    if (softened_end(system, mesh->node_count - 1) == 1)
        rise[mesh->node_count - 1] = (u[last] - u[last - 1]) / 2;
    for (const Block *block = mesh->blocks; block < mesh->blocks + mesh->block_count; block++)
        for (size_t j = 0; j <= block->cells; j++)
            system->node_u[block->first_node + j] =
                u[block->first_point + j] + rise[block->first_node + j];
}

void upwind_row(const System *system, const Block *block, size_t j, double *weights) {
    const StencilRow row = stencil_row(&system->model->stencils.interpolation, block->cells + 1, j);
    const double lean = system->lean ? system->lean[block->first_node + j] : 0;
    const double *leaning = lean_row(system, block, j, lean).weights;
    for (size_t i = 0; i < row.count; i++)
        weights[i] = row.weights[i] + fabs(lean) * leaning[i];
    const int side = softened_end(system, block->first_node + j);
    if (side >= 0) {
        vector_fill(weights, 0, row.count);
        vector_fill(weights + (side ? row.count - 2 : 0), 0.5, 2);
    }
}

Status upwind_set_offsets(System *system, Error *error) {
    const Mesh *mesh = system_mesh(system);
    for (size_t b = 0; system->node_u && b < mesh->block_count; b++) {
        const Block *block = &mesh->blocks[b];
        if (block->uniform)
            continue;
        if (!system->offset &&
            !(system->offset = ARENA_NEW(&system->arena, double, mesh->node_count)))
            return error_no_memory(error);
        interpolate_block(system, block, mesh->points, system->offset);
        for (size_t j = block->first_node, i = block->first_point; j <= block_last_node(block);
             j++, i++)
            system->offset[j] = softened_end(system, j) < 0
                                    ? (mesh->nodes[j] - mesh->points[i]) - system->offset[j]
                                    : 0;
    }
    return STATUS_OK;
}

/* The velocity at a block's node j, from the centres beside it. */
static double node_velocity(const System *system, const Block *block, size_t j) {
    const double *slope = system_values(system, TERM_RESPONSE_SLOPES, 1);
    if (!slope)
        return 0;
    slope += block->first_point;
    return -(slope[j > 0 ? j : 1] + slope[j < block->cells ? j + 1 : j]) / 2;
}

static Status lean_block(System *system, size_t b, Peclet *peclet, Error *error) {
    const Mesh *mesh = system_mesh(system);
    const Block *block = &mesh->blocks[b];
    const double *conductance = system_values(system, TERM_FLUX_SLOPES, 0);
    const double *drift = system_values(system, TERM_FLUX_SLOPES, 1);
    for (size_t j = 0; j <= block->cells; j++) {
        const size_t node = block->first_node + j;
        const double speed = node_velocity(system, block, j) + (drift ? drift[node] : 0);
        const double diffusion = fabs(conductance[node]) * system->operators.per_spacing[node];
        if (fabs(speed) > peclet->largest * diffusion && node > 0 && node + 1 < mesh->node_count) {
            peclet->largest = fabs(speed) / diffusion;
            peclet->x = mesh->nodes[node];
        }
        peclet->parts |= peclet->leftward && speed > 0;
        peclet->leftward |= speed < 0;
        peclet->rightward |= speed > 0;
        const double lean =
            fabs(speed) > 2 * diffusion ? copysign(1 - 2 * diffusion / fabs(speed), speed) : 0;
        if (lean != 0 && !system->lean) {
            system->lean = ARENA_NEW(&system->arena, double, mesh->node_count);
            system->edge_velocity = ARENA_NEW(&system->arena, double, 2 * mesh->block_count);
            if (system->arena.failed)
                return error_no_memory(error);
        }
        if (system->lean) {
            peclet->changed |= fabs(lean - system->lean[node]) > 0.05;
            system->lean[node] = lean;
        }
    }
    for (size_t side = 0; system->lean && side < 2; side++)
        system->edge_velocity[2 * b + side] = node_velocity(system, block, side * block->cells);
    return STATUS_OK;
}

Status upwind_update(System *system, Peclet *peclet, Error *error) {
    *peclet = (Peclet){0};
    if (!system->model->convects || !system->node_u)
        return STATUS_OK;
    TRY(sampling_update(system, TERM_FLUX_SLOPES, error));
    TRY(sampling_update(system, TERM_RESPONSE_SLOPES, error));
    for (size_t b = 0; b < system_mesh(system)->block_count; b++)
        TRY(lean_block(system, b, peclet, error));
    return system->lean ? upwind_set_offsets(system, error) : STATUS_OK;
}
