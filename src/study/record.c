#include "study/record.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/number.h"

void record_column_name(size_t column, char name[COLUMN_NAME_ROOM]) {
    static const char *const scalars[SCALAR_COUNT] = {
        "order",    "cells",          "mean",     "balance",     "error_max",
        "error_l2", "error_relative", "estimate", "effectivity", "rate_max",
        "rate_l2",  "iterations",     "steps",    "seconds"};
    static const char *const fields[PROBE_FIELDS] = {"x", "t", "u", "flux"};
    if (column < SCALAR_COUNT)
        snprintf(name, COLUMN_NAME_ROOM, "%s", scalars[column]);
    else
        snprintf(name, COLUMN_NAME_ROOM, "probe%zu_%s", 1 + (column - SCALAR_COUNT) / PROBE_FIELDS,
                 fields[(column - SCALAR_COUNT) % PROBE_FIELDS]);
}

static void write_value(FILE *stream, char separator, double value) {
    fputc_unlocked(separator, stream);
    if (!isnan(value))
        fputs_unlocked(number_text(value).text, stream);
}

static void write_scalars(FILE *stream, const CaseResult *result) {
    const StudyRow *finest = result->row_count ? &result->rows[result->row_count - 1] : NULL;
    const double scalars[SCALAR_COUNT] = {
        [SCALAR_ORDER] = result->order,
        [SCALAR_CELLS] = (double)result->last.cells,
        [SCALAR_MEAN] = result->last.mean,
        [SCALAR_BALANCE] = result->balance,
        [SCALAR_ERROR_MAX] = result->last.error.max,
        [SCALAR_ERROR_L2] = result->last.error.l2,
        [SCALAR_ERROR_RELATIVE] = result->last.error.relative,
        [SCALAR_ESTIMATE] = result->last.estimate,
        [SCALAR_EFFECTIVITY] = result->last.effectivity,
        [SCALAR_RATE_MAX] = finest ? finest->rate[NORM_MAX] : NAN,
        [SCALAR_RATE_L2] = finest ? finest->rate[NORM_L2] : NAN,
        [SCALAR_ITERATIONS] = (double)result->iterations,
        [SCALAR_STEPS] = result->transient ? (double)result->steps : NAN,
        [SCALAR_SECONDS] = round(result->seconds * 1e7) / 1e7,
    };
    for (size_t i = 0; i < SCALAR_COUNT; i++)
        write_value(stream, i ? ',' : '\t',
                    result->status == STATUS_OK || i == SCALAR_SECONDS ? scalars[i] : NAN);
}

static void write_notes(FILE *stream, const char *lines) {
    if (*lines)
        fputc('\t', stream);
    for (; *lines; lines++)
        fputc(*lines == '\n' ? '\t' : *lines == '\t' ? ' ' : *lines, stream);
}

void record_write(FILE *stream, const CaseResult *result, const char *message,
                  const char *warnings) {
    fputs(status_name(result->status), stream);
    write_scalars(stream, result);
    for (size_t i = 0; result->status == STATUS_OK && i < result->probe_count; i++) {
        const ProbeValue *probe = &result->probes[i];
        write_value(stream, ',', probe->x);
        write_value(stream, ',', result->transient ? probe->t : NAN);
        write_value(stream, ',', probe->u);
        write_value(stream, ',', probe->flux);
    }
    write_notes(stream, message);
    write_notes(stream, warnings);
}

/* STATUS_SYSTEM is the last, and stands for any unknown word too. */
static Status status_named(const char *word, size_t length) {
    Status status = STATUS_OK;
    while (status < STATUS_SYSTEM &&
           (strncmp(status_name(status), word, length) != 0 || status_name(status)[length] != '\0'))
        status++;
    return status;
}

Record record_view(const char *text) {
    const size_t word = strcspn(text, "\t");
    Record record = {status_named(text, word), .values = text + word + (text[word] != '\0')};
    record.values_length = strcspn(record.values, "\t");
    record.notes = record.values + record.values_length;
    record.value_count = 1;
    for (size_t i = 0; i < record.values_length; i++)
        record.value_count += record.values[i] == ',';
    return record;
}

double record_value(const Record *record, size_t column) {
    if (column >= record->value_count)
        return NAN;
    const char *field = record->values;
    for (; column > 0; field++)
        column -= *field == ',';
    return field == record->notes || *field == ',' ? NAN : strtod(field, NULL);
}
