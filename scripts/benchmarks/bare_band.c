/* bare_band ORDER CELLS: fills a band as wide as mimsolve's, calls dgbsv once, prints the error.
 *
 * The rows are the interior rows of D G, for u'' = 2 with u = x^2 known beyond the ends. So the
 * band has the same zeros as mimsolve's, and no time goes on meshes, formulas or closures. */
#include <lapacke.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { HIGHEST_ORDER = 8, ERROR_SAMPLES = 1000 };

/* Staggered first differences, as whole numbers so that each row sums to zero exactly. */
static const double STENCILS[][HIGHEST_ORDER] = {
    {-1, 1},
    {1, -27, 27, -1},
    {-9, 125, -2250, 2250, -125, 9},
    {75, -1029, 8575, -128625, 128625, -8575, 1029, -75},
};
static const double DENOMINATORS[] = {1, 24, 1920, 107520};

typedef struct {
    long order, size, half_width, rows;
    double *band, *u;
} System;

static double exact(const System *system, long i) {
    double x = (double)i / (double)system->size;
    return x * x;
}

static void fill(const System *system) {
    const long reach = system->order - 1;
    const double *stencil = STENCILS[system->order / 2 - 1];
    const double scale = DENOMINATORS[system->order / 2 - 1] / (double)system->size;
    double second[2 * HIGHEST_ORDER - 1] = {0};
    for (long i = 0; i <= reach; i++)
        for (long j = 0; j <= reach; j++)
            second[i + j] += stencil[i] * stencil[j];

    for (long column = 0; column < system->size; column++) {
        double *diagonal = system->band + column * system->rows + 2 * system->half_width;
        for (long k = -reach; k <= reach; k++)
            diagonal[k] = second[reach + k];
        system->u[column] = 2 * scale * scale;
    }
    for (long i = 0; i < reach; i++)
        for (long k = i + 1; k <= reach; k++) {
            long mirror = system->size - 1 - i;
            system->u[i] -= second[reach + k] * exact(system, i - k);
            system->u[mirror] -= second[reach + k] * exact(system, mirror + k);
        }
}

static int solve(const System *system, lapack_int *pivots) {
    const lapack_int size = (lapack_int)system->size, half = (lapack_int)system->half_width;
    fill(system);
    if (LAPACKE_dgbsv_work(LAPACK_COL_MAJOR, size, half, half, 1, system->band,
                           (lapack_int)system->rows, pivots, system->u, size) != 0)
        return 1;
    double error = 0;
    for (long i = 0; i < system->size; i += system->size / ERROR_SAMPLES) {
        double here = fabs(system->u[i] - exact(system, i));
        if (!isfinite(here))
            return 1;
        error = fmax(error, here);
    }
    printf("%g\n", error);
    return 0;
}

int main(int argc, char **argv) {
    const long order = argc == 3 ? strtol(argv[1], NULL, 10) : 0;
    const long cells = argc == 3 ? strtol(argv[2], NULL, 10) : 0;
    if (order < 2 || order > HIGHEST_ORDER || order % 2 || cells < ERROR_SAMPLES) {
        fputs("usage: bare_band 2|4|6|8 CELLS, with 1000 cells or more\n", stderr);
        return 2;
    }
    System system = {.order = order, .size = cells + 2, .half_width = 3 * order / 2 - 1};
    system.rows = 3 * system.half_width + 1;
    system.band = calloc((size_t)(system.size * system.rows), sizeof *system.band);
    system.u = calloc((size_t)system.size, sizeof *system.u);
    lapack_int *pivots = malloc((size_t)system.size * sizeof *pivots);
    int status = system.band && system.u && pivots ? solve(&system, pivots) : 1;
    free(system.band);
    free(system.u);
    free(pivots);
    return status;
}
