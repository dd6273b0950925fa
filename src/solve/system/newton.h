/* Newton's method, for steady problems and time stages alike. It factors once and reuses the
 * factors while they are good. All its tests compare corrections with each other or with u, so
 * they do not depend on units. */
#ifndef SOLVE_SYSTEM_NEWTON_H
#define SOLVE_SYSTEM_NEWTON_H

#include <stdbool.h>

#include "base/arena.h"
#include "base/error.h"

typedef struct {
    void *context;
    /* STATUS_NO_CONVERGENCE means that u is outside a formula's domain. */
    Status (*residual)(void *context, const double *u, double *residual, Error *error);
    /* Factors the Jacobian at the last residual's u, then solves in place. */
    Status (*factor)(void *context, double *rhs, Error *error);
    void (*solve)(void *context, double *rhs);
} Equations;

typedef struct {
    size_t size;
    bool linear;      /* the Jacobian is exact and constant: later steps only mend round-off */
    double tolerance; /* on the error, relative to max(|u|, scale) */
    double scale;
    size_t most_iterations;
    double least_damping;
    bool approximate;    /* so is the Jacobian: factoring again in one solve gains little */
    bool trusting;       /* take any step that stays in the domain, and allow more of them */
    double good_rate;    /* the contraction below which old factors are kept */
    double assumed_rate; /* if linear and not 0, the contraction that the first step is taken to
                            have */

    bool factored; /* clear it when the matrix changes */
    size_t iterations;
    double uncertainty; /* the estimated relative error that is left */
    double *low;        /* afterwards, the part of the last step that u was too coarse to take */
    double *trial, *next;
} Newton;

/* With settings for a steady problem solved to round-off. Check the arena afterwards. */
void newton_create(Newton *newton, size_t size, bool linear, Arena *arena);

/* After a failure u is the last iterate. A message, if any, is only the cause. */
Status newton_solve(Newton *newton, const Equations *equations, double *u, Error *error);

#endif
