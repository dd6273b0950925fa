/* Values between mesh points, by the polynomial through the order + 2 nearest ones in a block. */
#ifndef MIMETIC_INTERPOLATE_H
#define MIMETIC_INTERPOLATE_H

#include "mesh/mesh.h"

/* From values at the points, or at the nodes. */
double interpolate_points(const Mesh *mesh, const Block *block, int order, const double *values,
                          double x);
double interpolate_nodes(const Mesh *mesh, const Block *block, int order, const double *values,
                         double x);

/* From the points of one mesh to those of another over the same pieces. */
void interpolate_mesh(const Mesh *from, const double *values, int order, const Mesh *to,
                      double *result);

#endif
