// Each weight, defined once for every back end. This file is valid C, CUDA C and OpenCL C.
//
// The includer defines FCAST_FORMULA (a function's qualifiers), the type fcast_real (a float, or a vector
// of floats with the arithmetic operators) and these over it: real_of(float), real_min, real_max,
// real_reciprocal, real_rsqrt, real_exp2, real_log2, and real_if_less(a, b, then, otherwise).
//
// Every weight takes u2 = d^2 / R^2, from 0 to 1.
#ifndef FCAST_KERNELS_FORMULAS_H
#define FCAST_KERNELS_FORMULAS_H

#include "kernels/weights.h"

// Added to u2, it lets a sample under the query outweigh all others with no branch and no overflow.
#define FCAST_HIT 1e-24f
// Weights that fade stop here, so that a query whose samples all lie at R gets their mean and not 0 / 0.
#define FCAST_FADE_FLOOR 1e-6f

// FCAST_WEIGHT_INVERSE at power 2. The caller has added FCAST_HIT. Any unit will do for R.
FCAST_FORMULA fcast_real fcast_inverse_square(fcast_real u2_plus_hit) {
    return real_reciprocal(u2_plus_hit);
}

// (R - d) / d
FCAST_FORMULA fcast_real fcast_taper(fcast_real u2) {
    return real_max(real_rsqrt(u2 + real_of(FCAST_HIT)) - real_of(1.0f), real_of(FCAST_FADE_FLOOR));
}

// FCAST_WEIGHT_TAPERED at power 2.
FCAST_FORMULA fcast_real fcast_tapered_square(fcast_real u2) {
    fcast_real taper = fcast_taper(u2);
    return taper * taper;
}

// The powers that tuning tries are multiplied out, which is several times faster. The floors keep the result
// a normal number.
FCAST_FORMULA fcast_real fcast_raised(fcast_real ratio, float power) {
    if (power == 1.0f)
        return ratio;
    if (power == 3.0f || power == 4.0f) {
        fcast_real base = real_max(ratio, real_of(1e-7f)), square = base * base;
        return square * (power == 3.0f ? base : square);
    }
    return real_exp2(real_max(real_of(power) * real_log2(ratio), real_of(-100.0f)));
}

// Powers other than 2 overflow float32, so they are taken relative to the nearest sample's weight. A small
// power would not let a sample under the query win by size, so that case is decided outright.
FCAST_FORMULA fcast_real fcast_relative_power(fcast_real ratio, float power, fcast_real u2,
                                              fcast_real nearest_u2) {
    fcast_real on_sample = real_if_less(u2, real_of(FCAST_HIT), real_of(1.0f), real_of(0.0f));
    return real_if_less(nearest_u2, real_of(FCAST_HIT), on_sample, fcast_raised(ratio, power));
}

FCAST_FORMULA fcast_real fcast_inverse_power(fcast_real u2, fcast_real nearest_u2, float power) {
    fcast_real nearest = real_of(1.0f) / real_rsqrt(nearest_u2 + real_of(FCAST_HIT));
    return fcast_relative_power(nearest * real_rsqrt(u2 + real_of(FCAST_HIT)), power, u2, nearest_u2);
}

FCAST_FORMULA fcast_real fcast_tapered_power(fcast_real u2, fcast_real nearest_u2, float power) {
    return fcast_relative_power(fcast_taper(u2) / fcast_taper(nearest_u2), power, u2, nearest_u2);
}

// exp(-4 u2)
FCAST_FORMULA fcast_real fcast_barnes(fcast_real u2) {
    return real_exp2(real_of(-5.7707801636f) * u2);
}

FCAST_FORMULA fcast_real fcast_barnes_tapered(fcast_real u2) {
    const float at_reach = 0.018315639f; // exp(-4)
    return real_max(fcast_barnes(u2) - real_of(at_reach), real_of(at_reach * FCAST_FADE_FLOOR));
}

FCAST_FORMULA fcast_real fcast_cressman(fcast_real u2) {
    return real_max(real_of(1.0f) - u2, real_of(FCAST_FADE_FLOOR)) * real_reciprocal(real_of(1.0f) + u2);
}

// Any weight but FCAST_WEIGHT_NEAREST, which has none. The branches are the same for all queries of a job.
FCAST_FORMULA fcast_real fcast_weight_at(unsigned weight, float power, fcast_real u2, fcast_real nearest_u2) {
    switch (weight) {
    case FCAST_WEIGHT_INVERSE:
        return power == 2.0f ? fcast_inverse_square(u2 + real_of(FCAST_HIT))
                             : fcast_inverse_power(u2, nearest_u2, power);
    case FCAST_WEIGHT_TAPERED:
        return power == 2.0f ? fcast_tapered_square(u2) : fcast_tapered_power(u2, nearest_u2, power);
    case FCAST_WEIGHT_BARNES:
        return fcast_barnes(u2);
    case FCAST_WEIGHT_BARNES_TAPERED:
        return fcast_barnes_tapered(u2);
    case FCAST_WEIGHT_CRESSMAN:
        return fcast_cressman(u2);
    default:
        return real_of(0.0f);
    }
}

// What a polynomial adds to its sample's value; see weights.h. A macro, because c's address space varies.
#define FCAST_QUADRATIC_PART(c, x, y, z)                                                                     \
    ((x) * (real_of((c)[2]) + (x)*real_of((c)[5]) + (y)*real_of((c)[6]) + (z)*real_of((c)[7])) +             \
     (y) * (real_of((c)[3]) + (y)*real_of((c)[8]) + (z)*real_of((c)[9])) +                                   \
     (z) * (real_of((c)[4]) + (z)*real_of((c)[10])))
#define FCAST_CUBIC_PART(c, x, y, z)                                                                         \
    ((x) * ((x) * ((x)*real_of((c)[11]) + (y)*real_of((c)[12]) + (z)*real_of((c)[13])) +                     \
            (y) * ((y)*real_of((c)[14]) + (z)*real_of((c)[15])) + (z) * (z)*real_of((c)[16])) +              \
     (y) * (y) * ((y)*real_of((c)[17]) + (z)*real_of((c)[18])) +                                             \
     (z) * (z) * ((y)*real_of((c)[19]) + (z)*real_of((c)[20])))
#define FCAST_POLYNOMIAL(c, degree, x, y, z)                                                                 \
    real_min(real_max((degree) == 3 ? FCAST_QUADRATIC_PART(c, x, y, z) + FCAST_CUBIC_PART(c, x, y, z)        \
                                    : FCAST_QUADRATIC_PART(c, x, y, z),                                      \
                      real_of((c)[0])),                                                                      \
             real_of((c)[1]))

#endif
