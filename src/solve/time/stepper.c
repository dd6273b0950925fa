#include "solve/time/stepper.h"

#include <float.h>
#include <math.h>

#include "mesh/lagrange.h"

typedef struct {
    Stepper *stepper;
    System *system;
    StageFactors *factors;
    Step step;
    const double *from;
    size_t size;
} Stage;

void stepper_create(Stepper *stepper, const Tableau *method, System *system) {
    Arena *arena = &system->arena;
    const size_t size = system_size(system), all = method->stages * size;
    *stepper = (Stepper){.method = method,
                         .solved = {.length = 1, .after_jump = true},
                         .mass = ARENA_NEW(arena, double, size),
                         .stages = ARENA_NEW(arena, double, all),
                         .rates = ARENA_NEW(arena, double, all)};
    newton_create(&stepper->newton, all, system->model->constant_jacobian, arena);
    /* Where the step is free, a shorter one is cheaper than a long struggle. */
    const bool fixed = system->model->problem->time.step > 0;
    stepper->newton.most_iterations = fixed ? 60 : 12;
    stepper->newton.least_damping = fixed ? 1e-3 : 0.2;
    stepper->newton.good_rate = 0.05;
    stepper->newton.approximate = method->stages > 1;
    if (!stepper->newton.linear)
        stepper->changes = ARENA_NEW(arena, double, all);
    system_create_band(system, &stepper->jacobian, arena);
    if (method->carried != 0)
        stepper->start_rate = ARENA_NEW(arena, double, size);
    if (method->stages > 1) {
        stepper->real_work = ARENA_NEW(arena, double, size);
        stepper->pair_work = ARENA_NEW(arena, double complex, size);
    }
}

void stepper_reset(Stepper *stepper) {
    stepper->factors[0].step = stepper->factors[1].step = 0;
}

static double time_within(Step step, double place) {
    return smaller(larger(step.t + place * step.length, step.earliest), step.latest);
}

KERNEL void combine_stages(const Stage *stage, size_t stages, const double *restrict values,
                           double *restrict rates) {
    const size_t size = stage->size;
    const double *restrict from = stage->from;
    for (size_t i = 0; i < stages; i++) {
        double slopes[MOST_STAGES];
        for (size_t j = 0; j < stages; j++)
            slopes[j] = stage->stepper->method->slopes[i][j] / stage->step.length;
        for (size_t p = 0; p < size; p++) {
            double rate = 0;
            for (size_t j = 0; j < stages; j++)
                rate += slopes[j] * (values[j * size + p] - from[p]);
            rates[i * size + p] = rate;
        }
    }
}

WIDE_VECTORS static void set_rates(const Stage *stage, const double *values) {
    const Stepper *stepper = stage->stepper;
    if (stepper->method->stages == 1)
        combine_stages(stage, 1, values, stepper->rates);
    else
        combine_stages(stage, MOST_STAGES, values, stepper->rates);
    if (stepper->method->carried != 0)
        vector_add(stepper->rates, -stepper->method->carried, stepper->start_rate, stage->size);
}

static Status stage_residual(void *context, const double *values, double *residual, Error *error) {
    const Stage *stage = context;
    const Tableau *method = stage->stepper->method;
    set_rates(stage,
              values); /* The middle stage comes last, so that the Jacobian is taken there. */
    for (size_t n = 0; n < method->stages; n++) {
        const size_t i = (n + 2) % method->stages, first = i * stage->size;
        TRY(system_residual(stage->system, time_within(stage->step, method->places[i]),
                            values + first, stage->stepper->rates + first, residual + first,
                            error));
    }
    return STATUS_OK;
}

static void decouple(const Stage *stage, const double *rhs) {
    const Stepper *stepper = stage->stepper;
    const double complex *real = stepper->method->left[0], *pair = stepper->method->left[1];
    const double *a = rhs, *b = a + stage->size, *c = b + stage->size;
    for (size_t p = 0; p < stage->size; p++) {
        stepper->real_work[p] =
            creal(real[0]) * a[p] + creal(real[1]) * b[p] + creal(real[2]) * c[p];
        stepper->pair_work[p] = pair[0] * a[p] + pair[1] * b[p] + pair[2] * c[p];
    }
}

static void recouple(const Stage *stage, double *rhs) {
    const Stepper *stepper = stage->stepper;
    for (size_t i = 0; i < MOST_STAGES; i++) {
        const double real = creal(stepper->method->right[0][i]);
        const double complex pair = 2 * stepper->method->right[1][i];
        for (size_t p = 0; p < stage->size; p++)
            rhs[i * stage->size + p] = real * stepper->real_work[p] +
                                       creal(pair) * creal(stepper->pair_work[p]) -
                                       cimag(pair) * cimag(stepper->pair_work[p]);
    }
}

static Status assemble(Stepper *stepper, System *system, Error *error) {
    if (stepper->assembled && system->model->constant_jacobian)
        return STATUS_OK;
    if (stepper->assembled)
        band_clear(&stepper->jacobian);
    stepper->assembled = true;
    system_mass(system, stepper->mass);
    return system_jacobian(system, &stepper->jacobian, error);
}

static Status create_factors(const Stage *stage, Error *error) {
    StageFactors *factors = stage->factors;
    Arena *arena = &stage->system->arena;
    if (factors->real.entries)
        return STATUS_OK;
    system_create_band(stage->system, &factors->real, arena);
    if (stage->stepper->method->stages > 1)
        complex_band_create(&factors->pair, stage->size, factors->real.half, arena);
    return arena->failed ? error_no_memory(error) : STATUS_OK;
}

/* How far diffusion outweighs storage: round-off in a solve grows in proportion. */
static double measure_stiffness(const Stepper *stepper, double step) {
    double least = INFINITY;
    for (size_t p = 0; p < stepper->jacobian.size; p++)
        if (stepper->mass[p] > 0)
            least = smaller(least, stepper->mass[p] * stepper->jacobian.row_scale[p]);
    return step / least;
}

static Status stage_factor(void *context, double *rhs, Error *error) {
    const Stage *stage = context;
    Stepper *stepper = stage->stepper;
    StageFactors *factors = stage->factors;
    const double complex *eigenvalues = stepper->method->eigenvalues;
    const double step = stage->step.length;
    factors->step = 0;
    TRY(assemble(stepper, stage->system, error));
    TRY(create_factors(stage, error));
    band_shift(&factors->real, &stepper->jacobian, creal(eigenvalues[0]) / step, stepper->mass);
    if (stepper->method->stages == 1) {
        if (!band_solve(&factors->real, rhs))
            return STATUS_SINGULAR;
    } else {
        complex_band_shift(&factors->pair, &stepper->jacobian, eigenvalues[1] / step,
                           stepper->mass);
        decouple(stage, rhs);
        if (!band_solve(&factors->real, stepper->real_work) || !complex_band_factor(&factors->pair))
            return STATUS_SINGULAR;
        complex_band_solve(&factors->pair, stepper->pair_work);
        recouple(stage, rhs);
    }
    factors->step = step;
    factors->stiffness = measure_stiffness(stepper, step);
    stepper->newton.assumed_rate = 8 * DBL_EPSILON * (1 + factors->stiffness);
    return STATUS_OK;
}

static void stage_solve(void *context, double *rhs) {
    const Stage *stage = context;
    if (stage->stepper->method->stages == 1) {
        band_solve_again(&stage->factors->real, rhs);
        return;
    }
    decouple(stage, rhs);
    band_solve_again(&stage->factors->real, stage->stepper->real_work);
    complex_band_solve(&stage->factors->pair, stage->stepper->pair_work);
    recouple(stage, rhs);
}

static StageFactors *choose_factors(Stepper *stepper, double step) {
    stepper->newton.factored = false;
    for (size_t i = 0; i < 2 && !stepper->newton.factored; i++) {
        const double mismatch = fabs(stepper->factors[i].step - step) / step;
        stepper->newton.factored = mismatch < 1e-9;
        if (stepper->newton.factored) {
            stepper->latest = i;
            stepper->newton.assumed_rate =
                mismatch + 8 * DBL_EPSILON * (1 + stepper->factors[i].stiffness);
        }
    }
    if (!stepper->newton.factored && stepper->factors[stepper->latest].step != 0)
        stepper->latest = 1 - stepper->latest;
    return &stepper->factors[stepper->latest];
}

/* Newton's method starts from the changes that the last step's polynomial foretells, if they are
 * near enough to it. */
static bool predict(Stepper *stepper, Step step, const double *from, size_t size) {
    const Tableau *method = stepper->method;
    const Step last = stepper->solved;
    const size_t count = method->stages + 1;
    const double start = (step.t - last.t) / last.length, length = step.length / last.length;
    if (stepper->newton.linear || step.after_jump || last.after_jump ||
        !(start > -0.01 && start + length < 6))
        return false;
    double places[MOST_STAGES + 1] = {0}, before[MOST_STAGES + 1], after[MOST_STAGES + 1];
    vector_copy(places + 1, method->places, method->stages);
    lagrange_weights(places, count, start, before);
    for (size_t i = 0; i < method->stages; i++) {
        double *values = stepper->stages + i * size;
        lagrange_weights(places, count, start + length * method->places[i], after);
        vector_copy(values, from, size);
        for (size_t j = 1; j < count; j++)
            vector_add(values, after[j] - before[j], stepper->changes + (j - 1) * size, size);
    }
    return true;
}

static void remember(Stepper *stepper, Step step, const double *from, size_t size) {
    stepper->solved = step;
    for (size_t i = 0; stepper->changes && i < stepper->method->stages; i++)
        for (size_t p = 0; p < size; p++)
            stepper->changes[i * size + p] = stepper->stages[i * size + p] - from[p];
}

static Status solve_stages(Stepper *stepper, System *system, Step step, const double *from,
                           Error *error) {
    const size_t size = system_size(system);
    Stage stage = {stepper, system, choose_factors(stepper, step.length), step, from, size};
    const bool predicted = predict(stepper, step, from, size);
    for (size_t i = 0; !predicted && i < stepper->method->stages; i++)
        vector_copy(stepper->stages + i * size, from, size);
    const Equations equations = {&stage, stage_residual, stage_factor, stage_solve};
    const Status status = newton_solve(&stepper->newton, &equations, stepper->stages, error);
    stepper->iterations += stepper->newton.iterations;
    if (status != STATUS_OK) {
        stage.factors->step = 0;
        stepper->solved.after_jump = true;
        if (predicted && status == STATUS_NO_CONVERGENCE) {
            error_clear(error);
            return solve_stages(stepper, system, step, from, error);
        }
        return status == STATUS_SINGULAR ? STATUS_NO_CONVERGENCE : status;
    }
    remember(stepper, step, from, size);
    set_rates(&stage, stepper->stages);
    return STATUS_OK;
}

/* The trapezoidal rule needs the rate at the start, and so edge values that fit the data. A step
 * too short to move the centres finds them. */
static Status find_start_rate(Stepper *stepper, System *system, Step step, const double *from,
                              Error *error) {
    const size_t size = system_size(system);
    const double *settled = from;
    if (step.after_jump) {
        Step instant = step;
        instant.length *= 1e-40;
        vector_fill(stepper->start_rate, 0, size);
        TRY(solve_stages(stepper, system, instant, from, error));
        settled = stepper->stages;
    }
    TRY(system_residual(system, time_within(step, 0), settled, NULL, stepper->start_rate, error));
    system_mass(system, stepper->rates);
    for (size_t p = 0; p < size; p++)
        stepper->start_rate[p] =
            stepper->rates[p] > 0 ? -stepper->start_rate[p] / stepper->rates[p] : 0;
    return STATUS_OK;
}

Status stepper_advance(Stepper *stepper, System *system, Step step, const double *from, double *to,
                       Error *error) {
    const size_t size = system_size(system);
    if (stepper->method->carried != 0)
        TRY(find_start_rate(stepper, system, step, from, error));
    TRY(solve_stages(stepper, system, step, from, error));
    vector_copy(to, stepper->stages + (stepper->method->stages - 1) * size, size);
    return STATUS_OK;
}

Status stepper_evaluate(const Stepper *stepper, System *system, double t, const double *u,
                        Error *error) {
    const size_t last = (stepper->method->stages - 1) * system_size(system);
    TRY(system_evaluate(system, t, u, stepper->newton.low + last, error));
    system->rate = stepper->rates + last;
    return STATUS_OK;
}
