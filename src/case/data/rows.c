#include "case/data/rows.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#include "base/text.h"
#include "case/syntax/node.h"

static bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

/* #N/A, #DIV/0! and the like are a spreadsheet's gaps, not comments. */
static bool is_spreadsheet_error(const char *at) {
    const size_t letters = strspn(at + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ");
    const char after = at[1 + letters];
    return letters > 0 &&
           (after == '!' || after == '?' || (after == '/' && strchr("A0", at[2 + letters])) ||
            (letters == 2 && strncmp(at, "#NV", 3) == 0));
}

static size_t comment_mark_length(const char *at) {
    if (*at == '#')
        return is_spreadsheet_error(at) ? 0 : strspn(at, "#");
    return *at == '%' || *at == '!' ? 1 : at[0] == '/' && at[1] == '/' ? 2 : 0;
}

/* Where a comment after a number starts, or `end`. */
static const char *cut_comment(const char *at, const char *end) {
    bool after_number = false, quoted = false;
    for (; at < end; at++) {
        if (after_number && !quoted &&
            (*at == '#' || (strchr("!/", *at) && isspace((unsigned char)at[-1]))) &&
            comment_mark_length(at) > 0)
            return at;
        quoted ^= *at == '"';
        after_number = is_digit(*at) || (after_number && !isalpha((unsigned char)*at));
    }
    return end;
}

/* A spreadsheet's cell may hold line breaks, between quotes. One never closed is only text. */
static const char *row_end(const char *from, int *breaks) {
    enum { MOST_BREAKS = 4 };
    bool quoted = false, has_letter = false;
    *breaks = 0;
    for (const char *at = from; *at && *breaks <= MOST_BREAKS; at++) {
        if (*at == '\n' && !quoted)
            return at;
        if (*at == '\n' && !has_letter)
            break;
        *breaks += *at == '\n';
        has_letter = quoted && (has_letter || isalpha((unsigned char)*at) || (*at & 0x80));
        if (*at == '"' && *breaks > 0 && quoted && !strchr(",;\t|\"\n", at[1]))
            break;
        if (*at == '"' && (quoted || at == from || strchr(",;\t|\"", at[-1])))
            quoted = !quoted;
        if (at[1] == '\0' && !quoted)
            return at + 1;
    }
    *breaks = 0;
    return from + strcspn(from, "\n");
}

bool row_advance(Row *row) {
    if (*row->next == '\0')
        return false;
    const char *from = row->next, *start = text_skip_blanks(from);
    const size_t mark = comment_mark_length(start);
    int breaks = 0;
    const char *end = mark ? start + strcspn(start, "\n") : row_end(from, &breaks);
    row->line += 1 + breaks;
    row->next = *end ? end + 1 : end;
    row->is_comment = mark > 0;
    row->text = mark ? (Span){start + mark, end} : (Span){from, cut_comment(from, end)};
    return true;
}

static const char *skip_padding(const char *at, const char *end, char separator) {
    for (size_t length;
         at < end && (*at != '\t' || separator != '\t') && (length = text_blank_length(at)) > 0;)
        at += length;
    return at;
}

static Span trim(Span span) {
    const char *from = skip_padding(span.from, span.to, 0), *to = from;
    for (const char *at = from; at < span.to; at = skip_padding(at, span.to, 0))
        to = ++at;
    return (Span){from, to};
}

/* Also ="1.5" and '1.5, by which spreadsheets keep a number as text. */
static Span unquote(Span cell) {
    if (span_length(cell) > 2 && cell.from[0] == '=' && cell.from[1] == '"')
        cell.from++;
    if (cell.from == cell.to || (*cell.from != '"' && *cell.from != '\''))
        return cell;
    const char mark = *cell.from++;
    cell.to -= cell.to > cell.from && cell.to[-1] == mark;
    return trim(cell);
}

static bool is_separator(const char *at, char separator) {
    return separator == SEPARATOR_SPACE ? text_blank_length(at) > 0 : *at == separator;
}

bool cell_take(Span *rest, char separator, Span *cell) {
    if (!rest->from)
        return false;
    const char *from = skip_padding(rest->from, rest->to, separator), *at = from;
    if (from == rest->to && separator == SEPARATOR_SPACE)
        return false;
    const bool has_quotes =
        at < rest->to && *at == '"' && memchr(at + 1, '"', (size_t)(rest->to - at - 1));
    for (bool quoted = false; at < rest->to && (quoted || !is_separator(at, separator)); at++)
        quoted ^= has_quotes && *at == '"';
    *cell = unquote(trim((Span){from, at}));
    rest->from = at == rest->to ? NULL : separator == SEPARATOR_SPACE ? at : at + 1;
    return true;
}

Span cell_at(const Row *row, char separator, size_t column) {
    Span rest = row->text, cell;
    for (size_t i = 0; cell_take(&rest, separator, &cell); i++)
        if (i == column)
            return cell;
    return (Span){row->text.to, row->text.to};
}

static const char *skip_digits(const char *at, const char *end) {
    while (at < end && is_digit(*at))
        at++;
    return at;
}

static const char *skip_sign(const char *at, const char *end) {
    return at == end ? at : at + (*at == '+' ? 1 : text_minus_length(at));
}

bool cell_is_meant_as_number(Span cell) {
    static const char *const missing[] = {"nan", "inf", "infinity", "n/a", "na", "null"};
    const char *at = skip_sign(cell.from, cell.to);
    const size_t length = (size_t)(cell.to - at);
    for (size_t i = 0; i < sizeof missing / sizeof *missing; i++)
        if (length == strlen(missing[i]) && strncasecmp(at, missing[i], length) == 0)
            return true;
    return length > 0 && (is_digit(*at) || (*at == '#' && is_spreadsheet_error(at)));
}

static size_t group_mark_length(const char *at, char decimal_mark, bool spaced) {
    if (*at == '\'' || *at == (decimal_mark == '.' ? ',' : '.'))
        return 1;
    if (*at == '\xE2' && strncmp(at, "\u2019", 3) == 0)
        return 3;
    return spaced && *at != '\t' ? text_blank_length(at) : 0;
}

static bool reads_with(Span cell, char mark, bool spaced) {
    const char *end = cell.to, *first = skip_sign(cell.from, end), *at = skip_digits(first, end);
    const bool may_group = at > first && at - first <= 3 && *first != '0';
    bool has_digits = at > first, grouped = false;
    for (size_t length;
         may_group && at < end && (length = group_mark_length(at, mark, spaced)) > 0;) {
        if (skip_digits(at + length, end) != at + length + 3)
            return false;
        at += length + 3;
        grouped = true;
    }
    if (at < end && *at == mark) {
        const char *fraction = at + 1;
        at = skip_digits(fraction, end);
        has_digits = at > fraction || (has_digits && mark == '.');
    }
    if (at < end && !grouped && strchr("eEdD", *at)) {
        const char *exponent = skip_sign(at + 1, end);
        at = skip_digits(exponent, end);
        has_digits &= at > exponent;
    }
    return has_digits && at == end;
}

enum { LONGEST_NUMERAL = 400 };

Numeral numeral_classify(Span cell, bool spaced) {
    if (span_length(cell) > LONGEST_NUMERAL)
        return NUMERAL_NONE;
    const bool point = reads_with(cell, '.', spaced), comma = reads_with(cell, ',', spaced);
    if (!point || !comma)
        return point ? NUMERAL_POINT : comma ? NUMERAL_COMMA : NUMERAL_NONE;
    return memchr(cell.from, '.', span_length(cell))   ? NUMERAL_DOUBTFUL_POINT
           : memchr(cell.from, ',', span_length(cell)) ? NUMERAL_DOUBTFUL_COMMA
                                                       : NUMERAL_PLAIN;
}

double numeral_value(Span cell, char mark) {
    char plain[LONGEST_NUMERAL + 1], *out = plain;
    for (const char *at = cell.from; at < cell.to; at++) {
        if (*at == mark)
            *out++ = '.';
        else if (isalnum((unsigned char)*at))
            *out++ = *at;
        else if (text_minus_length(at))
            *out++ = '-';
    }
    *out = '\0';
    double value = NAN;
    decimal_scan(plain, &value);
    return value;
}

RowFacts row_facts(const Row *row, char separator) {
    RowFacts facts = {0};
    const bool spaced =
        separator != ',' && memchr(row->text.from, separator, span_length(row->text));
    Span rest = row->text, cell;
    while (cell_take(&rest, separator, &cell)) {
        facts.cells++;
        const Numeral numeral = numeral_classify(cell, spaced);
        if (numeral != NUMERAL_NONE) {
            facts.numbers++;
            facts.last_number = facts.cells;
            facts.numerals |= 1U << numeral;
        } else if (cell.from < cell.to) {
            facts.starts_with_word |= facts.numbers == 0;
            facts.words++;
        }
    }
    return facts;
}
