#include "solve/time/track.h"

#include <float.h>

#include "solve/time/transfer.h"

Status track_set_mesh(Track *track, Mesh *mesh, double t, Error *error) {
    const Problem *problem = track->model->problem;
    System *system = &track->system;
    track->iterations += track->stepper.iterations;
    if (track->moved && !track->origin.model)
        track->origin = *system;
    else
        system_close(system);
    track->leaning = false;
    TRY(system_open(system, track->model, mesh, error));
    stepper_create(&track->stepper, track->method, system);
    track->next = ARENA_NEW(&system->arena, double, system_size(system));
    if (system->arena.failed)
        return error_no_memory(error);
    if (track->moved)
        return transfer_state(&track->origin, system, t, error);
    const bool blocks = problem->tolerance > 0 && problem->estimator == ESTIMATOR_BLOCKS;
    return transfer_initial(system, blocks, error);
}

static Status lean_upwind(Track *track, Step step, Error *error) {
    const Model *model = track->model;
    if (!model->convects || (track->leaning && model->constant_jacobian))
        return STATUS_OK;
    System *system = &track->system;
    TRY(system_evaluate(system, larger(step.t, step.earliest), system->solution.u, NULL, error));
    TRY(upwind_update(system, &track->peclet, error));
    track->leaning = true;
    return STATUS_OK;
}

Status track_propose(Track *track, Step step, size_t parts, double tolerance, double scale,
                     double *result, Error *error) {
    Stepper *stepper = &track->stepper;
    System *system = &track->system;
    TRY(lean_upwind(track, step, error));
    /* What Newton's method leaves undone would add up as a leak. */
    stepper->newton.tolerance = larger(4 * DBL_EPSILON, track->model->closed && track->model->linear
                                                            ? smaller(tolerance, 1e-14)
                                                            : tolerance);
    stepper->newton.scale = scale;
    if (step.after_jump && !track->model->constant_jacobian)
        stepper_reset(stepper);
    step.after_jump |= track->origin.model != NULL;
    step.length /= (double)parts;
    const double *from = system->solution.u;
    for (size_t part = 0; part < parts; part++) {
        TRY(stepper_advance(stepper, system, step, from, result, error));
        from = result;
        step.t += step.length;
        step.after_jump = false;
    }
    return STATUS_OK;
}

void track_accept(Track *track) {
    vector_copy(track->system.solution.u, track->next, system_size(&track->system));
    system_close(&track->origin);
    track->moved = true;
}

void track_free(Track *track) {
    system_close(&track->system);
    system_close(&track->origin);
    *track = (Track){.model = track->model, .method = track->method};
}
