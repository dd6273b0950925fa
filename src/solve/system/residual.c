/* The equations of system.h. jacobian.c follows them term by term. */
#include <math.h>

#include "solve/model/blame.h"
#include "solve/model/ends.h"
#include "solve/system/sampling.h"
#include "solve/system/upwind.h"

static void set_gradient(System *system, const double *low) {
    const Mesh *mesh = system_mesh(system);
    double *gradient = system->solution.gradient;
    operators_gradient(&system->operators, mesh, system->u, gradient);
    if (low) {
        operators_gradient(&system->operators, mesh, low, system->solution.flux);
        vector_add(gradient, 1, system->solution.flux, mesh->node_count);
    }
    gradient[0] += system->gradient_shift[0];
    gradient[mesh->node_count - 1] += system->gradient_shift[1];
}

/* ux = D node_u, so that convection at a constant velocity conserves u. It is taken in two parts,
 * since rounding node_u would act as a flux of velocity times u. The flux array is free until
 * later. */
static void set_centre_slopes(System *system) {
    const Mesh *mesh = system_mesh(system);
    operators_difference(&system->operators, mesh, system->node_rise, system->centre_ux);
    for (const Block *block = mesh->blocks; block < mesh->blocks + mesh->block_count; block++) {
        double *of_points = system->solution.flux + block->first_node;
        stencil_differentiate(&system->model->stencils.divergence, system->u + block->first_point,
                              block->cells, of_points);
        for (size_t i = 0, point = block->first_point + 1; i < block->cells; i++, point++)
            system->centre_ux[point] =
                (system->centre_ux[point] + of_points[i]) / system->operators.width[point];
    }
}

static Status set_flux(System *system, Error *error) {
    const size_t count = system_mesh(system)->node_count;
    double *flux = system->solution.flux;
    if (model_has(system->model, TERM_FLUX)) {
        TRY(sampling_update(system, TERM_FLUX, error));
        vector_copy(flux, system_values(system, TERM_FLUX, 0), count);
        return STATUS_OK;
    }
    TRY(sampling_update(system, TERM_FLUX_SLOPES, error));
    const double *K = system_values(system, TERM_FLUX_SLOPES, 0);
    const double *drift = system_values(system, TERM_FLUX_SLOPES, 1);
    for (size_t j = 0; j < count; j++)
        flux[j] = 0 - K[j] * system->solution.gradient[j];
    for (size_t j = 0; drift && j < count; j++)
        flux[j] += drift[j] * system->node_u[j];
    return STATUS_OK;
}

static Status evaluate_end(System *system, size_t side, Error *error) {
    const End *end = &system->model->ends[side];
    const Mesh *mesh = system_mesh(system);
    const Place place = {end->x, system->t, system->u[side * (mesh->point_count - 1)],
                         system->solution.gradient[side * (mesh->node_count - 1)]};
    double *values = system->end_values[side];
    end_evaluate(end, place.t, place.u, place.ux, values);
    if (isfinite(values[END_REST]) && isfinite(values[END_FACTOR]))
        return STATUS_OK;
    double at_zero[END_OUTPUTS];
    end_evaluate(end, place.t, 0, 0, at_zero);
    const bool on_u = !end->linear || isfinite(at_zero[END_REST] + at_zero[END_FACTOR]);
    return blame_formula(system->model, side ? "the right condition" : "the left condition",
                         "is not finite", end->boundary->origin, on_u, place, error);
}

Status system_evaluate(System *system, double t, const double *u, const double *low, Error *error) {
    system->t = t;
    system->u = u;
    system->rate = NULL;
    system->undershoot = 0;
    set_gradient(system, low);
    if (system->node_u)
        upwind_interpolate(system);
    if (system->centre_ux)
        set_centre_slopes(system);
    TRY(set_flux(system, error));
    TRY(sampling_update(system, TERM_SOURCE, error));
    const bool nonlinear = model_has(system->model, TERM_RESPONSE);
    TRY(sampling_update(system, nonlinear ? TERM_RESPONSE : TERM_RESPONSE_SLOPES, error));
    TRY(sampling_update(system, TERM_CAPACITY, error));
    TRY(evaluate_end(system, 0, error));
    return evaluate_end(system, 1, error);
}

/* The terms of the supply other than the source: each is a coefficient, times a factor if any. */
typedef struct {
    const double *coefficient, *factor;
} Product;

static size_t response_products(const System *system, Product products[2]) {
    if (model_has(system->model, TERM_RESPONSE)) {
        products[0] = (Product){system_values(system, TERM_RESPONSE, 0), NULL};
        return 1;
    }
    size_t count = 0;
    for (size_t i = 0; i < 2; i++)
        if (system_values(system, TERM_RESPONSE_SLOPES, i))
            products[count++] = (Product){system_values(system, TERM_RESPONSE_SLOPES, i),
                                          i ? system->centre_ux : system->u};
    return count;
}

double system_supply(const System *system, size_t point) {
    Product products[2];
    const size_t count = response_products(system, products);
    double supply = system_values(system, TERM_SOURCE, 0)[point];
    for (const Product *product = products; product < products + count; product++)
        supply += product->coefficient[point] * (product->factor ? product->factor[point] : 1);
    return supply;
}

static void add_product(const System *system, double sign, Product product, double *residual) {
    const double *volume = system->operators.volume;
    const size_t size = system_size(system);
    if (product.factor)
        for (size_t i = 0; i < size; i++)
            residual[i] += sign * volume[i] * product.coefficient[i] * product.factor[i];
    else
        for (size_t i = 0; i < size; i++)
            residual[i] += sign * volume[i] * product.coefficient[i];
}

static void centre_equations(const System *system, double *residual) {
    const Mesh *mesh = system_mesh(system);
    const double *through = system->solution.flux;
    if (system->scratch) {
        for (size_t j = 0; j < mesh->node_count; j++)
            system->scratch[j] = system->operators.area[j] * through[j];
        through = system->scratch;
    }
    operators_difference(&system->operators, mesh, through, residual);
    add_product(system, -1, (Product){system_values(system, TERM_SOURCE, 0), NULL}, residual);
    Product products[2];
    const size_t count = response_products(system, products);
    for (size_t i = 0; i < count; i++)
        add_product(system, -1, products[i], residual);
    if (system->rate)
        add_product(system, 1, (Product){system_values(system, TERM_CAPACITY, 0), system->rate},
                    residual);
}

/* Where the node value leans away from the edge value, the velocity carries the difference. */
double system_edge_flux(const System *system, size_t b, size_t side) {
    const Block *block = &system_mesh(system)->blocks[b];
    const size_t node = side ? block_last_node(block) : block->first_node;
    const size_t point = side ? block_last_point(block) : block->first_point;
    const double flux = system->solution.flux[node];
    if (!system->lean)
        return flux;
    const double lean = system->node_rise[node] - (system->u[point] - system->u[point - side]);
    return flux + system->edge_velocity[2 * b + side] * lean;
}

void system_point_source(const System *system, const Block *block, double values[2]) {
    Program *program = system->model->junctions[block->piece].program;
    values[0] = values[1] = 0;
    if (program && block->joint != JOINT_SMOOTH) {
        const Inputs inputs = {&block->to, &system->u[block_last_point(block)], NULL, system->t};
        program_run(program, &inputs, 1, (double *[]){&values[0], &values[1]});
    }
}

static Status edge_equations(const System *system, size_t b, double *residual, Error *error) {
    const Block *block = &system_mesh(system)->blocks[b];
    const Junction *junction = &system->model->junctions[block->piece];
    const size_t point = block_last_point(block);
    const double left = system_edge_flux(system, b, 1), *u = system->u;
    double strength[2];
    system_point_source(system, block, strength);
    if (!isfinite(strength[0]))
        return blame_formula(
            system->model, "the point source", "is not finite", junction->strength.origin,
            expr_variables(system->model->problem->pool, junction->strength.expr) & VAR_U,
            (Place){block->to, system->t, u[point], 0}, error);
    residual[point] = system_edge_flux(system, b + 1, 0) - left - strength[0];
    if (block->joint == JOINT_GAP)
        residual[point + 1] = u[point] - u[point + 1] - junction->resistance * left;
    return STATUS_OK;
}

static double end_equation(const System *system, size_t side) {
    const Mesh *mesh = system_mesh(system);
    const Stencils *stencils = &system->model->stencils;
    const double *values = system->end_values[side];
    if (system->model->ends[side].kind != END_DEGENERATE)
        return values[END_REST] +
               values[END_FACTOR] * system->solution.flux[side * (mesh->node_count - 1)];
    const double *end = system->u + side * (mesh->point_count - 1);
    double gap = 0;
    for (int i = 0; i < stencils->order; i++)
        gap += stencils->extrapolation[i] * (*end - end[side ? -1 - i : 1 + i]);
    return gap;
}

Status system_residual(System *system, double t, const double *u, const double *rate,
                       double *residual, Error *error) {
    const Mesh *mesh = system_mesh(system);
    TRY(system_evaluate(system, t, u, NULL, error));
    system->rate = rate;
    centre_equations(system, residual);
    for (size_t b = 0; b + 1 < mesh->block_count; b++)
        TRY(edge_equations(system, b, residual, error));
    residual[0] = end_equation(system, 0);
    residual[mesh->point_count - 1] = end_equation(system, 1);
    return STATUS_OK;
}

void system_mass(const System *system, double *mass) {
    const double *capacity = system_values(system, TERM_CAPACITY, 0);
    for (size_t i = 0; i < system_size(system); i++)
        mass[i] = system->operators.volume[i] * capacity[i];
}
