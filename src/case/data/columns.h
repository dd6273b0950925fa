/* Columns of numbers from a file, as a spreadsheet or an instrument wrote it. */
#ifndef CASE_DATA_COLUMNS_H
#define CASE_DATA_COLUMNS_H

#include <stdint.h>

#include "base/arena.h"
#include "base/error.h"

/* Zeroed, it picks the first column for x and the second for y. */
typedef struct {
    const char *name;
    size_t number; /* from 1 */
} ColumnChoice;

typedef struct {
    const char *path; /* for messages */
    const char *text; /* decoded */
    size_t width;     /* 2 for x and y; 1 for nodes, which may also stand in one row */
    ColumnChoice choices[2];
    size_t most_rows;
} ColumnRequest;

typedef struct {
    double *x, *y; /* x strictly ascending; y is NULL for nodes */
    size_t count;  /* at least 2 */
} Columns;

/* What could be read in two ways is refused, with its line. */
Status columns_read(const ColumnRequest *request, Arena *arena, Columns *columns, Error *error);

/* Reverses x, and y unless it is NULL, if x descends. Returns 0, or without changing them the first
 * index at which x repeats or turns. */
size_t make_ascending(double *x, double *y, size_t count);

#endif
