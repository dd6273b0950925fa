/* Files that are replaced whole or not at all. */
#ifndef OUTPUT_FILE_H
#define OUTPUT_FILE_H

#include <stdio.h>

#include "base/error.h"

/* Writes the contents. It need not check the stream. */
typedef Status (*FileWriter)(FILE *stream, const void *context, Error *error);

/* Writes a hidden file beside `path`, syncs it and renames it. Ctrl-C waits until that is done. A
 * link is followed, and a device or pipe is written in place. */
Status file_replace(const char *path, FileWriter write, const void *context, Error *error);

/* Closes the stream, and reports any write to it that failed. */
Status file_close(FILE *stream, const char *name, Error *error);

/* Flushes standard output, and reports any write to it that failed. */
Status file_flush_stdout(Error *error);

/* Adds "cannot ACTION PATH: " and errno's text, and returns STATUS_SYSTEM. */
Status file_error(Error *error, const char *action, const char *path);

/* Makes a folder and its parents, unless they exist. */
Status file_make_folder(const char *path, Error *error);

#endif
