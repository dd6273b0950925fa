/* The user's names: parameters, definitions and tables. */
#ifndef CASE_NAMES_H
#define CASE_NAMES_H

#include "case/builder.h"

/* A number or formula, with the names filled in; EXPR_NONE if it or a name in it is faulty. `s`,
 * unless it is EXPR_NONE, is what the name s stands for. */
Expr names_parse(Builder *builder, const Node *node, const char *label, Expr s);

#endif
