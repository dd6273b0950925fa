#include "case/syntax/mistakes.h"

#include <stdio.h>
#include <string.h>

/* Each file's mistakes stay together, and the files in the order in which they first came up. */
static size_t place_for(const Mistakes *mistakes, Origin origin) {
    size_t place = mistakes->count;
    for (size_t i = 0; i < mistakes->count; i++) {
        const Origin other = mistakes->list[i].origin;
        if (strcmp(other.file, origin.file) != 0)
            continue;
        if (other.line > origin.line)
            return i;
        place = i + 1;
    }
    return place;
}

static bool is_known(const Mistakes *mistakes, const char *message) {
    for (size_t i = 0; i < mistakes->count && i < LIMIT_MISTAKES; i++)
        if (strcmp(mistakes->list[i].message, message) == 0)
            return true;
    return false;
}

static void insert(Mistakes *mistakes, Origin origin, const Error *error) {
    if (mistakes->count < LIMIT_MISTAKES) {
        const char *message = arena_copy_text(&mistakes->arena, error->message, error->length);
        origin.file = arena_copy_text(&mistakes->arena, origin.file, strlen(origin.file));
        if (!message || !origin.file) {
            mistakes_no_memory(mistakes);
            return;
        }
        const size_t place = place_for(mistakes, origin);
        memmove(&mistakes->list[place + 1], &mistakes->list[place],
                (mistakes->count - place) * sizeof(Mistake));
        mistakes->list[place] = (Mistake){origin, message};
    }
    mistakes->count++;
}

void mistakes_take(Mistakes *mistakes, Origin origin, Error *error) {
    if (error->status == STATUS_OK)
        return;
    if (is_known(mistakes, error->message)) {
        mistakes->repeats++;
    } else if (mistakes->status != STATUS_SYSTEM && !mistakes->closed) {
        mistakes->status = error->status;
        if (error->status == STATUS_SYSTEM)
            mistakes->count = 0; /* what else was found may only follow from the failure */
        insert(mistakes, origin, error);
    }
    error_clear(error);
}

void mistakes_add_list(Mistakes *mistakes, Origin origin, const char *format, va_list arguments) {
    char cause[1024];
    vsnprintf(cause, sizeof cause, format, arguments);
    Error error;
    error_clear(&error);
    error_at(&error, origin, "%s", cause);
    mistakes_take(mistakes, origin, &error);
}

void mistakes_add(Mistakes *mistakes, Origin origin, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    mistakes_add_list(mistakes, origin, format, arguments);
    va_end(arguments);
}

void mistakes_no_memory(Mistakes *mistakes) {
    mistakes->status = STATUS_SYSTEM;
    mistakes->count = 0;
}

bool mistakes_full(const Mistakes *mistakes) {
    return mistakes->status == STATUS_SYSTEM || mistakes->closed ||
           mistakes->count > LIMIT_MISTAKES || mistakes->repeats > LIMIT_MISTAKES;
}

Status mistakes_finish(Mistakes *mistakes, Error *error) {
    static const char more[] = "and more; mend these first";
    const Status status = mistakes->status;
    if (status == STATUS_SYSTEM && mistakes->count == 0)
        error_no_memory(error);
    size_t shown = 0;
    for (; shown < mistakes->count && shown < LIMIT_MISTAKES; shown++) {
        const char *message = mistakes->list[shown].message;
        if (shown > 0 && error->length + strlen(message) + sizeof more + 2 > sizeof error->message)
            break;
        error_add(error, status, "%s", message);
    }
    if (shown < mistakes->count)
        error_add(error, status, "%s", more);
    arena_free(&mistakes->arena);
    *mistakes = (Mistakes){0};
    return status;
}
