#include "output/summary.h"

#include <math.h>

#include "base/version.h"
#include "output/fields.h"

/* A JSON object or array that is being written. */
typedef struct {
    FILE *stream;
    bool started;
} Group;

/* `name` is NULL in an array. */
static FILE *next_member(Group *group, const char *name) {
    if (group->started)
        fputs(", ", group->stream);
    group->started = true;
    if (name)
        fprintf(group->stream, "\"%s\": ", name);
    return group->stream;
}

static Group open_group(Group *parent, const char *name, char bracket) {
    putc(bracket, next_member(parent, name));
    return (Group){.stream = parent->stream};
}

static void put_number(Group *group, const char *name, double value) {
    json_number(next_member(group, name), value);
}

/* Zero stands for "does not apply". */
static void put_count(Group *group, const char *name, size_t count) {
    put_number(group, name, count ? (double)count : NAN);
}

static void put_text(Group *group, const char *name, const char *text) {
    json_text(next_member(group, name), text);
}

static void put_method(Group *group, Scheme scheme, int order) {
    put_text(group, "scheme", scheme < SCHEME_COUNT ? scheme_name(scheme) : NULL);
    put_count(group, "order", (size_t)order);
}

static void put_figures(Group *group, const Snapshot *snapshot) {
    put_count(group, "cells", snapshot->cells);
    put_number(group, "mean", snapshot->mean);
    if (isnan(snapshot->error.max)) {
        put_text(group, "error", NULL);
    } else {
        Group error = open_group(group, "error", '{');
        put_number(&error, "max", snapshot->error.max);
        put_number(&error, "l2", snapshot->error.l2);
        put_number(&error, "relative", snapshot->error.relative);
        putc('}', error.stream);
    }
    put_number(group, "estimate", snapshot->estimate);
    put_number(group, "effectivity", snapshot->effectivity);
}

static void put_probe(Group *group, const CaseResult *result, size_t index) {
    const ProbeValue *probe = &result->probes[index];
    put_number(group, "x", probe->x);
    put_number(group, "t", probe->t);
    put_number(group, "u", probe->u);
    put_number(group, "flux", probe->flux);
}

static void put_row(Group *group, const CaseResult *result, size_t index) {
    const StudyRow *row = &result->rows[index];
    put_method(group, row->scheme, row->order);
    put_count(group, "cells", row->cells);
    put_number(group, "error_max", row->error[NORM_MAX]);
    put_number(group, "error_l2", row->error[NORM_L2]);
    put_number(group, "rate_max", row->rate[NORM_MAX]);
    put_number(group, "rate_l2", row->rate[NORM_L2]);
    if (result->transient)
        put_number(group, "step", row->step);
}

static void put_fit(Group *group, const CaseResult *result, size_t index) {
    const Fit *fit = &result->fits[index];
    put_method(group, fit->scheme, fit->order);
    put_text(group, "norm", norm_name(fit->norm));
    put_number(group, "constant", fit->constant);
    put_number(group, "rate", fit->rate);
}

static void put_snapshot(Group *group, const CaseResult *result, size_t index) {
    put_number(group, "t", result->snapshots[index].t);
    put_figures(group, &result->snapshots[index]);
}

static void put_objects(Group *group, const char *name, const CaseResult *result, size_t count,
                        void (*put)(Group *, const CaseResult *, size_t)) {
    Group array = open_group(group, name, '[');
    for (size_t i = 0; i < count; i++) {
        Group object = open_group(&array, NULL, '{');
        put(&object, result, i);
        putc('}', object.stream);
    }
    putc(']', array.stream);
}

void summary_write_json(FILE *stream, const Summary *summary) {
    const CaseResult *result = summary->result;
    Group top = open_group(&(Group){.stream = stream}, NULL, '{');
    put_text(&top, "version", MIMSOLVE_VERSION);
    put_text(&top, "case", summary->path);
    put_text(&top, "title", summary->title);
    put_text(&top, "status", status_name(result->status));
    put_text(&top, "message", summary->message);
    put_method(&top, result->scheme, result->order);
    put_figures(&top, &result->last);
    put_number(&top, "balance", result->balance);
    put_number(&top, "iterations", result->last.cells ? (double)result->iterations : NAN);
    put_count(&top, "steps", result->steps);
    put_number(&top, "seconds", result->seconds);
    put_objects(&top, "probes", result, result->probe_count, put_probe);
    put_objects(&top, "convergence", result, result->row_count, put_row);
    put_objects(&top, "fits", result, result->fit_count, put_fit);
    put_objects(&top, "snapshots", result, result->snapshot_count, put_snapshot);
    Group warnings = open_group(&top, "warnings", '[');
    for (size_t i = 0; i < result->warning_count; i++)
        put_text(&warnings, NULL, result->warnings[i]);
    fputs("]}\n", stream);
}

void summary_write_convergence_csv(FILE *stream, const CaseResult *result) {
    fprintf(stream, "scheme,order,cells,error_max,error_l2,rate_max,rate_l2%s\n",
            result->transient ? ",step" : "");
    for (size_t index = 0; index < result->row_count; index++) {
        const StudyRow *row = &result->rows[index];
        fprintf(stream, "%s,%d,%zu", scheme_name(row->scheme), row->order, row->cells);
        const double numbers[] = {row->error[NORM_MAX], row->error[NORM_L2], row->rate[NORM_MAX],
                                  row->rate[NORM_L2], row->step};
        for (size_t i = 0; i < sizeof numbers / sizeof *numbers - !result->transient; i++) {
            putc(',', stream);
            csv_number(stream, numbers[i]);
        }
        putc('\n', stream);
    }
}
