/* Messages that name the user's formula behind a value that cannot be used. The status is
 * STATUS_BAD_INPUT, or STATUS_NO_CONVERGENCE if another u might do. */
#ifndef SOLVE_MODEL_BLAME_H
#define SOLVE_MODEL_BLAME_H

#include "solve/model/model.h"

typedef struct {
    double x, t, u, ux;
} Place;

Status blame_term(const Model *model, Term term, size_t layer, Place place, Error *error);

/* "NAME FAULT at x = ...". */
Status blame_formula(const Model *model, const char *name, const char *fault, Origin origin,
                     bool depends_on_u, Place place, Error *error);

#endif
