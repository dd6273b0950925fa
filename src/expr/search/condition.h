/* Every branch is chosen by where some formula, its level, lies among thresholds. */
#ifndef EXPR_SEARCH_CONDITION_H
#define EXPR_SEARCH_CONDITION_H

#include "expr/features.h"
#include "expr/node.h"

typedef enum { AT_ZERO, AT_INTEGERS, AT_NONZERO_INTEGERS, AT_HALVES, AT_KNOTS } Thresholds;

/* Which branch is taken exactly on a threshold. */
typedef enum { TIE_EITHER, TIE_BELOW, TIE_ABOVE, TIE_APART } Tie;

typedef struct {
    Expr level;
    Thresholds thresholds;
    const Table *table;
    Tie tie;
    bool is_equality; /* then touching a threshold is a switch too */
    Interval range;
} Condition;

/* False if the node has no branches. */
bool condition_of(ExprPool *pool, Expr expr, Condition *condition);

/* Odd between thresholds and even on one, ascending with `level`. */
double condition_position(const Condition *condition, double level);

/* The threshold at an even position. */
double condition_threshold(const Condition *condition, double position);

/* The position whose branch is taken at `position`; NaN on a threshold where either will do. */
double condition_branch(const Condition *condition, double position);

#endif
