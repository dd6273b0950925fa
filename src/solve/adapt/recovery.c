#include "solve/adapt/recovery.h"

#include <float.h>
#include <math.h>

#include "base/clock.h"
#include "mesh/graded.h"
#include "mesh/lagrange.h"
#include "solve/model/given_mesh.h"
#include "solve/steady/uniqueness.h"

enum { FIRST_CELLS = 10, PATCH = 4 };

Status recovery_first_mesh(Mesh *mesh, const Model *model, Error *error) {
    Problem problem = *model->problem;
    Model sized = *model;
    sized.problem = &problem;
    if (!given_mesh_exists(&problem)) {
        problem.mesh.cells = FIRST_CELLS;
        for (size_t l = 0; l < problem.layer_count; l++)
            problem.mesh.cells += l > 0 ? PATCH + problem.layers[l].cells : problem.layers[l].cells;
    }
    return given_mesh_build(mesh, &sized, 2, &(Listener){0}, error);
}

typedef struct {
    double estimated, actual; /* the larger of the two Gauss points */
} CellError;

static CellError cell_error(const System *system, const Block *block, size_t i, Program *exact) {
    const double *x = system_mesh(system)->nodes + block->first_node;
    const double *gradient = system->solution.gradient + block->first_node;
    const size_t count = block->cells + 1 < PATCH ? block->cells + 1 : PATCH;
    const size_t first = lagrange_window(i + 1, count, block->cells + 1);
    CellError error = {0};
    for (int side = -1; side <= 1; side += 2) {
        const double along = (1 + side / sqrt(3)) / 2, at = x[i] + along * (x[i + 1] - x[i]);
        const double linear = gradient[i] + along * (gradient[i + 1] - gradient[i]);
        const double recovered = lagrange_value(x + first, gradient + first, count, at);
        error.estimated = larger(error.estimated, fabs(recovered - linear));
        double slope = NAN;
        if (exact)
            program_run(exact, &(Inputs){.x = &at, .t = system->t}, 1, (double *[]){NULL, &slope});
        error.actual = larger(error.actual, fabs(slope - linear));
    }
    /* A gradient of rounding errors has nothing to resolve. */
    const double level = fabs(system->u[block->first_point + 1 + i]);
    error.estimated = larger(0, error.estimated - 8 * DBL_EPSILON * level / (x[i + 1] - x[i]));
    return error;
}

static double gradient_size(const System *system) {
    return larger(DBL_MIN, vector_norm(system->solution.gradient, system_mesh(system)->node_count));
}

void recovery_estimate(System *system) {
    const Model *model = system->model;
    const Mesh *mesh = system_mesh(system);
    const CompiledTerm *exact = &model->terms[TERM_EXACT];
    double estimated = 0, actual = 0;
    for (const Block *block = mesh->blocks; block < mesh->blocks + mesh->block_count; block++)
        for (size_t i = 0; i < block->cells; i++) {
            const CellError error = cell_error(
                system, block, i,
                exact->programs ? exact->programs[model->pieces[block->piece].layer] : NULL);
            estimated = larger(estimated, error.estimated);
            actual = larger(actual, error.actual);
        }
    system->solution.estimate = estimated / gradient_size(system);
    system->solution.gradient_error = exact->programs ? actual / gradient_size(system) : NAN;
}

bool recovery_sees(const Mesh *mesh, const Narrow *narrow) {
    const double *x = mesh->nodes;
    for (size_t j = 0; narrow->count > 0 && j + 1 < mesh->node_count; j++)
        if (x[j + 1] - x[j] > 4 * narrow_widest_cell(narrow, x[j], x[j + 1]))
            return false;
    return true;
}

/* The error goes as the square of the width. */
static void wanted_widths(const System *system, const Narrow *narrow, double target,
                          double *widths) {
    const Problem *problem = system->model->problem;
    const Mesh *mesh = system_mesh(system);
    const double widest = (problem->to - problem->from) / FIRST_CELLS;
    for (const Block *block = mesh->blocks; block < mesh->blocks + mesh->block_count; block++)
        for (size_t i = 0; i < block->cells; i++) {
            const double *x = mesh->nodes + block->first_node + i, width = x[1] - x[0];
            const double estimated = cell_error(system, block, i, NULL).estimated;
            const double wanted =
                smaller(smaller(widest, 2 * narrow_widest_cell(narrow, x[0], x[1])),
                        width * sqrt(target / estimated));
            widths[block->first_point + 1 + i] =
                larger(larger(wanted, width / 8), 64 * DBL_EPSILON * fabs(x[1]));
        }
}

Status recovery_give_up(const System *system, Error *error) {
    const Problem *problem = system->model->problem;
    return error_add(error, STATUS_TOLERANCE_NOT_REACHED,
                     "tolerance %g not reached: the estimated gradient error is %.2e on %zu cells, "
                     "and refining within adapt.max_cells = %zu does not bring it down. The "
                     "gradient may be unbounded",
                     problem->tolerance, system->solution.estimate, system_mesh(system)->cells,
                     narrow_most_cells(problem));
}

Status recovery_next_mesh(Mesh *mesh, System *system, const Narrow *narrow, double share,
                          Error *error) {
    const Problem *problem = system->model->problem;
    *mesh = (Mesh){0};
    double *widths = ARENA_NEW(&system->arena, double, system_size(system));
    if (!widths)
        return error_no_memory(error);
    wanted_widths(system, narrow, share * problem->tolerance * gradient_size(system), widths);
    if (!(graded_limit(system_mesh(system), widths) <= (double)narrow_most_cells(problem)))
        return recovery_give_up(system, error);
    return graded_mesh(mesh, system_mesh(system), widths, error);
}

double recovery_share(size_t pass) {
    return 0.8 * pow(0.93, (double)pass);
}

static Status solve_on(Mesh *mesh, const Model *model, Steady *last, Error *error) {
    Steady next;
    Status status = steady_open(&next, model, mesh, error);
    if (status == STATUS_OK && !model->linear && last->system.solution.u)
        steady_start_from(&next, &last->system.solution);
    if (status == STATUS_OK)
        status = steady_solve(&next, error);
    steady_close(last);
    *last = next;
    return status;
}

static Status adapt(const Model *model, const Listener *listener, const Narrow *narrow, Mesh *mesh,
                    Steady *result, Error *error) {
    const double started = clock_seconds();
    System *system = &result->system;
    TRY(recovery_first_mesh(mesh, model, error));
    for (size_t pass = 0; pass < RECOVERY_MOST_PASSES; pass++) {
        const Status status = solve_on(mesh, model, result, error);
        if (status == STATUS_NO_CONVERGENCE && system_mesh(system)->cells < 2000) {
            error_clear(error);
            TRY(mesh_halve(mesh, system_mesh(system), 2, error));
            steady_close(result);
            continue;
        }
        TRY(status);
        recovery_estimate(system);
        listener_detail(listener, "pass %zu: %zu cells, estimate %.2e, %.3g s", pass + 1,
                        system_mesh(system)->cells, system->solution.estimate,
                        clock_seconds() - started);
        if (system->solution.estimate <= model->problem->tolerance &&
            recovery_sees(system_mesh(system), narrow))
            return uniqueness_check(result, error);
        TRY(recovery_next_mesh(mesh, system, narrow, recovery_share(pass / 2), error));
    }
    return recovery_give_up(system, error);
}

Status recovery_solve(const Model *model, const Listener *listener, Steady *result, Error *error) {
    Narrow narrow = {0};
    Mesh mesh = {0};
    Status status = narrow_find(&narrow, model, NARROW_FIXED, 0, error);
    if (status == STATUS_OK)
        status = adapt(model, listener, &narrow, &mesh, result, error);
    mesh_free(&mesh);
    narrow_free(&narrow);
    return status;
}
