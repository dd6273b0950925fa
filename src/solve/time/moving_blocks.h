/* Blocks that are split and merged as a solution moves. */
#ifndef SOLVE_TIME_MOVING_BLOCKS_H
#define SOLVE_TIME_MOVING_BLOCKS_H

#include "solve/adapt/bands.h"
#include "solve/system/system.h"

/* Starts zeroed. */
typedef struct {
    const Model *model;
    Tree tree;
    Narrow fixed, moving;
    Bands bands;
    double roughest; /* when last measured */
} MovingBlocks;

/* Blocks on which the initial data have at most this relative roughness. The caller frees them
 * whatever the status. */
Status moving_blocks_start(MovingBlocks *blocks, const Model *model, double target, Error *error);
void moving_blocks_free(MovingBlocks *blocks);

/* Splits to resolve the features that formulas have at time t. */
Status moving_blocks_anticipate(MovingBlocks *blocks, double t, bool *changed, Error *error);

typedef struct {
    double trigger; /* nothing is split unless some block is rougher than this */
    double split;   /* then all are that are rougher than this */
    double merge;   /* blocks merge if the result should be smoother than this */
} RoughnessLimits;

/* For u on the tree's mesh. */
Status moving_blocks_follow(MovingBlocks *blocks, const Mesh *mesh, const double *u,
                            RoughnessLimits limits, bool *changed, Error *error);

#endif
