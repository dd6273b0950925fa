#include "output/plot.h"

#include <math.h>

#include "output/gnuplot.h"

enum { HISTORY_ROWS = 20, HISTORY_NODES = 200 };

/* Whether item `index` of `count` is among `most` spread evenly from the first to the last. */
static bool is_chosen(size_t index, size_t count, size_t most) {
    return count <= most || index == 0 ||
           index * (most - 1) / (count - 1) != (index - 1) * (most - 1) / (count - 1);
}

/* Half by position and half by number, so that a thinned curve keeps the shape both of a thin
 * layer and of the coarse mesh beside it. */
static double place_of(const double *x, size_t index, size_t count) {
    return 0.5 * ((x[index] - x[0]) / (x[count - 1] - x[0]) + (double)index / (double)(count - 1));
}

/* values - subtracted, at the mesh's points. */
static void trace_points(Curve *curve, const Mesh *mesh, const double *values,
                         const double *subtracted) {
    for (size_t i = 0; curve && i < mesh->point_count; i++)
        curve_add(curve, place_of(mesh->points, i, mesh->point_count), mesh->points[i],
                  values[i] - (subtracted ? subtracted[i] : 0));
}

static void trace_widths(Curve *curve, const Mesh *mesh) {
    const double *nodes = mesh->nodes;
    for (size_t i = 0; curve && i + 1 < mesh->node_count; i++)
        if (nodes[i + 1] > nodes[i])
            curve_add(curve, place_of(nodes, i, mesh->node_count), 0.5 * (nodes[i] + nodes[i + 1]),
                      nodes[i + 1] - nodes[i]);
}

/* A curve that is marked if steady, and labelled with its time if not. */
static Curve *add_profile(CasePlots *plots, Figure *figure, const Solution *solution,
                          bool transient) {
    Curve *curve =
        figure_add(figure, &plots->arena, transient ? CURVE_LINE : CURVE_MARKED, plots->profiles,
                   solution->mesh.point_count + solution->mesh.block_count);
    if (curve && transient)
        snprintf(curve->label, sizeof curve->label, "t = %g", solution->t);
    return curve;
}

static void record_profiles(CasePlots *plots, const Solution *solution, bool transient) {
    const Mesh *mesh = &solution->mesh;
    plots->profiles++;
    trace_widths(add_profile(plots, &plots->widths, solution, transient), mesh);
    Curve *computed = add_profile(plots, &plots->solution, solution, transient);
    trace_points(computed, mesh, solution->u, NULL);
    if (!solution->exact)
        return;
    trace_points(add_profile(plots, &plots->error, solution, transient), mesh, solution->u,
                 solution->exact);
    Curve *exact =
        figure_add(&plots->solution, &plots->arena, CURVE_DASHED, CURVE_BLACK, mesh->point_count);
    trace_points(exact, mesh, solution->exact, NULL);
    if (exact && plots->profiles == 1)
        snprintf(exact->label, sizeof exact->label, "exact");
    if (computed && !transient)
        snprintf(computed->label, sizeof computed->label, "order %d, %zu cells", solution->order,
                 mesh->cells);
}

static void record_nodes(CasePlots *plots, const Solution *solution) {
    const Mesh *mesh = &solution->mesh;
    Curve *row = figure_add(&plots->history, &plots->arena, CURVE_DOTS, 1, HISTORY_NODES);
    const size_t stride = 1 + (mesh->node_count - 1) / HISTORY_NODES;
    for (size_t i = 0; row && i < mesh->node_count; i += stride)
        curve_add(row, 0, mesh->nodes[i], solution->t);
}

Status plot_record(CasePlots *plots, const Case *built, const Solution *solution, Error *error) {
    const size_t outputs = built->problem.time.output_count;
    if (is_chosen(plots->recorded, outputs, FIGURE_COLOURS))
        record_profiles(plots, solution, outputs > 0);
    if (outputs > 0 && is_chosen(plots->recorded, outputs, HISTORY_ROWS))
        record_nodes(plots, solution);
    plots->recorded++;
    return plots->arena.failed ? error_no_memory(error) : STATUS_OK;
}

static void trace_cell_counts(Figure *figure, Arena *arena, const CaseResult *result) {
    const size_t count = result->snapshot_count;
    Curve *curve = count > 1 ? figure_add(figure, arena, CURVE_MARKED, 1, count) : NULL;
    for (size_t i = 0; curve && i < count; i++)
        curve_add(curve, (double)i / (double)(count - 1), result->snapshots[i].t,
                  (double)result->snapshots[i].cells);
}

/* A study on one mesh refines the step. */
static bool refines_step(const CaseResult *result) {
    return result->row_count > 0 && result->rows[0].spacing == result->rows[0].step;
}

static double refinement_of(const CaseResult *result, const StudyRow *row) {
    return refines_step(result) ? row->step : (double)row->cells;
}

static bool has_error(const StudyRow *row) {
    return row->error[NORM_MAX] > 0 && isfinite(row->error[NORM_MAX]);
}

/* A line of the design order, just below the series' finest error above round-off. In time, where
 * the order is the method's, it has the whole slope nearest to the fitted one. */
static void trace_slope(Figure *figure, Arena *arena, const CaseResult *result,
                        const StudyRow *rows, size_t count, int colour) {
    const StudyRow *first = NULL, *last = NULL;
    double best_rate = 0;
    for (const StudyRow *row = rows; row < rows + count; row++) {
        if (!has_error(row) || (last != first && row->rate[NORM_MAX] < 0.7 * best_rate))
            continue;
        best_rate = fmin(fmax(best_rate, row->rate[NORM_MAX]), row->order);
        first = first ? first : row;
        last = row;
    }
    if (first == last)
        return;
    const double slope = result->transient && isfinite(last->step)
                             ? fmax(1, round(last->rate[NORM_MAX]))
                             : rows->order;
    Curve *line = figure_add(figure, arena, CURVE_DASHED, colour, 2);
    if (!line)
        return;
    snprintf(line->label, sizeof line->label, "slope %g", slope);
    const double anchor = 0.4 * last->error[NORM_MAX];
    curve_add(line, 0, refinement_of(result, first),
              anchor * pow(first->spacing / last->spacing, slope));
    curve_add(line, 1, refinement_of(result, last), anchor);
}

static void trace_series(Figure *figure, Arena *arena, const CaseResult *result,
                         const StudyRow *rows, size_t count, int colour) {
    Curve *curve = figure_add(figure, arena, CURVE_MARKED, colour, count);
    if (!curve)
        return;
    snprintf(curve->label, sizeof curve->label, "%s %d", scheme_name(rows->scheme), rows->order);
    for (size_t i = 0; i < count; i++)
        curve_add(curve, (double)i / (double)count, refinement_of(result, &rows[i]),
                  rows[i].error[NORM_MAX]);
    trace_slope(figure, arena, result, rows, count, colour);
}

static void trace_convergence(Figure *figure, Arena *arena, const CaseResult *result) {
    const StudyRow *rows = result->rows;
    int colour = 0;
    for (size_t first = 0, end = 0; first < result->row_count; first = end) {
        while (end < result->row_count && rows[end].scheme == rows[first].scheme &&
               rows[end].order == rows[first].order)
            end++;
        trace_series(figure, arena, result, &rows[first], end - first, ++colour);
    }
}

static Figure labelled(Figure figure, const char *name, const char *x_label, const char *y_label) {
    figure.name = name;
    figure.x_label = x_label;
    figure.y_label = y_label;
    return figure;
}

Status plot_case(CasePlots *plots, const Case *built, const CaseResult *result,
                 OutputFolder *folder, Error *error) {
    Figure counts = {0}, convergence = {.log_x = true, .log_y = true};
    trace_cell_counts(&counts, &plots->arena, result);
    trace_convergence(&convergence, &plots->arena, result);
    if (plots->arena.failed)
        return error_no_memory(error);
    plots->widths.log_y = true;
    const char *x = built->problem.geometry == GEOMETRY_SLAB ? "x" : "r";
    Figure figures[] = {
        labelled(plots->solution, "solution", x, "u"),
        labelled(plots->error, "error", x, "u - exact"),
        labelled(plots->widths, "widths", x, "cell width"),
        labelled(plots->history, "mesh-history", "nodes", "t"),
        labelled(counts, "cells", "t", "cells"),
        labelled(convergence, "convergence", refines_step(result) ? "time step" : "cells",
                 "maximum error"),
    };
    const size_t count = sizeof figures / sizeof *figures;
    char title[512];
    snprintf(title, sizeof title, "%s%s",
             result->status == STATUS_OK ? "" : "FAILED: ", built->title);
    for (size_t i = 0; i < count; i++)
        figures[i].title = title;
    return gnuplot_draw(figures, count, folder, error);
}

void plot_free(CasePlots *plots) {
    arena_free(&plots->arena);
    *plots = (CasePlots){0};
}
