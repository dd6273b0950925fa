/* Time steps on one system. The stages are solved together by Newton's method on the one residual;
 * the values at edges and ends have no rate, and are constraints. */
#ifndef SOLVE_TIME_STEPPER_H
#define SOLVE_TIME_STEPPER_H

#include "band/complex_band.h"
#include "solve/system/newton.h"
#include "solve/system/system.h"
#include "solve/time/method.h"

typedef struct {
    double t, length;
    double earliest, latest; /* formulas are evaluated within these, on this side of any switch */
    bool after_jump;         /* the edge values may not fit the data yet */
} Step;

/* J + eigenvalue mass / step, factored. */
typedef struct {
    double step; /* 0 while there is none */
    double stiffness;
    Band real;
    ComplexBand pair;
} StageFactors;

/* Two sets of factors are kept, for a step and for its halves. */
typedef struct {
    const Tableau *method;
    Newton newton;
    Band jacobian;
    bool assembled;
    StageFactors factors[2];
    size_t latest;
    double *mass, *stages, *rates, *start_rate, *real_work;
    double complex *pair_work;
    Step solved;     /* the last one */
    double *changes; /* of its stages, unless the equations are linear */
    size_t iterations;
} Stepper;

/* The arrays live in the system's arena; check it afterwards. */
void stepper_create(Stepper *stepper, const Tableau *method, System *system);

/* Forgets the factors, as when the equations have jumped. */
void stepper_reset(Stepper *stepper);

/* `to` may be `from`. STATUS_NO_CONVERGENCE means that a shorter step may do. */
Status stepper_advance(Stepper *stepper, System *system, Step step, const double *from, double *to,
                       Error *error);

/* Evaluates the system at the result of the last step, with its rate. */
Status stepper_evaluate(const Stepper *stepper, System *system, double t, const double *u,
                        Error *error);

#endif
