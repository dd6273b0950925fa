/* Files that a case names. */
#ifndef CASE_SYNTAX_PATHS_H
#define CASE_SYNTAX_PATHS_H

#include "base/arena.h"

/* The path of `name`, looked for beside the file `first` and then beside the file `second`; where
 * it is in neither place, the first. Backslashes may stand for slashes. NULL if memory is short. */
const char *path_find(const char *name, const char *first, const char *second, Arena *arena);

#endif
