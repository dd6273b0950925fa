#include "solve/solution.h"

#include "mimetic/interpolate.h"

double solution_value_at(const Solution *solution, double x) {
    const Mesh *mesh = &solution->mesh;
    return interpolate_points(mesh, mesh_block_at(mesh, x), solution->order, solution->u, x);
}

double solution_flux_at(const Solution *solution, double x) {
    const Mesh *mesh = &solution->mesh;
    return interpolate_nodes(mesh, mesh_block_at(mesh, x), solution->order, solution->flux, x);
}

void solution_free(Solution *solution) {
    mesh_free(&solution->mesh);
    *solution = (Solution){0};
}
