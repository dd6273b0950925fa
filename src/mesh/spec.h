/* The mesh as the user describes it. */
#ifndef MESH_SPEC_H
#define MESH_SPEC_H

#include "expr/expr.h"

/* At most one of size, map, nodes and jitter is set. */
typedef struct {
    Origin origin;       /* of the cell count, else of the `mesh` group, else line 1 */
    size_t cells;        /* 0 if not given; with `nodes`, 0 or a count to resample them to */
    Formula size;        /* of x */
    Formula map;         /* of s in [0, 1], which is VAR_X here */
    const double *nodes; /* strictly ascending, from one end of the domain to the other */
    size_t node_count;
    double jitter; /* in [0, 0.5) */
    uint64_t seed;
} MeshSpec;

#endif
