/* Nonlinear steady solves. If damped Newton fails, the problem is followed in a pseudo-time from
 * the same start, with steps that grow until Newton's method takes over. */
#ifndef SOLVE_STEADY_CONTINUATION_H
#define SOLVE_STEADY_CONTINUATION_H

#include "solve/steady/steady.h"

Status continuation_solve(Steady *steady, Error *error);

#endif
