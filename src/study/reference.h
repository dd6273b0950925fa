/* Reference tables: named results with their tolerances. docs/regression.md gives the format. */
#ifndef STUDY_REFERENCE_H
#define STUDY_REFERENCE_H

#include <stdio.h>

#include "base/arena.h"
#include "base/error.h"

enum { QUANTITY_NAME_ROOM = 80 };

/* Another value agrees if it is within relative * |value| + absolute, and `adaptive` more if the
 * solver chose other cells or steps. */
typedef struct {
    char name[QUANTITY_NAME_ROOM];
    double value, relative, absolute, adaptive;
    bool keep;     /* the user set the tolerances */
    int line;      /* in the file, if it was read from one */
    bool count;    /* of cells or steps; known only for a run's own quantities, like the next */
    bool optional; /* derived from others, so a table may leave it out */
} Quantity;

/* Starts zeroed. */
typedef struct {
    Arena arena;
    Quantity *quantities;
    size_t count, room;
    const Quantity **by_name; /* made by reference_index() */
} ReferenceTable;

/* Appends a copy. NULL if memory is short. */
Quantity *reference_add(ReferenceTable *table, const Quantity *quantity);

/* Sorts the names, for reference_find(). */
Status reference_index(ReferenceTable *table, Error *error);
const Quantity *reference_find(const ReferenceTable *table, const char *name);

/* These index the table too. The caller frees it whatever the status. */
Status reference_read(const char *path, ReferenceTable *table, Error *error);
Status reference_parse(const char *path, const char *text, ReferenceTable *table, Error *error);

/* Values are rounded to the digits that their tolerances leave meaningful. An optional quantity
 * whose tolerance is infinite is left out. */
void reference_write(FILE *stream, const ReferenceTable *table);

/* Copies the tolerances that `old` marks to keep. */
void reference_keep_tolerances(ReferenceTable *table, const ReferenceTable *old);

/* Writes a line for each difference between the table read from `path` and a run's own quantities,
 * and returns how many there are. */
size_t reference_compare(FILE *stream, const char *path, const ReferenceTable *expected,
                         const ReferenceTable *actual);

void reference_free(ReferenceTable *table);

#endif
