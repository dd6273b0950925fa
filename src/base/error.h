/* The one way to pass a failure up: fill an Error, return its Status. */
#ifndef BASE_ERROR_H
#define BASE_ERROR_H

#include <stddef.h>

#define PRINTF_LIKE(pattern, first) __attribute__((format(printf, pattern, first)))

typedef enum {
    STATUS_OK,
    STATUS_DIFFERENT,
    STATUS_BAD_INPUT,
    STATUS_SINGULAR,
    STATUS_UNBALANCED,
    STATUS_NO_CONVERGENCE,
    STATUS_TOLERANCE_NOT_REACHED,
    STATUS_BLOW_UP,
    STATUS_SYSTEM,
} Status;

/* A place in the user's files. `file` is borrowed. With line 0 it names a setting instead. */
typedef struct {
    const char *file;
    int line;
} Origin;

/* Starts zeroed. Messages add up, one to a line; the first failure sets the status. */
typedef struct {
    Status status;
    size_t length;
    char message[8192];
} Error;

#define TRY(call)                                                                                  \
    do {                                                                                           \
        const Status tried = (call);                                                               \
        if (tried != STATUS_OK)                                                                    \
            return tried;                                                                          \
    } while (0)

/* Adds a message and returns `status`. */
Status error_add(Error *error, Status status, const char *format, ...) PRINTF_LIKE(3, 4);

/* Adds "FILE:LINE: message" and returns STATUS_BAD_INPUT. */
Status error_at(Error *error, Origin origin, const char *format, ...) PRINTF_LIKE(3, 4);

static inline Status error_no_memory(Error *error) {
    error_add(error, STATUS_SYSTEM, "out of memory");
    return STATUS_SYSTEM;
}

void error_clear(Error *error);

/* The word for the summary's `status` field. */
const char *status_name(Status status);
int status_exit_code(Status status);

/* Of two outcomes, the one with the higher exit status. */
Status status_worse(Status a, Status b);

#endif
