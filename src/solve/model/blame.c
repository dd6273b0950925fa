#include "solve/model/blame.h"

#include <math.h>
#include <stdio.h>

Status blame_formula(const Model *model, const char *name, const char *fault, Origin origin,
                     bool depends_on_u, Place place, Error *error) {
    char when[48] = "";
    if (model->transient)
        snprintf(when, sizeof when, ", t = %.10g", place.t);
    if (depends_on_u)
        return error_add(error, STATUS_NO_CONVERGENCE, "%s %s at x = %.10g%s, u = %.10g", name,
                         fault, place.x, when, place.u);
    return error_at(error, origin, "%s %s at x = %.10g%s", name, fault, place.x, when);
}

Status blame_term(const Model *model, Term term, size_t layer, Place place, Error *error) {
    static const struct {
        const char *name;
        bool positive;
    } coefficients[LAYER_COEFFICIENTS] = {{"K", true},         {"drift", false},
                                          {"capacity", true},  {"source", false},
                                          {"velocity", false}, {"reaction", false}};
    const bool flux = term == TERM_FLUX || term == TERM_FLUX_SLOPES;
    const size_t first = flux ? 0 : term == TERM_CAPACITY ? 2 : 3;
    const size_t end = flux ? 2 : term == TERM_CAPACITY ? 3 : LAYER_COEFFICIENTS;
    Formula formulas[LAYER_COEFFICIENTS];
    layer_coefficients(&model->problem->layers[layer], formulas);
    const bool nonlinear = model_term_is_nonlinear(model, term);
    for (size_t i = first; i < end; i++) {
        const Expr expr = formulas[i].expr;
        const double value = model_formula_value(model, expr, place.x, place.t, place.u, place.ux);
        char fault[64] = "is not finite";
        if (isfinite(value) && (value > 0 || !coefficients[i].positive))
            continue;
        if (isfinite(value))
            snprintf(fault, sizeof fault, "must be positive, but is %g", value);
        const bool on_u = expr_variables(model->problem->pool, expr) & (VAR_U | VAR_UX);
        return blame_formula(model, coefficients[i].name, fault, formulas[i].origin,
                             nonlinear && on_u, place, error);
    }
    return blame_formula(model, coefficients[first].name, "gives a term that is not finite",
                         formulas[first].origin, nonlinear, place, error);
}
