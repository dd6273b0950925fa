/* How far a solution is from the exact one, or from another. */
#ifndef STUDY_NORMS_H
#define STUDY_NORMS_H

#include "study/result.h"

/* Against `reference`, which is given at the mesh's points. Points where it is not finite are left
 * out; `*left_out` is the x of the first, or NaN. */
ErrorNorms norms_against(const Solution *solution, const double *reference, double *left_out);

/* Measured on the coarser mesh, onto which the other solution is interpolated. */
Status norms_between(const Solution *a, const Solution *b, ErrorNorms *norms, Error *error);

#endif
