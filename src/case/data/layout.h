/* How a data file is laid out: its separator, where its numbers start, and its columns. */
#ifndef CASE_DATA_LAYOUT_H
#define CASE_DATA_LAYOUT_H

#include "case/data/columns.h"
#include "case/data/rows.h"

typedef struct {
    char separator;
    Row first;                         /* the first row of numbers */
    Row header;                        /* the last row of words above it; line 0 if there is none */
    size_t header_cells;               /* in the widest such row */
    size_t rows;                       /* of numbers */
    size_t fewest_cells, most_numbers; /* in those rows */
    uint64_t used_columns;             /* of the first 64, those that are not empty throughout */
    unsigned numerals;                 /* as in RowFacts */
    bool points_may_group;             /* a column has both 900 and 1.200, between semicolons */
    size_t columns[2];                 /* those chosen, from 0 */
} Layout;

Status layout_find(const ColumnRequest *request, Layout *layout, Error *error);

/* Fills `columns`, once the rest is known. */
Status layout_choose_columns(const ColumnRequest *request, Layout *layout, Error *error);

#endif
