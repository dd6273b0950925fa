/* Continuation for steep nonlinear layers: K starts far larger, which widens them, and comes down
 * step by step while the mesh follows. */
#ifndef SOLVE_ADAPT_SOFTENING_H
#define SOLVE_ADAPT_SOFTENING_H

#include "solve/adapt/refinement.h"

/* Starts from the refinement's tree, and leaves it with a solution of the model itself. */
Status softening_follow(Refinement *refinement, const Model *model, Error *error);

#endif
