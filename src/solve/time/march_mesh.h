/* The meshes of a march. */
#ifndef SOLVE_TIME_MARCH_MESH_H
#define SOLVE_TIME_MARCH_MESH_H

#include "solve/time/march.h"

/* What the local errors of one step are measured against. */
typedef struct {
    double scale; /* of u */
    /* Just after a jump in the data the solution has a layer, whose errors diffusion wipes out long
     * before the next output: they may be this many times larger. */
    double leniency;
} Yardstick;

Status march_mesh_start(March *march, Error *error);

/* Before a step that ends at `end`. */
Status march_mesh_prepare(March *march, double end, Error *error);

/* For the coarse track's proposal, the `repeats`-th for this step. If the mesh does not hold it,
 * this changes the mesh, and the step must be repeated. */
Status march_mesh_judge(March *march, Step step, Yardstick yardstick, size_t repeats, bool *changed,
                        Error *error);

/* Between steps. */
Status march_mesh_follow(March *march, Yardstick yardstick, Error *error);

#endif
