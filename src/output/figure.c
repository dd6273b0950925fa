#include "output/figure.h"

#include <math.h>
#include <string.h>

#include "base/number.h"
#include "base/text.h"

enum { LONGEST_TEXT = 72, MOST_MARKERS = 70 };

/* Black, then colours that differ under any kind of colour vision. */
static const char *const colours[FIGURE_COLOURS + 1] = {"#000000", "#0072b2", "#d55e00",
                                                        "#009e73", "#cc79a7", "#e69f00",
                                                        "#56b4e9", "#777777", "#8c510a"};

typedef struct {
    double low, high;
} Range;

Curve *figure_add(Figure *figure, Arena *arena, CurveStyle style, int colour, size_t expected) {
    if (!figure->curves)
        figure->curves = ARENA_NEW(arena, Curve, FIGURE_CURVES);
    if (!figure->curves || figure->curve_count == FIGURE_CURVES)
        return NULL;
    Curve *curve = &figure->curves[figure->curve_count];
    *curve = (Curve){.style = style, .colour = colour};
    if (!curve_reserve(curve, arena, expected))
        return NULL;
    figure->curve_count++;
    return curve;
}

static bool fits_axis(double value, bool logarithmic) {
    return fabs(value) < 1e300 && (!logarithmic || value > 1e-300);
}

static bool is_drawn(const Figure *figure, CurvePoint point) {
    return fits_axis(point.x, figure->log_x) && fits_axis(point.y, figure->log_y);
}

static void widen(Range *range, double value) {
    *range = (Range){fmin(range->low, value), fmax(range->high, value)};
}

/* Returns how many points are drawn. */
static size_t cover_curve(const Figure *figure, const Curve *curve, Range *x, Range *y) {
    size_t drawn = 0;
    for (size_t i = 0; i < curve->count; i++) {
        if (!is_drawn(figure, curve->points[i]))
            continue;
        widen(x, curve->points[i].x);
        widen(y, curve->points[i].y);
        drawn++;
    }
    return drawn;
}

bool figure_has_points(const Figure *figure) {
    Range unused = {0};
    for (size_t i = 0; i < figure->curve_count; i++)
        if (cover_curve(figure, &figure->curves[i], &unused, &unused) > 0)
            return true;
    return false;
}

/* gnuplot runs backquotes and expands macros before it reads octal escapes, so those are inert. */
static void write_text(FILE *stream, const char *text) {
    fputc('"', stream);
    for (size_t shown = 0; *text && shown < LONGEST_TEXT; shown++) {
        const unsigned char code = (unsigned char)*text;
        const size_t length = text_utf8_length(text, strnlen(text, 4));
        if (length == 0 || strncmp(text, "\uFFFE", 3) == 0 || strncmp(text, "\uFFFF", 3) == 0)
            fputs("\uFFFD", stream);
        else if (code < ' ' || code == 0x7F)
            fputc(' ', stream);
        else if (strchr("`\"\\@$", *text))
            fprintf(stream, "\\%03o", (unsigned)code);
        else
            fwrite(text, 1, length, stream);
        /* gnuplot copies "&#" and "]]>" into the XML as they are. A zero-width space parts them. */
        if (strncmp(text, "&#", 2) == 0 || strncmp(text, "]>", 2) == 0)
            fputs("\u200B", stream);
        text += length ? length : 1;
    }
    fputs(*text ? "...\"" : "\"", stream);
}

static void write_setting(FILE *stream, const char *name, const char *text) {
    fprintf(stream, "set %s ", name);
    write_text(stream, text);
    fputc('\n', stream);
}

/* gnuplot labels only whole decades, which a short axis has too few of. */
static void write_log_tics(FILE *stream, char axis, Range range) {
    fprintf(stream, "set %ctics (", axis);
    const int first = (int)floor(log10(range.low)), last = (int)floor(log10(range.high));
    for (int power = first; power <= last; power++)
        fprintf(stream, "%s1e%d, 2e%d, 5e%d", power > first ? ", " : "", power, power, power);
    fputs(")\n", stream);
}

/* `margin` is a share of the range. What is constant to round-off is drawn as constant, and what
 * varies little is drawn on a linear axis. */
static void write_axis(FILE *stream, char axis, Range range, bool logarithmic, double margin) {
    if (logarithmic && range.high > 5 * range.low) {
        const double decades = log10(range.high) - log10(range.low);
        const double factor = pow(10, fmin(margin * decades, 5));
        range = (Range){range.low / factor, range.high * factor};
        fprintf(stream, "set logscale %c\nunset m%ctics\n", axis, axis);
        if (decades < 2.5)
            write_log_tics(stream, axis, range);
    } else {
        const double size = fmax(fabs(range.low), fabs(range.high));
        const double width = range.high - range.low;
        const double pad = width > 1e-11 * size ? margin * width : size > 0 ? 0.1 * size : 1;
        range = (Range){range.low - pad, range.high + pad};
        if (range.high - range.low < 1e-4 * size)
            fprintf(stream, "set format %c \"%%.13g\"\n", axis);
    }
    fprintf(stream, "set %crange [%.16e:%.16e]\n", axis, range.low, range.high);
}

static void write_categories(FILE *stream, const Figure *figure) {
    fputs("set xtics (", stream);
    for (size_t i = 0; i < figure->category_count; i++) {
        fputs(i ? ", " : "", stream);
        write_text(stream, figure->categories[i]);
        fprintf(stream, " %zu", i);
    }
    fputs(")\n", stream);
}

static void write_data(FILE *stream, const Figure *figure, size_t index) {
    const Curve *curve = &figure->curves[index];
    fprintf(stream, "$curve%zu << END\n", index + 1);
    for (size_t i = 0; i < curve->count; i++) {
        const CurvePoint point = curve->points[i];
        if (is_drawn(figure, point))
            fprintf(stream, "%s %s\n", number_text(point.x).text, number_text(point.y).text);
        else if (i > 0 && is_drawn(figure, curve->points[i - 1]))
            fputc('\n', stream);
    }
    fputs("END\n", stream);
}

static const char *style_words(const Curve *curve, size_t drawn) {
    if (curve->style == CURVE_DOTS)
        return "points pointtype 7 pointsize 0.2";
    if (curve->style == CURVE_DASHED)
        return "lines dashtype 2 linewidth 1.3";
    if (curve->style == CURVE_MARKED && drawn <= MOST_MARKERS)
        return "linespoints pointtype 7 pointsize 0.5 linewidth 1.5";
    return "lines linewidth 1.5";
}

static void write_plot_command(FILE *stream, const Figure *figure, const size_t *drawn) {
    const char *separator = "plot ";
    for (size_t i = 0; i < figure->curve_count; i++) {
        const Curve *curve = &figure->curves[i];
        if (drawn[i] == 0)
            continue;
        const int colour = curve->colour ? 1 + (curve->colour - 1) % FIGURE_COLOURS : 0;
        fprintf(stream, "%s$curve%zu with %s linecolor \"%s\" title ", separator, i + 1,
                style_words(curve, drawn[i]), colours[colour]);
        write_text(stream, curve->label);
        separator = ", \\\n     ";
    }
    fputc('\n', stream);
}

void figure_write_script(const Figure *figure, FILE *stream) {
    Range x = {INFINITY, -INFINITY}, y = x;
    size_t drawn[FIGURE_CURVES] = {0};
    bool marked = false;
    for (size_t i = 0; i < figure->curve_count; i++) {
        drawn[i] = cover_curve(figure, &figure->curves[i], &x, &y);
        marked |= figure->curves[i].style == CURVE_MARKED;
    }
    fprintf(stream,
            "# Written by mimsolve. To restyle the figure, edit a copy and run gnuplot on it.\n"
            "set encoding utf8\n"
            "set terminal svg size 720,450 font \"sans-serif,13\" noenhanced background \"white\"\n"
            "set output \"%s.svg\"\n"
            "set grid linetype 1 linecolor \"#e4e4e4\"\n"
            "set key below Left reverse samplen 2 height 1\n"
            "set format \"%%g\"\n",
            figure->name);
    write_setting(stream, "title", figure->title);
    write_setting(stream, "xlabel", figure->x_label);
    write_setting(stream, "ylabel", figure->y_label);
    write_axis(stream, 'x', x, figure->log_x, figure->category_count ? 0.2 : marked ? 0.02 : 0.01);
    write_axis(stream, 'y', y, figure->log_y, 0.05);
    if (figure->category_count)
        write_categories(stream, figure);
    fputc('\n', stream);
    for (size_t i = 0; i < figure->curve_count; i++)
        if (drawn[i] > 0)
            write_data(stream, figure, i);
    write_plot_command(stream, figure, drawn);
}
