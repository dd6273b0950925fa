/* Picking columns: by name, by number, or the first ones. */
#include <string.h>

#include "base/text.h"
#include "case/data/layout.h"
#include "case/syntax/node.h"

typedef enum { MATCH_NONE, MATCH_LOOSE, MATCH_WITHOUT_UNIT, MATCH_EXACT } Match;

static Match match_heading(Span cell, const char *name) {
    char heading[256];
    if (span_length(cell) >= sizeof heading)
        return MATCH_NONE;
    *(char *)mempcpy(heading, cell.from, span_length(cell)) = '\0';
    if (strcmp(heading, name) == 0)
        return MATCH_EXACT;
    const bool loose = words_match(heading, name);
    /* T (K), T [K], T / K */
    size_t length = strcspn(heading, "([/\n");
    while (length > 0 && heading[length - 1] == ' ')
        length--;
    heading[length] = '\0';
    if (strcmp(heading, name) == 0)
        return MATCH_WITHOUT_UNIT;
    return loose || (length > 0 && words_match(heading, name)) ? MATCH_LOOSE : MATCH_NONE;
}

/* Where spaces separate, a unit in brackets stays with the word before it. */
static bool take_heading(Span *rest, char separator, Span *heading) {
    if (!cell_take(rest, separator, heading))
        return false;
    if (separator != SEPARATOR_SPACE || !rest->from)
        return true;
    const char *next = text_skip_blanks(rest->from);
    if (next >= rest->to || (*next != '(' && *next != '[') || *heading->from == *next)
        return true;
    const char *end = memchr(next, *next == '(' ? ')' : ']', (size_t)(rest->to - next));
    if (end)
        rest->from = heading->to = end + 1;
    return true;
}

typedef struct {
    Match match;
    size_t column;
    bool repeated;
    int line;
} Finding;

static Finding search_row(const Row *row, const Layout *layout, size_t width, const char *name) {
    Finding finding = {.line = row->line};
    Span rest = row->text, heading;
    size_t count = 0;
    for (; take_heading(&rest, layout->separator, &heading); count++) {
        const Match match = match_heading(heading, name);
        if (match > finding.match)
            finding = (Finding){match, count, false, row->line};
        else if (match == finding.match)
            finding.repeated = true;
    }
    /* Names can be trusted only where they line up with the numbers. */
    const bool lines_up = layout->separator == SEPARATOR_SPACE || row->is_comment
                              ? count == width
                              : count >= layout->most_numbers;
    return lines_up ? finding : (Finding){0};
}

/* The best match in the rows above the numbers, comments included; of equals, the lowest. */
static Finding search_header(const ColumnRequest *request, const Layout *layout, const char *name) {
    const size_t width = row_facts(&layout->first, layout->separator).cells;
    Finding best = {0};
    for (Row row = {.next = request->text}; row_advance(&row) && row.line < layout->first.line;) {
        const Finding finding = search_row(&row, layout, width, name);
        if (finding.match != MATCH_NONE && finding.match >= best.match)
            best = finding;
    }
    return best;
}

static Status find_named(const ColumnRequest *request, const Layout *layout, const char *name,
                         size_t *column, Error *error) {
    const Finding finding = search_header(request, layout, name);
    const Excerpt shown = text_excerpt(name, strlen(name));
    const Row *header = layout->header.line > 0 ? &layout->header : &layout->first;
    *column = finding.column;
    if (finding.match == MATCH_NONE)
        return error_at(
            error, (Origin){request->path, header->line},
            "no column is headed '%s' (this row is: %s); a column can also be picked by its number",
            shown.text, text_excerpt(header->text.from, span_length(header->text)).text);
    if (finding.repeated)
        return error_at(error, (Origin){request->path, finding.line},
                        "more than one column is headed '%s'; pick it by its number", shown.text);
    return STATUS_OK;
}

/* Columns that are empty throughout do not count. */
static size_t default_column(const Layout *layout, size_t rank) {
    size_t seen = 0;
    for (size_t column = 0; column < 64; column++)
        if ((layout->used_columns >> column & 1) && seen++ == rank)
            return column;
    return rank;
}

/* Layouts in which the first two columns are plainly not x and y. */
static Status check_defaults(const ColumnRequest *request, const Layout *layout, Error *error) {
    if (layout->most_numbers <= 2)
        return STATUS_OK;
    if (layout->header.line == 0 && layout->rows == 2)
        return error_at(error, (Origin){request->path, layout->first.line},
                        "the table has two long rows; x and y go in columns. If they are the first "
                        "two, say x = 1; y = 2;");
    Row top = {.next = request->text};
    while (row_advance(&top) && top.line < layout->first.line) {
        const RowFacts facts = row_facts(&top, layout->separator);
        if (top.is_comment || facts.words < 2)
            continue;
        const Span first = cell_at(&top, layout->separator, layout->columns[0]);
        if (span_length(first) > 0 && match_heading(first, "Unnamed: 0") == MATCH_NONE &&
            match_heading(first, "index") == MATCH_NONE && facts.cells + 1 != layout->fewest_cells)
            break;
        if (facts.cells + 1 == layout->fewest_cells && layout->separator == ',' &&
            !(layout->numerals >> NUMERAL_POINT & 1))
            break; /* more likely decimal commas, which have their own message */
        return error_at(
            error, (Origin){request->path, top.line},
            "the first column seems only to number the rows; pick the columns with x and y");
    }
    return STATUS_OK;
}

Status layout_choose_columns(const ColumnRequest *request, Layout *layout, Error *error) {
    bool defaults = true;
    for (size_t i = 0; i < request->width; i++) {
        const ColumnChoice *choice = &request->choices[i];
        defaults &= !choice->name && choice->number == 0;
        layout->columns[i] = choice->number > 0 ? choice->number - 1 : default_column(layout, i);
        if (choice->name)
            TRY(find_named(request, layout, choice->name, &layout->columns[i], error));
    }
    if (request->width == 1) {
        const Finding x = search_header(request, layout, "x");
        layout->columns[0] = x.match != MATCH_NONE ? x.column : layout->columns[0];
        return STATUS_OK;
    }
    if (layout->columns[0] == layout->columns[1])
        return error_at(error, (Origin){request->path, layout->first.line},
                        "x and y are both column %zu; pick each of them", layout->columns[0] + 1);
    return defaults ? check_defaults(request, layout, error) : STATUS_OK;
}
