#include "mimetic/weights.h"

#include "band/band.h"

enum { MOST = 2 * WEIGHTS_PER_END, HALF = STENCIL_MAX_COLUMNS };

void weights_derive(Weights *weights, const Stencil *stencil, size_t count) {
    if (weights->stencil == stencil && weights->count == count)
        return;
    *weights = (Weights){.stencil = stencil, .count = count};
    const size_t size = count < MOST ? count : MOST;
    double entries[MOST * (3 * HALF + 1)] = {0}, row_scale[MOST];
    int pivots[MOST];
    Band band = {size, stencil->columns, entries, row_scale, pivots};
    vector_fill(row_scale, 1, size);
    /* The equations add up to 0 = 0, so the middle one is left out. */
    const size_t middle = (size + 1) / 2;
    for (size_t j = 0; j < size; j++) {
        const StencilRow row = stencil_row(stencil, size, j);
        for (size_t input = row.first; input < row.first + row.count; input++)
            if (input != middle)
                *band_entry(&band, input - (input > middle), j) = row.weights[input - row.first];
    }
    weights->ends[0] = -1;
    weights->ends[size - 1] = 1;
    band_solve(&band, weights->ends);
}
