/* Text files, in the encodings in which people save them, as UTF-8 with \n line ends. */
#ifndef BASE_TEXT_H
#define BASE_TEXT_H

#include <sys/types.h>

#include "base/arena.h"
#include "base/error.h"

/* Valid UTF-8, terminated, with no other NUL, no byte-order mark at its start and no \r. */
typedef struct {
    char *data;
    size_t length;
} Text;

typedef struct {
    const char *path; /* NULL reads standard input */
    const char *what; /* for messages, such as "table" */
    Origin blame;     /* where the file is named; zero if that is the command line */
    size_t limit;     /* in bytes */
    bool may_be_pipe; /* otherwise only a regular file will do, so that reading cannot block */
} TextRequest;

typedef struct {
    Text text;
    dev_t device;
    ino_t inode;
} TextFile;

/* A file that is missing, a folder, too large or not text is bad input. The text is in `arena`. */
Status text_read(const TextRequest *request, Arena *arena, TextFile *file, Error *error);

/* Takes UTF-8, UTF-16 or UTF-32, with or without a mark. Bytes that are none of these are read as
 * Windows-1252. `path` is for messages. */
Status text_decode(const char *bytes, size_t size, const char *path, Arena *arena, Text *text,
                   Error *error);

/* A copy of `bytes` in which whatever is not UTF-8 is read as Windows-1252; NULL if memory is
 * short. */
char *text_make_utf8(const char *bytes, Arena *arena);

/* The length of the valid UTF-8 sequence at the start of `bytes`, or 0. */
size_t text_utf8_length(const char *bytes, size_t size);

/* The length in bytes of the white or invisible character at `at`, or 0. \n does not count. */
size_t text_blank_length(const char *at);
const char *text_skip_blanks(const char *at);

/* The length in bytes of the hyphen, minus sign or dash at `at`, or 0. */
size_t text_minus_length(const char *at);

/* The start of a user's text, short and free of control characters, for a message. */
typedef struct {
    char text[72];
} Excerpt;
Excerpt text_excerpt(const char *text, size_t length);

#endif
