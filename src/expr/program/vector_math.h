/* Elementary functions of four doubles at once, from glibc's libmvec, which -lm brings in. They are
 * right to 4 units in the last place. Define MIMSOLVE_NO_VECTOR_MATH to do without. */
#ifndef EXPR_PROGRAM_VECTOR_MATH_H
#define EXPR_PROGRAM_VECTOR_MATH_H

#include "expr/node.h"

#if defined(__x86_64__) && defined(__GLIBC__) && __GLIBC__ * 100 + __GLIBC_MINOR__ >= 235 &&       \
    !defined(MIMSOLVE_NO_VECTOR_MATH)
#define HAVE_VECTOR_MATH 1
#define VECTOR_TARGET __attribute__((target("avx2")))

/* Whether this processor can run the rest. */
bool vector_math_is_usable(void);

bool vector_math_has(Op op);

/* `count` is a multiple of 4. `bs` is readable even where `op` has one operand. */
void vector_math_run(Op op, const double *as, const double *bs, double *result, size_t count);
double vector_math_apply(Op op, double a, double b);

#else
#define HAVE_VECTOR_MATH 0
#endif

#endif
