/* The mesh that the user describes: one block for each piece. */
#ifndef MESH_LAYOUT_H
#define MESH_LAYOUT_H

#include "mesh/share.h"
#include "mesh/spec.h"

/* `budget->total` overrides the spec's count. `*moved` tells whether given nodes had to be moved to
 * put one on each interface. The caller frees the mesh whatever the status. */
Status mesh_lay_out(Mesh *mesh, const MeshSpec *spec, const ExprPool *pool,
                    const CellBudget *budget, bool *moved, Error *error);

/* The line to blame for the shape of the mesh. */
Origin mesh_spec_shape_origin(const MeshSpec *spec);

#endif
