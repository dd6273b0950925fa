/* Formulas made ready for many bounds and samples along one variable. */
#ifndef EXPR_SURVEY_H
#define EXPR_SURVEY_H

#include "expr/bounds.h"
#include "expr/features.h"
#include "expr/graph.h"

typedef struct {
    Graph graph;
    Variable along;
    unsigned spread; /* the other variables whose range is more than a point */
    Bounds *bounds;  /* of each node, from the latest call */
    Wide *values;
    size_t work; /* nodes evaluated so far */
} Survey;

/* The range of `ranges->along` is not used. False if memory is short; free the survey anyway. */
bool survey_start(Survey *survey, const ExprPool *pool, const Expr *roots, size_t root_count,
                  const FeatureSearch *ranges);
void survey_free(Survey *survey);

/* Bounds every node over [from, to]. */
void survey_enclose(Survey *survey, double from, double to);

/* Sets both bounds of every node to its value at `point`. A node that uses a spread variable gets
 * its bounds over that variable. */
void survey_sample(Survey *survey, double point);

/* For each node of `graph`, a part of `range` outside which conditions such as x < c keep its value
 * from reaching the roots. The caller frees it; NULL if memory is short. */
Interval *graph_live_ranges(const Graph *graph, const Expr *roots, size_t root_count,
                            Variable along, Interval range);

#endif
