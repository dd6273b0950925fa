/* A smoothly graded order-2 mesh from the cell widths wanted on another. */
#ifndef MESH_GRADED_H
#define MESH_GRADED_H

#include "mesh/mesh.h"

/* `widths` has an entry for each point of `old`, used at the centres. It is first reduced until
 * neighbouring cells in a block will be at most 10% apart. Returns the cell count that follows. */
double graded_limit(const Mesh *old, double *widths);

/* Equidistributes limited widths. The caller frees the mesh whatever the status. */
Status graded_mesh(Mesh *mesh, const Mesh *old, const double *widths, Error *error);

#endif
