/* The solver's entry point. */
#ifndef SOLVE_SOLVE_H
#define SOLVE_SOLVE_H

#include "solve/listener.h"

/* Gives the steady solution, or the last snapshot. The caller frees `solution` whatever the
 * status. After STATUS_TOLERANCE_NOT_REACHED in a steady problem it may hold the best one found.
 * Only bad-input messages name the case file. */
Status solve_problem(const Problem *problem, const Listener *listener, Solution *solution,
                     Error *error);

#endif
