#include "solve/steady/poles.h"

#include <math.h>

#include "solve/steady/start.h"
#include "solve/system/sampling.h"

static Status find_sides(System *system, const double *u, Error *error) {
    TRY(system_evaluate(system, 0, u, NULL, error));
    return sampling_update(system, TERM_POLES, error);
}

static void recall_strays(const System *system, double *u) {
    const Model *model = system->model;
    const double *sides = system_values(system, TERM_POLES, 0), rest = start_at_rest(model);
    const double home = program_value(model->terms[TERM_POLES].programs[0],
                                      system_mesh(system)->points[1], 0, rest, 0);
    size_t at_home = 0;
    for (size_t i = 0; i < system_size(system); i++)
        at_home += sides[i] == home;
    for (size_t i = 0; model->problem->layer_count == 1 && 2 * at_home > system_size(system) &&
                       i < system_size(system);
         i++)
        if (sides[i] == -home)
            u[i] = rest;
}

Status poles_mark(Poles *poles, System *system, double *start, Arena *arena, Error *error) {
    if (!model_has(system->model, TERM_POLES))
        return STATUS_OK;
    *poles = (Poles){start, ARENA_NEW(arena, double, system_size(system))};
    if (!poles->sides)
        return error_no_memory(error);
    TRY(find_sides(system, start, error));
    recall_strays(system, start);
    TRY(find_sides(system, start, error));
    vector_copy(poles->sides, system_values(system, TERM_POLES, 0), system_size(system));
    return STATUS_OK;
}

/* A denominator may also vanish harmlessly, as in u/expm1(u). */
static bool is_true_pole(const Poles *poles, const System *system, size_t point) {
    const Model *model = system->model;
    const double x = system_mesh(system)->points[point];
    const double ux = system->centre_ux ? system->centre_ux[point] : 0;
    const size_t layer = model->pieces[mesh_block_at(system_mesh(system), x)->piece].layer;
    Program *side = model->terms[TERM_POLES].programs[layer];
    Program *response = model->terms[TERM_RESPONSE].programs[layer];
    double near = poles->start[point], far = system->u[point];
    const double length = far - near;
    for (int i = 0; i < 60; i++) {
        const double middle = (near + far) / 2;
        *(program_value(side, x, 0, middle, ux) == poles->sides[point] ? &near : &far) = middle;
    }
    const double distance = copysign(larger(1e-15 * fabs(length), 1e-11 * fabs(near)), length);
    return fabs(program_value(response, x, 0, near - distance, ux)) >
           5 * fabs(program_value(response, x, 0, near - 10 * distance, ux));
}

Status poles_check(const Poles *poles, System *system, Error *error) {
    if (!poles->sides)
        return STATUS_OK;
    TRY(sampling_update(system, TERM_POLES, error));
    const double *sides = system_values(system, TERM_POLES, 0);
    size_t point = 0;
    while (point < system_size(system) && sides[point] * poles->sides[point] >= 0)
        point++;
    if (point == system_size(system) || !is_true_pole(poles, system, point))
        return STATUS_OK;
    return error_add(error, STATUS_NO_CONVERGENCE, "u crosses a pole of the source at x = %.10g",
                     system_mesh(system)->points[point]);
}
