/* Errors that comparing a step with its halves cannot see, because both miss what a coefficient
 * does at some value of u. */
#ifndef SOLVE_TIME_STRIDES_H
#define SOLVE_TIME_STRIDES_H

#include "solve/time/march_mesh.h"

/* For the coarse track's proposal, on the scale of a local error over what is allowed. */
double strides_excess(const March *march, double tolerance, Yardstick yardstick);

#endif
