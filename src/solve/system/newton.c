#include "solve/system/newton.h"

#include <float.h>
#include <math.h>

#include "base/vector.h"

/* Corrections that stop shrinking below this relative size are round-off, not divergence. */
static const double NOISE = 1e-8;

void newton_create(Newton *newton, size_t size, bool linear, Arena *arena) {
    *newton = (Newton){.size = size,
                       .linear = linear,
                       .tolerance = 2 * DBL_EPSILON,
                       .most_iterations = 150,
                       .least_damping = 1e-12,
                       .good_rate = 0.02,
                       .low = ARENA_NEW(arena, double, size)};
    if (!linear) {
        newton->trial = ARENA_NEW(arena, double, size);
        newton->next = ARENA_NEW(arena, double, size);
    }
}

/* u -= step, leaving in `low` what rounding lost. `low` may be `step`. */
static void take_step(double *u, const double *step, double *low, size_t size) {
    for (size_t i = 0; i < size; i++) {
        const double next = u[i] - step[i];
        low[i] = (u[i] - next) - step[i];
        u[i] = next;
    }
}

static double scale_of(const Newton *newton, const double *u) {
    return larger(larger(newton->scale, DBL_MIN / DBL_EPSILON), vector_norm(u, newton->size));
}

static Status correct(Newton *newton, const Equations *equations, double *rhs, Error *error) {
    if (newton->factored) {
        equations->solve(equations->context, rhs);
        return STATUS_OK;
    }
    TRY(equations->factor(equations->context, rhs, error));
    newton->factored = true;
    return STATUS_OK;
}

/* What is left after a correction of this size, if the next ones shrink at this rate. */
static double remainder_after(double correction, double rate) {
    return rate < 0.5 ? correction * rate / (1 - rate) : correction;
}

/* A correction that does not shrink is the sign of a singular matrix. */
static Status solve_linear(Newton *newton, const Equations *equations, double *u, Error *error) {
    double previous = 0;
    newton->iterations = 1;
    for (size_t i = 0; i < newton->most_iterations; i++) {
        TRY(equations->residual(equations->context, u, newton->low, error));
        TRY(correct(newton, equations, newton->low, error));
        const double size = vector_norm(newton->low, newton->size);
        if (!isfinite(size))
            return STATUS_SINGULAR;
        take_step(u, newton->low, newton->low, newton->size);
        const double rate = i > 0                      ? size / previous
                            : newton->assumed_rate > 0 ? newton->assumed_rate
                                                       : 1;
        newton->uncertainty = remainder_after(size / scale_of(newton, u), rate);
        if (newton->uncertainty <= newton->tolerance)
            return STATUS_OK;
        if (i > 0 && rate >= 0.5)
            return newton->uncertainty <= NOISE ? STATUS_OK : STATUS_SINGULAR;
        previous = size;
    }
    return STATUS_SINGULAR;
}

typedef struct {
    Newton *newton;
    const Equations *equations;
    double *u, *step;
    double size, damping;
    bool factored_here;
    bool fresh; /* the step comes from the Jacobian at u */
    Error *error;
} Iteration;

static Status find_step(Iteration *it) {
    it->fresh = !it->newton->factored;
    it->factored_here |= it->fresh;
    TRY(it->equations->residual(it->equations->context, it->u, it->step, it->error));
    TRY(correct(it->newton, it->equations, it->step, it->error));
    it->size = vector_norm(it->step, it->newton->size);
    return STATUS_OK;
}

/* The size of the correction that would follow the damped step; infinite outside the domain. */
static Status try_step(Iteration *it, double *size) {
    Newton *newton = it->newton;
    vector_copy(newton->trial, it->u, newton->size);
    vector_add(newton->trial, -it->damping, it->step, newton->size);
    error_clear(it->error);
    const Status status =
        it->equations->residual(it->equations->context, newton->trial, newton->next, it->error);
    *size = INFINITY;
    if (status == STATUS_OK) {
        it->equations->solve(it->equations->context, newton->next);
        *size = vector_norm(newton->next, newton->size);
    }
    return status == STATUS_NO_CONVERGENCE ? STATUS_OK : status;
}

static Status finish(Iteration *it, double uncertainty) {
    take_step(it->u, it->step, it->newton->low, it->newton->size);
    it->newton->uncertainty = uncertainty;
    error_clear(it->error);
    return STATUS_OK;
}

/* No relative test ends an iteration that tends to u = 0, so try that. */
static bool zero_solves(Iteration *it) {
    Newton *newton = it->newton;
    vector_fill(newton->trial, 0, newton->size);
    const bool solves = it->equations->residual(it->equations->context, newton->trial, newton->next,
                                                it->error) == STATUS_OK &&
                        vector_norm(newton->next, newton->size) == 0;
    error_clear(it->error);
    return solves;
}

static Status solve_nonlinear(Iteration *it) {
    Newton *newton = it->newton;
    double zero_below = 1e-12 * vector_norm(it->u, newton->size);
    TRY(find_step(it));
    const size_t most = newton->most_iterations * (newton->trusting ? 10 : 1);
    for (size_t tries = 0; tries < 4 * most; tries++) {
        const double scale = scale_of(newton, it->u);
        if (it->size <= (it->fresh ? newton->tolerance : 2 * DBL_EPSILON) * scale)
            return finish(it, it->size / scale);
        if (scale < zero_below) {
            zero_below = 0;
            if (zero_solves(it)) {
                vector_copy(it->step, it->u, newton->size);
                return finish(it, 0);
            }
        }
        double next_size = INFINITY;
        if (isfinite(it->size))
            TRY(try_step(it, &next_size));
        const double rate = next_size / it->size;
        const bool trusted =
            newton->trusting && it->fresh && isfinite(rate) && it->size > NOISE * scale;
        if (trusted || rate <= 1 - it->damping / 4 || (rate < 1 && it->damping < 1e-3)) {
            if (++newton->iterations > most)
                break;
            vector_copy(it->u, newton->trial, newton->size);
            const bool reuse =
                it->damping == 1 && (rate <= newton->good_rate ||
                                     (rate < 0.5 && (it->size < NOISE * scale ||
                                                     (newton->approximate && it->factored_here))));
            it->damping = smaller(1, it->damping * 4);
            if (reuse) {
                vector_copy(it->step, newton->next, newton->size);
                it->size = next_size;
                it->fresh = false;
                const double left = 2 * remainder_after(next_size, rate) / scale_of(newton, it->u);
                if (left <= newton->tolerance)
                    return finish(it, left);
                continue;
            }
        } else if (isfinite(next_size) && it->size <= (it->fresh ? NOISE : 1e-14) * scale) {
            return finish(it, larger(it->size, next_size) / scale);
        } else if (it->fresh) {
            it->damping /= rate < 10 ? 2 : 8;
            if (it->damping < newton->least_damping || !isfinite(it->size))
                break;
            continue;
        }
        newton->factored = false;
        error_clear(it->error);
        TRY(find_step(it));
    }
    return STATUS_NO_CONVERGENCE;
}

Status newton_solve(Newton *newton, const Equations *equations, double *u, Error *error) {
    newton->iterations = 0;
    if (newton->linear)
        return solve_linear(newton, equations, u, error);
    Iteration it = {newton, equations, u, newton->low, .damping = 1, .error = error};
    const Status status = solve_nonlinear(&it);
    return status == STATUS_SINGULAR ? STATUS_NO_CONVERGENCE : status;
}
