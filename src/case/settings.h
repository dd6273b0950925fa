/* KEY=VALUE from the command line, laid over the tree of a case. */
#ifndef CASE_SETTINGS_H
#define CASE_SETTINGS_H

#include "case/syntax/mistakes.h"
#include "case/syntax/node.h"

/* A tree like `root` with the setting made, or `root` itself after a mistake. It shares the
 * unchanged nodes, and the others are in `arena`. They blame `origin`. */
const Node *setting_apply(const Node *root, const char *text, Origin origin, Arena *arena,
                          Mistakes *mistakes);

/* Reports why `key` could not be set, if it could not. */
void setting_check_key(const Node *root, const char *key, Origin origin, Mistakes *mistakes);

#endif
