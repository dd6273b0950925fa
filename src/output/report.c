#include "output/report.h"

#include <math.h>

#include "output/grid.h"

static void fill_row(const void *context, size_t index, GridCell *cells) {
    const StudyRow *row = &((const CaseResult *)context)->rows[index];
    (cells++)->word = scheme_name(row->scheme);
    (cells++)->number = row->order;
    (cells++)->number = (double)row->cells;
    (cells++)->number = row->step;
    for (Norm norm = 0; norm < NORM_COUNT; norm++) {
        (cells++)->number = row->error[norm];
        (cells++)->number = row->rate[norm];
    }
}

void report_print_convergence(FILE *stream, const CaseResult *result, TableStyle style) {
    const Grid grid = {{{"scheme", COLUMN_WORD},
                        {"order", COLUMN_VALUE},
                        {"cells", COLUMN_VALUE},
                        {"step", COLUMN_VALUE},
                        {"max error", COLUMN_ERROR},
                        {"rate", COLUMN_RATIO},
                        {style == TABLE_LATEX ? "$L^2$ error" : "l2 error", COLUMN_ERROR},
                        {"rate", COLUMN_RATIO}},
                       result->row_count,
                       fill_row,
                       result};
    grid_print(stream, &grid, style);
}

static void fill_fit(const void *context, size_t index, GridCell *cells) {
    const Fit *fit = &((const CaseResult *)context)->fits[index];
    (cells++)->word = scheme_name(fit->scheme);
    (cells++)->number = fit->order;
    (cells++)->word = norm_name(fit->norm);
    (cells++)->number = fit->constant;
    cells->number = fit->rate;
}

static void print_study(FILE *stream, const CaseResult *result) {
    bool estimated = false;
    for (size_t i = 0; i < result->row_count; i++)
        estimated |= !isnan(result->rows[i].change[NORM_MAX]);
    fprintf(stream, "\nConvergence%s%s\n", result->transient ? " at the end time" : "",
            estimated ? ", estimated from successive runs" : "");
    report_print_convergence(stream, result, TABLE_TEXT);
    if (result->fit_count == 0)
        return;
    const StudyRow *row = &result->rows[result->fits->first_row];
    fprintf(stream, "\nFits of error = C h^p, with h = %s\n",
            row->spacing == row->step && row[1].spacing == row[1].step ? "step" : "1/cells");
    const Grid grid = {{{"scheme", COLUMN_WORD},
                        {"order", COLUMN_VALUE},
                        {"norm", COLUMN_WORD},
                        {"C", COLUMN_ERROR},
                        {"p", COLUMN_RATIO}},
                       result->fit_count,
                       fill_fit,
                       result};
    grid_print(stream, &grid, TABLE_TEXT);
}

static void fill_snapshot(const void *context, size_t index, GridCell *cells) {
    const Snapshot *snapshot = &((const Snapshot *)context)[index];
    (cells++)->number = snapshot->t;
    (cells++)->number = isnan(snapshot->t) ? NAN : (double)snapshot->cells;
    (cells++)->number = snapshot->mean;
    (cells++)->number = snapshot->error.max;
    (cells++)->number = snapshot->error.l2;
    (cells++)->number = snapshot->error.relative;
    (cells++)->number = snapshot->estimate;
    cells->number = snapshot->effectivity;
}

static void print_snapshots(FILE *stream, const CaseResult *result) {
    const Grid grid = {{{"t", COLUMN_VALUE},
                        {"cells", COLUMN_VALUE},
                        {"mean", COLUMN_VALUE},
                        {"max error", COLUMN_ERROR},
                        {"l2 error", COLUMN_ERROR},
                        {"relative", COLUMN_ERROR},
                        {"estimate", COLUMN_ERROR},
                        {"effectivity", COLUMN_RATIO}},
                       result->transient ? result->snapshot_count : 1,
                       fill_snapshot,
                       result->transient ? result->snapshots : &result->last};
    fputs("\nSolution\n", stream);
    grid_print(stream, &grid, TABLE_TEXT);
}

static void fill_probe(const void *context, size_t index, GridCell *cells) {
    const ProbeValue *probe = &((const ProbeValue *)context)[index];
    (cells++)->number = probe->t;
    (cells++)->number = probe->x;
    (cells++)->number = probe->u;
    cells->number = probe->flux;
}

static void print_values(FILE *stream, const char *heading, const ProbeValue *values,
                         size_t count) {
    const Grid grid = {
        {{"t", COLUMN_VALUE}, {"x", COLUMN_VALUE}, {"u", COLUMN_VALUE}, {"flux", COLUMN_VALUE}},
        count,
        fill_probe,
        values};
    fprintf(stream, "\n%s\n", heading);
    grid_print(stream, &grid, TABLE_TEXT);
}

static void print_ends(FILE *stream, const Solution *solution, double t) {
    const Mesh *mesh = &solution->mesh;
    const size_t point = mesh->point_count - 1, node = mesh->node_count - 1;
    const ProbeValue ends[] = {{mesh->points[0], t, solution->u[0], solution->flux[0]},
                               {mesh->points[point], t, solution->u[point], solution->flux[node]}};
    print_values(stream, "Ends", ends, 2);
}

/* A terminal would obey control characters. */
static void print_title(FILE *stream, const char *title) {
    for (; *title; title++)
        putc((unsigned char)*title < ' ' || *title == '\x7F' ? ' ' : *title, stream);
    putc('\n', stream);
}

static void print_method(FILE *stream, const CaseResult *result) {
    fprintf(stream, "  %s, order %d, %zu cells", scheme_name(result->scheme), result->order,
            result->last.cells);
    if (result->transient)
        fprintf(stream, ", %zu steps", result->steps);
    if (result->solution.u && !result->solution.linear)
        fprintf(stream, ", %zu Newton iterations", result->iterations);
    if (!isnan(result->balance))
        fprintf(stream, "; balance %.1e", result->balance);
    fprintf(stream, "; %.3g s\n", result->seconds);
}

void report_print(FILE *stream, const char *title, const CaseResult *result) {
    print_title(stream, title);
    if (result->status != STATUS_OK)
        fprintf(stream, "  FAILED (%s): this is only what was reached\n",
                status_name(result->status));
    if (result->last.cells) {
        print_method(stream, result);
        print_snapshots(stream, result);
    }
    if (result->status == STATUS_OK)
        print_ends(stream, &result->solution, result->last.t);
    if (result->probe_count)
        print_values(stream, "Probes", result->probes, result->probe_count);
    if (result->row_count)
        print_study(stream, result);
}
