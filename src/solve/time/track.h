/* One solution followed through time, on a mesh that may be replaced. */
#ifndef SOLVE_TIME_TRACK_H
#define SOLVE_TIME_TRACK_H

#include "solve/system/upwind.h"
#include "solve/time/stepper.h"

/* Starts zeroed but for the model and the method. */
typedef struct {
    const Model *model;
    const Tableau *method;
    System system; /* its solution's u is the accepted state */
    System origin; /* where that state was accepted, if the mesh has changed since */
    Stepper stepper;
    double *next; /* the state that a step proposes */
    bool moved;   /* a step has been accepted */
    bool leaning; /* the upwind lean has been set on this mesh */
    Peclet peclet;
    size_t iterations; /* on earlier meshes */
} Track;

/* Takes over the mesh and puts the state on it: the initial data if no step has been accepted. */
Status track_set_mesh(Track *track, Mesh *mesh, double t, Error *error);

/* Fills `result` by `parts` equal steps from the accepted state. Newton's method stops at
 * `tolerance` times the larger of |u| and `scale`. */
Status track_propose(Track *track, Step step, size_t parts, double tolerance, double scale,
                     double *result, Error *error);

/* Makes `next` the state. */
void track_accept(Track *track);

void track_free(Track *track);

#endif
