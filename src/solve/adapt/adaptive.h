/* A steady solve to a tolerance, by refining blocks. */
#ifndef SOLVE_ADAPT_ADAPTIVE_H
#define SOLVE_ADAPT_ADAPTIVE_H

#include "solve/listener.h"
#include "solve/steady/steady.h"

/* `best` starts zeroed. After STATUS_TOLERANCE_NOT_REACHED it may hold the best solution found. */
Status adaptive_solve(const Model *model, const Listener *listener, Steady *best, Error *error);

#endif
