/* Each column holds U in its first 2 half + 1 entries, the diagonal last, and then the multipliers
 * of L. The kernels are inlined for each usual bandwidth, so that their loops unroll. */
#include "band/substitute.h"

#include <string.h>

#define FOR_USUAL_BANDWIDTHS(kernel, band, values)                                                 \
    switch ((band)->half) {                                                                        \
    case 2:                                                                                        \
        kernel(band, 2, values);                                                                   \
        break;                                                                                     \
    case 5:                                                                                        \
        kernel(band, 5, values);                                                                   \
        break;                                                                                     \
    case 8:                                                                                        \
        kernel(band, 8, values);                                                                   \
        break;                                                                                     \
    case 11:                                                                                       \
        kernel(band, 11, values);                                                                  \
        break;                                                                                     \
    default:                                                                                       \
        kernel(band, (band)->half, values);                                                        \
    }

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
    FOR_USUAL_BANDWIDTHS(solve_real, band, values)
}

/* A complex number in one register, free of the checks for infinities that C's product makes. */
typedef double Pair __attribute__((vector_size(2 * sizeof(double))));

KERNEL Pair load(const double complex *from) {
    Pair pair;
    memcpy(&pair, from, sizeof pair);
    return pair;
}

KERNEL void store(double complex *to, Pair pair) {
    memcpy(to, &pair, sizeof pair);
}

KERNEL Pair times_i(Pair z) {
    return (Pair){-z[1], z[0]};
}

KERNEL Pair multiply(Pair a, Pair b) {
    return a[0] * b + a[1] * times_i(b);
}

KERNEL void eliminate_complex(const double complex *multipliers, size_t count, size_t swap,
                              double complex *values) {
    const Pair pivot = load(values + swap);
    store(values + swap, load(values));
    store(values, pivot);
#pragma GCC unroll 11
    for (size_t i = 0; i < count; i++)
        store(values + 1 + i, load(values + 1 + i) - multiply(load(multipliers + i), pivot));
}

/* Row scaling keeps the diagonal near 1, so its squared modulus is in range. */
KERNEL void finish_complex(const double complex *diagonal, size_t stride, size_t count,
                           double complex *values) {
    const Pair pivot = load(diagonal);
    const Pair inverse = (Pair){pivot[0], -pivot[1]} / (pivot[0] * pivot[0] + pivot[1] * pivot[1]);
    Pair by_real = {0, 0}, by_imaginary = {0, 0};
#pragma GCC unroll 22
    for (size_t i = count; i > 0; i--) {
        by_real += creal(diagonal[i * stride]) * load(values + i);
        by_imaginary += cimag(diagonal[i * stride]) * load(values + i);
    }
    store(values, multiply(inverse, load(values) - by_real - times_i(by_imaginary)));
}

KERNEL void solve_complex(const ComplexBand *band, size_t half, double complex *values) {
    const size_t size = band->size, height = band_column_height(half);
    const double complex *diagonal = band->entries + 2 * half;
    size_t j = 0;
    for (; j + half < size; j++)
        eliminate_complex(diagonal + j * height + 1, half, (size_t)band->pivots[j] - 1 - j,
                          values + j);
    for (; j < size; j++)
        eliminate_complex(diagonal + j * height + 1, size - 1 - j, (size_t)band->pivots[j] - 1 - j,
                          values + j);
    for (; j > 0 && size - j < 2 * half; j--)
        finish_complex(diagonal + (j - 1) * height, height - 1, size - j, values + j - 1);
    for (; j > 0; j--)
        finish_complex(diagonal + (j - 1) * height, height - 1, 2 * half, values + j - 1);
}

WIDE_VECTORS void substitute_complex(const ComplexBand *band, double complex *values) {
    FOR_USUAL_BANDWIDTHS(solve_complex, band, values)
}
