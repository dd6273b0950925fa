#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

#include "base/text.h"

#define BYTES(literal) literal, sizeof(literal) - 1

typedef struct {
    const char *bytes;
    size_t size;
    const char *expected;
} Example;

/* `expected` is the text, or the start of the message. */
static void check(const Example *example, Status status) {
    Arena arena = {0};
    Error error = {0};
    Text text;
    assert_int_equal(text_decode(example->bytes, example->size, "f", &arena, &text, &error),
                     status);
    if (status == STATUS_OK) {
        assert_string_equal(text.data, example->expected);
        assert_int_equal(text.length, strlen(example->expected));
    } else {
        assert_memory_equal(error.message, example->expected, strlen(example->expected));
    }
    arena_free(&arena);
}

static void encodings_and_line_ends_become_utf8(void **state) {
    (void)state;
    static const Example examples[] = {
        {BYTES(""), ""},
        {BYTES("\xEF\xBB\xBFk=\xCE\xBB\n"), "k=\u03BB\n"},
        {BYTES("\xFF\xFEk\0\xBB\x03\r\0\n\0"), "k\u03BB\n"},
        {BYTES("\xFE\xFF\0k\x03\xBB"), "k\u03BB"},
        {BYTES("k\0=\0x\0"), "k=x"},
        {BYTES("\0k\0=\0x"), "k=x"},
        {BYTES("\xFF\xFE\x3D\xD8\x00\xDE"), "\U0001F600"},
        {BYTES("\xFF\xFE\0\0k\0\0\0\x00\xF6\x01\0"), "k\U0001F600"},
        {BYTES("\0\0\xFE\xFF\0\0\0k"), "k"},
        {BYTES("\xB0 \x93x\x94 \x96"), "\u00B0 \u201Cx\u201D \u2013"},
        {BYTES("\xCE\xBB \xE9"), "\u03BB \u00E9"},
        {BYTES("\xC0\xAF \xED\xA0\xBD"), "\u00C0\u00AF \u00ED\u00A0\u00BD"},
        {BYTES("a\r\nb\rc\nd\r\r\ne\r\rf\x1A"), "a\nb\nc\nd\ne\n\nf"},
        {BYTES("a\u2028b\xC2\x85"), "a\nb\n"},
        {BYTES("a\u2028b\n"), "a\u2028b\n"},
        {BYTES("padded with NULs\n\0\0\0"), "padded with NULs\n"},
    };
    for (size_t i = 0; i < sizeof examples / sizeof *examples; i++)
        check(&examples[i], STATUS_OK);
}

static void what_is_not_text_is_refused(void **state) {
    (void)state;
    static const Example examples[] = {
        {BYTES("first line\nsecond\0line\n"), "f:2: the file is not text"},
        {BYTES("\xFF\xFEk\0\n\0\x00\xD8k\0"), "f:2: the file is not text"},
        {BYTES("\xFF\xFEk\0k"), "f:1: the file is UTF-16 but ends in the middle"},
        {BYTES("PK\3\4"), "f:1: the file is a workbook"},
        {BYTES("{\\rtf1 K = 1;}"), "f:1: the file is rich text"},
    };
    for (size_t i = 0; i < sizeof examples / sizeof *examples; i++)
        check(&examples[i], STATUS_BAD_INPUT);
}

static void an_excerpt_is_cut_between_characters(void **state) {
    (void)state;
    char text[202] = "\x1B";
    for (size_t i = 0; i < 100; i++)
        memcpy(text + 1 + 2 * i, "\u03BB", 3);
    const Excerpt excerpt = text_excerpt(text, strlen(text));
    assert_int_equal(excerpt.text[0], ' ');
    assert_string_equal(excerpt.text + strlen(excerpt.text) - 5, "\u03BB...");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(encodings_and_line_ends_become_utf8),
        cmocka_unit_test(what_is_not_text_is_refused),
        cmocka_unit_test(an_excerpt_is_cut_between_characters),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
