/* Equidistribution of a mesh-size function: the map from F = integral of 1/size back to x, as
 * polynomials on panels, accurate to near round-off so that it does not cap the order. */
#ifndef MESH_DENSITY_H
#define MESH_DENSITY_H

#include "expr/program.h"
#include "mesh/mesh.h"

typedef struct Panel Panel;

/* Starts zeroed. */
typedef struct {
    Panel *panels;
    size_t count, capacity;
    double total; /* F at the right edge */
} Density;

Status density_build(Density *density, Program *size, Origin origin, const Piece *piece,
                     Error *error);
void density_free(Density *density);

/* x[i] at F = total (i + shift) / cells, for i < count. */
void density_place(const Density *density, size_t cells, double shift, size_t count, double *x);

#endif
