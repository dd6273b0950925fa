/* A mesh is a list of blocks. A block of N cells has N + 2 points (its two edges and the cell
 * centres), where values live, and N + 1 nodes, where gradients and fluxes live. Neighbours share
 * the point at their edge, except across a gap; each has its own node there. */
#ifndef MESH_MESH_H
#define MESH_MESH_H

#include "base/arena.h"
#include "base/error.h"

typedef enum {
    JOINT_SMOOTH,    /* made by refinement: the gradient and flux are continuous */
    JOINT_INTERFACE, /* the gradient or flux may jump; also the right end of the domain */
    JOINT_GAP,       /* a contact resistance: u jumps too */
} Joint;

typedef struct {
    double from, to;
    size_t cells;
    size_t piece; /* the stretch between two interfaces that holds the block */
    Joint joint;  /* at the right edge */
    bool uniform;
    size_t first_point, first_node;
} Block;

typedef struct {
    Arena arena;
    Block *blocks;
    size_t block_count, cells, point_count, node_count;
    double *points, *nodes;
} Mesh;

/* Copies and numbers the blocks, and lays out the uniform ones. The caller places the nodes and
 * centres of the others. */
Status mesh_create(Mesh *mesh, const Block *blocks, size_t count, Error *error);
Status mesh_copy(Mesh *copy, const Mesh *mesh, Error *error);
void mesh_free(Mesh *mesh);

/* The block that holds x; at an edge, the left one. */
const Block *mesh_block_at(const Mesh *mesh, double x);

#endif
