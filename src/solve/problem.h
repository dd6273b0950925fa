/* A validated problem:
 *
 *     capacity du/dt + x^-m d/dx(x^m q) + velocity du/dx + reaction u = source
 *     q = -K du/dx + drift u
 *
 * It borrows all that it points to, so a study may copy it and change the copy. What shows only on
 * a mesh (K not positive, too few cells, a map that folds) is left for the solver to refuse. */
#ifndef SOLVE_PROBLEM_H
#define SOLVE_PROBLEM_H

#include "expr/expr.h"
#include "mesh/spec.h"
#include "mimetic/scheme.h"

/* The value is m. */
typedef enum { GEOMETRY_SLAB, GEOMETRY_CYLINDER, GEOMETRY_SPHERE } Geometry;

/* Defaults and "manufactured" are already filled in. Only `exact` and `initial` may be EXPR_NONE,
 * and then they are so in every layer. */
typedef struct {
    Origin origin;
    double to;
    size_t cells;      /* 0 if not given */
    double resistance; /* at the right edge; not negative, and 0 in the last layer */
    Formula K, capacity, source, velocity, drift, reaction;
    Formula exact, initial;
} Layer;

typedef enum {
    BOUNDARY_DERIVATIVE, /* alpha u + beta du/dx = gamma */
    BOUNDARY_NORMAL,     /* alpha u + beta du/dn = gamma */
    BOUNDARY_FLUX,       /* alpha u - beta q n = gamma */
} BoundaryForm;

/* Every spelling reduces to this. On an axis it is the flux form with 0, 1, 0. */
typedef struct {
    Origin origin;
    BoundaryForm form;
    Expr alpha, beta, gamma;
} Boundary;

typedef struct {
    double at;        /* strictly inside the domain */
    Formula strength; /* of t, and of u at the point */
} PointSource;

typedef enum { METHOD_RADAU, METHOD_BACKWARD_EULER, METHOD_CRANK_NICOLSON } TimeMethod;

typedef struct {
    Origin origin;
    double start;
    const double *outputs; /* strictly ascending, from `start` or later; the last is the end */
    size_t output_count;   /* 0 for a steady problem */
    double step;           /* 0 for adaptive steps */
    double tolerance;      /* always positive */
    TimeMethod method;
} TimeSpec;

typedef enum { ESTIMATOR_BLOCKS, ESTIMATOR_GRADIENT_RECOVERY } Estimator;

typedef struct {
    ExprPool *pool; /* solving adds derivatives to it */
    Origin origin;  /* line 1 of the case */
    double from, to;
    Geometry geometry;
    const Layer *layers; /* at least one; the last ends at `to` */
    size_t layer_count;
    Boundary left, right;
    const PointSource *point_sources; /* in any order */
    size_t point_source_count;
    Formula mean;  /* a constant, or EXPR_NONE */
    Formula guess; /* of x, or EXPR_NONE */
    TimeSpec time;

    Scheme scheme;
    Origin scheme_origin;
    int order; /* 0 leaves it to the solver: 2 on a given mesh */
    bool average_source;
    /* With `cells` set in every layer, mesh.cells may be 0; if it is not, the layers' counts are
     * scaled to that total. */
    MeshSpec mesh;

    double tolerance; /* 0 solves on the given mesh; otherwise a given mesh is only the start */
    size_t max_cells; /* 0 for the default */
    Estimator estimator;
    const double *probes;
    size_t probe_count;
} Problem;

#endif
