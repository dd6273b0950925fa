#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#include "output/curve.h"

static bool holds(const Curve *curve, double x, double y) {
    for (size_t i = 0; i < curve->count; i++)
        if (curve->points[i].x == x && curve->points[i].y == y)
            return true;
    return false;
}

/* A ripple with a gap at every seventh point, and one-point spikes of both signs. */
static double sample(size_t i) {
    if (i % 10007 == 5)
        return i % 2 ? -3.0 - (double)i : 3.0 + (double)i;
    return i % 7 == 3 ? NAN : sin((double)i);
}

static void a_million_points_keep_their_ends_spikes_and_order(void **state) {
    (void)state;
    const size_t count = 1000000;
    Arena arena = {0};
    Curve curve = {0};
    assert_true(curve_reserve(&curve, &arena, count));
    for (size_t i = 0; i < count; i++)
        curve_add(&curve, (double)i / (double)(count - 1), (double)i, sample(i));

    assert_in_range(curve.count, 1000, 1500);
    assert_true(holds(&curve, 0, sample(0)));
    assert_true(holds(&curve, (double)(count - 1), sample(count - 1)));
    for (size_t i = 5; i < count; i += 10007)
        assert_true(holds(&curve, (double)i, sample(i)));
    for (size_t i = 1; i < curve.count; i++)
        assert_true(curve.points[i].x > curve.points[i - 1].x);
    arena_free(&arena);
}

static void few_points_are_all_kept_however_they_crowd(void **state) {
    (void)state;
    Arena arena = {0};
    Curve curve = {0};
    assert_true(curve_reserve(&curve, &arena, 500));
    for (size_t i = 0; i < 500; i++)
        curve_add(&curve, 0.5, (double)i, 1);
    assert_int_equal(curve.count, 500);
    arena_free(&arena);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_million_points_keep_their_ends_spikes_and_order),
        cmocka_unit_test(few_points_are_all_kept_however_they_crowd),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
