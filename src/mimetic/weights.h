/* The quadrature weights of a derivative S: w^T S = (-1, 0, ..., 0, 1), the discrete fundamental
 * theorem. Those of G' are P', those of D' are Q'. They tend to 1 away from the ends, by a factor
 * of ten or more for each entry. */
#ifndef MIMETIC_WEIGHTS_H
#define MIMETIC_WEIGHTS_H

#include "mimetic/stencil.h"

enum { WEIGHTS_PER_END = 20 };

/* Starts zeroed. */
typedef struct {
    const Stencil *stencil;
    size_t count;
    double ends[2 * WEIGHTS_PER_END];
} Weights;

/* For `count` outputs. It does nothing if the weights are these already. */
void weights_derive(Weights *weights, const Stencil *stencil, size_t count);

static inline double weights_at(const Weights *weights, size_t i) {
    if (i < WEIGHTS_PER_END || weights->count <= (size_t)2 * WEIGHTS_PER_END)
        return weights->ends[i];
    const size_t to_end = weights->count - i;
    return to_end <= WEIGHTS_PER_END ? weights->ends[(size_t)2 * WEIGHTS_PER_END - to_end] : 1;
}

#endif
