#include "solve/report.h"

#include <math.h>

#include "solve/sampling.h"
#include "solve/totals.h"

Status report_complete(System *system, Error *error) {
    Solution *solution = &system->solution;
    const Totals totals = totals_measure(system);
    solution->mean = totals.mean;
    solution->balance = totals.largest > 0 ? totals.imbalance / totals.largest : 0;
    if (!model_has(system->model, TERM_EXACT))
        return STATUS_OK;
    if (!solution->exact)
        solution->exact = ARENA_NEW(&solution->mesh.arena, double, system_size(system));
    if (!solution->exact)
        return error_no_memory(error);
    sampling_profile(system, TERM_EXACT, system->t, solution->exact);
    return STATUS_OK;
}

void report_take(System *system, Solution *solution) {
    solution_free(solution);
    *solution = system->solution;
    system->solution = (Solution){0};
}

bool report_peclet(const Peclet *peclet, const Listener *listener) {
    if (peclet->largest <= 2 * (1 + 1e-9))
        return false;
    listener_warn(listener,
                  "the cell Peclet number is %.3g at x = %.6g; above 2 the mesh cannot resolve the "
                  "layers that convection makes. Use %.3g times as many cells there, or set "
                  "`tolerance` in place of the mesh",
                  peclet->largest, peclet->x, ceil(peclet->largest / 2 - 1e-9));
    return true;
}
