/* Making one formula from another, node by node. */
#ifndef EXPR_REWRITE_H
#define EXPR_REWRITE_H

#include "expr/node.h"

/* The image of `expr`, given the images of its operands. */
typedef Expr RewriteRule(ExprPool *pool, Expr expr, const Expr images[MAX_OPERANDS],
                         const void *context);

/* Applies `rule` from the leaves up. A node that uses none of `variables` counts as a leaf. */
Expr expr_rewrite(ExprPool *pool, Expr expr, unsigned variables, RewriteRule *rule,
                  const void *context);

#endif
