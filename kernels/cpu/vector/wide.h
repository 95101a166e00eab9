// `wide` is a register of LANES floats, with the arithmetic operators. The build chooses the instruction set.
//
// Each set's header defines LANES, WIDE_NAME, the types, and the operations that need an intrinsic:
//   wide_min, wide_max     the second operand where either is NaN
//   wide_fma               a * b + c
//   wide_product           a * b, which the compiler cannot fuse with an addition
//   wide_repeat, wide_spread   loads in which lane i takes from[i % 4], and from[i / 4]; each may read four
//   wide_reciprocal        within 2^-14
//   wide_sqrt, wide_rsqrt  exact, and within a few units in the last place
//   wide_less, wide_at_most, wide_equal, wide_int_less, wide_int_equal   give a wide_mask, which takes & | ~
//   wide_select, wide_keep the second operand where the mask is set; elsewhere the third, or zero
//   wide_tally             adds one where the mask is set
//   wide_pack              stores the lanes of a mask side by side, and may overwrite all LANES places
//   mask_bits              bit i is lane i
#ifndef FCAST_KERNELS_CPU_VECTOR_WIDE_H
#define FCAST_KERNELS_CPU_VECTOR_WIDE_H

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

// Kernels take constant flags, and rely on inlining to become one loop for each combination.
#define WIDE_INLINE static inline __attribute__((always_inline))

#if defined(FCAST_WIDE_AVX512)
#include "kernels/cpu/vector/wide_avx512.h"
#elif defined(FCAST_WIDE_AVX2)
#include "kernels/cpu/vector/wide_avx2.h"
#else
#include "kernels/cpu/vector/wide_portable.h"
#endif

WIDE_INLINE wide wide_of(float number) {
    return number - (wide){0};
}

WIDE_INLINE wide_int wide_int_of(int32_t number) {
    return number + (wide_int){0};
}

// Integers travel through loads, stores, selects and packs as the bits of floats.
WIDE_INLINE wide wide_load(const void *from) {
    wide lanes;
    memcpy(&lanes, from, sizeof lanes);
    return lanes;
}

WIDE_INLINE void wide_store(void *to, wide lanes) {
    memcpy(to, &lanes, sizeof lanes);
}

WIDE_INLINE wide_int wide_int_select(wide_mask mask, wide_int then, wide_int otherwise) {
    return (wide_int)wide_select(mask, (wide)then, (wide)otherwise);
}

WIDE_INLINE wide wide_from_int(wide_int numbers) {
    return __builtin_convertvector(numbers, wide);
}

// 0, 1, 2, ...
WIDE_INLINE wide_int wide_lane_numbers(void) {
    static const int32_t numbers[16] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    return (wide_int)wide_load(numbers);
}

// The first count lanes, or all where there are no more.
WIDE_INLINE wide_mask mask_first(size_t count) {
    return wide_int_less(wide_lane_numbers(), wide_int_of((int32_t)count));
}

WIDE_INLINE bool mask_any(wide_mask mask) {
    return mask_bits(mask) != 0;
}

WIDE_INLINE bool mask_all(wide_mask mask) {
    return mask_bits(mask) == (1u << LANES) - 1;
}

WIDE_INLINE size_t mask_count(wide_mask mask) {
#if LANES == 4
    return (0x4332322132212110u >> 4 * mask_bits(mask)) & 7; // the baseline has no popcount instruction
#else
    return (size_t)__builtin_popcount(mask_bits(mask));
#endif
}

WIDE_INLINE wide_mask mask_without(wide_mask mask, wide_mask removed) {
    return (wide_mask)(mask & ~removed);
}

// fminf and fmaxf are library calls, for the sake of NaNs that do not occur here.
WIDE_INLINE float lesser(float a, float b) {
    return a < b ? a : b;
}

WIDE_INLINE float greater(float a, float b) {
    return a > b ? a : b;
}

WIDE_INLINE float wide_least(wide lanes) {
    float least = lanes[0];
    for (int lane = 1; lane < LANES; lane++)
        least = lesser(least, lanes[lane]);
    return least;
}

WIDE_INLINE float wide_greatest(wide lanes) {
    return -wide_least(-lanes);
}

#endif
