/* What a running case says on standard error. */
#ifndef CLI_CONSOLE_H
#define CLI_CONSOLE_H

#include "output/progress.h"
#include "solve/listener.h"

typedef struct {
    const char *path;
    Progress progress;
    void *owner; /* for the snapshot function */
} Console;

/* A listener that prints warnings, progress and, if `verbose`, detail. Its context is `console`,
 * and its `snapshot` is left to the caller. */
Listener console_start(Console *console, const char *path, bool verbose, void *owner);
void console_finish(Console *console);

/* Prints a case's failure, after whatever standard output holds. */
void console_print_failure(const char *path, const Error *error);

#endif
