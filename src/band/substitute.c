/* Each column holds U in its first 2 half + 1 entries, the diagonal last, and then the multipliers
 * of L. The kernels are inlined for each usual bandwidth, so that their loops unroll. */
#include "band/substitute.h"

/* Volatile keeps the accesses scalar: a vector load that straddles two recent stores stalls. */
KERNEL void eliminate_real(const double *multipliers, size_t count, size_t swap,
                           volatile double *values) {
    const double pivot = values[swap];
    if (swap != 0) {
        values[swap] = values[0];
        values[0] = pivot;
    }
#pragma GCC unroll 11
    for (size_t i = 0; i < count; i++)
        values[1 + i] -= pivot * multipliers[i];
}

/* The newest value comes last, so that the other products need not wait for it. */
KERNEL void finish_real(const double *diagonal, size_t stride, size_t count,
                        volatile double *values) {
    double sums[2] = {values[0], 0};
#pragma GCC unroll 22
    for (size_t i = count; i > 1; i--)
        sums[i % 2] -= diagonal[i * stride] * values[i];
    const double inverse = 1 / diagonal[0], older = (sums[0] + sums[1]) * inverse;
    values[0] = count > 0 ? older - diagonal[stride] * inverse * values[1] : older;
}

KERNEL void solve_real(const Band *band, size_t half, double *values) {
    const size_t size = band->size, height = band_column_height(half);
    const double *diagonal = band->entries + 2 * half;
    size_t j = 0;
    for (; j + half < size; j++)
        eliminate_real(diagonal + j * height + 1, half, (size_t)band->pivots[j] - 1 - j,
                       values + j);
    for (; j < size; j++)
        eliminate_real(diagonal + j * height + 1, size - 1 - j, (size_t)band->pivots[j] - 1 - j,
                       values + j);
    for (; j > 0 && size - j < 2 * half; j--)
        finish_real(diagonal + (j - 1) * height, height - 1, size - j, values + j - 1);
    for (; j > 0; j--)
        finish_real(diagonal + (j - 1) * height, height - 1, 2 * half, values + j - 1);
}

void substitute_real(const Band *band, double *values) {
    WITH_CONSTANT_HALF(solve_real, band, values);
}
