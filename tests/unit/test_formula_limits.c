/* Large formulas work, or are refused, on the small stack of a thread. */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/limits.h"
#include "formulas.h"

typedef struct {
    Bench *bench;
    const char *text;
    Status status;
    double slope; /* at x = 1 */
} Job;

/* dN is defined as dN-1 + x, and d0 as x. */
static Status resolve_chain(void *context, const char *name, Binding *binding, Error *error) {
    if (name[0] != 'd')
        return STATUS_OK;
    char text[32] = "x";
    const long index = strtol(name + 1, NULL, 10);
    if (index > 0)
        snprintf(text, sizeof text, "d%ld + x", index - 1);
    const Scope scope = {.resolve = resolve_chain, .context = context};
    return expr_parse(context, text, &scope, name, (Origin){"case.cfg", 1}, &binding->value, error);
}

static void *work(void *argument) {
    Job *job = argument;
    ExprPool *pool = job->bench->pool;
    const Scope scope = {.resolve = resolve_chain, .context = pool};
    Expr expr;
    job->status = expr_parse(pool, job->text, &scope, "K", (Origin){0}, &expr, &job->bench->error);
    if (job->status == STATUS_OK)
        job->slope = bench_evaluate(job->bench, expr_derivative(pool, expr, VAR_X), 1);
    return NULL;
}

/* The formula is `middle` between `count` copies of `before` and of `after`. */
static Job run(Bench *bench, const char *before, const char *middle, const char *after,
               size_t count) {
    char *text =
        arena_alloc(&bench->arena, count + 1, strlen(before) + strlen(middle) + strlen(after) + 1);
    char *end = text;
    for (size_t i = 0; i <= 2 * count; i++)
        end = stpcpy(end, i < count ? before : i == count ? middle : after);
    Job job = {.bench = bench, .text = text};
    error_clear(&bench->error);
    pthread_attr_t attributes;
    pthread_t thread;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, 512 << 10);
    assert_int_equal(pthread_create(&thread, &attributes, work, &job), 0);
    pthread_join(thread, NULL);
    pthread_attr_destroy(&attributes);
    return job;
}

static void assert_refused(Job job, const char *cause) {
    assert_int_equal(job.status, STATUS_BAD_INPUT);
    assert_contains(job.bench->error.message, cause);
}

static void a_flat_sum_may_be_long(void **state) {
    assert_within(run(*state, "", "x", "+x*x", 100000).slope, 200001, 0);
    assert_refused(run(*state, "", "x", "+x", LIMIT_FORMULA_BYTES / 2), "longer than the limit");
    assert_refused(run(*state, "", "a", "a", LIMIT_NAME_BYTES), "name is longer than the limit");
}

static void nesting_stops_at_its_limit(void **state) {
    static const char *const forms[][2] = {{"(", ")"},   {"abs(", ")"},
                                           {"+", ""},    {"x^", ""},
                                           {"0?0:", ""}, {"max(1||1&&1<1+1*x,x-x+", ")"}};
    for (size_t i = 0; i < COUNT(forms); i++) {
        const char *before = forms[i][0], *after = forms[i][1];
        assert_int_equal(run(*state, before, "x", after, LIMIT_FORMULA_NESTING).status, STATUS_OK);
        assert_refused(run(*state, before, "x", after, LIMIT_FORMULA_NESTING + 1), "nested deeper");
    }
    assert_refused(run(*state, "abs(1||1&&1<1+1*", "x", ")", 10000), "nested deeper");
}

static void a_chain_of_definitions_counts_as_nesting(void **state) {
    assert_within(run(*state, "", "d120", "", 0).slope, 121, 0);
    assert_refused(run(*state, "", "d100000", "", 0), "nested deeper");
}

static void many_live_values_fit_the_workspace(void **state) {
    enum { TERMS = 20000 };
    Bench *bench = *state;
    ExprPool *pool = bench->pool;
    const Expr x = expr_variable(pool, VAR_X);
    Expr sums[] = {x, x};
    for (int k = 1; k <= TERMS; k++) {
        sums[0] = expr_add(pool, sums[0], expr_multiply(pool, expr_constant(pool, k), x));
        sums[1] =
            expr_add(pool, sums[1], expr_multiply(pool, expr_constant(pool, TERMS + 1 - k), x));
    }
    Program *program = program_compile(pool, sums, 2);
    double points[100], values[2][100];
    for (size_t i = 0; i < COUNT(points); i++)
        points[i] = (double)i;
    program_run(program, &(Inputs){.x = points}, COUNT(points), (double *[]){values[0], values[1]});
    for (size_t i = 0; i < COUNT(points); i++)
        assert_within(values[i % 2][i], points[i] * (1 + TERMS * (TERMS + 1.0) / 2), 0);
    program_free(program);
}

static void growth_stops_at_its_limit(void **state) {
    Bench *bench = *state;
    const Expr x = expr_variable(bench->pool, VAR_X);
    Expr expr = x;
    for (int i = 0; i < LIMIT_FORMULA_NODES / 2; i++)
        expr = expr_multiply(bench->pool, expr, x);
    assert_int_equal(expr_pool_check(bench->pool, (Origin){0}, &bench->error), STATUS_OK);
    expr = expr_derivative(bench->pool, expr, VAR_X);
    assert_true(isnan(bench_evaluate(bench, expr, 1)));
    assert_int_equal(expr_pool_check(bench->pool, (Origin){"case.cfg", 4}, &bench->error),
                     STATUS_BAD_INPUT);
    assert_contains(bench->error.message, "case.cfg:4: the formulas and their derivatives grow");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        BENCH_TEST(a_flat_sum_may_be_long),
        BENCH_TEST(nesting_stops_at_its_limit),
        BENCH_TEST(a_chain_of_definitions_counts_as_nesting),
        BENCH_TEST(many_live_values_fit_the_workspace),
        BENCH_TEST(growth_stops_at_its_limit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
