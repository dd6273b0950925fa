/* A model on a mesh: the one residual, in flux form, and its banded Jacobian. There is an equation
 * for each point:
 *
 *     centre    D'(x^m q) - volume (source + response - capacity du/dt) = 0
 *     edge      q(right) - q(left) - strength = 0
 *     gap       also u(left) - u(right) - resistance q(left) = 0
 *     end       the boundary condition
 */
#ifndef SOLVE_SYSTEM_SYSTEM_H
#define SOLVE_SYSTEM_SYSTEM_H

#include "band/band.h"
#include "mimetic/operators.h"
#include "solve/model/model.h"
#include "solve/solution.h"

/* A term's values at one time. An array is NULL if its formula is zero. */
typedef struct {
    double t;
    bool filled;
    double *values[2];
} Sample;

/* One for each stage of a time step. */
enum { SAMPLES_KEPT = 3 };

typedef struct {
    const Model *model;
    Solution solution; /* its gradient and flux belong to the state last evaluated */
    Arena arena;
    Operators operators;
    const double *sample_nodes; /* the nodes, with those at interfaces moved to their own side */

    /* The state last evaluated. */
    double t;
    const double *u, *rate;
    double *node_u, *centre_ux; /* NULL where no term needs them */
    double *node_rise;          /* node_u less u at the point before */
    double end_values[2][END_OUTPUTS];
    Sample samples[TERM_COUNT][SAMPLES_KEPT];
    size_t current[TERM_COUNT];
    double undershoot; /* how far below 0 is a u that was taken as 0 */

    /* node_u = (I + |lean| L) u + offset G u. The offset makes it exact for straight lines. */
    double *lean, *offset;
    double *edge_velocity;    /* two for each block; set with `lean` */
    double gradient_shift[2]; /* added at the ends by the ghost-point scheme */
    double *scratch;          /* nodes x^m q; NULL in a slab */
} System;

/* Takes over the mesh, and starts with u = 0. The caller closes the system whatever the status. */
Status system_open(System *system, const Model *model, Mesh *mesh, Error *error);
void system_close(System *system);

static inline const Mesh *system_mesh(const System *system) {
    return &system->solution.mesh;
}

static inline size_t system_size(const System *system) {
    return system->solution.mesh.point_count;
}

/* Formula `i` of a term, as last sampled. */
static inline const double *system_values(const System *system, Term term, size_t i) {
    return system->samples[term][system->current[term]].values[i];
}

/* Sets the state, which borrows `u`: gradient, flux and coefficients. `low` is NULL, or the part of
 * u that rounding lost, which keeps the flux accurate on fine meshes. A formula that fails
 * whatever u is gives STATUS_BAD_INPUT; one that fails at this u, STATUS_NO_CONVERGENCE. */
Status system_evaluate(System *system, double t, const double *u, const double *low, Error *error);

/* Evaluates, then fills `residual`. `rate` is du/dt, or NULL for none; it is borrowed too. */
Status system_residual(System *system, double t, const double *u, const double *rate,
                       double *residual, Error *error);

/* source + response at a centre, for the state last evaluated. */
double system_supply(const System *system, size_t point);

/* The flux through a block's left (0) or right (1) edge, as its edge equation sees it. */
double system_edge_flux(const System *system, size_t block, size_t side);

/* The point source at a block's right edge, and its slope by u. */
void system_point_source(const System *system, const Block *block, double values[2]);

void system_create_band(const System *system, Band *band, Arena *arena);

/* d residual / du at the state of the last residual, with the rate held fixed. The band must be
 * zero. */
Status system_jacobian(System *system, Band *band, Error *error);

/* d residual / d rate, at the state last evaluated. */
void system_mass(const System *system, double *mass);

#endif
