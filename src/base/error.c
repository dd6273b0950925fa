#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>

static const struct {
    const char *name;
    int exit_code;
} statuses[] = {
    [STATUS_OK] = {"ok", 0},
    [STATUS_DIFFERENT] = {"different", 1},
    [STATUS_BAD_INPUT] = {"bad-input", 2},
    [STATUS_SINGULAR] = {"singular", 3},
    [STATUS_UNBALANCED] = {"unbalanced", 3},
    [STATUS_NO_CONVERGENCE] = {"no-convergence", 3},
    [STATUS_TOLERANCE_NOT_REACHED] = {"tolerance-not-reached", 3},
    [STATUS_BLOW_UP] = {"blow-up", 3},
    [STATUS_SYSTEM] = {"system-failure", 4},
};

PRINTF_LIKE(2, 0) static void append_list(Error *error, const char *format, va_list arguments) {
    const size_t room = sizeof error->message - error->length;
    const int wanted = vsnprintf(error->message + error->length, room, format, arguments);
    if (wanted > 0)
        error->length += (size_t)wanted < room ? (size_t)wanted : room - 1;
}

PRINTF_LIKE(2, 3) static void append(Error *error, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    append_list(error, format, arguments);
    va_end(arguments);
}

static void start_message(Error *error, Status status) {
    if (error->status == STATUS_OK)
        error->status = status;
    if (error->length > 0)
        append(error, "\n");
}

Status error_add(Error *error, Status status, const char *format, ...) {
    start_message(error, status);
    va_list arguments;
    va_start(arguments, format);
    append_list(error, format, arguments);
    va_end(arguments);
    return status;
}

Status error_at(Error *error, Origin origin, const char *format, ...) {
    start_message(error, STATUS_BAD_INPUT);
    if (origin.file && origin.line > 0)
        append(error, "%s:%d: ", origin.file, origin.line);
    else if (origin.file)
        append(error, "%s: ", origin.file);
    va_list arguments;
    va_start(arguments, format);
    append_list(error, format, arguments);
    va_end(arguments);
    return STATUS_BAD_INPUT;
}

void error_clear(Error *error) {
    error->status = STATUS_OK;
    error->length = 0;
    error->message[0] = '\0';
}

const char *status_name(Status status) {
    return statuses[status].name;
}

int status_exit_code(Status status) {
    return statuses[status].exit_code;
}

Status status_worse(Status a, Status b) {
    return status_exit_code(b) > status_exit_code(a) ? b : a;
}
