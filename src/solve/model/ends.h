/* The equations at the two ends. */
#ifndef SOLVE_MODEL_ENDS_H
#define SOLVE_MODEL_ENDS_H

#include "solve/model/model.h"

/* Sets the model's ends, once it has its pieces. */
Status ends_compile(Model *model, Error *error);

void end_evaluate(const End *end, double t, double u, double ux, double values[END_OUTPUTS]);

/* Whether the equations leave u free up to a constant, so that `mean` must fix it. */
bool ends_leave_u_floating(const Model *model);

#endif
