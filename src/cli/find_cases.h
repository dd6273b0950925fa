/* The case files under a path. */
#ifndef CLI_FIND_CASES_H
#define CLI_FIND_CASES_H

#include "base/error.h"

/* Calls `visit` on the path if it is a file. In a folder it visits the .cfg files at any depth, in
 * order of name, but not hidden ones or those behind a link to a folder. A failure of `visit` ends
 * the search. */
Status find_cases(const char *path, Status (*visit)(void *context, const char *path, Error *error),
                  void *context, Error *error);

#endif
