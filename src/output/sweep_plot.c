/* One key runs along x. Each combination of the others is a series, drawn as a curve. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "output/gnuplot.h"
#include "output/sweep_files.h"

enum { MOST_PROBES = 4, MOST_FIGURES = 4 + 2 * MOST_PROBES, MOST_CATEGORIES = 12 };

typedef struct {
    Arena arena;
    const SweepGrid *grid;
    const Axis *axis;
    size_t series_count, curve_count;
    Figure frame; /* what all the figures share */
    bool numeric;
    Figure figures[MOST_FIGURES];
    size_t columns[MOST_FIGURES], figure_count;
    size_t last_time, value_count; /* the columns that hold the probes of the last output time */
} SweepPlots;

static const Axis *longest_axis(const SweepGrid *grid) {
    const Axis *longest = grid->axes;
    for (size_t i = 1; i < grid->axis_count; i++)
        if (grid->axes[i].count > longest->count)
            longest = &grid->axes[i];
    return longest;
}

/* NaN if the value is not a plain number. */
static double number_at(const Axis *axis, size_t position) {
    NumberText room;
    char *end = NULL;
    const double value = strtod(axis_value(axis, position, &room), &end);
    return *end == '\0' && isfinite(value) ? value : NAN;
}

/* A list is drawn on a logarithmic axis if it spans a wide ratio and crowds at its low end. */
static void choose_x_axis(SweepPlots *plots) {
    const Axis *axis = plots->axis;
    double low = number_at(axis, 0), high = low;
    plots->numeric = true;
    for (size_t i = 0; axis->kind == AXIS_LIST && i < axis->count; i++) {
        const double value = number_at(axis, i);
        plots->numeric &= !isnan(value);
        low = fmin(low, value);
        high = fmax(high, value);
    }
    const bool skewed = axis->kind == AXIS_LIST && high >= 8 * low &&
                        number_at(axis, axis->count / 2) < 0.5 * (low + high);
    plots->frame.x_label = axis->key;
    plots->frame.log_x = plots->numeric && low > 0 && (axis->kind == AXIS_GEOMETRIC || skewed);
    if (!plots->numeric && axis->count <= MOST_CATEGORIES) {
        plots->frame.categories = axis->values;
        plots->frame.category_count = axis->count;
    }
}

static size_t series_of(const Axis *axis, size_t point) {
    return point / (axis->stride * axis->count) * axis->stride + point % axis->stride;
}

/* Where there are too many series, the curves are spread evenly over them. */
static size_t series_of_curve(const SweepPlots *plots, size_t curve) {
    return curve ? curve * (plots->series_count - 1) / (plots->curve_count - 1) : 0;
}

static void add_figure(SweepPlots *plots, size_t column, bool log_y) {
    static const char prefix[] = "sweep-";
    char *name = ARENA_NEW(&plots->arena, char, sizeof prefix + COLUMN_NAME_ROOM);
    if (!name)
        return;
    char *label = stpcpy(name, prefix);
    record_column_name(column, label);
    plots->columns[plots->figure_count] = column;
    Figure *figure = &plots->figures[plots->figure_count++];
    *figure = plots->frame;
    figure->name = name;
    figure->y_label = label;
    figure->log_y = log_y;
    const Axis *axis = plots->axis;
    for (size_t i = 0; i < plots->curve_count; i++) {
        const size_t series = series_of_curve(plots, i);
        const size_t first =
            series / axis->stride * axis->stride * axis->count + series % axis->stride;
        Curve *curve = figure_add(figure, &plots->arena, CURVE_MARKED, (int)i + 1, axis->count);
        if (curve)
            sweep_grid_describe(plots->grid, first, axis, curve->label, sizeof curve->label);
    }
}

/* Finds the probes of the last output time, in the first of the longest records. */
static void find_probes(void *context, size_t point, const Record *record) {
    (void)point;
    SweepPlots *plots = context;
    if (plots->last_time || record->value_count < plots->value_count)
        return;
    const double end = record_value(record, plots->value_count - PROBE_FIELDS + PROBE_T);
    plots->last_time = SCALAR_COUNT;
    while (record_value(record, plots->last_time + PROBE_T) < end)
        plots->last_time += PROBE_FIELDS;
}

static void add_point(void *context, size_t point, const Record *record) {
    SweepPlots *plots = context;
    const Axis *axis = plots->axis;
    const size_t position = axis_position(axis, point);
    const double place = axis->count > 1 ? (double)position / (double)(axis->count - 1) : 0;
    for (size_t curve = 0; curve < plots->curve_count; curve++) {
        if (series_of_curve(plots, curve) != series_of(axis, point))
            continue;
        const double x = plots->numeric ? number_at(axis, position) : (double)position;
        for (size_t i = 0; i < plots->figure_count; i++)
            curve_add(&plots->figures[i].curves[curve], place, x,
                      record_value(record, plots->columns[i]));
    }
}

static Status draw(SweepPlots *plots, const Sweep *sweep, OutputFolder *folder, Error *error) {
    choose_x_axis(plots);
    add_figure(plots, SCALAR_MEAN, false);
    add_figure(plots, SCALAR_CELLS, false);
    add_figure(plots, SCALAR_ERROR_MAX, true);
    add_figure(plots, SCALAR_ESTIMATE, true);
    if (sweep->value_count > SCALAR_COUNT) {
        TRY(sweep_visit(sweep, find_probes, plots, error));
        for (size_t column = plots->last_time;
             column < sweep->value_count && plots->figure_count < MOST_FIGURES;
             column += PROBE_FIELDS) {
            add_figure(plots, column + PROBE_U, false);
            add_figure(plots, column + PROBE_FLUX, false);
        }
    }
    if (plots->arena.failed)
        return error_no_memory(error);
    TRY(sweep_visit(sweep, add_point, plots, error));
    return gnuplot_draw(plots->figures, plots->figure_count, folder, error);
}

Status sweep_plot(const Sweep *sweep, const char *title, OutputFolder *folder, Error *error) {
    const SweepGrid *grid = sweep->plan.grid;
    SweepPlots plots = {
        .grid = grid, .axis = longest_axis(grid), .value_count = sweep->value_count};
    plots.frame.title = title;
    plots.series_count = grid->point_count / plots.axis->count;
    plots.curve_count = plots.series_count < FIGURE_COLOURS ? plots.series_count : FIGURE_COLOURS;
    const Status status = draw(&plots, sweep, folder, error);
    arena_free(&plots.arena);
    return status;
}
