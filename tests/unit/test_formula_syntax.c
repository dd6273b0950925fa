#include <stdlib.h>
#include <string.h>

#include "base/suggest.h"
#include "expr/print.h"
#include "formulas.h"

static void precedence_is_that_of_mathematics(void **state) {
    static const struct {
        const char *text;
        double at_three;
    } rows[] = {
        {"-x^2", -9},
        {"2^x^2", 512},
        {"2^-x", 0.125},
        {"2^-1*x", 1.5},
        {"12/x/2", 2},
        {"1 - x - 1", -3},
        {"2*-x", -6},
        {"1/2*x", 1.5},
        {"1 + x < 5", 1},
        {"1 || x && 0", 1},
        {"not x < 2", 1},
        {"!x + 1", 1},
        {"0 < x <= 3", 1},
        {"0 < x < 2", 0},
        {"5 > x > 2", 1},
        {"-7 % x", 2},
        {"fmod(-7, x)", -1},
        {"max(1, x, 2)", 3},
        {"min(5,4,x)", 3},
        {"x < 1 ? 5 : x < 4 ? 6 : 7", 6},
        {"t*u*ux", 24},
        {"-x²", -9},
        {"√(x + 1)*x", 6},
        {"heaviside(x - 3)", 0.5},
        {"np.heaviside(x - 3, 1)", 1},
        {"clip(x, 0, 2)", 2},
        {"copysign(2, -x)", -2},
        {"round(x - 0.5)", 3},
        {"j0*x", 21},
        {"010", 10},
    };
    for (size_t i = 0; i < COUNT(rows); i++)
        if (bench_value(*state, rows[i].text, 3) != rows[i].at_three)
            fail_msg("%s", rows[i].text);
}

static void pasted_forms_equal_plain_ones(void **state) {
    static const char *const rows[][2] = {
        {"x**2", "x^2"},
        {"2.*x.^2./t", "2*x^2/t"},
        {"2.**x", "2^x"},
        {"1d-3*x", "0.001*x"},
        {"1.5D+2*x", "150*x"},
        {"0.5_dp*x", "0.5*x"},
        {"DEXP(-X)*SIN(PI*X)", "exp(-x)*sin(pi*x)"},
        {"np.arctan(x) + math.e*numpy.pi", "atan(x) + e*pi"},
        {"np.where(x > 1, t, u)", "if(1 < x, t, u)"},
        {"t if x < 1 else u", "if(x < 1, t, u)"},
        {"x > 0 and not x > 1 or t", "x > 0 && !(x > 1) || t"},
        {"(x > 0) & ~(x > 1)", "x > 0 && !(x > 1)"},
        {"x ~= 1", "x != 1"},
        {"x /= 1", "x != 1"},
        {"1.lt.x .AND. x.LE.2", "1 < x && x <= 2"},
        {"λ·x − π×Δt", "20*x - pi*0.5"},
        {"x\u00A0+\u202F1\n", "x + 1"},
        {"1e−3*x", "0.001*x"},
        {"x⁻² + x¹⁰", "x^-2 + x^10"},
        {"k_₁*r", "3*x"},
        {"e^{-[x + 1]}", "exp(-(x + 1))"},
        {"x ≤ 1", "x <= 1"},
        {"𝜆*𝑥", "lambda*x"},
        {"Max(x, 0)", "np.maximum(x, 0)"},
        {"ln(x)", "log(x)"},
    };
    for (size_t i = 0; i < COUNT(rows); i++)
        if (bench_parse(*state, "%s", rows[i][0]) != bench_parse(*state, "%s", rows[i][1]))
            fail_msg("%s", rows[i][0]);
}

static void mistakes_get_a_cause_and_a_caret(void **state) {
    static const struct {
        const char *text, *cause;
        size_t column;
    } rows[] = {
        {"2x", "needs a *", 1},
        {"2 (x)", "needs a *", 2},
        {"(x)(x)", "needs a *", 3},
        {"2π", "needs a *", 1},
        {"λ(1 - x)", "write λ*(...)", 1},
        {"1,5*x", "decimal comma", 1},
        {"exp(0,5*x)", "decimal comma", 5},
        {"max(0,5, x)", "decimal comma", 5},
        {"(x, t)", "separate the arguments", 2},
        {"0 < x > 1", "ambiguous", 6},
        {"x == t == 1", "ambiguous", 7},
        {"!x < 1", "ambiguous", 0},
        {"x = 1", "write ==", 2},
        {"λ*lamda", "did you mean \"lambda\"", 2},
        {"sine(x)", "did you mean \"sin\"", 0},
        {"y", "unknown name \"y\"; the variables", 0},
        {"T^4", "the solution is u", 0},
        {"γ(1 - x)", "unknown function", 0},
        {"sin x", "in brackets", 0},
        {"f + 1", "table \"f\"", 0},
        {"atan2(x)", "takes 2 arguments, not 1", 0},
        {"jn(x, 1)", "whole number", 0},
        {"2*(x + 1", "never closed", 2},
        {"x + 1)", "never opened", 5},
        {"(x]", "does not close", 2},
        {"x +", "ends where a value", 3},
        {"", "empty", 0},
        {"x * / 2", "expected a value", 4},
        {"x $ 2", "character \"$\"", 2},
        {"x\x1B", "U+001B", 1},
        {"x + \xFF", "UTF-8", 4},
        {"1e999", "range", 0},
        {"1e-999", "range", 0},
        {"1.2.3", "decimal point", 0},
        {"|x|", "abs(", 0},
        {"1 if x", "expected \"else\"", 6},
    };
    Bench *bench = *state;
    for (size_t i = 0; i < COUNT(rows); i++) {
        Expr expr;
        assert_int_equal(bench_try(bench, rows[i].text, &expr), STATUS_BAD_INPUT);
        const char *message = bench->error.message;
        assert_memory_equal(message, "case.cfg:7: source: ", 20);
        assert_contains(message, rows[i].cause);
        if (strlen(strrchr(message, '\n')) != strlen("\n    ^") + rows[i].column)
            fail_msg("misplaced caret: %s", message);
    }
}

static void a_long_formula_is_quoted_around_its_mistake(void **state) {
    Bench *bench = *state;
    char text[1000], *end = text;
    for (int i = 0; i < 200; i++)
        end = stpcpy(end, i == 100 ? "@ + " : "x + ");
    Expr expr;
    assert_int_equal(bench_try(bench, text, &expr), STATUS_BAD_INPUT);
    const char *quote = strchr(bench->error.message, '\n'), *caret = strrchr(quote, '\n');
    assert_true(caret - quote < 100);
    assert_int_equal(quote[strlen(caret) - 1], '@');
}

static void numbers_round_as_the_compiler_rounds_them(void **state) {
    assert_true(bench_value(*state, "0.1", 0) == 0.1);
    assert_true(bench_value(*state, ".000123456789012345678e+5", 0) == .000123456789012345678e+5);
    assert_true(bench_value(*state, "4.9e-324", 0) == 4.9e-324);
    /* 2^53 + 1 is a tie, which the last of a thousand digits breaks. */
    double value;
    assert_true(expr_is_constant(((Bench *)*state)->pool,
                                 bench_parse(*state, "9007199254740993.%01000d", 1), &value));
    assert_true(value == 9007199254740994.0);
    assert_true(bench_value(*state, "9007199254740993.0", 0) == 9007199254740992.0);
}

static void printing_then_parsing_gives_the_same_formula(void **state) {
    Bench *bench = *state;
    int printed = 0;
    for (int trial = 0; trial < 5000; trial++) {
        char text[4096];
        const Expr expr = bench_random_formula(bench, 1 + trial % 6);
        if (!expr_print(bench->pool, expr, text, sizeof text))
            continue;
        printed++;
        if (bench_parse(bench, "%s", text) != expr)
            fail_msg("%s", text);
    }
    assert_true(printed > 4900);
}

static void only_essential_names_are_reserved(void **state) {
    (void)state;
    static const char *const reserved[] = {"x", "t", "u", "ux", "pi", "exp", "if", "and", "max"};
    static const char *const usable[] = {"e", "r", "T", "gamma", "j0", "y0", "power", "order"};
    for (size_t i = 0; i < COUNT(reserved); i++)
        assert_true(expr_name_is_reserved(reserved[i]));
    for (size_t i = 0; i < COUNT(usable); i++)
        assert_false(expr_name_is_reserved(usable[i]));
}

static void suggestions_are_near_or_absent(void **state) {
    (void)state;
    static const char *const keys[] = {"source", "order", "K", "tolerance", "mesh"};
    assert_string_equal(suggest_nearest("sorce", keys, COUNT(keys)), "source");
    assert_string_equal(suggest_nearest("mehs", keys, COUNT(keys)), "mesh");
    assert_string_equal(suggest_nearest("TOLERENSE", keys, COUNT(keys)), "tolerance");
    assert_string_equal(suggest_nearest("k", keys, COUNT(keys)), "K");
    assert_null(suggest_nearest("y", keys, COUNT(keys)));
    assert_null(suggest_nearest("banana", keys, COUNT(keys)));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        BENCH_TEST(precedence_is_that_of_mathematics),
        BENCH_TEST(pasted_forms_equal_plain_ones),
        BENCH_TEST(mistakes_get_a_cause_and_a_caret),
        BENCH_TEST(a_long_formula_is_quoted_around_its_mistake),
        BENCH_TEST(numbers_round_as_the_compiler_rounds_them),
        BENCH_TEST(printing_then_parsing_gives_the_same_formula),
        cmocka_unit_test(only_essential_names_are_reserved),
        cmocka_unit_test(suggestions_are_near_or_absent),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
