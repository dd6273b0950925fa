/* Stencils and weights against the printed ones. */
#include "numerics.h"

#include "mimetic/cell_rule.h"
#include "mimetic/stencils.h"
#include "mimetic/weights.h"
#include "solve/time/method.h"

static void assert_row(const Stencil *stencil, size_t j, size_t first, const double *wanted,
                       size_t count) {
    const StencilRow row = stencil_row(stencil, 30, j);
    assert_int_equal(row.first, first);
    assert_int_equal(row.count, count);
    for (size_t i = 0; i < count; i++)
        assert_within(row.weights[i], wanted[i], 1e-15);
}

#define ASSERT_ROW(stencil, j, first, ...)                                                         \
    assert_row(&(stencil), j, first, (double[]){__VA_ARGS__},                                      \
               sizeof((double[]){__VA_ARGS__}) / sizeof(double))

/* Batista and Castillo (2009), (2.2), (2.3) and (4.2). */
static void second_order_rows(void **state) {
    (void)state;
    Stencils s;
    stencils_derive(&s, SCHEME_CASTILLO_GRONE, 2);
    ASSERT_ROW(s.divergence, 0, 0, -1, 1);
    ASSERT_ROW(s.gradient, 0, 0, -8.0 / 3, 3, -1.0 / 3);
    ASSERT_ROW(s.gradient, 1, 1, -1, 1);
    ASSERT_ROW(s.gradient, 29, 28, 1.0 / 3, -3, 8.0 / 3);
}

/* Batista and Castillo (2009), (2.4) and (2.5). */
static void castillo_grone_rows(void **state) {
    (void)state;
    Stencils s;
    stencils_derive(&s, SCHEME_CASTILLO_GRONE, 4);
    ASSERT_ROW(s.divergence, 29, 25, 25.0 / 15576, -129.0 / 2596, 1165.0 / 5192, -6091.0 / 15576,
               -909.0 / 1298, 4751.0 / 5192);
    ASSERT_ROW(s.divergence, 1, 0, 1.0 / 24, -9.0 / 8, 9.0 / 8, -1.0 / 24);
    ASSERT_ROW(s.gradient, 29, 25, 697.0 / 4884, -2099.0 / 3256, 3309.0 / 3256, -2483.0 / 9768,
               -10063.0 / 3256, 1152.0 / 407);
    ASSERT_ROW(s.gradient, 1, 0, 0, -11.0 / 12, 17.0 / 24, 3.0 / 8, -5.0 / 24, 1.0 / 24);
    ASSERT_ROW(s.gradient, 2, 1, 1.0 / 24, -9.0 / 8, 9.0 / 8, -1.0 / 24);
}

static void assert_weights(const Stencil *stencil, const double *wanted, size_t count) {
    for (size_t length = 12; length < 200; length *= 2) {
        Weights weights = {0};
        weights_derive(&weights, stencil, length);
        for (size_t i = 0; i < length / 2; i++) {
            assert_within(weights_at(&weights, i), i < count ? wanted[i] : 1, 1e-14);
            assert_within(weights_at(&weights, length - 1 - i), i < count ? wanted[i] : 1, 1e-14);
        }
    }
}

/* The weights of Castillo and Grone (2003), which differ from 1 only in the closures. */
static void castillo_grone_weights(void **state) {
    (void)state;
    Stencils s;
    stencils_derive(&s, SCHEME_CASTILLO_GRONE, 2);
    assert_weights(&s.gradient, (double[]){3.0 / 8, 9.0 / 8}, 2);
    assert_weights(&s.divergence, NULL, 0);
    stencils_derive(&s, SCHEME_CASTILLO_GRONE, 4);
    assert_weights(&s.gradient, (double[]){407.0 / 1152, 473.0 / 384, 343.0 / 384, 1177.0 / 1152},
                   4);
    assert_weights(&s.divergence, (double[]){649.0 / 576, 143.0 / 192, 75.0 / 64, 551.0 / 576}, 4);
}

static void bandwidths_are_least(void **state) {
    (void)state;
    for (int order = 2; order <= 8; order += 2) {
        Stencils s;
        stencils_derive(&s, SCHEME_MIMETIC, order);
        assert_int_equal(s.half_bandwidth, 3 * order / 2 - 1);
    }
}

/* A lean is the difference of two interpolations that are both exact to degree order - 2. */
static void leans_vanish_on_polynomials(void **state) {
    (void)state;
    enum { CELLS = 20 };
    for (int order = 2; order <= 8; order += 2) {
        Stencils s;
        stencils_derive(&s, SCHEME_MIMETIC, order);
        for (int degree = 0; degree <= (order == 2 ? 1 : order - 2); degree++) {
            double values[CELLS + 2];
            for (size_t i = 0; i < CELLS + 2; i++)
                values[i] = pow(fmin(fmax((double)i - 0.5, 0), CELLS) / CELLS, degree);
            for (size_t j = 0; j < (size_t)2 * (CELLS + 1); j++)
                assert_within(
                    stencil_row_sum(stencil_row(&s.lean[j % 2], CELLS + 1, j / 2), values, 0), 0,
                    1e-12);
        }
    }
}

static void cell_rule_integrates_degree_fifteen(void **state) {
    (void)state;
    CellRule rule;
    cell_rule_derive(&rule);
    double samples[CELL_RULE], shifts[CELL_RULE], integrals[CELL_RULE];
    for (int degree = 0; degree < CELL_RULE; degree++) {
        for (size_t i = 0; i < CELL_RULE; i++) {
            shifts[i] = 1e-10 * sin((double)(i * i));
            samples[i] = pow(rule.places[i] / 8 - 1 - shifts[i], degree);
        }
        cell_rule_shift(&rule, shifts, 0.125, samples);
        cell_rule_apply(&rule, samples, 0.125, integrals);
        for (int i = 0; i < CELL_RULE; i++)
            assert_within(integrals[i],
                          (pow((i - 7) / 8.0, degree + 1) - pow((i - 8) / 8.0, degree + 1)) /
                              (degree + 1),
                          1e-15);
    }
}

static void radau_stages_decouple(void **state) {
    (void)state;
    Tableau m;
    tableau_derive(&m, METHOD_RADAU);
    for (size_t i = 0; i < 3; i++)
        for (size_t j = 0; j < 3; j++)
            assert_within(creal(m.right[0][i] * m.eigenvalues[0] * m.left[0][j] +
                                2 * m.right[1][i] * m.eigenvalues[1] * m.left[1][j]),
                          m.slopes[i][j], 1e-13);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(second_order_rows),
        cmocka_unit_test(castillo_grone_rows),
        cmocka_unit_test(castillo_grone_weights),
        cmocka_unit_test(bandwidths_are_least),
        cmocka_unit_test(leans_vanish_on_polynomials),
        cmocka_unit_test(radau_stages_decouple),
        cmocka_unit_test(cell_rule_integrates_degree_fifteen),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
