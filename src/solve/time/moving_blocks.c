#include "solve/time/moving_blocks.h"

#include <math.h>

#include "solve/adapt/roughness.h"
#include "solve/system/sampling.h"
#include "solve/time/transfer.h"

typedef struct {
    const MovingBlocks *blocks;
    Marking marking;
    double merge;
} Plan;

static double plan_splits(const void *context, size_t index, const Leaf *leaf) {
    return roughness_splits(&((const Plan *)context)->marking, index, leaf);
}

static bool plan_merges(const void *context, size_t index, const Leaf *parent) {
    const Plan *plan = context;
    const Problem *problem = plan->blocks->model->problem;
    const Roughness *pair = &plan->marking.blocks[index];
    const double roughness = larger(roughness_size(pair), roughness_size(pair + 1));
    return ldexp(roughness, plan->marking.gain) < plan->merge &&
           parent->to - parent->from < 0.6 * (problem->to - problem->from) &&
           narrow_splits(&plan->blocks->fixed, index, parent) == 0 &&
           narrow_splits(&plan->blocks->moving, index, parent) == 0;
}

/* A new mesh costs as much as a step, so a few merges alone are not worth one. */
static Status replace_tree(MovingBlocks *blocks, SplitRule *split, MergeRule *merge,
                           const void *context, bool *changed, Error *error) {
    const Problem *problem = blocks->model->problem;
    const size_t most = narrow_most_cells(problem) / ANSWER_BLOCK_CELLS;
    Tree next = {0};
    Status status = tree_adapt(&next, &blocks->tree, split, merge, context, most, error);
    if (status == STATUS_OK && !tree_equal(&next, &blocks->tree))
        status = tree_balance(&next, error);
    if (status == STATUS_OK && next.count > most)
        status =
            error_add(error, STATUS_TOLERANCE_NOT_REACHED,
                      "tolerance %g not reached: it needs more cells than adapt.max_cells = %zu",
                      problem->tolerance, narrow_most_cells(problem));
    *changed = status == STATUS_OK && (split ? !tree_equal(&next, &blocks->tree)
                                             : 8 * next.count <= 7 * blocks->tree.count);
    tree_free(*changed ? &blocks->tree : &next);
    if (*changed)
        blocks->tree = next;
    return status;
}

static Status apply_limits(MovingBlocks *blocks, const Roughness *roughness, RoughnessLimits limits,
                           bool *changed, Error *error) {
    double worst = 0;
    for (size_t b = 0; b < blocks->tree.count; b++)
        worst = larger(worst, roughness_size(&roughness[b]));
    blocks->roughest = worst;
    *changed = false;
    const bool splits = worst > limits.trigger;
    if (!splits && limits.merge == 0)
        return STATUS_OK;
    /* While a block is far from resolved, the roughness of the others may be its doing. */
    const double target = larger(limits.split, 1e-4 * worst);
    const Plan plan = {blocks,
                       {&blocks->tree, roughness, target, blocks->model->stencils.order, 4, false},
                       limits.merge};
    return replace_tree(blocks, splits ? plan_splits : NULL, plan_merges, &plan, changed, error);
}

Status moving_blocks_follow(MovingBlocks *blocks, const Mesh *mesh, const double *u,
                            RoughnessLimits limits, bool *changed, Error *error) {
    Arena scratch = {0};
    Roughness *roughness = ARENA_NEW(&scratch, Roughness, mesh->block_count);
    if (!roughness)
        return error_no_memory(error);
    for (size_t b = 0; b < mesh->block_count; b++) {
        roughness[b] = roughness_measure(&blocks->model->stencils, &mesh->blocks[b], u);
        bands_roughen(&blocks->bands, &mesh->blocks[b], u, limits.trigger,
                      blocks->model->stencils.order, &roughness[b]);
    }
    const Status status = apply_limits(blocks, roughness, limits, changed, error);
    arena_free(&scratch);
    return status;
}

Status moving_blocks_anticipate(MovingBlocks *blocks, double t, bool *changed, Error *error) {
    *changed = false;
    TRY(narrow_find(&blocks->moving, blocks->model, NARROW_MOVING, t, error));
    if (blocks->moving.count == 0)
        return STATUS_OK;
    return replace_tree(blocks, narrow_splits, NULL, &blocks->moving, changed, error);
}

/* The data may jump at an interface, so each block is measured with its own edge value. */
static Status follow_initial(MovingBlocks *blocks, System *system, double target, bool *changed,
                             Error *error) {
    const Problem *problem = blocks->model->problem;
    const Mesh *mesh = system_mesh(system);
    TRY(transfer_initial(system, false, error));
    Roughness *roughness = ARENA_NEW(&system->arena, Roughness, mesh->block_count);
    if (!roughness)
        return error_no_memory(error);
    double *u = system->solution.u;
    for (size_t b = 0; b < mesh->block_count; b++) {
        const Block *block = &mesh->blocks[b];
        const double own = sampling_edge_value(system, TERM_INITIAL, problem->time.start, block, 0);
        if (isfinite(own))
            u[block->first_point] = own;
        if (block->to - block->from > 1e-9 * (problem->to - problem->from))
            roughness[b] = roughness_measure(&blocks->model->stencils, block, u);
    }
    const double limit = target * vector_norm(u, mesh->point_count);
    return apply_limits(blocks, roughness, (RoughnessLimits){limit, limit, 0}, changed, error);
}

Status moving_blocks_start(MovingBlocks *blocks, const Model *model, double target, Error *error) {
    const double start = model->problem->time.start;
    *blocks = (MovingBlocks){.model = model};
    bool changed = false;
    TRY(narrow_find(&blocks->fixed, model, NARROW_FIXED, start, error));
    TRY(narrow_first_tree(&blocks->tree, model, &blocks->fixed, error));
    TRY(narrow_find(&blocks->moving, model, NARROW_INITIAL, start, error));
    TRY(replace_tree(blocks, narrow_splits, NULL, &blocks->moving, &changed, error));
    Status status = STATUS_OK;
    for (changed = true; changed && status == STATUS_OK;) {
        Mesh mesh;
        System system = {0};
        status = tree_mesh(&blocks->tree, BLOCK_CELLS, &mesh, error);
        if (status == STATUS_OK)
            status = system_open(&system, model, &mesh, error);
        if (status == STATUS_OK)
            status = follow_initial(blocks, &system, target, &changed, error);
        system_close(&system);
        mesh_free(&mesh);
    }
    return status;
}

void moving_blocks_free(MovingBlocks *blocks) {
    tree_free(&blocks->tree);
    narrow_free(&blocks->fixed);
    narrow_free(&blocks->moving);
    narrow_free(&blocks->bands.narrow);
}
