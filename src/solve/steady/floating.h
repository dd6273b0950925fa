/* Problems that fix u only up to a constant. The mean is one more equation, and a uniform extra
 * source, the excess, one more unknown:
 *
 *     J step + excess volume = residual        mean(step) = mean(u) - mean wanted
 *
 * Stiffening one diagonal entry makes J regular and keeps it banded; two more solves undo that.
 * Without `mean`, these functions do nothing. */
#ifndef SOLVE_STEADY_FLOATING_H
#define SOLVE_STEADY_FLOATING_H

#include "solve/system/system.h"

typedef struct {
    size_t size; /* 0 without `mean` */
    double wanted, total_volume;
    double *weights; /* of the mean */
    size_t pin;
    double *from_source, *from_pin; /* the responses of the stiffened matrix */
    double source_mean, pin_mean;
    double defect; /* mean(u) - wanted */
    double excess; /* net outflow minus supply, for each unit of volume */
} Floating;

/* The arrays live in the system's arena; check it afterwards. */
void floating_create(Floating *floating, System *system);

/* With each residual. */
void floating_measure(Floating *floating, const double *u);

/* Before and after factoring. */
void floating_pin(Floating *floating, const System *system, Band *band);
void floating_prepare(Floating *floating, const System *system, const Band *band);

/* After each solve with the factors, or before each transposed one. */
void floating_correct(Floating *floating, double *step);
void floating_correct_transposed(const Floating *floating, double *rhs);

#endif
