/* Formulas made ready for many bounds and samples along one variable. */
#ifndef EXPR_SEARCH_GAUGE_H
#define EXPR_SEARCH_GAUGE_H

#include "expr/features.h"
#include "expr/graph.h"
#include "expr/search/bounds.h"

typedef struct {
    Graph graph;
    Variable along;
    unsigned spread; /* the other variables whose range is more than a point */
    Bounds *bounds;  /* of each node, from the latest call */
    Wide *values;
    size_t work; /* nodes evaluated so far */
} Gauge;

/* The range of `ranges->along` is not used. False if memory is short; free the gauge anyway. */
bool gauge_start(Gauge *gauge, const ExprPool *pool, const Expr *roots, size_t root_count,
                 const FeatureSearch *ranges);
void gauge_free(Gauge *gauge);

/* Bounds every node over [from, to]. */
void gauge_enclose(Gauge *gauge, double from, double to);

/* Sets both bounds of every node to its value at `point`. A node that uses a spread variable gets
 * its bounds over that variable. */
void gauge_sample(Gauge *gauge, double point);

/* For each node of `graph`, a part of `range` outside which conditions such as x < c keep its value
 * from reaching the roots. The caller frees it; NULL if memory is short. */
Interval *graph_live_ranges(const Graph *graph, const Expr *roots, size_t root_count,
                            Variable along, Interval range);

#endif
