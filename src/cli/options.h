/* The command line, parsed. */
#ifndef CLI_OPTIONS_H
#define CLI_OPTIONS_H

#include <stdio.h>

#include "case/case.h"
#include "output/formats.h"

/* Bits, so that a set of options is their sum. Each is a row of the table in options.c. */
typedef enum {
    OPTION_SET = 1 << 0,
    OPTION_CELLS = 1 << 1,
    OPTION_OUTPUT = 1 << 2,
    OPTION_NO_FILES = 1 << 3,
    OPTION_FORMAT = 1 << 4,
    OPTION_JSON = 1 << 5,
    OPTION_TABLE = 1 << 6,
    OPTION_PLOT = 1 << 7,
    OPTION_VERBOSE = 1 << 8,
    OPTION_UPDATE = 1 << 9,
    OPTION_JUNIT = 1 << 10,
    OPTION_VARY = 1 << 11,
    OPTION_JOBS = 1 << 12,
    OPTION_SHARD = 1 << 13,
    OPTION_TRANSIENT = 1 << 14,
    OPTION_HELP = 1 << 15,
    OPTION_VERSION = 1 << 16,
} Option;

/* Starts zeroed. Texts are borrowed from argv. */
typedef struct {
    Arena arena;
    unsigned given;
    const char **arguments; /* all that is not an option */
    size_t argument_count;
    Overrides overrides;        /* --set and --cells */
    const char *output, *junit; /* NULL if not given */
    DataFormat format;
    TableStyle table;
    const char **vary; /* "KEY=VALUES", as typed */
    size_t vary_count;
    size_t jobs;                     /* 0 if not given */
    size_t shard_index, shard_count; /* I from 1, and N; both 0 if not given */
} Options;

static inline bool options_have(const Options *options, Option option) {
    return (options->given & (unsigned)option) != 0;
}

/* The caller frees `options` whatever the status. */
Status options_parse(int argc, char **argv, Options *options, Error *error);

/* Refuses options outside the set `allowed`, and options that contradict each other. */
Status options_check(const Options *options, const char *command, unsigned allowed, Error *error);

/* One line of help for each option in the set. */
void options_describe(FILE *stream, unsigned set);

void options_free(Options *options);

#endif
