/* Our own loops against LAPACK's, on matrices that need pivoting. */
#include "numerics.h"

#include <lapacke.h>
#include <string.h>

#include "band/complex_band.h"

enum { MOST = 61, WIDEST = 12 };

static double scattered(size_t n) {
    return sin(1e3 * (double)(n * n + 1));
}

static void fill(Band *band, size_t size, size_t half, Arena *arena) {
    band_create(band, size, half, arena);
    for (size_t row = 0; row < size; row++) {
        double values[2 * WIDEST + 1] = {0};
        size_t first, end;
        band_column_rows(band, row, &first, &end);
        for (size_t column = first; column < end; column++)
            values[column - first] = ldexp(scattered(row * MOST + column), (int)row - 30);
        band_set_row(band, row, first, values, end - first);
    }
}

static void compare_real(size_t size, size_t half, Arena *arena) {
    Band band;
    fill(&band, size, half, arena);
    double theirs[MOST], ours[MOST];
    for (size_t i = 0; i < size; i++)
        theirs[i] = ours[i] = scattered(i) / band.row_scale[i];
    assert_true(band_solve(&band, theirs));
    band_solve_again(&band, ours);
    for (size_t i = 0; i < size; i++)
        assert_within(ours[i], theirs[i], 1e-12 * vector_norm(theirs, size));
}

static void compare_complex(size_t size, size_t half, Arena *arena) {
    Band band;
    ComplexBand shifted;
    fill(&band, size, half, arena);
    complex_band_create(&shifted, size, half, arena);
    double mass[MOST];
    double complex theirs[MOST], ours[MOST], entries[MOST * (3 * WIDEST + 1)];
    int pivots[MOST];
    for (size_t i = 0; i < size; i++)
        mass[i] = (double)(i % 3) / band.row_scale[i];
    /* The second round finds the first one's fill-in in its way. */
    for (int round = 1; round <= 2; round++) {
        complex_band_shift(&shifted, &band, (0.1 + 0.2 * I) * round, mass);
        for (size_t i = 0; i < size; i++) {
            theirs[i] = scattered(i) + scattered(i + 1) * I;
            ours[i] = theirs[i] / shifted.row_scale[i];
        }
        memcpy(entries, shifted.entries, size * band_column_height(half) * sizeof *entries);
        const int n = (int)size, k = (int)half;
        assert_int_equal(
            LAPACKE_zgbsv_work(LAPACK_COL_MAJOR, n, k, k, 1, entries, 3 * k + 1, pivots, theirs, n),
            0);
        assert_true(complex_band_factor(&shifted));
        complex_band_solve(&shifted, ours);
        for (size_t i = 0; i < size; i++)
            assert_within(cabs(ours[i] - theirs[i]), 0, 1e-10 * (1 + cabs(theirs[i])));
    }
}

static void agree_with_lapack(void **state) {
    (void)state;
    for (size_t half = 1; half <= WIDEST; half++)
        for (size_t size = 1; size <= MOST; size += 6) {
            Arena arena = {0};
            compare_real(size, half, &arena);
            compare_complex(size, half, &arena);
            arena_free(&arena);
        }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(agree_with_lapack)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
