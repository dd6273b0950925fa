/* The mistakes of one case, gathered so that a run reports them all, in the order of the file. */
#ifndef CASE_SYNTAX_MISTAKES_H
#define CASE_SYNTAX_MISTAKES_H

#include <stdarg.h>

#include "base/arena.h"
#include "base/error.h"
#include "base/limits.h"

typedef struct {
    Origin origin;
    const char *message; /* with its "FILE:LINE: " */
} Mistake;

/* Starts zeroed. */
typedef struct {
    Arena arena;
    Mistake list[LIMIT_MISTAKES];
    size_t count;   /* may exceed the list */
    size_t repeats; /* of messages in the list, which are not kept */
    Status status;  /* STATUS_SYSTEM wins over STATUS_BAD_INPUT */
    bool closed;    /* set by the user of the list, once any further mistake would be an echo */
} Mistakes;

void mistakes_add(Mistakes *mistakes, Origin origin, const char *format, ...) PRINTF_LIKE(3, 4);
void mistakes_add_list(Mistakes *mistakes, Origin origin, const char *format, va_list arguments)
    PRINTF_LIKE(3, 0);

/* Moves what `error` holds, if anything, to the list. `origin` only orders it. */
void mistakes_take(Mistakes *mistakes, Origin origin, Error *error);

void mistakes_no_memory(Mistakes *mistakes);

/* Whether looking for more is pointless. */
bool mistakes_full(const Mistakes *mistakes);

/* Moves the mistakes to `error`, and returns their status. */
Status mistakes_finish(Mistakes *mistakes, Error *error);

#endif
