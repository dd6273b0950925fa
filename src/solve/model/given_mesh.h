/* The mesh that a problem describes. */
#ifndef SOLVE_MODEL_GIVEN_MESH_H
#define SOLVE_MODEL_GIVEN_MESH_H

#include "solve/listener.h"
#include "solve/model/model.h"

bool given_mesh_exists(const Problem *problem);

/* The caller frees the mesh whatever the status. */
Status given_mesh_build(Mesh *mesh, const Model *model, int order, const Listener *listener,
                        Error *error);

#endif
