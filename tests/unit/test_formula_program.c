#include <float.h>

#include "expr/program/compile.h"
#include "expr/search/gauge.h"
#include "formulas.h"

enum { POINTS = 261, ROOTS = 3 };

static bool same(double a, double b) {
    return a == b || (isnan(a) && isnan(b));
}

static Program *compile_random(Bench *bench, int depth, Expr roots[ROOTS]) {
    roots[0] = bench_random_formula(bench, depth);
    roots[1] = expr_derivative(bench->pool, roots[0], VAR_X);
    roots[2] = expr_derivative(bench->pool, roots[1], VAR_X);
    Program *program = program_compile(bench->pool, roots, ROOTS);
    assert_non_null(program);
    return program;
}

static void a_value_does_not_depend_on_its_neighbours(void **state) {
    for (int trial = 0; trial < 1200; trial++) {
        Expr roots[ROOTS];
        Program *program = compile_random(*state, 1 + trial % 4, roots);
        if (trial % 3 == 0)
            program->kernels = kernels_portable();
        double x[POINTS], all[ROOTS][POINTS], shifted[POINTS], one;
        for (size_t i = 0; i < POINTS; i++)
            x[i] = (bench_random(*state) - 0.3) * (i % 7 ? 4 : pow(10, (double)(i % 9))) * (i != 5);
        program_run(program, &(Inputs){.x = x, .t = 0.7}, POINTS,
                    (double *[]){all[0], all[1], all[2]});
        program_run(program, &(Inputs){.x = x + 3, .t = 0.7}, POINTS - 3,
                    (double *[]){NULL, NULL, shifted});
        for (size_t i = 3; i < POINTS; i += 2) {
            program_run(program, &(Inputs){.x = x + i, .t = 0.7}, 1,
                        (double *[]){NULL, &one, NULL});
            assert_true(same(program_value(program, x[i], 0.7, 0, 0), all[0][i]));
            assert_true(same(one, all[1][i]));
            assert_true(same(shifted[i - 3], all[2][i]));
        }
        program_free(program);
    }
}

static double sech(double a) {
    return (double)(1 / coshl(a));
}

static void functions_agree_with_the_c_library(void **state) {
    static const struct {
        const char *name;
        double (*function)(double);
    } rows[] = {{"exp", exp},   {"expm1", expm1}, {"log", log},   {"log1p", log1p}, {"sin", sin},
                {"cos", cos},   {"atan", atan},   {"sinh", sinh}, {"cosh", cosh},   {"tanh", tanh},
                {"sech", sech}, {"erf", erf},     {"cbrt", cbrt}, {"y1", y1}};
    static const double points[] = {0,        1e-300, 1e-9, 0.3,  -0.7, 1,
                                    M_PI / 2, M_PI,   25,   -600, -800, 1e9};
    for (size_t i = 0; i < COUNT(rows); i++)
        for (size_t k = 0; k < COUNT(points); k++) {
            const double wanted = rows[i].function(points[k]);
            const double got =
                bench_evaluate(*state, bench_parse(*state, "%s(x)", rows[i].name), points[k]);
            const double allowed = points[k] == 0 ? 0 : 4 * DBL_EPSILON * fabs(wanted);
            if (!same(got, wanted) && !(fabs(got - wanted) <= allowed))
                fail_msg("%s(%g) is %.17g", rows[i].name, points[k], got);
        }
}

/* Otherwise sqrt(1 - sin(x)^2) or acosh(cosh(x)) would be undefined here and there. */
static void functions_keep_to_their_ranges(void **state) {
    const Expr inside =
        bench_parse(*state, "abs(sin(pi/2 + x)) <= 1 && abs(cos(x)) <= 1 && "
                            "abs(cos(pi - x)) <= 1 && cosh(x) >= 1 && sech(x) <= 1 && "
                            "exp(-x) <= 1 && tanh(1/x) <= 1 && erf(1/x) <= 1");
    Program *program = program_compile(((Bench *)*state)->pool, &inside, 1);
    for (int trial = 0; trial < 100000; trial++)
        assert_within(program_value(program, pow(1e-10, bench_random(*state)), 0, 0, 0), 1, 0);
    program_free(program);
}

static void inputs_and_time_reach_every_root(void **state) {
    Bench *bench = *state;
    const Expr roots[] = {bench_parse(bench, "t^2"), bench_parse(bench, "u"),
                          bench_parse(bench, "if(t < 2, x, 5) + ux"), bench_parse(bench, "7")};
    Program *program = program_compile(bench->pool, roots, COUNT(roots));
    const double x[] = {1, 2}, u[] = {3, 4};
    for (int t = 1; t < 4; t++) {
        double out[4][2];
        program_run(program, &(Inputs){.x = x, .u = u, .t = t}, 2,
                    (double *[]){out[0], out[1], out[2], out[3]});
        const double wanted[4][2] = {
            {t * t, t * t}, {3, 4}, {t < 2 ? 1 : 5, t < 2 ? 2 : 5}, {7, 7}};
        assert_memory_equal(out, wanted, sizeof out);
    }
    program_free(program);
}

static void assert_enclosed(Bench *bench, const Gauge *gauge, Program *program, const Expr *roots,
                            double x) {
    double values[ROOTS];
    program_run(program, &(Inputs){.x = &x, .t = 0.7}, 1,
                (double *[]){&values[0], &values[1], &values[2]});
    for (size_t r = 0; r < ROOTS; r++) {
        const Bounds bounds = gauge->bounds[graph_index(&gauge->graph, roots[r])];
        if (isfinite(values[r]) &&
            !(bounds.low <= values[r] + 1e-150 && values[r] - 1e-150 <= bounds.high))
            fail_msg("seed %lu: root %zu at %.17g is %.17g, outside [%.17g, %.17g]",
                     (unsigned long)bench->seed, r, x, values[r], bounds.low, bounds.high);
    }
}

static void bounds_enclose_values(void **state) {
    Bench *bench = *state;
    for (int trial = 0; trial < 6000; trial++) {
        Expr roots[ROOTS];
        Program *program = compile_random(bench, 1 + trial % 3, roots);
        Gauge gauge;
        assert_true(gauge_start(&gauge, bench->pool, roots, ROOTS,
                                &(FeatureSearch){.along = VAR_X, .t = {0.7, 0.7}}));
        for (int cell = 0; cell < 8; cell++) {
            const double from = 8 * bench_random(bench) - 3,
                         width = 5 * pow(0.1, cell * cell / 4.0);
            gauge_enclose(&gauge, from, from + width);
            for (int k = 0; k <= 8; k++)
                assert_enclosed(bench, &gauge, program, roots, from + width * k / 8);
        }
        gauge_free(&gauge);
        program_free(program);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        BENCH_TEST(a_value_does_not_depend_on_its_neighbours),
        BENCH_TEST(functions_agree_with_the_c_library),
        BENCH_TEST(functions_keep_to_their_ranges),
        BENCH_TEST(inputs_and_time_reach_every_root),
        BENCH_TEST(bounds_enclose_values),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
