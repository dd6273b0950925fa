/* A problem made ready for any mesh: cut into smooth pieces, differentiated and compiled. The
 * equation becomes
 *
 *     capacity du/dt + x^-m d/dx(x^m q) = source(x, t) + response(x, t, u, ux)
 */
#ifndef SOLVE_MODEL_MODEL_H
#define SOLVE_MODEL_MODEL_H

#include "expr/program.h"
#include "expr/switches.h"
#include "mesh/mesh.h"
#include "mimetic/cell_rule.h"
#include "mimetic/stencils.h"
#include "solve/problem.h"

/* Each term is one or two formulas. Where q or the response is linear, its slopes stand for it. */
typedef enum {
    TERM_FLUX,        /* q and K, at the nodes */
    TERM_FLUX_SLOPES, /* -dq/dux and dq/du, at the nodes: K and drift, if linear */
    TERM_SOURCE,
    TERM_RESPONSE,
    TERM_RESPONSE_SLOPES, /* by u and by ux: -reaction and -velocity, if linear */
    TERM_POLES,           /* which side of its poles the response is on */
    TERM_CAPACITY,
    TERM_CAPACITY_SLOPES,
    TERM_EXACT, /* u and ux */
    TERM_INITIAL,
    TERM_COUNT,
} Term;

typedef struct {
    bool present[2];    /* false if the formula is zero or unused in every layer */
    unsigned variables; /* used in any layer */
    Program **programs; /* for each layer */
} CompiledTerm;

typedef enum {
    END_PLAIN,
    END_SOFT,       /* K vanishes, yet heat can cross: K is taken a little way in */
    END_SOFT_IN_U,  /* the same, where K vanishes at the boundary value */
    END_DEGENERATE, /* K vanishes and nothing crosses: u continues smoothly to the end */
} EndKind;

/* An end's equation is rest + factor q = 0. Its program gives these, in this order. */
enum { END_REST, END_FACTOR, END_REST_U, END_REST_UX, END_FACTOR_U, END_FACTOR_UX, END_OUTPUTS };

typedef struct {
    const Boundary *boundary;
    double x; /* where its formulas are evaluated */
    Expr rest, factor;
    Program *program;
    bool linear;
    bool vanishing; /* K is zero here, to rounding */
    EndKind kind;
} End;

/* What happens at a piece's right edge. */
typedef struct {
    double resistance;
    Formula strength;
    Program *program; /* the strength and its slope by u; NULL without a point source */
} Junction;

typedef struct {
    const Problem *problem;
    Arena arena;
    Stencils stencils;
    const CellRule *cell_rule; /* if the solver chooses the blocks, for averaging the source */
    Piece *pieces;
    Junction *junctions;
    size_t piece_count;
    CompiledTerm terms[TERM_COUNT];
    Switch *jumps; /* the values of u at which K jumps in some layer, ascending */
    size_t jump_count;
    End ends[2];
    bool transient;
    bool linear;
    bool constant_jacobian; /* linear, with slopes that do not change in time */
    bool convects;
    bool switches_in_u;
    bool moving_switch; /* some coefficient switches along a curve in x and t */
    bool closed;        /* nothing enters, leaves or is made, so the content is conserved */
} Model;

/* The model borrows the problem. The caller frees it whatever the status. */
Status model_build(Model *model, const Problem *problem, int order, Error *error);
void model_free(Model *model);

static inline bool model_has(const Model *model, Term term) {
    return model->terms[term].present[0] || model->terms[term].present[1];
}

static inline bool model_term_is_nonlinear(const Model *model, Term term) {
    return model->terms[term].variables & (VAR_U | VAR_UX);
}

enum { LAYER_COEFFICIENTS = 6 };

/* A layer's K, drift, capacity, source, velocity and reaction, in that order. */
void layer_coefficients(const Layer *layer, Formula formulas[LAYER_COEFFICIENTS]);

/* One formula at one point, for checks and messages. NaN if memory is short. */
double model_formula_value(const Model *model, Expr expr, double x, double t, double u, double ux);

#endif
