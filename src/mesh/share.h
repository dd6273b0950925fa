/* Sharing cells out among the pieces of a mesh. */
#ifndef MESH_SHARE_H
#define MESH_SHARE_H

#include "mesh/mesh.h"

/* The cell count that a layer asks for, or 0. */
typedef struct {
    size_t cells;
    Origin origin;
} LayerCells;

typedef struct {
    const Piece *pieces;
    size_t piece_count;
    const LayerCells *layers;
    size_t layer_count;
    size_t total; /* 0 if every layer has its own count */
    Origin origin;
    size_t fewest; /* in a piece */
    int order;
} CellBudget;

/* Sets blocks[p].cells in proportion to measures[p]. A layer that cannot have the fewest cells is
 * bad input; one that formulas cut into more pieces than its cells can fill gets more cells. */
Status share_cells(const CellBudget *budget, const double *measures, Block *blocks, Error *error);

#endif
