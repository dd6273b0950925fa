/* The values of a term on the mesh, checked, and kept for as long as they hold. */
#ifndef SOLVE_SYSTEM_SAMPLING_H
#define SOLVE_SYSTEM_SAMPLING_H

#include "solve/system/system.h"

/* Makes system_values give the term at the system's state. */
Status sampling_update(System *system, Term term, Error *error);

/* Formula 0 of `exact` or `initial` at the points, each edge taking its own side's value. */
void sampling_profile(const System *system, Term term, double t, double *values);

/* The same at a block's left (0) or right (1) edge, from inside. Where it is 0/0, as sin(x)/x, this
 * is its limit. */
double sampling_edge_value(const System *system, Term term, double t, const Block *block,
                           size_t side);

#endif
