/* Beyond a pole of the source, as of the rate u/(k + u), lie solutions that mean nothing. So an
 * iterate that jumps over one has left the formula's domain. */
#ifndef SOLVE_STEADY_POLES_H
#define SOLVE_STEADY_POLES_H

#include "solve/system/system.h"

/* Zeroed, it allows everything. */
typedef struct {
    const double *start;
    double *sides;
} Poles;

/* Notes the sides that `start` is on, and borrows it. Stray points that interpolation has put
 * across a pole are first brought to rest. */
Status poles_mark(Poles *poles, System *system, double *start, Arena *arena, Error *error);

/* STATUS_NO_CONVERGENCE if the state last evaluated is on another side. */
Status poles_check(const Poles *poles, System *system, Error *error);

#endif
