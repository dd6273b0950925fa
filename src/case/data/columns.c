#include "case/data/columns.h"

#include <math.h>
#include <string.h>

#include "base/limits.h"
#include "base/number.h"
#include "base/text.h"
#include "case/data/layout.h"

typedef struct {
    const ColumnRequest *request;
    Layout layout;
    Columns *columns;
    int *lines;
    Error *error;
} Reader;

static Origin origin_of(const Reader *reader, const Row *row) {
    return (Origin){reader->request->path, row->line};
}

static Excerpt show(Span span) {
    return text_excerpt(span.from, span_length(span));
}

/* The decimal mark of a numeral, or 0 where the file does not settle it. Semicolons go with decimal
 * commas. */
static char decimal_mark(const Layout *layout, Numeral numeral) {
    if (numeral != NUMERAL_DOUBTFUL_POINT && numeral != NUMERAL_DOUBTFUL_COMMA)
        return numeral == NUMERAL_COMMA ? ',' : '.';
    const bool point = layout->numerals >> NUMERAL_POINT & 1,
               comma = layout->numerals >> NUMERAL_COMMA & 1;
    if (point || comma)
        return (char)(point && comma ? 0 : point ? '.' : ',');
    const unsigned both = 1U << NUMERAL_DOUBTFUL_POINT | 1U << NUMERAL_DOUBTFUL_COMMA;
    if ((layout->numerals & both) == both || layout->points_may_group)
        return 0;
    return (char)(numeral == NUMERAL_DOUBTFUL_POINT ? '.' : layout->separator == ';' ? ',' : 0);
}

static Status read_cell(const Reader *reader, const Row *row, Span cell, size_t column,
                        double *value) {
    const Origin origin = origin_of(reader, row);
    if (cell.from == cell.to)
        return error_at(reader->error, origin,
                        "there is a gap: column %zu has no value in this row", column + 1);
    const char separator = reader->layout.separator;
    const bool spaced =
        separator != ',' && memchr(row->text.from, separator, span_length(row->text));
    const Numeral numeral = numeral_classify(cell, spaced);
    if (numeral == NUMERAL_NONE)
        return error_at(
            reader->error, origin,
            "there is a gap: '%s' in column %zu is not a number; mend the row, or start it with #",
            show(cell).text, column + 1);
    const char mark = decimal_mark(&reader->layout, numeral);
    if (!mark)
        return error_at(
            reader->error, origin,
            "'%s' is ambiguous: its %s may mark decimals or thousands; save the numbers "
            "with a decimal point and no thousands separator",
            show(cell).text, numeral == NUMERAL_DOUBTFUL_COMMA ? "comma" : "point");
    *value = numeral_value(cell, mark);
    if (!isfinite(*value))
        return error_at(reader->error, origin, "'%s' is outside the range of a double",
                        show(cell).text);
    return STATUS_OK;
}

/* With commas or spaces between cells, a row of another length has shifted its columns. */
static Status check_length(const Reader *reader, const Row *row, RowFacts facts) {
    const Layout *layout = &reader->layout;
    if (layout->separator == SEPARATOR_SPACE && facts.numbers != layout->most_numbers)
        return error_at(reader->error, origin_of(reader, row),
                        "there is a gap: this row has %zu numbers and another has %zu",
                        facts.numbers, layout->most_numbers);
    const bool headed = layout->header_cells >= 2;
    const bool has_point = memchr(row->text.from, '.', span_length(row->text));
    const bool fits = (headed && facts.last_number <= layout->header_cells) ||
                      ((has_point || !headed) && facts.last_number <= layout->fewest_cells);
    if (layout->separator == ',' && !fits)
        return error_at(reader->error, origin_of(reader, row),
                        "this row has %zu cells where %zu are expected; with commas between cells, "
                        "a number cannot have a decimal comma or a thousands comma",
                        facts.cells, headed ? layout->header_cells : layout->fewest_cells);
    return STATUS_OK;
}

static Status read_row(Reader *reader, const Row *row, RowFacts facts) {
    const Layout *layout = &reader->layout;
    Columns *columns = reader->columns;
    double values[2] = {0};
    for (size_t i = 0; i < reader->request->width; i++)
        TRY(read_cell(reader, row, cell_at(row, layout->separator, layout->columns[i]),
                      layout->columns[i], &values[i]));
    TRY(check_length(reader, row, facts));
    columns->x[columns->count] = values[0];
    if (columns->y)
        columns->y[columns->count] = values[1];
    reader->lines[columns->count++] = row->line;
    return STATUS_OK;
}

/* Between the header and the numbers, a row with part of its numbers is data, not a title. */
static Status check_rows_above(Reader *reader) {
    const Layout *layout = &reader->layout;
    const size_t width = row_facts(&layout->first, layout->separator).cells;
    Row row = layout->header.line > 0 ? layout->header : (Row){.next = reader->request->text};
    while (row_advance(&row) && row.line < layout->first.line) {
        const RowFacts facts = row_facts(&row, layout->separator);
        if (row.is_comment || facts.numbers >= reader->request->width || facts.cells > width)
            continue;
        const Span x = cell_at(&row, layout->separator, layout->columns[0]);
        const Span y =
            cell_at(&row, layout->separator, layout->columns[reader->request->width - 1]);
        if (numeral_classify(x, false) || numeral_classify(y, false) ||
            (cell_is_meant_as_number(x) && cell_is_meant_as_number(y)))
            return read_row(reader, &row, facts);
    }
    return STATUS_OK;
}

static bool repeats_header(const Layout *layout, const Row *row) {
    const Span header = layout->header.text;
    return layout->header.line > 0 && span_length(header) == span_length(row->text) &&
           memcmp(header.from, row->text.from, span_length(header)) == 0;
}

static Status read_rows(Reader *reader) {
    const Layout *layout = &reader->layout;
    Row row = layout->first, footer = {0};
    do {
        const Span x = cell_at(&row, layout->separator, layout->columns[0]);
        const Span y =
            cell_at(&row, layout->separator, layout->columns[reader->request->width - 1]);
        if (row.is_comment || (x.from == x.to && y.from == y.to) || repeats_header(layout, &row))
            continue;
        const RowFacts facts = row_facts(&row, layout->separator);
        const bool is_prose = facts.numbers == 0 ||
                              (layout->separator == SEPARATOR_SPACE &&
                               facts.words > facts.numbers && facts.cells > layout->fewest_cells);
        /* Words may follow the numbers, but not interrupt them. */
        if (is_prose && !cell_is_meant_as_number(x) && !numeral_classify(x, false))
            footer = footer.line > 0 ? footer : row;
        else if (footer.line > 0)
            return error_at(
                reader->error, origin_of(reader, &footer),
                "there is a gap: '%s' stands among the numbers; mend the row, or start it with #",
                show(footer.text).text);
        else
            TRY(read_row(reader, &row, facts));
    } while (row_advance(&row));
    return STATUS_OK;
}

static Status read_single_row(Reader *reader) {
    const Row *row = &reader->layout.first;
    Span rest = row->text, cell;
    const size_t count = row_facts(row, reader->layout.separator).last_number;
    for (size_t i = 0; i < count && cell_take(&rest, reader->layout.separator, &cell); i++) {
        TRY(read_cell(reader, row, cell, i, &reader->columns->x[i]));
        reader->lines[reader->columns->count++] = row->line;
    }
    return STATUS_OK;
}

size_t make_ascending(double *x, double *y, size_t count) {
    const bool descending = x[count - 1] < x[0];
    for (size_t i = 1; i < count; i++)
        if (descending ? x[i] >= x[i - 1] : x[i] <= x[i - 1])
            return i;
    for (size_t i = 0, j = count - 1; descending && i < j; i++, j--) {
        const double x_i = x[i], y_i = y ? y[i] : 0;
        x[i] = x[j];
        x[j] = x_i;
        if (y) {
            y[i] = y[j];
            y[j] = y_i;
        }
    }
    return 0;
}

static Status check_order(const Reader *reader) {
    const Columns *columns = reader->columns;
    const char *path = reader->request->path;
    if (columns->count < 2)
        return error_at(
            reader->error, origin_of(reader, &reader->layout.first),
            "at least two rows of numbers are needed, in the columns picked; there are %zu",
            columns->count);
    const size_t fault = make_ascending(columns->x, columns->y, columns->count);
    if (fault == 0)
        return STATUS_OK;
    const double x = columns->x[fault], before = columns->x[fault - 1];
    if (x == before)
        return error_at(reader->error, (Origin){path, reader->lines[fault]},
                        "x = %s is repeated from line %d; each x may appear only once",
                        number_text(x).text, reader->lines[fault - 1]);
    return error_at(reader->error, (Origin){path, reader->lines[fault]},
                    "x = %s after %s is out of order; x must rise or fall throughout",
                    number_text(x).text, number_text(before).text);
}

static Status read_all(Reader *reader, Arena *arena, Arena *scratch) {
    const ColumnRequest *request = reader->request;
    const Layout *layout = &reader->layout;
    const bool single_row = request->width == 1 && layout->rows == 1;
    const size_t room = single_row ? layout->most_numbers : layout->rows;
    if (room > request->most_rows)
        return error_at(reader->error, origin_of(reader, &layout->first),
                        "the case's data files have more than the limit of %d rows",
                        LIMIT_DATA_ROWS);
    /* One more, for a row that is read only to be refused. */
    reader->columns->x = ARENA_NEW(arena, double, room + 1);
    reader->columns->y = request->width == 2 ? ARENA_NEW(arena, double, room + 1) : NULL;
    reader->lines = ARENA_NEW(scratch, int, room + 1);
    if (!reader->columns->x || (request->width == 2 && !reader->columns->y) || !reader->lines)
        return error_no_memory(reader->error);
    TRY(check_rows_above(reader));
    TRY(single_row ? read_single_row(reader) : read_rows(reader));
    return check_order(reader);
}

Status columns_read(const ColumnRequest *request, Arena *arena, Columns *columns, Error *error) {
    *columns = (Columns){0};
    Reader reader = {.request = request, .columns = columns, .error = error};
    TRY(layout_find(request, &reader.layout, error));
    Arena scratch = {0};
    const Status status = read_all(&reader, arena, &scratch);
    arena_free(&scratch);
    return status;
}
