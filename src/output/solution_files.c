#include "output/solution_files.h"

#include <math.h>

/* Headers and rows are made with t first, and a steady case leaves it off. */
static Status open_table(SolutionFiles *files, ArrayFile *file, const char *stem, DataFormat format,
                         const char *header, Error *error) {
    return array_file_open(file, files->folder, stem, format,
                           files->transient ? header : header + 2, error);
}

static void add_row(const SolutionFiles *files, ArrayFile *file, const double *row) {
    array_file_add(file, files->transient ? row : row + 1);
}

static Status open_tables(SolutionFiles *files, bool exact, Error *error) {
    TRY(open_table(files, &files->solution, "solution", files->format,
                   exact ? "t,x,u,exact,error" : "t,x,u", error));
    TRY(open_table(files, &files->flux, "flux", files->format, "t,x,gradient,flux", error));
    if (files->adaptive)
        TRY(open_table(files, &files->blocks, "mesh", FORMAT_CSV, "t,from,to,cells", error));
    return STATUS_OK;
}

static Status add_values(SolutionFiles *files, const Solution *solution, Error *error) {
    for (size_t i = 0; i < solution->mesh.point_count; i++) {
        const double u = solution->u[i], exact = solution->exact ? solution->exact[i] : NAN;
        const double row[] = {solution->t, solution->mesh.points[i], u, exact, u - exact};
        add_row(files, &files->solution, row);
    }
    return array_file_check(&files->solution, error);
}

/* Both blocks have a node at their joint. It is written twice only where its values may jump. */
static Status add_fluxes(SolutionFiles *files, const Solution *solution, Error *error) {
    const Mesh *mesh = &solution->mesh;
    for (size_t b = 0; b < mesh->block_count; b++) {
        const Block *block = &mesh->blocks[b];
        const bool continues = b > 0 && block[-1].joint == JOINT_SMOOTH;
        for (size_t i = block->first_node + continues; i <= block->first_node + block->cells; i++) {
            const double row[] = {solution->t, mesh->nodes[i], solution->gradient[i],
                                  solution->flux[i]};
            add_row(files, &files->flux, row);
        }
    }
    return array_file_check(&files->flux, error);
}

static Status add_blocks(SolutionFiles *files, const Solution *solution, Error *error) {
    for (size_t b = 0; b < solution->mesh.block_count; b++) {
        const Block *block = &solution->mesh.blocks[b];
        const double row[] = {solution->t, block->from, block->to, (double)block->cells};
        add_row(files, &files->blocks, row);
    }
    return array_file_check(&files->blocks, error);
}

Status solution_files_add(SolutionFiles *files, const Solution *solution, Error *error) {
    if (files->written++ == 0)
        TRY(open_tables(files, solution->exact != NULL, error));
    TRY(add_values(files, solution, error));
    TRY(add_fluxes(files, solution, error));
    return files->adaptive ? add_blocks(files, solution, error) : STATUS_OK;
}

Status solution_files_finish(SolutionFiles *files, Error *error) {
    TRY(array_file_finish(&files->solution, error));
    TRY(array_file_finish(&files->flux, error));
    return array_file_finish(&files->blocks, error);
}

void solution_files_free(SolutionFiles *files) {
    array_file_abandon(&files->solution);
    array_file_abandon(&files->flux);
    array_file_abandon(&files->blocks);
}
