// Lets the arithmetic for one sample be written once, for C, CUDA C and OpenCL C. A GPU kernel includes its
// dialect first; for the CPU, this supplies the same words.
#ifndef FCAST_KERNELS_CLOUD_PORTABLE_H
#define FCAST_KERNELS_CLOUD_PORTABLE_H

#include "kernels/cloud/layout.h"

#ifdef FCAST_KERNELS_GPU_DEVICE_DIALECT_CLH

#define VECTOR_LOOP(clauses)
#define square_root(number) sqrt(number)
#define magnitude(number) fabs(number)
#define with_sign(number, sign) copysign(number, sign)

#else

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

typedef uint32_t u32;
typedef uint64_t u64;

#define DEVICE static inline
#define GLOBAL
#define AS_PRAGMA(words) _Pragma(#words)
#define VECTOR_LOOP(clauses) AS_PRAGMA(omp simd clauses)
#define square_root(number) sqrtf(number)
#define magnitude(number) fabsf(number)
#define with_sign(number, sign) copysignf(number, sign)

DEVICE u32 bits_of(float number) {
    u32 bits;
    memcpy(&bits, &number, sizeof bits);
    return bits;
}

DEVICE float float_of(u32 bits) {
    float number;
    memcpy(&number, &bits, sizeof number);
    return number;
}

DEVICE u64 key_of(u32 high, u32 low) {
    return (u64)high << 32 | low;
}

DEVICE u32 key_high(u64 key) {
    return (u32)(key >> 32);
}

DEVICE u32 key_low(u64 key) {
    return (u32)key;
}

DEVICE float rounded_product(float a, float b) {
    return a * b; // ISO C mode does not fuse across statements
}

#endif

typedef struct Vector {
    float x, y, z;
} Vector;

DEVICE Vector vector_of(float x, float y, float z) {
    const Vector vector = {x, y, z};
    return vector;
}

DEVICE float inner(Vector a, Vector b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

DEVICE Vector times(Vector vector, float factor) {
    return vector_of(vector.x * factor, vector.y * factor, vector.z * factor);
}

#endif
