#include "case/data/layout.h"

#include <string.h>

typedef struct {
    char separator;
    size_t score, fewest_cells, most_cells;
} Candidate;

static void score_row(Candidate *candidate, const Row *row, size_t width) {
    const RowFacts facts = row_facts(row, candidate->separator);
    /* Splitting at spaces finds numbers in any title, and splits what tabs keep whole. */
    if (facts.numbers < width || (candidate->separator == SEPARATOR_SPACE && facts.words > 0 &&
                                  memchr(row->text.from, '\t', span_length(row->text))))
        return;
    if (candidate->score == 0 || facts.cells < candidate->fewest_cells)
        candidate->fewest_cells = facts.cells;
    if (facts.cells > candidate->most_cells)
        candidate->most_cells = facts.cells;
    candidate->score += facts.words == 0 ? 2 : 1;
}

/* The one that gives most rows of numbers, best of all of numbers only. A tie goes to the first. */
static char find_separator(const ColumnRequest *request) {
    enum { COUNT = 5, ENOUGH = 2000 };
    Candidate candidates[COUNT] = {{.separator = '\t'},
                                   {.separator = ';'},
                                   {.separator = '|'},
                                   {.separator = ','},
                                   {.separator = SEPARATOR_SPACE}};
    const Candidate *tabs = &candidates[0], *spaces = &candidates[COUNT - 1], *best = tabs;
    for (Row row = {.next = request->text}; best->score < ENOUGH && row_advance(&row);) {
        if (row.is_comment || row.text.from == row.text.to)
            continue;
        best = tabs;
        for (size_t i = 0; i < COUNT; i++) {
            score_row(&candidates[i], &row, request->width);
            best = candidates[i].score > best->score ? &candidates[i] : best;
        }
    }
    /* Typed by hand, columns are lined up with as many tabs as it takes. */
    const bool lined_up = tabs->fewest_cells != tabs->most_cells && spaces->score == tabs->score &&
                          spaces->fewest_cells == spaces->most_cells;
    return (best == tabs && lined_up ? spaces : best)->separator;
}

/* The first row with enough numbers, unless that is one of the notes above a header, such as
 * "Range,0,100". Line 0 if there is none. */
static Row find_first_row(const ColumnRequest *request, char separator) {
    const bool by_name = request->choices[0].name || request->choices[1].name;
    Row first = {0};
    RowFacts above = {0};
    for (Row row = {.next = request->text}; row_advance(&row);) {
        const RowFacts facts = row.is_comment ? (RowFacts){0} : row_facts(&row, separator);
        if (facts.numbers >= request->width && !facts.starts_with_word) {
            const bool set_apart =
                above.numbers == 0 || above.cells != facts.cells ||
                (by_name && above.numbers + 1 == facts.numbers && first.next == row.text.from);
            return first.line == 0 || (facts.words == 0 && set_apart) ? row : first;
        }
        if (facts.numbers >= request->width && first.line == 0)
            first = row;
        if (facts.numbers + facts.words > 0)
            above = facts;
    }
    return first;
}

static void survey_header(const ColumnRequest *request, Layout *layout) {
    for (Row row = {.next = request->text}; row_advance(&row) && row.line < layout->first.line;) {
        const RowFacts facts = row_facts(&row, layout->separator);
        const bool like_data =
            layout->header.line > 0 &&
            cell_is_meant_as_number(cell_at(&row, layout->separator, 0)) &&
            cell_is_meant_as_number(cell_at(&row, layout->separator, request->width - 1));
        if (row.is_comment || facts.words == 0 || facts.numbers > 0 || like_data)
            continue;
        layout->header = row;
        layout->header_cells =
            facts.cells > layout->header_cells ? facts.cells : layout->header_cells;
    }
}

static uint64_t filled_columns(const Row *row, char separator) {
    uint64_t filled = 0;
    Span rest = row->text, cell;
    for (unsigned i = 0; i < 64 && cell_take(&rest, separator, &cell); i++)
        filled |= (uint64_t)(cell.from < cell.to) << i;
    return filled;
}

static void survey_numbers(const ColumnRequest *request, Layout *layout) {
    const uint64_t wanted = request->width == 1 ? 1 : 3;
    layout->fewest_cells = SIZE_MAX;
    Row row = layout->first;
    do {
        const RowFacts facts = row.is_comment ? (RowFacts){0} : row_facts(&row, layout->separator);
        layout->numerals |= facts.numerals;
        if (facts.numbers > 0 && (layout->used_columns & wanted) != wanted)
            layout->used_columns |= filled_columns(&row, layout->separator);
        if (facts.numbers < request->width)
            continue;
        layout->rows++;
        if (facts.cells < layout->fewest_cells)
            layout->fewest_cells = facts.cells;
        if (facts.numbers > layout->most_numbers)
            layout->most_numbers = facts.numbers;
    } while (layout->rows <= request->most_rows && row_advance(&row));
}

static bool mixes_hundreds_with_points(const Layout *layout, size_t column) {
    bool hundreds = false, points = false;
    Row row = layout->first;
    do {
        const Span cell = cell_at(&row, layout->separator, column);
        const Numeral numeral = row.is_comment ? NUMERAL_NONE : numeral_classify(cell, false);
        hundreds |= numeral == NUMERAL_PLAIN && span_length(cell) == 3;
        points |= numeral == NUMERAL_DOUBTFUL_POINT;
    } while (row_advance(&row));
    return hundreds && points;
}

Status layout_find(const ColumnRequest *request, Layout *layout, Error *error) {
    *layout = (Layout){.separator = find_separator(request)};
    layout->first = find_first_row(request, layout->separator);
    if (layout->first.line == 0)
        return error_at(error, (Origin){request->path, 1},
                        "no row has %s; cells are split by commas, semicolons, tabs or spaces, and "
                        "hold no units",
                        request->width == 1 ? "a number" : "two numbers");
    survey_header(request, layout);
    survey_numbers(request, layout);
    TRY(layout_choose_columns(request, layout, error));
    const bool doubtful =
        layout->separator == ';' && (layout->numerals >> NUMERAL_DOUBTFUL_POINT & 1);
    for (size_t i = 0; doubtful && i < request->width; i++)
        layout->points_may_group |= mixes_hundreds_with_points(layout, layout->columns[i]);
    return STATUS_OK;
}
