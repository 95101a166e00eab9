// The kernels of kernels/dense.h, over registers of doubles.
#ifndef FCAST_KERNELS_CPU_VECTOR_DENSE_H
#define FCAST_KERNELS_CPU_VECTOR_DENSE_H

#include "kernels/cpu/vector/wide.h"
#include "kernels/dense.h"

enum { DOUBLES = LANES / 2 };

typedef double doubles __attribute__((vector_size(DOUBLES * sizeof(double))));
typedef int64_t double_bits __attribute__((vector_size(DOUBLES * sizeof(double))));

WIDE_INLINE doubles doubles_load(const double *from) {
    doubles lanes;
    memcpy(&lanes, from, sizeof lanes);
    return lanes;
}

WIDE_INLINE void doubles_store(double *to, doubles lanes) {
    memcpy(to, &lanes, sizeof lanes);
}

WIDE_INLINE double doubles_sum(doubles lanes) {
    double sum = 0;
    for (int lane = 0; lane < DOUBLES; lane++)
        sum += lanes[lane];
    return sum;
}

WIDE_INLINE doubles doubles_sqrt(doubles x) {
#if defined(FCAST_WIDE_AVX512)
    return _mm512_sqrt_pd(x);
#elif defined(FCAST_WIDE_AVX2)
    return _mm256_sqrt_pd(x);
#else
    return (doubles){sqrt(x[0]), sqrt(x[1])};
#endif
}

// Between 0 and `most`.
WIDE_INLINE doubles doubles_held(doubles x, double most) {
    const double_bits over = x > most;
    return (doubles)(((double_bits)x & (x > 0) & ~over) | ((double_bits)(most - (doubles){0}) & over));
}

// exp(-x) within 2e-16, for x from 0 to 700. Smooth fields need every digit.
WIDE_INLINE doubles doubles_decay(doubles x) {
    const doubles rounded = x * -M_LOG2E + 0x1.8p52, whole = rounded - 0x1.8p52;
    const doubles f = (whole * -0x1.62e42fee00000p-1 - x) - whole * 0x1.a39ef35793c76p-33, f2 = f * f;
    const doubles even =
        1.0 / 2 + f2 * (1.0 / 24 + f2 * (1.0 / 720 +
                                         f2 * (1.0 / 40320 + f2 * (1.0 / 3628800 + f2 * (1.0 / 479001600)))));
    const doubles odd =
        1.0 / 6 + f2 * (1.0 / 120 + f2 * (1.0 / 5040 + f2 * (1.0 / 362880 + f2 * (1.0 / 39916800))));
    const double_bits exponent = (double_bits)rounded - (double_bits)(0x1.8p52 - (doubles){0}) + 1023;
    return (1 + (f + f2 * (even + f * odd))) * (doubles)(exponent << 52);
}

// A curve at r^2, and its derivative by r^2. It stops falling near 1e-22, short of slow subnormal products.
WIDE_INLINE doubles curve_of(fcast_decay curve, doubles square, doubles *slope) {
    if (curve == FCAST_DECAY_GAUSSIAN) {
        *slope = -doubles_decay(doubles_held(square, 50));
        return -*slope;
    }
    const doubles r = doubles_sqrt(doubles_held(square * (curve == FCAST_DECAY_MATERN52   ? 5.0
                                                          : curve == FCAST_DECAY_MATERN32 ? 3.0
                                                                                          : 1.0),
                                                2500));
    const doubles decay = doubles_decay(r);
    *slope = decay * (curve == FCAST_DECAY_MATERN52   ? -5.0 / 6 * (1 + r)
                      : curve == FCAST_DECAY_MATERN32 ? -1.5 - (doubles){0}
                                                      : -0.5 / (r + 1e-100));
    return curve == FCAST_DECAY_MATERN52   ? (1 + r + r * r * (1.0 / 3)) * decay
           : curve == FCAST_DECAY_MATERN32 ? (1 + r) * decay
                                           : decay;
}

#define dense_factor WIDE_NAME(dense_factor)
#define dense_solve WIDE_NAME(dense_solve)
#define mark_lesson WIDE_NAME(mark_lesson)
#define dense_covary WIDE_NAME(dense_covary)
#define dense_combine WIDE_NAME(dense_combine)
#define dense_explain WIDE_NAME(dense_explain)

void dense_covary(const fcast_covariogram *kernel, const double *point, fcast_matrix others, size_t count,
                  double *row);
void dense_combine(fcast_matrix rows, size_t order, const double *weights, size_t count, double *sum);
void dense_explain(fcast_matrix u, size_t order, fcast_matrix columns, size_t count, double *room,
                   double *explained);
bool dense_factor(fcast_matrix a, size_t order);
void dense_solve(fcast_matrix u, size_t order, double *x);
bool mark_lesson(const fcast_covariogram *kernel, double nugget, const fcast_lesson *lesson,
                 fcast_marks *marks);

#endif
