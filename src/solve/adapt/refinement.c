#include "solve/adapt/refinement.h"

#include <float.h>
#include <math.h>

#include "base/clock.h"

Status refinement_solve(Refinement *refinement, const Model *model, Error *error) {
    Mesh mesh;
    Steady next = {0};
    Status status = tree_mesh(&refinement->tree, BLOCK_CELLS, &mesh, error);
    if (status == STATUS_OK)
        status = steady_open(&next, model, &mesh, error);
    mesh_free(&mesh);
    if (status == STATUS_OK) {
        if (!model->linear && refinement->steady.system.solution.u)
            steady_start_from(&next, &refinement->steady.system.solution);
        /* The round-off of a single linear solve is smooth, so it does not show as roughness. */
        next.newton.assumed_rate = DBL_EPSILON;
        status = steady_solve(&next, error);
        next.newton.assumed_rate = 0;
    }
    steady_close(status == STATUS_OK ? &refinement->steady : &next);
    if (status == STATUS_OK)
        refinement->steady = next;
    refinement->passes++;
    return status;
}

static Status split_within_limit(Refinement *refinement, const Problem *problem, SplitRule *rule,
                                 const void *context, bool *changed, Error *error) {
    const size_t most = narrow_most_cells(problem) / ANSWER_BLOCK_CELLS;
    Tree grown = {0};
    TRY(tree_adapt(&grown, &refinement->tree, rule, NULL, context, most, error));
    refinement->at_limit = grown.count > most;
    *changed = !refinement->at_limit && grown.count > refinement->tree.count;
    tree_free(*changed ? &refinement->tree : &grown);
    if (*changed)
        refinement->tree = grown;
    return STATUS_OK;
}

Status refinement_split(Refinement *refinement, const Problem *problem, Marking marking,
                        bool *changed, Error *error) {
    bool limited = false;
    marking.tree = &refinement->tree;
    do {
        TRY(split_within_limit(refinement, problem, roughness_splits, &marking, changed, error));
        limited |= refinement->at_limit;
        marking.target = 2 * marking.target + DBL_MIN;
    } while (refinement->at_limit && isfinite(marking.target));
    refinement->at_limit = limited;
    return STATUS_OK;
}

static double is_whole(const void *tree, size_t index, const Leaf *leaf) {
    return halve_if(leaf->level == ((const Tree *)tree)->leaves[index].level);
}

Status refinement_split_all(Refinement *refinement, const Problem *problem, bool *changed,
                            Error *error) {
    return split_within_limit(refinement, problem, is_whole, &refinement->tree, changed, error);
}

/* A condition on the gradient where the flow enters picks up grid-scale wiggles that diffusion
 * would have damped, and erratically so. There the cells must be small enough for it to do that. */
static bool inlet_is_unresolved(const System *system, size_t side) {
    const size_t node = side * (system_mesh(system)->node_count - 1);
    const End *end = &system->model->ends[side];
    return system->lean && (side ? system->lean[node] < 0 : system->lean[node] > 0) &&
           !end->vanishing && !expr_is_zero(system->model->problem->pool, end->boundary->beta);
}

static void mark_inlets(const System *system, Roughness *blocks, double target) {
    for (size_t side = 0; side < 2; side++) {
        Roughness *end = &blocks[side * (system_mesh(system)->block_count - 1)];
        if (inlet_is_unresolved(system, side) && roughness_size(end) <= target) {
            end->size[side] = 1.5 * target;
            end->hidden[side] = true;
        }
    }
}

/* A hidden layer counts in full, and does not shrink with the cells as the target supposes. */
static void weigh_hidden_layers(Roughness *blocks, size_t count, int order, double scale) {
    for (Roughness *block = blocks; block < blocks + count; block++)
        for (size_t half = 0; half < 2; half++)
            if (block->hidden[half] && block->size[half] > 4 * DBL_EPSILON * scale)
                block->size[half] = ldexp(block->size[half], 2 * order - 1);
}

static Status split_rough_blocks(Refinement *refinement, double target, bool *changed,
                                 Error *error) {
    System *system = &refinement->steady.system;
    const Mesh *mesh = system_mesh(system);
    const Stencils *stencils = &system->model->stencils;
    Roughness *blocks = ARENA_NEW(&system->arena, Roughness, mesh->block_count);
    if (!blocks)
        return error_no_memory(error);
    const double *u = system->solution.u, scale = vector_norm(u, mesh->point_count);
    TRY(bands_cover(&refinement->bands, system->model, u, mesh->point_count, error));
    double worst = 0;
    for (size_t b = 0; b < mesh->block_count; b++) {
        blocks[b] = roughness_measure(stencils, &mesh->blocks[b], u);
        bands_roughen(&refinement->bands, &mesh->blocks[b], u, target * scale, stencils->order,
                      &blocks[b]);
        worst = larger(worst, roughness_size(&blocks[b]));
    }
    listener_detail(refinement->listener, "pass %zu: %zu cells, local estimate %.2e, %.3g s",
                    refinement->passes, mesh->cells, worst > 0 ? worst / scale : 0,
                    clock_seconds() - refinement->started);
    /* While a block is far from resolved, the roughness of the others may be its doing. */
    const double others = worst > 1e-4 * scale ? 1e-3 * worst : 0;
    const Marking marking = {NULL, blocks, larger(target * scale, others), stencils->order,
                             4,    true};
    if (others == 0)
        weigh_hidden_layers(blocks, mesh->block_count, stencils->order, scale);
    mark_inlets(system, blocks, marking.target);
    return refinement_split(refinement, system->model->problem, marking, changed, error);
}

Status refinement_smooth(Refinement *refinement, const Model *model, double target, Error *error) {
    enum { MOST_PASSES = 150 };
    bool changed = true;
    for (size_t pass = 0; changed; pass++) {
        TRY(refinement_solve(refinement, model, error));
        if (pass == MOST_PASSES)
            break;
        TRY(split_rough_blocks(refinement, target, &changed, error));
    }
    return STATUS_OK;
}

void refinement_free(Refinement *refinement) {
    narrow_free(&refinement->bands.narrow);
    tree_free(&refinement->tree);
    steady_close(&refinement->steady);
}
