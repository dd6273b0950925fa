/* The polynomial through a few points. */
#ifndef MESH_LAGRANGE_H
#define MESH_LAGRANGE_H

#include <stddef.h>

enum { LAGRANGE_MAX_POINTS = 12 };

/* Weights w such that sum w[i] f(points[i]) is the polynomial's value at x. */
void lagrange_weights(const double *points, size_t count, double x, double *weights);

/* The same for its slope at x, correctly rounded or nearly so. */
void lagrange_slope_weights(const double *points, size_t count, double x, double *weights);

/* sum w[i] values[i] for weights that add up to 1, taking differences first. */
double lagrange_combine(const double *weights, const double *values, size_t count);

double lagrange_value(const double *points, const double *values, size_t count, double x);

/* The value at a fractional index of an array, from its `count` nearest entries. */
double lagrange_at_index(const double *values, size_t length, size_t count, double index);

/* Where a window of `count` entries centred on entry `middle` starts, within `length`. */
static inline size_t lagrange_window(size_t middle, size_t count, size_t length) {
    const size_t first = middle > count / 2 ? middle - count / 2 : 0;
    return first + count > length ? length - count : first;
}

#endif
