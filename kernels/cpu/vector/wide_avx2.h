// wide.h for AVX2 with FMA.
#ifndef FCAST_KERNELS_CPU_VECTOR_WIDE_AVX2_H
#define FCAST_KERNELS_CPU_VECTOR_WIDE_AVX2_H

#include <immintrin.h>

#define LANES 8
#define WIDE_NAME(name) fcast_##name##_avx2
#define WIDE_LABEL "avx2"

typedef float wide __attribute__((vector_size(32)));
typedef int32_t wide_int __attribute__((vector_size(32)));
typedef wide_int wide_mask;

WIDE_INLINE wide wide_min(wide a, wide b) {
    return _mm256_min_ps(a, b);
}

WIDE_INLINE wide wide_max(wide a, wide b) {
    return _mm256_max_ps(a, b);
}

WIDE_INLINE wide wide_product(wide a, wide b) {
    wide product = a * b;
    __asm__("" : "+x"(product));
    return product;
}

WIDE_INLINE wide wide_repeat(const float *from) {
    const __m128 four = _mm_loadu_ps(from);
    return _mm256_set_m128(four, four);
}

WIDE_INLINE wide wide_spread(const float *from) {
    return _mm256_blend_ps(_mm256_broadcast_ss(from), _mm256_broadcast_ss(from + 1), 0xf0);
}

WIDE_INLINE wide wide_fma(wide a, wide b, wide c) {
    return _mm256_fmadd_ps(a, b, c);
}

// The approximate instruction's 12 bits are too few, and with a Newton step it is the slower way.
WIDE_INLINE wide wide_reciprocal(wide a) {
    return 1.0f / a;
}

WIDE_INLINE wide wide_sqrt(wide a) {
    return _mm256_sqrt_ps(a);
}

WIDE_INLINE wide wide_rsqrt(wide a) {
    const wide guess = _mm256_rsqrt_ps(a);
    return guess * (1.5f - (0.5f * a) * guess * guess);
}

WIDE_INLINE wide_mask wide_less(wide a, wide b) {
    return a < b;
}

WIDE_INLINE wide_mask wide_at_most(wide a, wide b) {
    return a <= b;
}

WIDE_INLINE wide_mask wide_equal(wide a, wide b) {
    return a == b;
}

WIDE_INLINE wide_mask wide_int_less(wide_int a, wide_int b) {
    return a < b;
}

WIDE_INLINE wide_mask wide_int_equal(wide_int a, wide_int b) {
    return a == b;
}

WIDE_INLINE wide wide_select(wide_mask mask, wide then, wide otherwise) {
    return _mm256_blendv_ps(otherwise, then, (wide)mask);
}

WIDE_INLINE wide wide_keep(wide_mask mask, wide a) {
    return _mm256_and_ps((wide)mask, a);
}

WIDE_INLINE wide_int wide_tally(wide_int counts, wide_mask mask) {
    return counts - mask;
}

WIDE_INLINE unsigned mask_bits(wide_mask mask) {
    return (unsigned)_mm256_movemask_ps((wide)mask);
}

// Looks up the order of each half's lanes, four bits to a lane, and joins the two.
WIDE_INLINE void wide_pack(void *to, wide_mask mask, wide a) {
    static const uint16_t orders[16] = {0x0, 0x0,  0x1,  0x10,  0x2,  0x20,  0x21,  0x210,
                                        0x3, 0x30, 0x31, 0x310, 0x32, 0x320, 0x321, 0x3210};
    const unsigned low = mask_bits(mask) & 15, high = mask_bits(mask) >> 4;
    const uint32_t joined = orders[low] | (orders[high] + 0x4444u) << 4 * __builtin_popcount(low);
    const __m256i order =
        _mm256_srlv_epi32(_mm256_set1_epi32((int)joined), _mm256_setr_epi32(0, 4, 8, 12, 16, 20, 24, 28));
    _mm256_storeu_ps(to, _mm256_permutevar8x32_ps(a, order));
}

#endif
