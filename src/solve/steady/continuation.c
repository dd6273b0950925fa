#include "solve/steady/continuation.h"

#include <math.h>

#include "solve/steady/start.h"
#include "solve/system/sampling.h"

/* The rate of the slowest mode of diffusion, K / length^2, or of the reaction if that is faster. */
static double natural_rate(const System *system) {
    const Problem *problem = system->model->problem;
    const double length = problem->to - problem->from;
    const double *gain = system_values(system, TERM_RESPONSE_SLOPES, 0);
    const double *conductance = system_values(system, TERM_FLUX_SLOPES, 0);
    return vector_norm(conductance, system_mesh(system)->node_count) / (length * length) +
           (gain ? vector_norm(gain, system_size(system)) : 0);
}

static Status take_stage(Steady *steady, const double *anchor, Error *error) {
    const Newton settings = steady->newton;
    steady->anchor = anchor;
    steady->newton.tolerance = anchor ? 1e-5 : settings.tolerance;
    steady->newton.most_iterations = anchor ? 25 : 40;
    steady->newton.least_damping = anchor ? 1e-3 : 0.05;
    error_clear(error);
    const Status status = steady_iterate(steady, error);
    steady->anchor = NULL;
    steady->newton.tolerance = settings.tolerance;
    steady->newton.most_iterations = settings.most_iterations;
    steady->newton.least_damping = settings.least_damping;
    return status;
}

static Status follow_pseudo_time(Steady *steady, double *anchor, Error *error) {
    System *system = &steady->system;
    const size_t size = system_size(system);
    double *u = system->solution.u;
    TRY(system_evaluate(system, 0, u, NULL, error));
    TRY(sampling_update(system, TERM_FLUX_SLOPES, error));
    TRY(sampling_update(system, TERM_RESPONSE_SLOPES, error));
    steady->shift = 10 * natural_rate(system);
    const size_t stages = (size_t)smaller(300, 20 + 2e5 / (double)size);
    int failures = 0;
    for (size_t stage = 0; stage < stages && failures < 16; stage++) {
        Status status = take_stage(steady, anchor, error);
        const bool advanced = status == STATUS_OK;
        failures = advanced ? 0 : failures + 1;
        steady->shift *= !advanced ? 8 : steady->newton.iterations <= 8 ? 0.25 : 0.7;
        if (advanced) {
            vector_copy(anchor, u, size);
            status = stage % 2 == 0 ? take_stage(steady, NULL, error) : STATUS_NO_CONVERGENCE;
        }
        if (status != STATUS_NO_CONVERGENCE)
            return status;
        vector_copy(u, anchor, size);
    }
    return STATUS_NO_CONVERGENCE;
}

/* Under a saturating sink, steps from above overshoot its pole. From the u at which it is at rest
 * they climb steadily, though hardly shrinking, so they are taken on trust. */
static Status climb_from_rest(Steady *steady, Error *error) {
    System *system = &steady->system;
    const double rest = steady->poles.sides ? start_at_rest(system->model) : NAN;
    if (isnan(rest))
        return STATUS_NO_CONVERGENCE;
    vector_fill(system->solution.u, rest, system_size(system));
    steady->newton.trusting = true;
    const Status status = steady_iterate(steady, error);
    steady->newton.trusting = false;
    return status;
}

/* `work` has the system's size. */
static Status solve_from(Steady *steady, const double *start, double *work, Error *error) {
    const size_t size = system_size(&steady->system);
    double *u = steady->system.solution.u;
    vector_copy(u, start, size);
    Status status = steady_iterate(steady, error);
    if (status != STATUS_NO_CONVERGENCE)
        return status;
    const Error cause = *error;
    error_clear(error);
    vector_copy(u, start, size);
    vector_copy(work, start, size);
    status = climb_from_rest(steady, error);
    if (status == STATUS_NO_CONVERGENCE) {
        error_clear(error);
        vector_copy(u, start, size);
        status = follow_pseudo_time(steady, work, error);
    }
    if (status != STATUS_NO_CONVERGENCE)
        return status;
    error_clear(error);
    return error_add(
        error, status,
        "Newton's method did not converge, even with continuation%s%s. The problem may "
        "have no solution: try a `guess` close to it, more cells, or milder parameters",
        cause.length ? "; on the way, " : "", cause.message);
}

Status continuation_solve(Steady *steady, Error *error) {
    System *system = &steady->system;
    const size_t size = system_size(system);
    Arena scratch = {0};
    double *start = ARENA_NEW(&scratch, double, 2 * size);
    if (!start)
        return error_no_memory(error);
    vector_copy(start, system->solution.u, size);
    Status status = poles_mark(&steady->poles, system, start, &scratch, error);
    if (status == STATUS_OK)
        status = solve_from(steady, start, start + size, error);
    steady->poles = (Poles){0};
    arena_free(&scratch);
    return status;
}
