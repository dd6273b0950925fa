#include "solve/system/averages.h"

#include <float.h>
#include <math.h>

enum { GAUSS = 5, PER_CELL = 3 * GAUSS, BATCH = 32, MOST_SPLITS = 300 };

typedef struct {
    Program *program, *weight;
    double t;
    int m;
} Integrand;

/* The five-point rule on an interval, and on its two halves. */
typedef struct {
    double whole, halves, magnitude;
} Sums;

static void sum_intervals(const Integrand *integrand, const double *edges, size_t count,
                          Sums *sums) {
    const double inner = sqrt(5 - 2 * sqrt(10.0 / 7)) / 3, outer = sqrt(5 + 2 * sqrt(10.0 / 7)) / 3;
    const double near = (322 + 13 * sqrt(70)) / 900, far = (322 - 13 * sqrt(70)) / 900;
    const double places[GAUSS] = {-outer, -inner, 0, inner, outer};
    const double weights[GAUSS] = {far, near, 128.0 / 225, near, far};
    const double middles[3] = {0.5, 0.25, 0.75}, radii[3] = {0.5, 0.25, 0.25};
    double x[BATCH * PER_CELL], values[BATCH * PER_CELL], factors[BATCH * PER_CELL];
    for (size_t i = 0, n = 0; i < count; i++)
        for (size_t part = 0; part < 3; part++)
            for (size_t g = 0; g < GAUSS; g++)
                x[n++] = edges[i] +
                         (edges[i + 1] - edges[i]) * (middles[part] + radii[part] * places[g]);
    const Inputs inputs = {.x = x, .t = integrand->t};
    program_run(integrand->program, &inputs, count * PER_CELL, (double *[]){values, NULL});
    vector_fill(factors, 1, count * PER_CELL);
    if (integrand->weight)
        program_run(integrand->weight, &inputs, count * PER_CELL, (double *[]){factors, NULL});
    for (size_t i = 0, n = 0; i < count; i++) {
        sums[i] = (Sums){0};
        for (size_t part = 0; part < 3; part++)
            for (size_t g = 0; g < GAUSS; g++, n++) {
                const double area = integrand->m == 0 ? 1 : integrand->m == 1 ? x[n] : x[n] * x[n];
                const double term = (edges[i + 1] - edges[i]) * radii[part] * weights[g] * area *
                                    factors[n] * values[n];
                *(part == 0 ? &sums[i].whole : &sums[i].halves) += term;
                sums[i].magnitude += fabs(term);
            }
    }
}

static double refine(const Integrand *integrand, double from, double to, Sums sums, double allowed,
                     int *splits) {
    if (!(fabs(sums.whole - sums.halves) > allowed) || *splits == MOST_SPLITS ||
        to - from < 512 * DBL_EPSILON * fabs(to))
        return sums.halves;
    ++*splits;
    const double edges[3] = {from, from + (to - from) / 2, to};
    Sums parts[2];
    sum_intervals(integrand, edges, 2, parts);
    return refine(integrand, edges[0], edges[1], parts[0], allowed, splits) +
           refine(integrand, edges[1], edges[2], parts[1], allowed, splits);
}

/* At most BATCH cells. */
static void integrate_cells(const Integrand *integrand, const double *nodes, size_t count,
                            double *integrals) {
    Sums sums[BATCH];
    sum_intervals(integrand, nodes, count, sums);
    double magnitude = 0;
    for (size_t i = 0; i < count; i++)
        magnitude += sums[i].magnitude;
    for (size_t i = 0; i < count; i++) {
        int splits = 0;
        integrals[i] =
            refine(integrand, nodes[i], nodes[i + 1], sums[i], 1e-13 * magnitude, &splits);
    }
}

static size_t batch_size(size_t done, size_t cells) {
    return cells - done < BATCH ? cells - done : BATCH;
}

double averages_integral(const System *system, const Block *block, Program *program,
                         Program *weight, double t) {
    const Integrand integrand = {program, weight, t, (int)system->model->problem->geometry};
    const double *nodes = system_mesh(system)->nodes + block->first_node;
    double total = 0, integrals[BATCH];
    for (size_t done = 0; done < block->cells; done += BATCH) {
        const size_t count = batch_size(done, block->cells);
        integrate_cells(&integrand, nodes + done, count, integrals);
        for (size_t i = 0; i < count; i++)
            total += integrals[i];
    }
    return total;
}

/* Replaces each cell's integral by D' of their running sum, over the volume. */
static void differentiate_sums(const System *system, const Block *block, double *values) {
    enum { HISTORY = 16 };
    double earlier[HISTORY] = {0};
    for (size_t i = 0; i < block->cells; i++) {
        earlier[i % HISTORY] = values[i];
        const StencilRow row = stencil_row(&system->model->stencils.divergence, block->cells, i);
        double running = 0, sum = 0;
        for (size_t j = 1; j < row.count; j++) {
            const size_t cell = row.first + j - 1;
            running += cell <= i ? earlier[cell % HISTORY] : values[cell];
            sum += row.weights[j] * running;
        }
        values[i] = sum / system->operators.volume[block->first_point + 1 + i];
    }
}

/* Point values of a source that is infinite at an end lose a share of it, which matters where the
 * flux is given. Only at x = 0 do doubles come close enough to integrate it. */
static bool is_averaged(const System *system, const Block *block, Program *source) {
    const Problem *problem = system->model->problem;
    const bool left = block->from == 0 && problem->from == 0;
    if (problem->average_source || problem->tolerance == 0 ||
        !(left || (block->to == 0 && problem->to == 0)))
        return problem->average_source;
    const Boundary *boundary = left ? &problem->left : &problem->right;
    return !expr_is_zero(problem->pool, boundary->beta) &&
           !(fabs(program_value(source, 0, system->t, 0, 0)) < 1e50);
}

void averages_of_source(const System *system, double *values) {
    const Model *model = system->model;
    const Mesh *mesh = system_mesh(system);
    for (const Block *block = mesh->blocks; block < mesh->blocks + mesh->block_count; block++) {
        const Integrand integrand = {
            .program = model->terms[TERM_SOURCE].programs[model->pieces[block->piece].layer],
            .t = system->t,
            .m = (int)model->problem->geometry};
        if (!is_averaged(system, block, integrand.program))
            continue;
        double *centres = values + block->first_point + 1;
        for (size_t done = 0; done < block->cells; done += BATCH)
            integrate_cells(&integrand, mesh->nodes + block->first_node + done,
                            batch_size(done, block->cells), centres + done);
        differentiate_sums(system, block, centres);
    }
}
