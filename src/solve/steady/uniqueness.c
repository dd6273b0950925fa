#include "solve/steady/uniqueness.h"

#include <math.h>

#include "solve/system/totals.h"

/* Whether an end takes more out, or the same, when u is higher. */
static bool end_is_dissipative(const System *system, size_t side, bool drifts) {
    const double *values = system->end_values[side];
    const double outward = side ? 1 : -1;
    if (values[END_REST_UX] == 0)
        return values[END_REST_U] * values[END_FACTOR] * outward <= 0;
    return values[END_FACTOR] == 0 && !drifts &&
           values[END_REST_U] * values[END_REST_UX] * outward >= 0;
}

bool uniqueness_follows_from_signs(const Steady *steady) {
    const System *system = &steady->system;
    const Mesh *mesh = system_mesh(system);
    const double *gain = system_values(system, TERM_RESPONSE_SLOPES, 0);
    const bool drifts = system_values(system, TERM_FLUX_SLOPES, 1);
    bool proven = !(drifts && system_values(system, TERM_RESPONSE_SLOPES, 1));
    for (size_t i = 0; gain && i < mesh->point_count; i++)
        proven &= gain[i] <= 0;
    for (size_t b = 0; b + 1 < mesh->block_count; b++) {
        double strength[2];
        system_point_source(system, &mesh->blocks[b], strength);
        proven &= strength[1] <= 0;
    }
    bool anchored = steady->floating.size > 0 || (gain && vector_norm(gain, mesh->point_count) > 0);
    for (size_t side = 0; side < 2; side++) {
        proven &= end_is_dissipative(system, side, drifts);
        anchored |=
            system->end_values[side][END_REST_U] != 0 && !system->model->ends[side].vanishing;
    }
    return proven && anchored;
}

double uniqueness_amplification(Steady *steady, double *work) {
    const System *system = &steady->system;
    const Problem *problem = system->model->problem;
    const Mesh *mesh = system_mesh(system);
    const double per_length = 1 / (problem->to - problem->from);
    for (size_t i = 0; i < mesh->point_count; i++) {
        const double along = (mesh->points[i] - problem->from) * per_length;
        work[i] = system->operators.volume[i] * (1 + along * (M_SQRT2 + along)) / 4;
    }
    steady_invert(steady, work);
    return vector_norm(work, mesh->point_count);
}

/* J^-1 (J v) gives v back unless J is singular to rounding and v is its worst mode. For a linear
 * problem J v is the residual of a v that dwarfs the data. */
static Status check_factors(Steady *steady, double *amplification, Error *error) {
    System *system = &steady->system;
    const size_t size = system_size(system);
    double *mode = ARENA_NEW(&system->arena, double, size);
    double *image = ARENA_NEW(&system->arena, double, size);
    if (system->arena.failed)
        return error_no_memory(error);
    *amplification = uniqueness_amplification(steady, mode);
    const double solution_size = vector_norm(system->solution.u, size);
    const double magnitude = 1e20 * (solution_size > 0 ? solution_size : 1);
    if (!isfinite(*amplification))
        return steady_fail_singular(error);
    for (size_t i = 0; i < size; i++)
        mode[i] = mode[i] / *amplification * magnitude;
    TRY(system_residual(system, 0, mode, NULL, image, error));
    steady_invert(steady, image);
    vector_add(image, -1, mode, size);
    if (!(vector_norm(image, size) < 0.3 * magnitude))
        return steady_fail_singular(error);
    return system_evaluate(system, 0, system->solution.u, steady->newton.low, error);
}

Status uniqueness_check_balance(const Steady *coarse, const Steady *fine, double allowed,
                                Error *error) {
    const double excess = fine->floating.excess;
    if (fine->floating.size == 0 || fabs(excess) <= 4 * fabs(excess - coarse->floating.excess))
        return STATUS_OK;
    const double surplus = -excess * fine->floating.total_volume;
    const double relative = fabs(surplus) / totals_measure(&fine->system).largest;
    if (!(relative > larger(allowed, 1e-13)))
        return STATUS_OK;
    return error_add(error, STATUS_UNBALANCED,
                     "the data cannot balance, so there is no steady state: inflow plus sources "
                     "is %.6g, which is %.2g of the largest term, and must be 0",
                     surplus, relative);
}

/* Whether one more halving could clear the suspicion that the last one raised. */
static Status compare_halved(Steady *coarse, Steady *fine, double *amplification, bool *suspect,
                             Error *error) {
    TRY(steady_open_halved(fine, coarse, error));
    TRY(steady_solve(fine, error));
    if (fine->floating.size > 0) {
        TRY(uniqueness_check_balance(coarse, fine, 0, error));
        *suspect = false;
        return STATUS_OK;
    }
    const double before = *amplification;
    TRY(check_factors(fine, amplification, error));
    *suspect = *amplification > 3 * before;
    return STATUS_OK;
}

/* At a resonance the discrete problem is regular only through its discretisation error, so the
 * amplification grows with every halving. On a fine mesh, rounding shows it first. */
Status uniqueness_check(Steady *steady, Error *error) {
    const bool floating = steady->floating.size > 0;
    double amplification = 0;
    if (!floating) {
        if (!steady->system.model->linear || uniqueness_follows_from_signs(steady))
            return STATUS_OK;
        TRY(check_factors(steady, &amplification, error));
        if (system_mesh(&steady->system)->cells > 100000)
            return STATUS_OK;
    }
    Steady finer[2] = {0};
    bool suspect = true;
    Status status = STATUS_OK;
    for (size_t i = 0; i < 2 && suspect && status == STATUS_OK; i++)
        status = compare_halved(i ? finer : steady, &finer[i], &amplification, &suspect, error);
    steady_close(&finer[0]);
    steady_close(&finer[1]);
    return status == STATUS_OK && suspect ? steady_fail_singular(error) : status;
}
