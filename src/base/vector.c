#include "base/vector.h"

#include <math.h>
#include <string.h>

double vector_norm(const double *values, size_t count) {
    /* Independent lanes keep the pipeline full. 0 * v is NaN exactly when v is not finite. */
    enum { LANES = 4 };
    double largest[LANES] = {0}, poison[LANES] = {0};
    size_t i = 0;
    for (; i + LANES <= count; i += LANES)
        for (size_t lane = 0; lane < LANES; lane++) {
            largest[lane] = larger(largest[lane], fabs(values[i + lane]));
            poison[lane] += 0 * values[i + lane];
        }
    for (; i < count; i++) {
        largest[0] = larger(largest[0], fabs(values[i]));
        poison[0] += 0 * values[i];
    }
    if (isnan(poison[0] + poison[1] + poison[2] + poison[3]))
        return INFINITY;
    return larger(larger(largest[0], largest[1]), larger(largest[2], largest[3]));
}

size_t vector_first_not_finite(const double *values, size_t count) {
    size_t i = 0;
    while (i < count && isfinite(values[i]))
        i++;
    return i;
}

double vector_dot(const double *a, const double *b, size_t count) {
    if (count > 64) {
        const size_t half = count / 2;
        return vector_dot(a, b, half) + vector_dot(a + half, b ? b + half : NULL, count - half);
    }
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += b ? a[i] * b[i] : a[i];
    return sum;
}

void vector_copy(double *to, const double *from, size_t count) {
    memcpy(to, from, count * sizeof *to);
}

void vector_fill(double *values, double value, size_t count) {
    for (size_t i = 0; i < count; i++)
        values[i] = value;
}

void vector_add(double *to, double factor, const double *from, size_t count) {
    for (size_t i = 0; i < count; i++)
        to[i] += factor * from[i];
}
