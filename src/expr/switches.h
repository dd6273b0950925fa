/* Where formulas change branch: if, abs, min, max, sign, mod, floor and the like, comparisons,
 * and the knots of tables. */
#ifndef EXPR_SWITCHES_H
#define EXPR_SWITCHES_H

#include "expr/expr.h"

/* Evaluating at `below` gives the value from the left, and at `above` that from the right. They
 * enclose `at` as tightly as rounding allows. For `x < c`, `at` is c. */
typedef struct {
    double below, at, above;
} Switch;

/* The switches in [from, to], ends included, whose condition uses `variable` (x, t or u)
 * alone. They ascend, do not overlap, and live in `arena`. A formula that is EXPR_NONE is skipped.
 * More than LIMIT_SWITCHES is bad input. */
Status expr_find_switches(ExprPool *pool, const Formula *formulas, size_t formula_count,
                          Variable variable, double from, double to, Arena *arena,
                          Switch **switches, size_t *count, Error *error);

#endif
