/* The saved state of sweeps: records of finished points, found by their case's fingerprint.
 *
 * Each writer appends to a journal of its own, so neither threads nor machines need locks:
 *
 *     mimsolve-sweep FORMAT VERSION BUILD
 *     CHECKSUM FINGERPRINT RECORD
 *
 * A journal with another first line is passed over, and so is a line with a wrong checksum. */
#ifndef STUDY_JOURNAL_H
#define STUDY_JOURNAL_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

#include "base/error.h"

/* Starts zeroed, but for the folder. The file is made with the first record. */
typedef struct {
    const char *folder; /* borrowed */
    FILE *stream;
} Journal;

/* `record` is one line, without its end. It is in the file when this returns. */
Status journal_append(Journal *journal, uint64_t fingerprint, const char *record, Error *error);
void journal_close(Journal *journal);

/* Gives each sound record of this build in the folder's journals. */
typedef Status (*JournalVisitor)(void *context, uint64_t fingerprint, const char *record,
                                 Error *error);
Status journal_read_all(const char *folder, JournalVisitor visit, void *context, Error *error);

/* A file in `folder` that has no name, and so leaves nothing behind. */
Status journal_scratch(const char *folder, FILE **stream, Error *error);

/* Adds errno's text for a failure of the state kept in `folder`. */
Status journal_error(const char *folder, Error *error);

#endif
