#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/number.h"

static int significant_digits(const char *text) {
    int count = 0, zeros = 0;
    for (text += strspn(text, "-0."); *text && *text != 'e'; text++)
        if (*text != '.') {
            count++;
            zeros = *text == '0' ? zeros + 1 : 0;
        }
    return count - zeros;
}

/* The C library is the judge: the text reads back, and the same with a digit less does not. */
static void check_shortest(double value) {
    const NumberText number = number_text(value);
    const double back = strtod(number.text, NULL);
    if (back != value || signbit(back) != signbit(value))
        fail_msg("%a was written as %s", value, number.text);
    const int digits = significant_digits(number.text);
    char shorter[40];
    snprintf(shorter, sizeof shorter, "%.*e", digits - 2, value);
    if (digits > 17 || (digits > 1 && strtod(shorter, NULL) == value))
        fail_msg("%s is longer than %s", number.text, shorter);
}

static uint64_t next_bits(uint64_t *state) {
    *state ^= *state << 13;
    *state ^= *state >> 7;
    return *state ^= *state << 17;
}

static void random_doubles_read_back(void **unused) {
    (void)unused;
    uint64_t state = 20050101;
    for (int i = 0; i < 100000; i++) {
        const uint64_t bits = next_bits(&state);
        double value;
        memcpy(&value, &bits, sizeof value);
        if (isfinite(value))
            check_shortest(value);
        check_shortest(ldexp((double)(bits >> 11), (int)(bits % 90) - 80));
        check_shortest((double)(bits % 100000) / 1000);
    }
}

static void check_neighbours(double value) {
    check_shortest(nextafter(value, 0));
    check_shortest(value);
    check_shortest(nextafter(value, INFINITY));
}

static void every_power_and_its_neighbours_read_back(void **unused) {
    (void)unused;
    for (int power = -1074; power <= 1023; power++)
        check_neighbours(ldexp(1, power));
    for (int power = -323; power <= 308; power++)
        check_neighbours(pow(10, power));
    for (int multiple = 1; multiple < 2000; multiple++)
        check_shortest(multiple * DBL_TRUE_MIN);
}

static void spellings(void **unused) {
    (void)unused;
    static const struct {
        double value;
        const char *text;
    } examples[] = {
        {0, "0"},        {-0.0, "-0"},
        {1, "1"},        {-1200, "-1200"},
        {0.1, "0.1"},    {0.1 + 0.2, "0.30000000000000004"},
        {12.5, "12.5"},  {1e-4, "0.0001"},
        {1e-5, "1e-05"}, {1e15, "1000000000000000"},
        {1e16, "1e+16"}, {DBL_MAX, "1.7976931348623157e+308"},
        {1e23, "1e+23"}, {DBL_TRUE_MIN, "5e-324"},
        {-NAN, "nan"},   {-INFINITY, "-inf"},
    };
    for (size_t i = 0; i < sizeof examples / sizeof *examples; i++) {
        char text[NUMBER_ROOM];
        assert_int_equal(number_format(text, examples[i].value), strlen(examples[i].text));
        assert_string_equal(text, examples[i].text);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_doubles_read_back),
        cmocka_unit_test(every_power_and_its_neighbours_read_back),
        cmocka_unit_test(spellings),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
