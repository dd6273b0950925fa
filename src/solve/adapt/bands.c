#include "solve/adapt/bands.h"

#include <math.h>

#include "base/vector.h"

Status bands_cover(Bands *bands, const Model *model, const double *u, size_t count, Error *error) {
    if (model->linear)
        return STATUS_OK;
    double low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < count; i++) {
        low = smaller(low, u[i]);
        high = larger(high, u[i]);
    }
    Interval *searched = &bands->searched;
    const bool first = searched->low == searched->high;
    if (!first && low >= searched->low && high <= searched->high)
        return STATUS_OK;
    low = first ? low : smaller(low, searched->low);
    high = first ? high : larger(high, searched->high);
    const double margin = (high - low) / 4 + 1e-6 * fabs(high) + 1e-300;
    *searched = (Interval){low - margin, high + margin};
    return narrow_find_in_u(&bands->narrow, model, *searched, error);
}

double bands_stride(const Bands *bands, double from, double to) {
    return fabs(to - from) /
           narrow_widest_cell(&bands->narrow, smaller(from, to), larger(from, to));
}

bool bands_crossed(const Bands *bands, double from, double to) {
    bool crossed = false;
    for (size_t i = 0; i < bands->narrow.level_count; i++)
        crossed |= (from < bands->narrow.levels[i]) != (to < bands->narrow.levels[i]);
    return crossed;
}

void bands_roughen(const Bands *bands, const Block *block, const double *u, double target,
                   int order, Roughness *roughness) {
    if (bands->narrow.count == 0)
        return;
    u += block->first_point;
    double strides[2] = {0, 0};
    for (size_t i = 0; i <= block->cells; i++) {
        const size_t half = 2 * i > block->cells;
        strides[half] = larger(strides[half], bands_stride(bands, u[i], u[i + 1]));
    }
    for (size_t half = 0; half < 2; half++)
        roughness->size[half] =
            larger(roughness->size[half], target * pow(smaller(strides[half], 2), order));
}
