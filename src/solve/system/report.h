/* Completing a solution for the caller, and the warnings that go with it. */
#ifndef SOLVE_SYSTEM_REPORT_H
#define SOLVE_SYSTEM_REPORT_H

#include "solve/listener.h"
#include "solve/system/upwind.h"

/* Sets the mean, the balance and the exact values, for the state last evaluated. */
Status report_complete(System *system, Error *error);

/* Moves the solution out of the system. */
void report_take(System *system, Solution *solution);

/* Warns if a given mesh is too coarse for the convection, and then returns true. */
bool report_peclet(const Peclet *peclet, const Listener *listener);

#endif
