#include "solve/system/sampling.h"

#include <math.h>

#include "mesh/lagrange.h"
#include "solve/model/blame.h"
#include "solve/system/averages.h"
#include "solve/system/jumps.h"

static bool at_nodes(Term term) {
    return term == TERM_FLUX || term == TERM_FLUX_SLOPES;
}

/* These only guide Newton's method. */
static bool is_guide(Term term) {
    return term == TERM_POLES || term == TERM_FLUX_SLOPES || term == TERM_RESPONSE_SLOPES ||
           term == TERM_CAPACITY_SLOPES;
}

static size_t layer_of(const System *system, const Block *block) {
    return system->model->pieces[block->piece].layer;
}

/* The blocks from `first` on that lie in its layer end before the one returned. */
static const Block *layer_end(const System *system, const Block *first) {
    const Mesh *mesh = system_mesh(system);
    const Block *end = first;
    while (end < mesh->blocks + mesh->block_count &&
           layer_of(system, end) == layer_of(system, first))
        end++;
    return end;
}

static const double *from(const double *values, size_t first) {
    return values ? values + first : NULL;
}

static Inputs inputs_from(const System *system, Term term, size_t first) {
    if (at_nodes(term))
        return (Inputs){system->sample_nodes + first, from(system->node_u, first),
                        system->solution.gradient + first, system->t};
    return (Inputs){system_mesh(system)->points + first, from(system->u, first),
                    from(system->centre_ux, first), system->t};
}

static void run_layers(const System *system, Term term, double t, double *const values[2]) {
    const Mesh *mesh = system_mesh(system);
    for (const Block *first = mesh->blocks; first < mesh->blocks + mesh->block_count;) {
        const Block *end = layer_end(system, first);
        const size_t start = at_nodes(term) ? first->first_node : first->first_point;
        const size_t last = at_nodes(term) ? block_last_node(end - 1) : block_last_point(end - 1);
        Inputs inputs = inputs_from(system, term, start);
        inputs.t = t;
        double *outputs[] = {values[0] ? values[0] + start : NULL,
                             values[1] ? values[1] + start : NULL};
        program_run(system->model->terms[term].programs[layer_of(system, first)], &inputs,
                    last + 1 - start, outputs);
        first = end;
    }
}

/* Only centres have these terms, and a formula may well be undefined at an edge. */
static void clear_edges(const Mesh *mesh, double *values) {
    for (const Block *block = mesh->blocks; block < mesh->blocks + mesh->block_count; block++)
        values[block->first_point] = values[block_last_point(block)] = 0;
}

/* The block that holds a node or point of this term, from `block` on. */
static const Block *block_of(const Block *block, Term term, size_t index) {
    while (index > (at_nodes(term) ? block_last_node(block) : block_last_point(block)))
        block++;
    return block;
}

/* High orders undershoot a u that should be 0, where a formula such as u^1.5 is undefined. It is
 * then taken at 0; report_complete refuses a solution that needs more than a trace of this. */
static void mend_undershoots(System *system, Term term, Sample *sample, size_t count) {
    const double *first = sample->values[0] ? sample->values[0] : sample->values[1];
    if (!first || isfinite(vector_norm(first, count)))
        return;
    const Block *block = system_mesh(system)->blocks;
    const double least = -0.25 * vector_norm(system->u, system_size(system));
    for (size_t i = 0; i < count; i++) {
        double *outputs[] = {sample->values[0] ? sample->values[0] + i : NULL,
                             sample->values[1] ? sample->values[1] + i : NULL};
        Inputs inputs = inputs_from(system, term, i);
        if (!inputs.u || *inputs.u >= 0 || *inputs.u < least || !isnan(first[i]))
            continue;
        block = block_of(block, term, i);
        system->undershoot = larger(system->undershoot, -*inputs.u);
        inputs.u = NULL;
        program_run(system->model->terms[term].programs[layer_of(system, block)], &inputs, 1,
                    outputs);
    }
}

static Status blame(const System *system, Term term, size_t index, Error *error) {
    const Block *block = block_of(system_mesh(system)->blocks, term, index);
    const Inputs at = inputs_from(system, term, index);
    const Place place = {*at.x, at.t, at.u ? *at.u : 0, at.ux ? *at.ux : 0};
    return blame_term(system->model, term, layer_of(system, block), place, error);
}

static size_t first_not_above_zero(const double *values, size_t first, size_t end) {
    bool found = false;
    for (size_t i = first; i < end; i++)
        found |= values[i] <= 0;
    while (found && values[first] > 0)
        first++;
    return found ? first : SIZE_MAX;
}

/* The index of the first K or capacity that is not positive, or SIZE_MAX. */
static size_t first_not_positive(const System *system, Term term, const Sample *sample) {
    const Model *model = system->model;
    const Mesh *mesh = system_mesh(system);
    size_t found = SIZE_MAX;
    for (size_t b = 0; term == TERM_CAPACITY && found == SIZE_MAX && b < mesh->block_count; b++)
        found = first_not_above_zero(sample->values[0], mesh->blocks[b].first_point + 1,
                                     block_last_point(&mesh->blocks[b]));
    if (term != (model_has(model, TERM_FLUX) ? TERM_FLUX : TERM_FLUX_SLOPES))
        return found;
    return first_not_above_zero(sample->values[term == TERM_FLUX], model->ends[0].vanishing,
                                mesh->node_count - model->ends[1].vanishing);
}

static Status check(const System *system, Term term, Sample *sample, size_t count, Error *error) {
    const bool forgiven = is_guide(term) && model_term_is_nonlinear(system->model, term);
    for (size_t i = 0; i < 2; i++) {
        double *values = sample->values[i];
        if (!values || isfinite(vector_norm(values, count)))
            continue;
        if (!forgiven)
            return blame(system, term, vector_first_not_finite(values, count), error);
        /* As for sqrt(u) at 0: an inexact Jacobian only slows Newton's method. */
        for (size_t j = 0; j < count; j++)
            values[j] = isfinite(values[j]) ? values[j] : 0;
    }
    const size_t index = first_not_positive(system, term, sample);
    return index == SIZE_MAX ? STATUS_OK : blame(system, term, index, error);
}

static Status fill(System *system, Term term, Sample *sample, Error *error) {
    const Mesh *mesh = system_mesh(system);
    const size_t count = at_nodes(term) ? mesh->node_count : mesh->point_count;
    for (size_t i = 0; i < 2; i++)
        if (system->model->terms[term].present[i] && !sample->values[i])
            sample->values[i] = ARENA_NEW(&system->arena, double, count);
    if (system->arena.failed)
        return error_no_memory(error);
    sample->filled = false;
    if (term != TERM_SOURCE || !averages_of_source(system, sample->values[0]))
        run_layers(system, term, system->t, sample->values);
    if (model_term_is_nonlinear(system->model, term))
        mend_undershoots(system, term, sample, count);
    for (size_t i = 0; i < 2 && !at_nodes(term); i++)
        if (sample->values[i])
            clear_edges(mesh, sample->values[i]);
    TRY(check(system, term, sample, count, error));
    if (at_nodes(term) && system->model->jump_count > 0)
        jumps_spread(system, term, sample);
    sample->filled = true;
    sample->t = system->t;
    return STATUS_OK;
}

Status sampling_update(System *system, Term term, Error *error) {
    const Model *model = system->model;
    Sample *samples = system->samples[term];
    if (!model_has(model, term))
        return STATUS_OK;
    if (model_term_is_nonlinear(model, term))
        return fill(system, term, samples, error);
    if (!(model->terms[term].variables & VAR_T))
        return samples->filled ? STATUS_OK : fill(system, term, samples, error);
    for (size_t i = 0; i < SAMPLES_KEPT; i++)
        if (samples[i].filled && samples[i].t == system->t) {
            system->current[term] = i;
            return STATUS_OK;
        }
    system->current[term] = (system->current[term] + 1) % SAMPLES_KEPT;
    return fill(system, term, &samples[system->current[term]], error);
}

double sampling_edge_value(const System *system, Term term, double t, const Block *block,
                           size_t side) {
    const Piece *piece = &system->model->pieces[block->piece];
    Program *program = system->model->terms[term].programs[piece->layer];
    const double edge = side ? block->to : block->from, other = side ? block->from : block->to;
    const bool gap = side ? block->joint == JOINT_GAP
                          : block > system_mesh(system)->blocks && block[-1].joint == JOINT_GAP;
    double x = gap ? nextafter(edge, other) : edge;
    if (edge != system->model->problem->from && edge != system->model->problem->to)
        x = smaller(larger(x, piece->inner_from), piece->inner_to);
    const double value = program_value(program, x, t, 0, 0);
    if (!isnan(value))
        return value;
    enum { COUNT = 6 };
    double near[COUNT], values[COUNT];
    for (size_t i = 0; i < COUNT; i++)
        near[i] = edge + (double)(i + 1) * (other - edge) / (double)(8 * block->cells);
    program_run(program, &(Inputs){.x = near, .t = t}, COUNT, (double *[]){values, NULL});
    return lagrange_value(near, values, COUNT, edge);
}

void sampling_profile(const System *system, Term term, double t, double *values) {
    const Mesh *mesh = system_mesh(system);
    run_layers(system, term, t, (double *[]){values, NULL});
    for (size_t b = mesh->block_count; b-- > 0;) {
        const Block *block = &mesh->blocks[b];
        if (b == 0 || block[-1].joint == JOINT_GAP)
            values[block->first_point] = sampling_edge_value(system, term, t, block, 0);
        if (block->joint != JOINT_SMOOTH || isnan(values[block_last_point(block)]))
            values[block_last_point(block)] = sampling_edge_value(system, term, t, block, 1);
    }
}
