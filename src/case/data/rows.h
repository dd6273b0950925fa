/* The rows and cells of a data file, and the numbers in them. */
#ifndef CASE_DATA_ROWS_H
#define CASE_DATA_ROWS_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    const char *from, *to;
} Span;

static inline size_t span_length(Span span) {
    return (size_t)(span.to - span.from);
}

/* To read a text, start with only `next` set. */
typedef struct {
    Span text; /* without the mark of a comment row, or a comment after numbers */
    int line;
    bool is_comment;
    const char *next;
} Row;

/* Moves to the next line; false at the end of the text. */
bool row_advance(Row *row);

/* As a separator, any run of white space. */
enum { SEPARATOR_SPACE = ' ' };

/* Takes the first cell off `rest`, without its quotes and padding; false if none is left. */
bool cell_take(Span *rest, char separator, Span *cell);

/* Empty if the row is too short. */
Span cell_at(const Row *row, char separator, size_t column);

typedef enum {
    NUMERAL_NONE,
    NUMERAL_PLAIN,          /* 12, 1e5 */
    NUMERAL_POINT,          /* 1.5, 1,234.5 */
    NUMERAL_COMMA,          /* 1,5, 1.234,5 */
    NUMERAL_DOUBTFUL_POINT, /* 1.234 */
    NUMERAL_DOUBTFUL_COMMA, /* 1,234 */
    NUMERAL_KINDS,
} Numeral;

/* Whether the cell starts with a digit, or marks a missing value as NaN or #N/A do. */
bool cell_is_meant_as_number(Span cell);

/* What a cell shows of its decimal mark. With `spaced`, spaces may group thousands. */
Numeral numeral_classify(Span cell, bool spaced);

/* The value of a numeral whose decimal mark is `mark`; NaN if a double cannot hold it. */
double numeral_value(Span cell, char mark);

typedef struct {
    size_t cells, numbers, words;
    size_t last_number; /* its column, from 1 */
    bool starts_with_word;
    unsigned numerals; /* bit n is set if there is a Numeral n */
} RowFacts;

RowFacts row_facts(const Row *row, char separator);

#endif
