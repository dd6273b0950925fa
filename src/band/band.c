#include "band/band.h"

#include <lapacke.h>
#include <string.h>

void band_create(Band *band, size_t size, size_t half, Arena *arena) {
    *band = (Band){.size = size, .half = half};
    band->entries = ARENA_NEW(arena, double, size *band_column_height(half));
    band->row_scale = ARENA_NEW(arena, double, size);
    band->pivots = ARENA_NEW(arena, int, size);
}

void band_clear(Band *band) {
    memset(band->entries, 0, band->size * band_column_height(band->half) * sizeof(double));
}

static void scale_rows(const Band *band, double *values) {
    for (size_t i = 0; i < band->size; i++)
        values[i] *= band->row_scale[i];
}

/* The rows that cross `column` are [*first, *end). */
static void column_rows(const Band *band, size_t column, size_t *first, size_t *end) {
    *first = column > band->half ? column - band->half : 0;
    *end = column + band->half < band->size ? column + band->half + 1 : band->size;
}

/* What brings a scaled row back near 1 after a shift of this size. */
static double rescaling(const Band *band, size_t row, double shift, const double *mass) {
    return 1 / (1 + fabs(shift * mass[row]) * band->row_scale[row]);
}

void band_shift(Band *result, const Band *band, double shift, const double *mass) {
    for (size_t row = 0; row < band->size; row++) {
        const double factor = rescaling(band, row, shift, mass);
        size_t first, end;
        column_rows(band, row, &first, &end);
        for (size_t column = first; column < end; column++)
            *band_entry(result, row, column) = factor * *band_entry(band, row, column);
        result->row_scale[row] = factor * band->row_scale[row];
        *band_entry(result, row, row) += shift * mass[row] * result->row_scale[row];
    }
}

bool band_solve(Band *band, double *rhs) {
    const int size = (int)band->size, half = (int)band->half;
    scale_rows(band, rhs);
    return LAPACKE_dgbsv_work(LAPACK_COL_MAJOR, size, half, half, 1, band->entries, 3 * half + 1,
                              band->pivots, rhs, size) == 0;
}

static void substitute(const Band *band, char transposed, double *rhs) {
    const int size = (int)band->size, half = (int)band->half;
    LAPACKE_dgbtrs_work(LAPACK_COL_MAJOR, transposed, size, half, half, 1, band->entries,
                        3 * half + 1, band->pivots, rhs, size);
}

void band_solve_again(const Band *band, double *rhs) {
    scale_rows(band, rhs);
    substitute(band, 'N', rhs);
}

void band_solve_transposed(const Band *band, double *rhs) {
    substitute(band, 'T', rhs);
    scale_rows(band, rhs);
}

void complex_band_create(ComplexBand *band, size_t size, size_t half, Arena *arena) {
    *band = (ComplexBand){.size = size, .half = half};
    band->entries = ARENA_NEW(arena, double complex, size *band_column_height(half));
    band->row_scale = ARENA_NEW(arena, double, size);
    band->pivots = ARENA_NEW(arena, int, size);
}

void complex_band_shift(ComplexBand *result, const Band *band, double complex shift,
                        const double *mass) {
    const double size = cabs(shift);
    for (size_t row = 0; row < band->size; row++) {
        const double factor = rescaling(band, row, size, mass);
        size_t first, end;
        column_rows(band, row, &first, &end);
        for (size_t column = first; column < end; column++) {
            const double *entry = band_entry(band, row, column);
            result->entries[entry - band->entries] = factor * *entry;
        }
        result->row_scale[row] = factor * band->row_scale[row];
        result->entries[band_entry(band, row, row) - band->entries] +=
            shift * (mass[row] * result->row_scale[row]);
    }
}

static void scale_complex_rows(const ComplexBand *band, double complex *values) {
    for (size_t i = 0; i < band->size; i++)
        values[i] *= band->row_scale[i];
}

bool complex_band_solve(ComplexBand *band, double complex *rhs) {
    const int size = (int)band->size, half = (int)band->half;
    scale_complex_rows(band, rhs);
    return LAPACKE_zgbsv_work(LAPACK_COL_MAJOR, size, half, half, 1, band->entries, 3 * half + 1,
                              band->pivots, rhs, size) == 0;
}

void complex_band_solve_again(const ComplexBand *band, double complex *rhs) {
    const int size = (int)band->size, half = (int)band->half;
    scale_complex_rows(band, rhs);
    LAPACKE_zgbtrs_work(LAPACK_COL_MAJOR, 'N', size, half, half, 1, band->entries, 3 * half + 1,
                        band->pivots, rhs, size);
}
