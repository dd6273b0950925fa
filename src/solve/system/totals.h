/* Integrals over the domain by the scheme's own quadrature, for the state last evaluated. */
#ifndef SOLVE_SYSTEM_TOTALS_H
#define SOLVE_SYSTEM_TOTALS_H

#include "solve/system/system.h"

typedef struct {
    double mean;
    double imbalance; /* outflow and storage minus supply */
    double largest;   /* of its terms, each summed in magnitude */
} Totals;

Totals totals_measure(const System *system);

#endif
