/* Narrow bands of u in which a coefficient does something of its own, such as a latent heat.
 * Neither a cell nor a time step may carry u across one unseen. */
#ifndef SOLVE_ADAPT_BANDS_H
#define SOLVE_ADAPT_BANDS_H

#include "solve/adapt/narrow.h"
#include "solve/adapt/roughness.h"

/* Starts zeroed. */
typedef struct {
    Narrow narrow;
    Interval searched;
} Bands;

/* Searches again if these values leave the range that was searched. */
Status bands_cover(Bands *bands, const Model *model, const double *u, size_t count, Error *error);

/* A change from one value to another, over the largest that sees every band. */
double bands_stride(const Bands *bands, double from, double to);

/* Whether a formula switches between these values. */
bool bands_crossed(const Bands *bands, double from, double to);

/* Makes a block as rough as `target` where its strides are 1, and more so above. */
void bands_roughen(const Bands *bands, const Block *block, const double *u, double target,
                   int order, Roughness *roughness);

#endif
