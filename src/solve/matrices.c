#include "solve/matrices.h"

#include "mimetic/weights.h"
#include "solve/steady/steady.h"

/* Each matrix is filled twice: once to count its entries, once to store them. */
static void add_entry(SparseMatrix *matrix, size_t row, size_t column, double value) {
    if (value == 0)
        return;
    if (matrix->entries)
        matrix->entries[matrix->count] = (MatrixEntry){row, column, value};
    matrix->count++;
}

/* The weight of row i of a stencil, times its entry in `column`. */
static double weighted_entry(const Weights *weights, size_t i, size_t column) {
    const StencilRow row = stencil_row(weights->stencil, weights->count, i);
    if (column < row.first || column >= row.first + row.count)
        return 0;
    return weights_at(weights, i) * row.weights[column - row.first];
}

/* B = (Q' D' + G'^T P') x^m: the mesh's Jacobians cancel. */
static void add_boundary_operator(const System *system, const Block *block, const Weights *p,
                                  const Weights *q, SparseMatrix *matrix) {
    const size_t reach = STENCIL_MAX_COLUMNS;
    for (size_t j = 0; j <= block->cells; j++)
        for (size_t i = j > reach ? j - reach : 0; i <= j + reach && i <= block->cells + 1; i++) {
            const bool centre = i > 0 && i <= block->cells;
            const double sum = weighted_entry(p, j, i) + (centre ? weighted_entry(q, i - 1, j) : 0);
            const size_t node = block->first_node + j;
            if (fabs(sum) > 1e-15)
                add_entry(matrix, block->first_point + i, node,
                          sum * operators_area(&system->operators, node));
        }
}

static void add_block(const System *system, size_t b, SparseMatrix *matrices) {
    const Operators *operators = &system->operators;
    const Block *block = &system_mesh(system)->blocks[b];
    Weights p = {0}, q = {0};
    weights_derive(&p, operators_gradient_stencil(operators, b), block->cells + 1);
    weights_derive(&q, &operators->stencils->divergence, block->cells);
    for (size_t j = 0; j <= block->cells; j++) {
        const size_t node = block->first_node + j;
        const StencilRow row = stencil_row(p.stencil, p.count, j);
        for (size_t c = 0; c < row.count; c++)
            add_entry(&matrices[MATRIX_G], node, block->first_point + row.first + c,
                      operators->per_spacing[node] * row.weights[c]);
        add_entry(&matrices[MATRIX_P], node, node,
                  weights_at(&p, j) * operators_area(operators, node) /
                      operators->per_spacing[node]);
    }
    if (b == 0 || block[-1].joint == JOINT_GAP)
        add_entry(&matrices[MATRIX_Q], block->first_point, block->first_point, 1);
    for (size_t i = 0; i < block->cells; i++) {
        const size_t point = block->first_point + 1 + i;
        const StencilRow row = stencil_row(q.stencil, q.count, i);
        for (size_t c = 0; c < row.count; c++) {
            const size_t node = block->first_node + row.first + c;
            add_entry(&matrices[MATRIX_D], point, node,
                      row.weights[c] * operators_area(operators, node) / operators->volume[point]);
        }
        add_entry(&matrices[MATRIX_Q], point, point, weights_at(&q, i) * operators->volume[point]);
    }
    add_entry(&matrices[MATRIX_Q], block_last_point(block), block_last_point(block), 1);
    add_boundary_operator(system, block, &p, &q, &matrices[MATRIX_B]);
}

/* Centre rows are divided by their volume, so that they read -D K G u = source. */
static void add_system(const Steady *steady, const double *residual, SparseMatrix *matrices) {
    const Band *band = &steady->band;
    const System *system = &steady->system;
    for (size_t row = 0; row < band->size; row++) {
        const double volume = system->operators.volume[row] > 0 ? system->operators.volume[row] : 1;
        double rhs = -residual[row] / volume;
        for (size_t column = row > band->half ? row - band->half : 0;
             column <= row + band->half && column < band->size; column++) {
            const double entry = *band_entry(band, row, column) / band->row_scale[row] / volume;
            add_entry(&matrices[MATRIX_SYSTEM], row, column, entry);
            rhs += entry * system->u[column];
        }
        add_entry(&matrices[MATRIX_RHS], row, 0, rhs);
    }
}

static Status linearise(Steady *steady, const Solution *solution, Error *error) {
    System *system = &steady->system;
    const double t = system->model->transient ? solution->t : 0;
    /* A linear problem's right side is its residual at zero, without cancellation. */
    if (!system->model->linear)
        vector_copy(system->solution.u, solution->u, system_size(system));
    TRY(system_evaluate(system, t, system->solution.u, NULL, error));
    TRY(upwind_update(system, &steady->peclet, error));
    TRY(system_residual(system, t, system->solution.u, NULL, steady->newton.low, error));
    TRY(system_jacobian(system, &steady->band, error));
    /* The ghost-point scheme folds K into its end rows; G is exported without it. */
    return operators_build(&system->operators, &system->model->stencils, system_mesh(system),
                           (int)system->model->problem->geometry, system->model->problem->origin,
                           &system->arena, error);
}

static Status fill(const Steady *steady, Arena *arena, SparseMatrix *matrices, Error *error) {
    const Mesh *mesh = system_mesh(&steady->system);
    const size_t points = mesh->point_count, nodes = mesh->node_count;
    const size_t shapes[MATRIX_COUNT][2] = {
        [MATRIX_G] = {nodes, points}, [MATRIX_D] = {points, nodes},
        [MATRIX_P] = {nodes, nodes},  [MATRIX_Q] = {points, points},
        [MATRIX_B] = {points, nodes}, [MATRIX_SYSTEM] = {points, points},
        [MATRIX_RHS] = {points, 1}};
    for (int pass = 0; pass < 2; pass++) {
        for (size_t kind = 0; kind < MATRIX_COUNT; kind++)
            matrices[kind] = (SparseMatrix){
                .rows = shapes[kind][0],
                .columns = shapes[kind][1],
                .entries = pass ? ARENA_NEW(arena, MatrixEntry, matrices[kind].count) : NULL};
        if (arena->failed)
            return error_no_memory(error);
        for (size_t b = 0; b < mesh->block_count; b++)
            add_block(&steady->system, b, matrices);
        add_system(steady, steady->newton.low, matrices);
    }
    return STATUS_OK;
}

Status matrices_build(const Problem *problem, const Solution *solution, Arena *arena,
                      SparseMatrix matrices[MATRIX_COUNT], Error *error) {
    Model model;
    Mesh mesh = {0};
    Steady steady = {0};
    Status status = model_build(&model, problem, solution->order, error);
    if (status == STATUS_OK)
        status = mesh_copy(&mesh, &solution->mesh, error);
    if (status == STATUS_OK)
        status = steady_open(&steady, &model, &mesh, error);
    if (status == STATUS_OK)
        status = linearise(&steady, solution, error);
    if (status == STATUS_OK)
        status = fill(&steady, arena, matrices, error);
    steady_close(&steady);
    mesh_free(&mesh);
    model_free(&model);
    return status;
}
