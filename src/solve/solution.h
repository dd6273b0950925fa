/* A solution at one time, on the mesh that it owns. */
#ifndef SOLVE_SOLUTION_H
#define SOLVE_SOLUTION_H

#include "mesh/mesh.h"
#include "solve/problem.h"

/* Starts zeroed. A figure that does not apply is NaN. */
typedef struct {
    Mesh mesh;               /* its arena holds the arrays too */
    double *u;               /* at the points; NULL while there is no solution */
    double *exact;           /* at the points; NULL if not known. It may hold NaN */
    double *gradient, *flux; /* at the nodes */
    int order;
    double t, mean, balance;
    double estimate;       /* the estimated relative error, under a tolerance */
    double gradient_error; /* the true counterpart of a gradient-recovery estimate */
    bool linear;
    size_t iterations; /* of Newton's method, on all the meshes or steps that led here */
    size_t steps;      /* time steps so far */
} Solution;

/* Interpolated at the scheme's order. At an interface they are the values from the left. */
double solution_value_at(const Solution *solution, double x);
double solution_flux_at(const Solution *solution, double x);

void solution_free(Solution *solution);

#endif
