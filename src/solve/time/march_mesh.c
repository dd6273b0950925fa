#include "solve/time/march_mesh.h"

#include <float.h>

#include "solve/adapt/recovery.h"
#include "solve/model/given_mesh.h"

static double roughness_target(const March *march) {
    const double tolerance = march->course->model->problem->tolerance;
    return larger(4 * DBL_EPSILON, march->tightening.space * smaller(tolerance / 4, 1e-4));
}

/* Takes over the mesh. */
static Status set_meshes(March *march, Status built, Mesh *mesh, Error *error) {
    const Course *course = march->course;
    const double t = larger(march->t, timeline_stretch(&course->timeline, march->t).earliest);
    Mesh fine = {0};
    Status status = built;
    if (status == STATUS_OK && course->paired)
        status = course->mesh_kind == MESH_BLOCKS
                     ? mesh_halve(&fine, mesh, course->model->stencils.order, error)
                     : mesh_copy(&fine, mesh, error);
    if (status == STATUS_OK && course->paired)
        status = track_set_mesh(&march->fine, &fine, t, error);
    if (status == STATUS_OK)
        status = track_set_mesh(&march->coarse, mesh, t, error);
    mesh_free(&fine);
    mesh_free(mesh);
    TRY(status);
    System *coarse = &march->coarse.system;
    march->halves = ARENA_NEW(&coarse->arena, double, system_size(coarse));
    return march->halves ? STATUS_OK : error_no_memory(error);
}

static Status set_block_meshes(March *march, Error *error) {
    Mesh mesh;
    return set_meshes(march, tree_mesh(&march->blocks.tree, BLOCK_CELLS, &mesh, error), &mesh,
                      error);
}

Status march_mesh_start(March *march, Error *error) {
    const Course *course = march->course;
    const Model *model = course->model;
    if (course->mesh_kind == MESH_BLOCKS) {
        TRY(moving_blocks_start(&march->blocks, model, roughness_target(march), error));
        return set_block_meshes(march, error);
    }
    Mesh mesh;
    if (course->mesh_kind == MESH_RECOVERY) {
        TRY(narrow_find(&march->blocks.fixed, model, NARROW_FIXED, march->t, error));
        return set_meshes(march, recovery_first_mesh(&mesh, model, error), &mesh, error);
    }
    const Listener *listener = march->tightening.time == 1 ? course->listener : &(Listener){0};
    return set_meshes(march, given_mesh_build(&mesh, model, model->stencils.order, listener, error),
                      &mesh, error);
}

Status march_mesh_prepare(March *march, double end, Error *error) {
    bool changed = false;
    if (march->course->mesh_kind == MESH_BLOCKS)
        TRY(moving_blocks_anticipate(&march->blocks, end, &changed, error));
    return changed ? set_block_meshes(march, error) : STATUS_OK;
}

/* A lenient mesh must still resolve the solution, or moving it would not keep the order; unless the
 * layer is so young that nothing of it will be left. */
static double lenient_target(const March *march, Yardstick yardstick) {
    const double target = roughness_target(march);
    if (target * yardstick.leniency > 1)
        return INFINITY;
    return yardstick.scale *
           larger(target, smaller(target * yardstick.leniency, 1e-5 * march->tightening.space));
}

static Status judge_gradient(March *march, Step step, size_t repeats, bool *changed, Error *error) {
    Track *track = &march->coarse;
    System *system = &track->system;
    const Narrow *narrow = &march->blocks.fixed;
    TRY(system_evaluate(system, smaller(step.t + step.length, step.latest), track->next, NULL,
                        error));
    recovery_estimate(system);
    *changed = system->solution.estimate > system->model->problem->tolerance ||
               !recovery_sees(system_mesh(system), narrow);
    if (!*changed)
        return STATUS_OK;
    if (repeats >= RECOVERY_MOST_PASSES)
        return recovery_give_up(system, error);
    Mesh mesh;
    return set_meshes(march,
                      recovery_next_mesh(&mesh, system, narrow, recovery_share(repeats / 2), error),
                      &mesh, error);
}

Status march_mesh_judge(March *march, Step step, Yardstick yardstick, size_t repeats, bool *changed,
                        Error *error) {
    *changed = false;
    if (march->course->mesh_kind == MESH_RECOVERY)
        return judge_gradient(march, step, repeats, changed, error);
    if (march->course->mesh_kind == MESH_GIVEN)
        return STATUS_OK;
    const double target = lenient_target(march, yardstick);
    TRY(moving_blocks_follow(&march->blocks, system_mesh(&march->coarse.system), march->coarse.next,
                             (RoughnessLimits){4 * target, target, 0}, changed, error));
    march->used.space = larger(march->used.space, march->blocks.roughest / target);
    return *changed ? set_block_meshes(march, error) : STATUS_OK;
}

Status march_mesh_follow(March *march, Yardstick yardstick, Error *error) {
    if (march->course->mesh_kind != MESH_BLOCKS)
        return STATUS_OK;
    const System *system = &march->coarse.system;
    const double target = lenient_target(march, yardstick);
    bool changed = false;
    if (isfinite(target))
        TRY(moving_blocks_follow(&march->blocks, system_mesh(system), system->solution.u,
                                 (RoughnessLimits){target, target / 4, target / 16}, &changed,
                                 error));
    return changed ? set_block_meshes(march, error) : STATUS_OK;
}
