/* What the tests of formulas share. */
#ifndef TESTS_FORMULAS_H
#define TESTS_FORMULAS_H

#include "expr/parse.h"
#include "expr/program.h"
#include "numerics.h"

#define COUNT(array) (sizeof(array) / sizeof *(array))

/* Formulas parsed on a bench may use lambda = 20, Deltat = 0.5, k_1 = 3, j0 = 7, and the table f.
 */
typedef struct {
    ExprPool *pool;
    Arena arena;
    Error error;
    Table table;
    uint64_t seed;
} Bench;

int bench_set_up(void **state);
int bench_tear_down(void **state);
#define BENCH_TEST(test) cmocka_unit_test_setup_teardown(test, bench_set_up, bench_tear_down)

/* Borrows x and y. */
void bench_table(Bench *bench, TableInterpolation interpolation, const double *x, const double *y,
                 size_t count);

/* As key "source" on line 7 of case.cfg. */
Status bench_try(Bench *bench, const char *text, Expr *expr);

/* These fail the test if the formula is refused. */
Expr bench_parse(Bench *bench, const char *format, ...) PRINTF_LIKE(2, 3);
double bench_value(Bench *bench, const char *text, double x);

/* At t = 2, u = 3 and ux = 4. */
double bench_evaluate(Bench *bench, Expr expr, double x);

/* Uniform in [0, 1), and the same in every run. */
double bench_random(Bench *bench);

/* A formula of x and t in which every operation can occur. */
Expr bench_random_formula(Bench *bench, int depth);

void assert_contains(const char *text, const char *part);

#endif
