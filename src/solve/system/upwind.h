/* Values of u at the nodes, which convection carries. They are centred while the cell Peclet number
 * is at most 2. Beyond it the centred closures are unstable, so they lean upstream by 1 - 2/Pe. */
#ifndef SOLVE_SYSTEM_UPWIND_H
#define SOLVE_SYSTEM_UPWIND_H

#include "solve/system/system.h"

typedef struct {
    double largest, x;        /* the largest cell Peclet number, and where */
    bool changed;             /* whether the lean changed by more than a few percent */
    bool leftward, rightward; /* whether the flow goes that way anywhere */
    bool parts;               /* whether it goes left at one place and right at a later one */
} Peclet;

/* Sets the lean for the state last evaluated. It stays fixed during a solve, so that the Jacobian
 * is exact. */
Status upwind_update(System *system, Peclet *peclet, Error *error);

Status upwind_set_offsets(System *system, Error *error);

/* Fills node_u from u and the gradient. */
void upwind_interpolate(System *system);

/* d node_u / du without the offset's part, over the columns of G's row for that node. */
void upwind_row(const System *system, const Block *block, size_t j, double *weights);

#endif
