/* Forward and back substitution with the factors that dgbsv and zgbtrf leave. On bands this narrow
 * dgbtrs spends most of its time calling the BLAS once for each column. */
#ifndef BAND_SUBSTITUTE_H
#define BAND_SUBSTITUTE_H

#include "band/band.h"

/* Both take a right side whose rows are already scaled. */
void substitute_real(const Band *band, double *values);
void substitute_complex(const ComplexBand *band, double complex *values);

#endif
