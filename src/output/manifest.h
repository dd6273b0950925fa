/* The list of the files that one command wrote into a folder. It is kept there, hidden, as
 * .mimsolve-COMMAND:
 *
 *     mimsolve-folder 1
 *     good STAMP NAME      (or "failed", if a failed run wrote it; one line for each file)
 *     case PATH            (to the end of the file) */
#ifndef OUTPUT_MANIFEST_H
#define OUTPUT_MANIFEST_H

#include <inttypes.h>
#include <limits.h>
#include <stdbool.h>
#include <stddef.h>

#define MANIFEST_PREFIX ".mimsolve-"

enum { MANIFEST_FILES = 256, MANIFEST_NAME_ROOM = 128 };

typedef struct {
    char name[MANIFEST_NAME_ROOM];
    uint64_t stamp;
    bool good;
} ManifestEntry;

typedef struct {
    char owner[PATH_MAX]; /* the case file, from the folder; "-" if it has no lasting name */
    size_t count;
    ManifestEntry entries[MANIFEST_FILES];
} Manifest;

/* These take names within the open folder `at`, and return false with errno set. A manifest that is
 * missing, or of another version, reads as empty. */
bool manifest_read(int at, const char *name, Manifest *manifest);
bool manifest_write(int at, const char *name, const Manifest *manifest);

/* A hash of a regular file's size and start: it survives copying, and shows most edits. */
bool manifest_stamp(int at, const char *name, uint64_t *stamp);

#endif
