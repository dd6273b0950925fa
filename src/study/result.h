/* What running a case gives. A figure that does not apply is NaN. */
#ifndef STUDY_RESULT_H
#define STUDY_RESULT_H

#include "solve/solution.h"

typedef enum { NORM_MAX, NORM_L2, NORM_COUNT } Norm;

typedef struct {
    double max, l2, relative;
} ErrorNorms;

typedef struct {
    double x, t, u, flux;
} ProbeValue;

/* The scalar results at one time. */
typedef struct {
    double t;
    size_t cells; /* 0 if there is no solution */
    double mean;
    ErrorNorms error;
    double estimate, effectivity;
} Snapshot;

/* One run of a refinement study. */
typedef struct {
    Scheme scheme;
    int order;
    size_t cells;
    size_t steps;
    bool adaptive; /* the solver chose the mesh */
    double step;
    double spacing; /* what was refined: 1/cells, or the step in a study on one mesh */
    double error[NORM_COUNT], rate[NORM_COUNT];
    double change[NORM_COUNT]; /* without `exact`: the distance from the run before */
} StudyRow;

/* Least squares of error = constant * spacing^rate, over the rows of one scheme and order. */
typedef struct {
    Scheme scheme;
    int order;
    Norm norm;
    double constant, rate;
    size_t first_row, row_count;
} Fit;

/* Starts zeroed. All but `rows`, `fits`, `warnings` and `seconds` describe the last run. */
typedef struct {
    Arena arena;
    Status status;
    bool transient;
    Scheme scheme; /* SCHEME_COUNT if the case did not run */
    int order;     /* 0 if there is no solution */
    Solution solution;
    Snapshot last; /* the steady solution, or the last output time reached */
    double balance, seconds;
    size_t iterations, steps;
    ProbeValue *probes;  /* by output time, then in the case's order */
    Snapshot *snapshots; /* none if steady */
    StudyRow *rows;
    Fit *fits;
    const char **warnings;
    size_t probe_count, snapshot_count, row_count, fit_count, warning_count;
} CaseResult;

/* A result that has a status and nothing else. */
CaseResult case_result_empty(Status status);
void case_result_free(CaseResult *result);

const char *norm_name(Norm norm);

#endif
