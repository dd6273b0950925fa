/* The commands. Each has a file of its own, and a row of the table in commands.c. */
#ifndef CLI_COMMANDS_H
#define CLI_COMMANDS_H

#include "cli/options.h"

/* The status becomes the exit status. Whatever a command leaves in `error` is printed for it, and
 * standard output is flushed and checked afterwards. SIGPIPE and SIGXFSZ are ignored. */
Status command_run(const Options *options, Error *error);
Status command_check(const Options *options, Error *error);
Status command_sweep(const Options *options, Error *error);
Status command_operators(const Options *options, Error *error);
Status command_init(const Options *options, Error *error);

/* Parses the command line, runs its command and returns the exit status. */
int commands_main(int argc, char **argv);

#endif
