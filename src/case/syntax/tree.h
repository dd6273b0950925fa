/* Tokens to a tree, by libconfig. */
#ifndef CASE_SYNTAX_TREE_H
#define CASE_SYNTAX_TREE_H

#include "case/syntax/tokens.h"

/* Reports syntax errors and parses the rest. The tree is in the tokens' arena, and the token list
 * is freed. NULL if there is no tree to be had; a mistake then says why. */
const Node *tree_parse(Tokens *tokens);

#endif
