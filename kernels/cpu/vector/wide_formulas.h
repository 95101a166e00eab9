// The weights of kernels/formulas.h and the distance of kernels/distance.h, over wide floats.
#ifndef FCAST_KERNELS_CPU_VECTOR_WIDE_FORMULAS_H
#define FCAST_KERNELS_CPU_VECTOR_WIDE_FORMULAS_H

#include "kernels/cpu/vector/wide.h"

// 2^x within 2e-7, for x up to 126: the Taylor series of the fraction, times the whole power.
WIDE_INLINE wide wide_exp2(wide x) {
    const float rounder = 0x1.8p23f; // adding it leaves the nearest integer in the low bits
    x = wide_min(wide_max(x, wide_of(-126)), wide_of(126));
    const wide rounded = x + rounder;
    const wide f = (x - (rounded - rounder)) * (float)M_LN2;
    const wide series =
        1 + f * (1 + f * (1.0f / 2 + f * (1.0f / 6 + f * (1.0f / 24 + f * (1.0f / 120 + f * (1.0f / 720))))));
    const wide_int whole = (wide_int)rounded - (wide_int)wide_of(rounder);
    return series * (wide)((whole + 127) << 23);
}

// log2 of a positive x: its exponent, plus the artanh series of a mantissa between sqrt(1/2) and sqrt(2).
WIDE_INLINE wide wide_log2(wide x) {
    const wide_int root_half = (wide_int)wide_of((float)M_SQRT1_2);
    const wide_int above = ((wide_int)x & INT32_MAX) - root_half;
    const wide mantissa = (wide)((above & 0x7fffff) + root_half);
    const wide s = (mantissa - 1) / (mantissa + 1), s2 = s * s;
    const wide series = s * (1 + s2 * (1.0f / 3 + s2 * (1.0f / 5 + s2 * (1.0f / 7 + s2 * (1.0f / 9)))));
    return wide_from_int(above >> 23) + series * (float)(2 * M_LOG2E);
}

typedef wide fcast_real;
#define FCAST_FORMULA WIDE_INLINE
#define real_of wide_of
#define real_product wide_product
#define real_min wide_min
#define real_max wide_max
#define real_reciprocal wide_reciprocal
#define real_rsqrt wide_rsqrt
#define real_exp2 wide_exp2
#define real_log2 wide_log2
#define real_if_less(a, b, then, otherwise) wide_select(wide_less(a, b), then, otherwise)

#include "kernels/distance.h"
#include "kernels/formulas.h"

#endif
