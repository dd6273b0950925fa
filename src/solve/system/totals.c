#include "solve/system/totals.h"

#include <float.h>
#include <math.h>

#include "mimetic/weights.h"

enum { VOLUME, CONTENT, NET, SOURCE, RESPONSE, STORAGE, STORED, SUMS };

typedef struct {
    double of[SUMS];
} Sums;

/* Pairwise, so that round-off does not grow with the cells. */
static Sums sum_cells(const System *system, const Block *block, const Weights *weights,
                      size_t first, size_t end) {
    Sums sums = {0};
    if (end - first > 128) {
        const size_t middle = (first + end) / 2;
        const Sums right = sum_cells(system, block, weights, middle, end);
        sums = sum_cells(system, block, weights, first, middle);
        vector_add(sums.of, 1, right.of, SUMS);
        return sums;
    }
    const double *source = system_values(system, TERM_SOURCE, 0);
    const double *capacity = system->rate ? system_values(system, TERM_CAPACITY, 0) : NULL;
    const bool responds =
        model_has(system->model, TERM_RESPONSE) || model_has(system->model, TERM_RESPONSE_SLOPES);
    for (size_t i = first; i < end; i++) {
        const size_t point = block->first_point + 1 + i;
        const double weight = weights_at(weights, i) * system->operators.volume[point];
        const double supply = responds ? system_supply(system, point) : source[point];
        const double storage = capacity ? capacity[point] * system->rate[point] : 0;
        sums.of[VOLUME] += weight;
        sums.of[CONTENT] += weight * system->u[point];
        sums.of[NET] += weight * (storage - supply);
        sums.of[SOURCE] += weight * fabs(source[point]);
        sums.of[RESPONSE] += weight * fabs(supply - source[point]);
        sums.of[STORAGE] += weight * fabs(storage);
        sums.of[STORED] += capacity ? weight * fabs(capacity[point] * system->u[point]) : 0;
    }
    return sums;
}

/* Where drift and diffusion cancel, or nothing flows at all, the fluxes are rounding errors of
 * these. */
static double hidden_flux(const System *system) {
    const Mesh *mesh = system_mesh(system);
    const double *drift = system_values(system, TERM_FLUX_SLOPES, 1);
    double largest = 0;
    for (size_t j = 0; drift && j < mesh->node_count; j++)
        largest = larger(largest, fabs(drift[j] * system->node_u[j]) *
                                      operators_area(&system->operators, j));
    const size_t middle = mesh->node_count / 2;
    const double K = model_has(system->model, TERM_FLUX)
                         ? system_values(system, TERM_FLUX, 1)[middle]
                         : system_values(system, TERM_FLUX_SLOPES, 0)[middle];
    const double level = fabs(system->u[mesh->point_count / 2]);
    return larger(largest, 1e-6 * K * operators_area(&system->operators, middle) * level /
                               (mesh->nodes[mesh->node_count - 1] - mesh->nodes[0]));
}

static void add_term(Totals *totals, double term) {
    totals->imbalance += term;
    totals->largest = larger(totals->largest, fabs(term));
}

Totals totals_measure(const System *system) {
    const Mesh *mesh = system_mesh(system);
    const Operators *operators = &system->operators;
    const double *flux = system->solution.flux;
    Totals totals = {.largest = hidden_flux(system)};
    Sums sums = {0};
    Weights weights = {0};
    for (size_t b = 0; b < mesh->block_count; b++) {
        const Block *block = &mesh->blocks[b];
        weights_derive(&weights, &system->model->stencils.divergence, block->cells);
        vector_add(sums.of, 1, sum_cells(system, block, &weights, 0, block->cells).of, SUMS);
        if (b + 1 == mesh->block_count)
            break;
        const size_t node = block_last_node(block);
        double strength[2];
        system_point_source(system, block, strength);
        const double carried = (system_edge_flux(system, b + 1, 0) - flux[node + 1]) -
                               (system_edge_flux(system, b, 1) - flux[node]);
        add_term(&totals, operators_area(operators, node) * (carried - strength[0]));
    }
    add_term(&totals, -operators_area(operators, 0) * flux[0]);
    add_term(&totals, operators_area(operators, mesh->node_count - 1) * flux[mesh->node_count - 1]);
    totals.imbalance += sums.of[NET];
    for (size_t term = SOURCE; term <= STORAGE; term++)
        totals.largest = larger(totals.largest, sums.of[term]);
    /* Near equilibrium the storage is a rounding error of what is stored. */
    if (system->rate)
        totals.largest = larger(totals.largest,
                                sums.of[STORED] / (system->t - system->model->problem->time.start));
    totals.mean = sums.of[CONTENT] / sums.of[VOLUME];
    return totals;
}
