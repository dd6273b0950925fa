#include "expr/program/vector_math.h"

#if HAVE_VECTOR_MATH

#include <immintrin.h>
#include <sys/platform/x86.h>

typedef __m256d Vector;
typedef Vector VectorFunction(Vector);

/* The symbols are named by the x86-64 vector function ABI. */
#define DECLARE(name) VECTOR_TARGET Vector mvec_##name(Vector) __asm__("_ZGVdN4v_" #name)
DECLARE(exp);
DECLARE(expm1);
DECLARE(log);
DECLARE(log1p);
DECLARE(sin);
DECLARE(cos);
DECLARE(atan);
DECLARE(sinh);
DECLARE(cosh);
DECLARE(tanh);
DECLARE(erf);
VECTOR_TARGET Vector mvec_pow(Vector, Vector) __asm__("_ZGVdN4vv_pow");

bool vector_math_is_usable(void) {
    /* glibc has asked the processor already; asking again is slow in a virtual machine. */
    return CPU_FEATURE_ACTIVE(AVX2) && CPU_FEATURE_ACTIVE(FMA);
}

/* libmvec handles each underflow apart and slowly, and a narrow Gaussian has little else. */
VECTOR_TARGET static Vector exp_with_fast_zeros(Vector a) {
    const Vector vanishes = _mm256_cmp_pd(a, _mm256_set1_pd(-746), _CMP_LT_OQ);
    return _mm256_andnot_pd(vanishes, mvec_exp(_mm256_andnot_pd(vanishes, a)));
}

VECTOR_TARGET static Vector sech(Vector a) {
    const Vector decay = exp_with_fast_zeros(_mm256_or_pd(a, _mm256_set1_pd(-0.0)));
    return 2 * decay / (1 + decay * decay);
}

/* libmvec's cosine can pass 1 by a rounding, which acos and sqrt(1 - cos^2) would not forgive. */
VECTOR_TARGET static Vector cosine(Vector a) {
    return _mm256_max_pd(_mm256_set1_pd(-1), _mm256_min_pd(_mm256_set1_pd(1), mvec_cos(a)));
}

/* pow(1, NaN) and pow(NaN, 0) would be 1. */
VECTOR_TARGET static Vector power(Vector a, Vector b) {
    return _mm256_or_pd(_mm256_cmp_pd(a, b, _CMP_UNORD_Q), mvec_pow(a, b));
}

static VectorFunction *const functions[OP_ERF + 1] = {
    [OP_EXP] = exp_with_fast_zeros, [OP_EXPM1] = mvec_expm1, [OP_LOG] = mvec_log,
    [OP_LOG1P] = mvec_log1p,        [OP_SIN] = mvec_sin,     [OP_COS] = cosine,
    [OP_ATAN] = mvec_atan,          [OP_SINH] = mvec_sinh,   [OP_COSH] = mvec_cosh,
    [OP_TANH] = mvec_tanh,          [OP_SECH] = sech,        [OP_ERF] = mvec_erf,
};

bool vector_math_has(Op op) {
    return op == OP_POWER || (op <= OP_ERF && functions[op]);
}

VECTOR_TARGET static Vector apply(Op op, Vector a, Vector b) {
    return op == OP_POWER ? power(a, b) : functions[op](a);
}

VECTOR_TARGET void vector_math_run(Op op, const double *as, const double *bs, double *result,
                                   size_t count) {
    for (size_t i = 0; i < count; i += 4)
        _mm256_storeu_pd(result + i, apply(op, _mm256_loadu_pd(as + i), _mm256_loadu_pd(bs + i)));
}

VECTOR_TARGET double vector_math_apply(Op op, double a, double b) {
    return apply(op, _mm256_set1_pd(a), _mm256_set1_pd(b))[0];
}

#endif
