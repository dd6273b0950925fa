#include "solve/model/given_mesh.h"

#include "mesh/layout.h"

static size_t total_cells(const MeshSpec *spec) {
    return spec->cells == 0 && spec->nodes ? spec->node_count - 1 : spec->cells;
}

/* 0 unless every layer gives its own. */
static size_t layer_cells(const Problem *problem) {
    size_t total = 0;
    for (size_t l = 0; l < problem->layer_count; l++) {
        if (problem->layers[l].cells == 0)
            return 0;
        total += problem->layers[l].cells;
    }
    return total;
}

bool given_mesh_exists(const Problem *problem) {
    return total_cells(&problem->mesh) > 0 || layer_cells(problem) > 0;
}

Status given_mesh_build(Mesh *mesh, const Model *model, int order, const Listener *listener,
                        Error *error) {
    const Problem *problem = model->problem;
    Arena scratch = {0};
    *mesh = (Mesh){0};
    LayerCells *layers = ARENA_NEW(&scratch, LayerCells, problem->layer_count);
    if (!layers)
        return error_no_memory(error);
    for (size_t l = 0; l < problem->layer_count; l++)
        layers[l] = (LayerCells){problem->layers[l].cells, problem->layers[l].origin};
    const CellBudget budget = {.pieces = model->pieces,
                               .piece_count = model->piece_count,
                               .layers = layers,
                               .layer_count = problem->layer_count,
                               .total = total_cells(&problem->mesh),
                               .origin = problem->mesh.origin,
                               .fewest = scheme_fewest_cells(order),
                               .order = order};
    bool moved = false;
    const Status status = mesh_lay_out(mesh, &problem->mesh, problem->pool, &budget, &moved, error);
    arena_free(&scratch);
    const size_t asked = budget.total > 0 ? budget.total : layer_cells(problem);
    if (status == STATUS_OK && mesh->cells > asked)
        listener_warn(listener,
                      "the mesh has %zu cells, not %zu: interfaces and jumps in the formulas cut "
                      "it into %zu pieces, and order %d needs %zu cells in each",
                      mesh->cells, asked, model->piece_count, order, budget.fewest);
    else if (status == STATUS_OK && moved)
        listener_warn(listener, "mesh.nodes were moved, to put a node on each interface and "
                                "enough cells between them");
    return status;
}
