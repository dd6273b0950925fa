/* The records that earlier sweeps left in a folder, in a hash table on disk: memory does not grow
 * with their number. */
#ifndef STUDY_ARCHIVE_H
#define STUDY_ARCHIVE_H

#include "study/journal.h"

/* Zeroed, it is empty. */
typedef struct {
    const char *folder;
    FILE *records, *slots;
    size_t record_count, slot_count;
    off_t end; /* of the records */
} Archive;

/* `folder` is borrowed. The caller frees the archive whatever the status. */
Status archive_load(Archive *archive, const char *folder, Error *error);

/* The caller frees `*record`, which is NULL if there is none. Threads may search at once. */
Status archive_find(const Archive *archive, uint64_t fingerprint, char **record, Error *error);

void archive_free(Archive *archive);

#endif
