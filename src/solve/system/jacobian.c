/* The derivatives of residual.c, row by row, straight into band storage. */
#include <math.h>
#include <string.h>

#include "solve/system/sampling.h"
#include "solve/system/upwind.h"

enum { COLUMNS = STENCIL_MAX_COLUMNS, ROW_ROOM = 3 * COLUMNS, RING = 16 };
enum { PADDING = STENCIL_MAX_WIDTH, PADDED = PADDING + 2 * STENCIL_MAX_WIDTH + 2 };

/* The derivatives of a node's quantities by the values of u from point `first` on. */
typedef struct {
    size_t first, count;
    double gradient[COLUMNS], value[COLUMNS], flux[COLUMNS];
} NodeRows;

/* A row of the matrix being summed, from column `first` on. */
typedef struct {
    size_t first, count;
    double entries[ROW_ROOM];
} Row;

static void add_to_row(Row *row, size_t first, size_t count, double factor, const double *weights) {
    double *entries = row->entries + (first - row->first);
    for (size_t i = 0; i < count; i++)
        entries[i] += factor * weights[i];
    if (row->count < first + count - row->first)
        row->count = first + count - row->first;
}

static void add_entry(Row *row, size_t column, double value) {
    add_to_row(row, column, 1, isfinite(value) ? value : 0, (double[]){1});
}

static void derive_node(const System *system, size_t b, size_t j, NodeRows *rows) {
    const Block *block = &system_mesh(system)->blocks[b];
    const size_t node = block->first_node + j;
    const StencilRow row =
        stencil_row(operators_gradient_stencil(&system->operators, b), block->cells + 1, j);
    const double conductance = system_values(system, TERM_FLUX_SLOPES, 0)[node];
    rows->first = block->first_point + row.first;
    rows->count = row.count;
    for (size_t i = 0; i < row.count; i++) {
        rows->gradient[i] = system->operators.per_spacing[node] * row.weights[i];
        rows->flux[i] = -conductance * rows->gradient[i];
    }
    if (!system->node_u)
        return;
    upwind_row(system, block, j, rows->value);
    if (system->offset)
        vector_add(rows->value, system->offset[node], rows->gradient, row.count);
    const double *drift = system_values(system, TERM_FLUX_SLOPES, 1);
    if (drift)
        vector_add(rows->flux, drift[node], rows->value, row.count);
}

/* d (supply - capacity rate) by u (0) or by ux (1), times the volume. */
static double supply_slope(const System *system, size_t by, size_t point) {
    const double *response = system_values(system, TERM_RESPONSE_SLOPES, by);
    const double *capacity = system->rate ? system_values(system, TERM_CAPACITY_SLOPES, by) : NULL;
    return system->operators.volume[point] *
           ((response ? response[point] : 0) -
            (capacity ? capacity[point] * system->rate[point] : 0));
}

/* A node's rows between zeros, so that any row of the matrix can add them without regard to where
 * they start and end. */
typedef struct {
    size_t first, end;
    double flux[PADDED], value[PADDED];
} PaddedRows;

static void pad_node(const System *system, size_t b, size_t j, PaddedRows *padded) {
    const Block *block = &system_mesh(system)->blocks[b];
    const double area = operators_area(&system->operators, block->first_node + j);
    NodeRows rows = {0};
    derive_node(system, b, j, &rows);
    padded->first = rows.first;
    padded->end = rows.first + rows.count;
    for (size_t i = 0; i < COLUMNS; i++) {
        padded->flux[PADDING + i] = area * rows.flux[i];
        padded->value[PADDING + i] = rows.value[i];
    }
}

typedef double Quad __attribute__((vector_size(4 * sizeof(double))));

/* A centre's row is never wider than twice the order. */
KERNEL void centre_row(const System *system, size_t order, const PaddedRows *ring,
                       StencilRow divergence, size_t point, Band *band) {
    const double sweep =
        system->centre_ux ? supply_slope(system, 1, point) / system->operators.width[point] : 0;
    const size_t first = ring[divergence.first % RING].first;
    Quad sums[STENCIL_MAX_WIDTH / 2] = {0};
    for (size_t n = 0; n < divergence.count; n++) {
        const PaddedRows *node = &ring[(divergence.first + n) % RING];
        const size_t start = PADDING + first - node->first;
#pragma GCC unroll 4
        for (size_t q = 0; q < order / 2; q++) {
            Quad flux, value;
            memcpy(&flux, node->flux + start + 4 * q, sizeof flux);
            memcpy(&value, node->value + start + 4 * q, sizeof value);
            sums[q] += divergence.weights[n] * (flux - sweep * value);
        }
    }
    double entries[2 * STENCIL_MAX_WIDTH] = {0};
#pragma GCC unroll 4
    for (size_t q = 0; q < order / 2; q++)
        memcpy(entries + 4 * q, &sums[q], sizeof *sums);
    entries[point - first] -= supply_slope(system, 0, point);
    band_set_row(band, point, first, entries,
                 ring[(divergence.first + divergence.count - 1) % RING].end - first);
}

/* The ring starts zeroed, and holds the nodes that the last few rows used. */
WIDE_VECTORS static void centre_rows(const System *system, size_t b, size_t first, size_t end,
                                     PaddedRows *ring, Band *band) {
    const Block *block = &system_mesh(system)->blocks[b];
    const Stencil *stencil = &system->model->stencils.divergence;
    size_t derived = first > 0 ? stencil_row(stencil, block->cells, first).first : 0;
    derived -= derived > 0;
    for (size_t i = first; i < end; i++) {
        const StencilRow divergence = stencil_row(stencil, block->cells, i);
        for (; derived < divergence.first + divergence.count; derived++)
            pad_node(system, b, derived, &ring[derived % RING]);
        WITH_CONSTANT_WIDTH(centre_row, system, stencil->width, ring, divergence,
                            block->first_point + 1 + i, band);
    }
}

/* The same where every row is the centred one and nothing is convected. */
KERNEL void diffusive_rows(const System *system, size_t order, const Block *block, size_t first,
                           size_t end, Band *band) {
    const double *weights = system->model->stencils.gradient.interior;
    const double *conductance = system_values(system, TERM_FLUX_SLOPES, 0);
    for (size_t i = first; i < end; i++) {
        const size_t point = block->first_point + 1 + i;
        double entries[2 * STENCIL_MAX_WIDTH - 1] = {0};
#pragma GCC unroll 8
        for (size_t n = 0; n < order; n++) {
            const size_t node = block->first_node + i + 1 - order / 2 + n;
            const double factor = -weights[n] * operators_area(&system->operators, node) *
                                  conductance[node] * system->operators.per_spacing[node];
#pragma GCC unroll 8
            for (size_t c = 0; c < order; c++)
                entries[n + c] += factor * weights[c];
        }
        entries[order - 1] -= supply_slope(system, 0, point);
        band_set_row(band, point, point + 1 - order, entries, 2 * order - 1);
    }
}

static void block_rows(const System *system, size_t b, PaddedRows *ring, Band *band) {
    const Block *block = &system_mesh(system)->blocks[b];
    const size_t order = (size_t)system->model->stencils.order;
    const size_t margin = system->model->stencils.gradient.rows + order / 2 - 1;
    if (system->node_u || block->cells <= 4 * margin + 2) {
        centre_rows(system, b, 0, block->cells, ring, band);
        return;
    }
    const size_t end = block->cells - margin;
    centre_rows(system, b, 0, margin, ring, band);
    WITH_CONSTANT_WIDTH(diffusive_rows, system, order, block, margin, end, band);
    centre_rows(system, b, end, block->cells, ring, band);
}

static void derive_edge_flux(const System *system, size_t b, size_t side, NodeRows *rows) {
    const Block *block = &system_mesh(system)->blocks[b];
    derive_node(system, b, side * block->cells, rows);
    if (!system->lean)
        return;
    const double velocity = system->edge_velocity[2 * b + side];
    vector_add(rows->flux, velocity, rows->value, rows->count);
    rows->flux[side * (rows->count - 1)] -= velocity;
}

static void edge_rows(const System *system, size_t b, Band *band) {
    const Block *block = &system_mesh(system)->blocks[b];
    const size_t point = block_last_point(block);
    NodeRows left = {0}, right = {0};
    derive_edge_flux(system, b, 1, &left);
    derive_edge_flux(system, b + 1, 0, &right);
    double strength[2];
    system_point_source(system, block, strength);
    Row row = {.first = left.first};
    add_to_row(&row, left.first, left.count, -1, left.flux);
    add_to_row(&row, right.first, right.count, 1, right.flux);
    add_entry(&row, point, -strength[1]);
    band_set_row(band, point, row.first, row.entries, row.count);
    if (block->joint != JOINT_GAP)
        return;
    row = (Row){.first = left.first};
    add_to_row(&row, left.first, left.count, -system->model->junctions[block->piece].resistance,
               left.flux);
    add_to_row(&row, point, 2, 1, (double[]){1, -1});
    band_set_row(band, point + 1, row.first, row.entries, row.count);
}

static void end_row(const System *system, size_t side, Band *band) {
    const Mesh *mesh = system_mesh(system);
    const Stencils *stencils = &system->model->stencils;
    const size_t b = side * (mesh->block_count - 1), point = side * (mesh->point_count - 1);
    Row row = {.first = side ? point - (size_t)stencils->order : 0};
    if (system->model->ends[side].kind == END_DEGENERATE) {
        add_entry(&row, point, 1);
        for (size_t i = 0; i < (size_t)stencils->order; i++)
            add_entry(&row, side ? point - 1 - i : 1 + i, -stencils->extrapolation[i]);
    } else {
        const double *values = system->end_values[side];
        const double flux = system->solution.flux[side * (mesh->node_count - 1)];
        const double by_ux = values[END_REST_UX] + values[END_FACTOR_UX] * flux;
        NodeRows node;
        derive_node(system, b, side * mesh->blocks[b].cells, &node);
        row.first = node.first;
        add_to_row(&row, node.first, node.count, isfinite(by_ux) ? by_ux : 0, node.gradient);
        add_to_row(&row, node.first, node.count, values[END_FACTOR], node.flux);
        add_entry(&row, point, values[END_REST_U] + values[END_FACTOR_U] * flux);
    }
    band_set_row(band, point, row.first, row.entries, row.count);
}

Status system_jacobian(System *system, Band *band, Error *error) {
    TRY(sampling_update(system, TERM_FLUX_SLOPES, error));
    TRY(sampling_update(system, TERM_RESPONSE_SLOPES, error));
    TRY(sampling_update(system, TERM_CAPACITY_SLOPES, error));
    PaddedRows ring[RING] = {0};
    const size_t blocks = system_mesh(system)->block_count;
    for (size_t b = 0; b < blocks; b++) {
        block_rows(system, b, ring, band);
        if (b + 1 < blocks)
            edge_rows(system, b, band);
    }
    end_row(system, 0, band);
    end_row(system, 1, band);
    return STATUS_OK;
}
