/* Where the keys, numbers and strings of case text end. Each function looks at terminated text. */
#ifndef CASE_SYNTAX_CHARACTERS_H
#define CASE_SYNTAX_CHARACTERS_H

#include <stdbool.h>
#include <stddef.h>

/* If `at` starts "NAME =" or "NAME:", what follows the sign; otherwise NULL. */
const char *scan_key(const char *at, size_t *name_length);

/* Whether a value may end just before `at`. */
bool value_ends(const char *at);

/* The length of a number as libconfig or decimal_scan() writes it, or 0. */
size_t scan_number(const char *at, double *value);

/* The length of an unquoted word or formula; at least 1. */
size_t scan_bare(const char *at);

typedef struct {
    const char *from, *to; /* between the quotes */
    const char *next;
    bool closed; /* if not, the others are a guess from which to go on */
} Quoted;

/* False unless `at` starts with a quotation mark: double or single, straight or typographic. */
bool scan_quoted(const char *at, Quoted *quoted);

/* Copies a string without its escapes, and returns the end of the copy. In a path, \t and the like
 * stay as they are. */
char *unescape(const Quoted *quoted, bool is_path, char *out);

#endif
