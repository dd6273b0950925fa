/* The characters beyond ASCII that formulas may hold. */
#ifndef EXPR_SYNTAX_UNICODE_H
#define EXPR_SYNTAX_UNICODE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { UNICODE_INVALID = 0xFFFD, LONGEST_CHARACTER = 4 };

typedef struct {
    uint32_t code;
    size_t length; /* in bytes, at least 1 */
} Character;

/* The first character of a terminated UTF-8 text. */
Character unicode_decode(const char *text);

bool unicode_is_space(const char *text);

/* Whether a name may start with it. */
bool unicode_is_letter(uint32_t code);

/* The digit's value, or -1. */
int unicode_subscript(uint32_t code);
int unicode_superscript(uint32_t code);

#endif
