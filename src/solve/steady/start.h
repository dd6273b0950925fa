/* Where Newton's method starts. */
#ifndef SOLVE_STEADY_START_H
#define SOLVE_STEADY_START_H

#include "solve/system/system.h"

/* Sets u to the first start at which every formula is defined: u itself if `started`, `guess`, a
 * line between the values that the ends suggest, or a slope of one size after another. */
Status start_choose(System *system, bool started, Error *error);

/* The range of u that the boundary data suggest; 0 to 0 if they suggest none. */
void start_from_ends(const Model *model, double values[2]);

/* A uniform u at which a nonlinear source is zero, or NaN. */
double start_at_rest(const Model *model);

#endif
