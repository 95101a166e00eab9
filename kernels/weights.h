// The kinds of weight and the layout of a polynomial. This file is valid C, CUDA C and OpenCL C.
#ifndef FCAST_KERNELS_WEIGHTS_H
#define FCAST_KERNELS_WEIGHTS_H

typedef enum fcast_weight {
    FCAST_WEIGHT_INVERSE, // 1 / d^p
    FCAST_WEIGHT_TAPERED, // ((R - d) / (R d))^p
    FCAST_WEIGHT_BARNES,
    FCAST_WEIGHT_BARNES_TAPERED, // lowered by its value at R
    FCAST_WEIGHT_CRESSMAN,
    FCAST_WEIGHT_NEAREST
} fcast_weight;

// A sample's polynomial adds clamp(sum(c[i] * term[i]), least, most) to its value. It is stored as least,
// most, c and then its bend. With (x, y, z) the offsets of engine.h from the sample to the query, the terms
// are
//   x y z  xx xy xz yy yz zz  xxx xxy xxz xyy xyz xzz yyy yyz yzz zzz
// On the sphere x and y lie in the sample's tangent plane, which stays smooth across a pole. With `a` half
// the difference in longitude, and p the square of the query's x scale:
//   x = p sin(a) cos(a) / half_angle[0], and y gains bend * p sin(a)^2.
#define FCAST_QUADRATIC_TERMS 9
#define FCAST_CUBIC_TERMS 19
#define fcast_polynomial_stride(degree) (3 + ((degree) == 3 ? FCAST_CUBIC_TERMS : FCAST_QUADRATIC_TERMS))

#endif
