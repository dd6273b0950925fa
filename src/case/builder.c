#include "case/builder.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/number.h"
#include "base/suggest.h"
#include "base/text.h"
#include "case/manufactured.h"
#include "case/names.h"

void refuse(Builder *builder, const Node *node, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    mistakes_add_list(builder->mistakes, node->origin, format, arguments);
    va_end(arguments);
}

void warn_at(Builder *builder, const Node *node, const char *format, ...) {
    Case *built = builder->built;
    if (!builder->warnings)
        built->warnings = builder->warnings = BUILD_NEW(builder, const char *, LIMIT_MISTAKES);
    if (!builder->warnings || built->warning_count == LIMIT_MISTAKES)
        return;
    char cause[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    Error located;
    error_clear(&located);
    error_at(&located, node->origin, "%s", cause);
    builder->warnings[built->warning_count++] =
        arena_copy_text(&built->arena, located.message, located.length);
}

const Node *later_of(const Node *a, const Node *b) {
    return node_is_setting(a) || (!node_is_setting(b) && a->origin.line > b->origin.line) ? a : b;
}

const Node *unless_overridden(const Node *node, const Node *rival) {
    return node_is_setting(rival) && !node_is_setting(node) ? NULL : node;
}

const Node *nested_member(const Builder *builder, const char *group, const char *key) {
    return node_member(node_member(builder->root, group), key);
}

const Node *require(Builder *builder, const Node *group, const char *key, const char *complaint) {
    const Node *member = node_member(group, key);
    if (!member && node_is_whole(group))
        refuse(builder, group, "%s", complaint);
    return member;
}

void *build_alloc(Builder *builder, size_t count, size_t size) {
    void *memory = arena_alloc(&builder->built->arena, count, size);
    if (!memory)
        mistakes_no_memory(builder->mistakes);
    return memory;
}

bool check_pool(Builder *builder, const Node *node) {
    Error error;
    error_clear(&error);
    if (expr_pool_check(builder->pool, node->origin, &error) == STATUS_OK)
        return true;
    mistakes_take(builder->mistakes, node->origin, &error);
    builder->mistakes->closed = true; /* every later formula would fail in the same words */
    return false;
}

static bool check_variables(Builder *builder, const Node *node, const char *label, unsigned used,
                            unsigned allowed) {
    const unsigned extra = used & ~allowed;
    const char *name = extra & VAR_U ? "u" : extra & VAR_UX ? "ux" : extra & VAR_X ? "x" : "t";
    if (extra && allowed == 0)
        refuse(builder, node, "%s must be a constant, but it uses %s", label, name);
    else if (extra)
        refuse(builder, node, "%s may not use %s", label, name);
    else if ((used & VAR_T) && !builder->transient)
        refuse(builder, node, "%s uses t, but the case is steady: it has no time = { end = ...; }",
               label);
    else
        return true;
    return false;
}

Formula read_formula(Builder *builder, const Node *node, const char *label, unsigned variables) {
    const Formula none = {EXPR_NONE, node ? node->origin : builder->problem->origin};
    if (!node_given(node))
        return none;
    if (is_manufactured(node)) {
        refuse(builder, node,
               "%s cannot be \"manufactured\": only source, initial and the boundary's value, "
               "inflow and gamma can",
               label);
        return none;
    }
    const Expr expr = names_parse(builder, node, label, EXPR_NONE);
    if (expr == EXPR_NONE ||
        !check_variables(builder, node, label, expr_variables(builder->pool, expr), variables))
        return none;
    double value = 0;
    if (expr_is_constant(builder->pool, expr, &value) && !isfinite(value)) {
        refuse(builder, node, "%s is not finite: it is %s", label, number_text(value).text);
        return none;
    }
    return (Formula){expr, node->origin};
}

bool read_real(Builder *builder, const Node *node, const char *label, double *value) {
    if (node && node->kind == NODE_NUMBER) {
        *value = node->number;
        return true;
    }
    const Expr expr = read_formula(builder, node, label, 0).expr;
    return expr != EXPR_NONE && expr_is_constant(builder->pool, expr, value);
}

bool read_positive(Builder *builder, const Node *node, const char *label, double *value) {
    double number = 0;
    if (!read_real(builder, node, label, &number))
        return false;
    if (number > 0)
        *value = number;
    else
        refuse(builder, node, "%s must be positive, not %s", label, number_text(number).text);
    return number > 0;
}

bool read_count(Builder *builder, const Node *node, const char *label, size_t most, size_t *value) {
    double number = 0;
    if (!read_real(builder, node, label, &number))
        return false;
    /* "0.3/0.1" means 3, though it rounds to less. */
    const double whole = round(number);
    const double slack = node->kind == NODE_STRING ? 8 * DBL_EPSILON * whole : 0;
    if (whole < 1 || fabs(number - whole) > slack) {
        refuse(builder, node, "%s must be a whole number, 1 or more, not %s", label,
               number_text(number).text);
        return false;
    }
    if (whole > (double)most) {
        refuse(builder, node, "%s is %s, more than the limit of %zu", label,
               number_text(number).text, most);
        return false;
    }
    *value = (size_t)whole;
    return true;
}

bool read_tolerance(Builder *builder, const Node *node, const char *label, double *value) {
    double number = 0;
    if (!read_real(builder, node, label, &number))
        return false;
    if (number >= 1e-15 && number < 1) {
        *value = number;
        return true;
    }
    refuse(builder, node, "%s is a relative error: it must be at least 1e-15 and below 1, not %s",
           label, number_text(number).text);
    return false;
}

bool read_word(Builder *builder, const Node *node, const char *label, const char *const *words,
               size_t word_count, size_t *index) {
    if (!node_given(node))
        return false;
    for (size_t i = 0; i < word_count; i++) {
        if (words_match(words[i], node->text)) {
            *index = i;
            return true;
        }
    }
    char choices[512] = "";
    size_t length = 0;
    for (size_t i = 0; i < word_count && length < sizeof choices; i++)
        length += (size_t)snprintf(choices + length, sizeof choices - length, "%s\"%s\"",
                                   i == 0               ? ""
                                   : i + 1 < word_count ? ", "
                                                        : " or ",
                                   words[i]);
    const char *nearest = suggest_nearest(node->text, words, word_count);
    refuse(builder, node, "%s must be %s, not \"%s\"%s%s%s", label, choices,
           text_excerpt(node->text, strlen(node->text)).text, nearest ? "; did you mean \"" : "",
           nearest ? nearest : "", nearest ? "\"?" : "");
    return false;
}

static bool is_digits(const Node *item) {
    const char *digits = item->text + text_minus_length(item->text);
    return item->kind == NODE_NUMBER && digits[strspn(digits, "0123456789")] == '\0';
}

/* Whether this item and the one before it read as one number with a decimal comma. */
static bool may_be_decimals(const Node *list, size_t index) {
    if (list->kind != NODE_LIST || index == 0 || index >= list->count)
        return false;
    const Node *item = &list->items[index];
    return item->tight && is_digits(item - 1) && item->text[0] >= '0' && item->text[0] <= '9' &&
           !strchr(item->text, '.');
}

const char *comma_hint(const Node *list, size_t index) {
    return may_be_decimals(list, index) || may_be_decimals(list, index + 1)
               ? "; if a comma here is a decimal comma, write a point"
               : "";
}

/* The item that looks like decimals, or 0. In [0,05] it has a leading zero. In [0,25, 0,5] the
 * commas differ, and no two tight ones are neighbours. */
static size_t find_decimal_comma(const Node *list) {
    size_t suspect = 0;
    bool spaced = false, chained = false;
    for (size_t i = 1; i < list->count; i++) {
        const Node *item = &list->items[i];
        if (may_be_decimals(list, i) && item->text[0] == '0' && item->text[1] >= '0' &&
            item->text[1] <= '9')
            return i;
        suspect = suspect == 0 && may_be_decimals(list, i) ? i : suspect;
        spaced |= !item->tight && item->kind == NODE_NUMBER;
        chained |= item->tight && item[-1].tight;
    }
    return spaced && !chained ? suspect : 0;
}

double *read_reals(Builder *builder, const Node *list, const char *label) {
    const size_t count = node_length(list);
    const size_t suspect = count > 1 ? find_decimal_comma(list) : 0;
    if (suspect > 0) {
        const Node *item = &list->items[suspect];
        refuse(builder, item,
               "%s: %s,%s looks like a number with a decimal comma; write a point, or a space "
               "after the comma if they are two numbers",
               label, item[-1].text, item->text);
        return NULL;
    }
    double *values = count > 0 ? BUILD_NEW(builder, double, count) : NULL;
    bool valid = values != NULL;
    for (size_t i = 0; values && i < count; i++)
        valid &= read_real(builder, node_item(list, i), label, &values[i]);
    return valid ? values : NULL;
}

bool same_place(double a, double b, double from, double to) {
    return fabs(a - b) <= 16 * DBL_EPSILON * fmax(fabs(from), fabs(to));
}

bool snap_into(double *value, double from, double to) {
    const double inside = fmin(fmax(*value, from), to);
    if (!same_place(*value, inside, from, to))
        return false;
    *value = inside;
    return true;
}
