#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <math.h>

#include "output/fields.h"

#define ASSERT_WRITES(write, value, expected)                                                      \
    do {                                                                                           \
        char text[128] = "";                                                                       \
        FILE *stream = fmemopen(text, sizeof text, "w");                                           \
        write(stream, value);                                                                      \
        fclose(stream);                                                                            \
        assert_string_equal(text, expected);                                                       \
    } while (0)

static void csv_quotes_separators(void **unused) {
    (void)unused;
    ASSERT_WRITES(csv_text, "plain", "plain");
    ASSERT_WRITES(csv_text, "max(x, \"1\")", "\"max(x, \"\"1\"\")\"");
    ASSERT_WRITES(csv_text, "two\nlines", "\"two\nlines\"");
    ASSERT_WRITES(csv_number, NAN, "");
}

static void csv_text_is_never_a_formula(void **unused) {
    (void)unused;
    ASSERT_WRITES(csv_text, "=1+1", "'=1+1");
    ASSERT_WRITES(csv_text, " @SUM(A1)", "' @SUM(A1)");
    ASSERT_WRITES(csv_text, "-exp(x)", "'-exp(x)");
    ASSERT_WRITES(csv_text, "+1-2", "'+1-2");
    ASSERT_WRITES(csv_text, "-1.5e-3", "-1.5e-3");
}

static void json_is_valid_for_any_bytes(void **unused) {
    (void)unused;
    ASSERT_WRITES(json_text, "a\"\\\n\x01", "\"a\\\"\\\\\\n\\u0001\"");
    ASSERT_WRITES(json_text, "\u03bb\u2028", "\"\u03bb\\u2028\"");
    ASSERT_WRITES(json_text, "\xE9!\xC3", "\"\ufffd!\ufffd\"");
    ASSERT_WRITES(json_text, NULL, "null");
    ASSERT_WRITES(json_number, NAN, "null");
    ASSERT_WRITES(json_number, -INFINITY, "null");
}

static void xml_is_valid_for_any_bytes(void **unused) {
    (void)unused;
    ASSERT_WRITES(xml_text, "<a&\">", "&#60;a&#38;&#34;&#62;");
    ASSERT_WRITES(xml_text, "\x01\xFF\xEF\xBF\xBF", "\ufffd\ufffd\ufffd");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(csv_quotes_separators),
        cmocka_unit_test(csv_text_is_never_a_formula),
        cmocka_unit_test(json_is_valid_for_any_bytes),
        cmocka_unit_test(xml_is_valid_for_any_bytes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
