#include "solve/steady/steady.h"

#include "mimetic/interpolate.h"
#include "solve/steady/continuation.h"
#include "solve/steady/ghost_point.h"
#include "solve/steady/start.h"

Status steady_open(Steady *steady, const Model *model, Mesh *mesh, Error *error) {
    *steady = (Steady){0};
    System *system = &steady->system;
    TRY(system_open(system, model, mesh, error));
    system_create_band(system, &steady->band, &system->arena);
    newton_create(&steady->newton, system_size(system), model->linear, &system->arena);
    floating_create(&steady->floating, system);
    if (system->arena.failed)
        return error_no_memory(error);
    return model->problem->scheme == SCHEME_GHOST_POINT ? ghost_point_apply(system, error)
                                                        : STATUS_OK;
}

void steady_close(Steady *steady) {
    system_close(&steady->system);
    *steady = (Steady){0};
}

void steady_start_from(Steady *steady, const Solution *solution) {
    interpolate_mesh(&solution->mesh, solution->u, solution->order, system_mesh(&steady->system),
                     steady->system.solution.u);
    steady->started = true;
    steady->system.solution.iterations = solution->iterations;
}

Status steady_open_halved(Steady *fine, const Steady *coarse, Error *error) {
    const System *system = &coarse->system;
    Mesh mesh;
    *fine = (Steady){0};
    Status status = mesh_halve(&mesh, system_mesh(system), system->solution.order, error);
    if (status == STATUS_OK)
        status = steady_open(fine, system->model, &mesh, error);
    mesh_free(&mesh);
    if (status == STATUS_OK && !system->model->linear)
        steady_start_from(fine, &system->solution);
    return status;
}

static Status residual(void *context, const double *u, double *result, Error *error) {
    Steady *steady = context;
    System *system = &steady->system;
    TRY(system_residual(system, 0, u, NULL, result, error));
    for (size_t i = 0; steady->anchor && i < system_size(system); i++)
        result[i] += steady->shift * system->operators.volume[i] * (u[i] - steady->anchor[i]);
    floating_measure(&steady->floating, u);
    return poles_check(&steady->poles, system, error);
}

static Status factor(void *context, double *rhs, Error *error) {
    Steady *steady = context;
    if (steady->band_used)
        band_clear(&steady->band);
    steady->band_used = true;
    TRY(system_jacobian(&steady->system, &steady->band, error));
    if (steady->anchor)
        band_add_diagonal(&steady->band, steady->shift, steady->system.operators.volume);
    floating_pin(&steady->floating, &steady->system, &steady->band);
    if (!band_solve(&steady->band, rhs))
        return STATUS_SINGULAR;
    floating_prepare(&steady->floating, &steady->system, &steady->band);
    floating_correct(&steady->floating, rhs);
    return STATUS_OK;
}

static void solve(void *context, double *rhs) {
    Steady *steady = context;
    band_solve_again(&steady->band, rhs);
    floating_correct(&steady->floating, rhs);
}

void steady_invert(Steady *steady, double *rhs) {
    Floating without_defect = steady->floating;
    without_defect.defect = 0;
    band_solve_again(&steady->band, rhs);
    floating_correct(&without_defect, rhs);
}

void steady_invert_transposed(const Steady *steady, double *rhs) {
    floating_correct_transposed(&steady->floating, rhs);
    band_solve_transposed(&steady->band, rhs);
}

Status steady_iterate(Steady *steady, Error *error) {
    const Equations equations = {steady, residual, factor, solve};
    steady->newton.factored &= steady->system.model->linear;
    const Status status =
        newton_solve(&steady->newton, &equations, steady->system.solution.u, error);
    steady->system.solution.iterations += steady->newton.iterations;
    return status;
}

Status steady_fail_singular(Error *error) {
    return error_add(
        error, STATUS_SINGULAR,
        "the problem is singular, or too ill-conditioned for this mesh and precision: it has no "
        "unique solution. Check the signs in the boundary conditions, the reaction and the "
        "velocity; where they fix u only up to a constant, give `mean`");
}

static Status lean_upwind(Steady *steady, Error *error) {
    System *system = &steady->system;
    if (!system->model->convects)
        return STATUS_OK;
    TRY(system_evaluate(system, 0, system->solution.u, NULL, error));
    return upwind_update(system, &steady->peclet, error);
}

static Status solve_linear(Steady *steady, Error *error) {
    if (!steady->newton.factored)
        TRY(lean_upwind(steady, error));
    const Status status = steady_iterate(steady, error);
    if (status != STATUS_SINGULAR && status != STATUS_NO_CONVERGENCE)
        return status;
    error_clear(error);
    return steady_fail_singular(error);
}

/* The lean follows the solution, so it is set again until it settles. */
static Status solve_nonlinear(Steady *steady, Error *error) {
    TRY(start_choose(&steady->system, steady->started, error));
    TRY(lean_upwind(steady, error));
    for (int round = 1;; round++) {
        TRY(continuation_solve(steady, error));
        TRY(lean_upwind(steady, error));
        if (!steady->peclet.changed || round == 4)
            return steady->system.lean ? continuation_solve(steady, error) : STATUS_OK;
    }
}

Status steady_solve(Steady *steady, Error *error) {
    System *system = &steady->system;
    if (system->model->linear)
        system->solution.iterations = 0;
    TRY(system->model->linear ? solve_linear(steady, error) : solve_nonlinear(steady, error));
    return system_evaluate(system, 0, system->solution.u, steady->newton.low, error);
}
