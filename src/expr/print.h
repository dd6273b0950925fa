/* An Expr back to formula text. */
#ifndef EXPR_PRINT_H
#define EXPR_PRINT_H

#include "expr/expr.h"

/* Writes text that parses to `expr` again. False if `size` bytes are too few, if the text would
 * nest too deeply to parse, or if `expr` holds something that no text denotes: an operation that
 * only differentiation makes, or a constant beyond the range of doubles. */
bool expr_print(const ExprPool *pool, Expr expr, char *text, size_t size);

#endif
