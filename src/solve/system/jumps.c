#include "solve/system/jumps.h"

#include <math.h>

static const Switch *first_above(const Model *model, double u) {
    size_t low = 0, high = model->jump_count;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (model->jumps[middle].at <= u)
            low = middle + 1;
        else
            high = middle;
    }
    return model->jumps + low;
}

/* With g = du/dx and cell width h, the step H(u - level) becomes 1/2 + (u - level) / (|g| h). */
static void spread_at(const System *system, Term term, Program *program, size_t node,
                      Sample *sample) {
    const Model *model = system->model;
    const double u = system->node_u[node], g = system->solution.gradient[node],
                 x = system->sample_nodes[node];
    const double span = fabs(g) / system->operators.per_spacing[node];
    for (const Switch *jump = first_above(model, u - span / 2);
         jump < model->jumps + model->jump_count && jump->at < u + span / 2; jump++) {
        double K[3];
        const Inputs sides = {(double[]){x, x, x}, (double[]){jump->below, jump->above, u},
                              (double[]){g, g, g}, system->t};
        program_run(program, &sides, 3, (double *[]){NULL, K});
        const bool above =
            u >= jump->above || (u > jump->below && fabs(K[2] - K[1]) < fabs(K[2] - K[0]));
        const double height = isfinite(K[1] - K[0]) ? K[1] - K[0] : 0;
        if (term == TERM_FLUX) {
            sample->values[0][node] -= g * height * (0.5 + (u - jump->at) / span - above);
        } else {
            sample->values[0][node] += height * (0.5 - above);
            sample->values[1][node] -= g * height / span;
        }
    }
}

void jumps_spread(const System *system, Term term, Sample *sample) {
    const Model *model = system->model;
    const Mesh *mesh = system_mesh(system);
    for (const Block *block = mesh->blocks; block < mesh->blocks + mesh->block_count; block++) {
        Program *program = model->terms[TERM_FLUX].programs[model->pieces[block->piece].layer];
        for (size_t node = block->first_node; node <= block_last_node(block); node++)
            spread_at(system, term, program, node, sample);
    }
}
