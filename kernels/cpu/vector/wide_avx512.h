// wide.h for AVX-512.
#ifndef FCAST_KERNELS_CPU_VECTOR_WIDE_AVX512_H
#define FCAST_KERNELS_CPU_VECTOR_WIDE_AVX512_H

#include <immintrin.h>

#define LANES 16
#define WIDE_NAME(name) fcast_##name##_avx512
#define WIDE_LABEL "avx512"

typedef float wide __attribute__((vector_size(64)));
typedef int32_t wide_int __attribute__((vector_size(64)));
typedef __mmask16 wide_mask;

WIDE_INLINE wide wide_min(wide a, wide b) {
    return _mm512_min_ps(a, b);
}

WIDE_INLINE wide wide_max(wide a, wide b) {
    return _mm512_max_ps(a, b);
}

WIDE_INLINE wide wide_product(wide a, wide b) {
    wide product = a * b;
    __asm__("" : "+v"(product));
    return product;
}

WIDE_INLINE wide wide_repeat(const float *from) {
    return _mm512_broadcast_f32x4(_mm_loadu_ps(from));
}

WIDE_INLINE wide wide_spread(const float *from) {
    const __m512i order = _mm512_setr_epi32(0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3);
    return _mm512_permutexvar_ps(order, wide_repeat(from));
}

WIDE_INLINE wide wide_fma(wide a, wide b, wide c) {
    return _mm512_fmadd_ps(a, b, c);
}

WIDE_INLINE wide wide_reciprocal(wide a) {
    return _mm512_rcp14_ps(a);
}

WIDE_INLINE wide wide_sqrt(wide a) {
    return _mm512_sqrt_ps(a);
}

WIDE_INLINE wide wide_rsqrt(wide a) {
    const wide guess = _mm512_rsqrt14_ps(a);
    return guess * (1.5f - (0.5f * a) * guess * guess);
}

WIDE_INLINE wide_mask wide_less(wide a, wide b) {
    return _mm512_cmp_ps_mask(a, b, _CMP_LT_OQ);
}

WIDE_INLINE wide_mask wide_at_most(wide a, wide b) {
    return _mm512_cmp_ps_mask(a, b, _CMP_LE_OQ);
}

WIDE_INLINE wide_mask wide_equal(wide a, wide b) {
    return _mm512_cmp_ps_mask(a, b, _CMP_EQ_OQ);
}

WIDE_INLINE wide_mask wide_int_less(wide_int a, wide_int b) {
    return _mm512_cmplt_epi32_mask((__m512i)a, (__m512i)b);
}

WIDE_INLINE wide_mask wide_int_equal(wide_int a, wide_int b) {
    return _mm512_cmpeq_epi32_mask((__m512i)a, (__m512i)b);
}

WIDE_INLINE wide wide_select(wide_mask mask, wide then, wide otherwise) {
    return _mm512_mask_mov_ps(otherwise, mask, then);
}

WIDE_INLINE wide wide_keep(wide_mask mask, wide a) {
    return _mm512_maskz_mov_ps(mask, a);
}

WIDE_INLINE wide_int wide_tally(wide_int counts, wide_mask mask) {
    return (wide_int)_mm512_mask_add_epi32((__m512i)counts, mask, (__m512i)counts, _mm512_set1_epi32(1));
}

// Compressing straight to memory is microcoded on some processors.
WIDE_INLINE void wide_pack(void *to, wide_mask mask, wide a) {
    _mm512_storeu_ps(to, _mm512_mask_compress_ps(a, mask, a));
}

WIDE_INLINE unsigned mask_bits(wide_mask mask) {
    return mask;
}

#endif
