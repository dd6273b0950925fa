#include "solve/steady/uniqueness.h"

#include <float.h>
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

/* By the maximum principle. */
static bool signs_prove_it(const System *system) {
    const Mesh *mesh = system_mesh(system);
    const double *gain = system_values(system, TERM_RESPONSE_SLOPES, 0);
    const bool drifts = system_values(system, TERM_FLUX_SLOPES, 1);
    bool proven = !(drifts && system_values(system, TERM_RESPONSE_SLOPES, 1)) &&
                  end_is_dissipative(system, 0, drifts) && end_is_dissipative(system, 1, drifts);
    for (size_t i = 0; gain && i < mesh->point_count; i++)
        proven &= gain[i] <= 0;
    for (size_t b = 0; b + 1 < mesh->block_count; b++) {
        double strength[2];
        system_point_source(system, &mesh->blocks[b], strength);
        proven &= strength[1] <= 0;
    }
    return proven;
}

/* The conductance from u at an end, or from the whole domain, to a fixed value. */
static double grounding(const System *system) {
    const double *gain = system_values(system, TERM_RESPONSE_SLOPES, 0);
    double total = gain ? fabs(vector_dot(gain, system->operators.volume, system_size(system))) : 0;
    for (size_t side = 0; side < 2; side++) {
        const size_t node = side * (system_mesh(system)->node_count - 1);
        const double *values = system->end_values[side];
        const double K = system_values(system, TERM_FLUX_SLOPES, 0)[node];
        if (values[END_REST_U] != 0 && !system->model->ends[side].vanishing)
            total += operators_area(&system->operators, node) *
                     fabs(values[END_REST_U] / (values[END_FACTOR] - values[END_REST_UX] / K));
    }
    return total;
}

/* As a network: the rounding errors in all its conductances, times its resistance to ground. Near
 * 1, they can hide the ground. */
static double rounding_leak(const System *system) {
    const Mesh *mesh = system_mesh(system);
    const double *K = system_values(system, TERM_FLUX_SLOPES, 0);
    double conductance = 0, resistance = 1 / grounding(system);
    for (size_t j = 1; j + 1 < mesh->node_count; j++) {
        const double link =
            fabs(K[j]) * system->operators.per_spacing[j] * operators_area(&system->operators, j);
        conductance += link;
        resistance += 1 / link;
    }
    for (const Block *block = mesh->blocks; block < mesh->blocks + mesh->block_count; block++)
        if (block->joint == JOINT_GAP)
            resistance += system->model->junctions[block->piece].resistance /
                          operators_area(&system->operators, block_last_node(block));
    return DBL_EPSILON * conductance * resistance;
}

static bool fixes_value(const System *system, size_t side) {
    const double *values = system->end_values[side];
    return values[END_FACTOR] == 0 && values[END_REST_UX] == 0 &&
           !system->model->ends[side].vanishing;
}

/* Strong convection can make a problem singular to rounding, unless a velocity brings every point
 * its value from an end where u is given. */
static bool is_proven(const Steady *steady) {
    const System *system = &steady->system;
    const Peclet *flow = &steady->peclet;
    const bool fed = !flow->parts && !system_values(system, TERM_FLUX_SLOPES, 1) &&
                     (!flow->rightward || fixes_value(system, 0)) &&
                     (!flow->leftward || fixes_value(system, 1));
    return (fed || flow->largest * (double)system_mesh(system)->cells < 20) &&
           signs_prove_it(system);
}

bool uniqueness_is_plain(const Steady *steady) {
    return is_proven(steady) && rounding_leak(&steady->system) < 0.1;
}

/* Where K vanishes too fast for anything to cross, u ignores a value given at that end. */
static Status check_vanishing_end(const System *system, size_t side, Error *error) {
    const End *end = &system->model->ends[side];
    const size_t size = system_size(system), point = side * (size - 1);
    if (!end->vanishing || end->kind != END_PLAIN)
        return STATUS_OK;
    const double *u = system->solution.u, inside = u[side ? point - 1 : 1];
    double variation = 1e-9 * fabs(inside);
    for (size_t i = 2; i + 1 < size; i++)
        variation += fabs(u[i] - u[i - 1]);
    if (fabs(u[point] - inside) <= variation)
        return STATUS_OK;
    return error_add(
        error, STATUS_SINGULAR,
        "the problem is singular: K vanishes at x = %.10g, so u tends to about %.6g there "
        "and cannot meet the condition. Use `inflow = 0` at that end",
        end->x, inside);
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

/* J^-1 (J v) gives v back, unless J is singular to rounding and v holds its worst mode. J v is the
 * residual at u + v, for a v that dwarfs u if the problem is linear, and a small one if not. The
 * largest entry of `mode` is 1. */
static Status probe_mode(Steady *steady, double noise, double *mode, double *image, bool *regular,
                         Error *error) {
    System *system = &steady->system;
    const size_t size = system_size(system);
    const double *u = system->solution.u, level = vector_norm(u, size);
    const double share = system->model->linear ? 1e20 : smaller(larger(1e3 * noise, 1e-9), 1e-3);
    const double magnitude = share * (level > 0 ? level : 1);
    for (size_t i = 0; i < size; i++)
        mode[i] = u[i] + mode[i] * magnitude;
    const Status status = system_residual(system, 0, mode, NULL, image, error);
    if (status == STATUS_NO_CONVERGENCE) {
        error_clear(error);
        return STATUS_OK;
    }
    TRY(status);
    steady_invert(steady, image);
    for (size_t i = 0; i < size; i++)
        image[i] -= mode[i] - u[i];
    *regular &= vector_norm(image, size) < 0.5 * magnitude;
    return STATUS_OK;
}

/* A constant finds a good conductor whose level hangs on far poorer ones. */
Status uniqueness_probe(Steady *steady, double noise, double *amplification, Error *error) {
    System *system = &steady->system;
    const size_t size = system_size(system);
    double *mode = ARENA_NEW(&system->arena, double, 2 * size), *image = mode + size;
    if (!mode)
        return error_no_memory(error);
    *amplification = uniqueness_amplification(steady, mode);
    bool regular = isfinite(*amplification);
    for (size_t i = 0; i < size; i++)
        mode[i] /= *amplification;
    if (regular)
        TRY(probe_mode(steady, noise, mode, image, &regular, error));
    vector_fill(mode, 1, size);
    if (steady->floating.size == 0)
        TRY(probe_mode(steady, noise, mode, image, &regular, error));
    TRY(system_evaluate(system, 0, system->solution.u, steady->newton.low, error));
    return regular ? STATUS_OK : steady_fail_singular(error);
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

/* `*suspect` tells whether the amplification grew as it does at a resonance. */
static Status compare_halved(Steady *coarse, Steady *fine, double *amplification, bool *suspect,
                             Error *error) {
    TRY(steady_open_halved(fine, coarse, error));
    TRY(steady_solve(fine, error));
    TRY(uniqueness_check_balance(coarse, fine, 0, error));
    const double before = *amplification;
    TRY(uniqueness_probe(fine, 0, amplification, error));
    *suspect = *amplification > 3 * before;
    return STATUS_OK;
}

/* At a resonance the discrete problem is regular only through its discretisation error, so the
 * amplification grows with every halving. On a fine mesh, rounding shows it first. */
Status uniqueness_check(Steady *steady, Error *error) {
    const bool floating = steady->floating.size > 0;
    TRY(check_vanishing_end(&steady->system, 0, error));
    TRY(check_vanishing_end(&steady->system, 1, error));
    const bool linear = steady->system.model->linear, proven = is_proven(steady);
    if (!floating && (proven || !linear) && rounding_leak(&steady->system) < 0.1)
        return STATUS_OK;
    double amplification = 0;
    TRY(uniqueness_probe(steady, 0, &amplification, error));
    if (!floating && (proven || !linear || system_mesh(&steady->system)->cells > 100000))
        return STATUS_OK;
    Steady finer[2] = {0};
    bool suspect = true;
    Status status = STATUS_OK;
    for (size_t i = 0; i < 2 && suspect && status == STATUS_OK; i++)
        status = compare_halved(i ? finer : steady, &finer[i], &amplification, &suspect, error);
    steady_close(&finer[0]);
    steady_close(&finer[1]);
    /* Halving may make a rough mesh too rough, which says nothing about the problem. */
    if (status == STATUS_BAD_INPUT && !floating) {
        error_clear(error);
        return STATUS_OK;
    }
    return status == STATUS_OK && suspect ? steady_fail_singular(error) : status;
}
