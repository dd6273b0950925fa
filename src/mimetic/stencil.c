#include "mimetic/stencil.h"

/* Always called with a constant `half`, so that each width gets its own vectorised loop. */
static inline void apply_interior(const Stencil *stencil, size_t half, bool derivative,
                                  const double *restrict in, size_t end, double *restrict out) {
    double weights[STENCIL_MAX_WIDTH / 2];
    for (size_t m = 0; m < half; m++)
        weights[m] = stencil->interior[half + m];
    for (size_t j = stencil->rows; j < end; j++) {
        double sum = 0;
        for (size_t m = half; m-- > 0;)
            sum += weights[m] * (derivative ? in[j + 1 + m] - in[j - m]
                                            : (in[j + 1 + m] - in[j]) + (in[j - m] - in[j]));
        out[j] = derivative ? sum : in[j] + sum;
    }
}

__attribute__((always_inline)) static inline void
apply(const Stencil *stencil, bool derivative, const double *in, size_t outputs, double *out) {
    const size_t end = outputs - stencil->rows;
    switch (stencil->width) {
    case 2:
        apply_interior(stencil, 1, derivative, in, end, out);
        break;
    case 4:
        apply_interior(stencil, 2, derivative, in, end, out);
        break;
    case 6:
        apply_interior(stencil, 3, derivative, in, end, out);
        break;
    default:
        apply_interior(stencil, 4, derivative, in, end, out);
    }
    for (size_t r = 0; r < stencil->rows; r++) {
        const size_t j = outputs - 1 - r;
        const double left = in[r], right = in[j + 1];
        out[r] = stencil_row_sum(stencil_row(stencil, outputs, r), in, left);
        out[j] = stencil_row_sum(stencil_row(stencil, outputs, j), in, right);
        if (!derivative) {
            out[r] += left;
            out[j] += right;
        }
    }
}

void stencil_differentiate(const Stencil *stencil, const double *in, size_t outputs, double *out) {
    apply(stencil, true, in, outputs, out);
}

void stencil_interpolate(const Stencil *stencil, const double *in, size_t outputs, double *out) {
    apply(stencil, false, in, outputs, out);
}

static void reverse(double *to, const double *from, size_t count, double sign) {
    for (size_t i = 0; i < count; i++)
        to[i] = sign * from[count - 1 - i];
}

void stencil_mirror(Stencil *mirror, const Stencil *stencil, double sign) {
    *mirror = *stencil;
    reverse(mirror->interior, stencil->interior, stencil->width, sign);
    for (size_t r = 0; r < stencil->rows; r++) {
        reverse(mirror->left[r], stencil->right[r], stencil->columns, sign);
        reverse(mirror->right[r], stencil->left[r], stencil->columns, sign);
    }
}

void stencil_close_right(Stencil *stencil, double sign) {
    for (size_t r = 0; r < stencil->rows; r++)
        reverse(stencil->right[r], stencil->left[r], stencil->columns, sign);
}
