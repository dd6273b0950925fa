/* The steady equations on one mesh. */
#ifndef SOLVE_STEADY_STEADY_H
#define SOLVE_STEADY_STEADY_H

#include "solve/steady/floating.h"
#include "solve/steady/poles.h"
#include "solve/system/newton.h"
#include "solve/system/upwind.h"

/* Starts zeroed. */
typedef struct {
    System system;
    Band band;
    bool band_used;
    Newton newton;
    Floating floating;
    Peclet peclet;
    bool started; /* u holds a start for Newton's method */
    /* Continuation adds shift volume (u - anchor) to the equations. */
    double shift;
    const double *anchor;
    Poles poles;
} Steady;

/* Takes over the mesh. The caller closes it whatever the status. */
Status steady_open(Steady *steady, const Model *model, Mesh *mesh, Error *error);
void steady_close(Steady *steady);

/* Opens `fine` on the mesh of `coarse` with every cell halved, and starts it from there if it is
 * nonlinear. */
Status steady_open_halved(Steady *fine, const Steady *coarse, Error *error);

void steady_start_from(Steady *steady, const Solution *solution);

/* Solves, by continuation if need be, and leaves the system evaluated at the solution. */
Status steady_solve(Steady *steady, Error *error);

/* Newton's method alone, from the current u. */
Status steady_iterate(Steady *steady, Error *error);

/* After a solve: rhs = J^-1 rhs, or J^-T rhs. With `mean`, the result has a mean of zero. */
void steady_invert(Steady *steady, double *rhs);
void steady_invert_transposed(const Steady *steady, double *rhs);

Status steady_fail_singular(Error *error);

#endif
