// wide.h in the compiler's generic vectors, which become SSE2, NEON or plain arithmetic.
#ifndef FCAST_KERNELS_CPU_VECTOR_WIDE_PORTABLE_H
#define FCAST_KERNELS_CPU_VECTOR_WIDE_PORTABLE_H

#define LANES 4
#define WIDE_NAME(name) fcast_##name##_portable
#define WIDE_LABEL "portable"

typedef float wide __attribute__((vector_size(16)));
typedef int32_t wide_int __attribute__((vector_size(16)));
typedef wide_int wide_mask;

WIDE_INLINE wide wide_select(wide_mask mask, wide then, wide otherwise) {
    return (wide)((mask & (wide_int)then) | (~mask & (wide_int)otherwise));
}

WIDE_INLINE wide wide_keep(wide_mask mask, wide a) {
    return (wide)(mask & (wide_int)a);
}

WIDE_INLINE wide wide_min(wide a, wide b) {
    return wide_select(a < b, a, b);
}

WIDE_INLINE wide wide_max(wide a, wide b) {
    return wide_select(a > b, a, b);
}

WIDE_INLINE wide wide_product(wide a, wide b) {
    wide product = a * b;
#if defined(__SSE2__)
    __asm__("" : "+x"(product));
#elif defined(__aarch64__)
    __asm__("" : "+w"(product));
#else
    __asm__("" : "+m"(product));
#endif
    return product;
}

WIDE_INLINE wide wide_repeat(const float *from) {
    return (wide){from[0], from[1], from[2], from[3]};
}

WIDE_INLINE wide wide_spread(const float *from) {
    return (wide){from[0], from[0], from[0], from[0]};
}

WIDE_INLINE wide wide_fma(wide a, wide b, wide c) {
    return a * b + c;
}

WIDE_INLINE wide wide_reciprocal(wide a) {
    return 1.0f / a;
}

WIDE_INLINE wide wide_sqrt(wide a) {
    return (wide){sqrtf(a[0]), sqrtf(a[1]), sqrtf(a[2]), sqrtf(a[3])};
}

WIDE_INLINE wide wide_rsqrt(wide a) {
    return 1.0f / wide_sqrt(a);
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

WIDE_INLINE wide_int wide_tally(wide_int counts, wide_mask mask) {
    return counts - mask;
}

WIDE_INLINE void wide_pack(void *to, wide_mask mask, wide a) {
    char *next = to;
    for (int lane = 0; lane < LANES; lane++) {
        const int32_t bits = ((wide_int)a)[lane];
        memcpy(next, &bits, sizeof bits);
        next += mask[lane] & (int)sizeof bits;
    }
}

WIDE_INLINE unsigned mask_bits(wide_mask mask) {
    const wide_int bits = mask & (wide_int){1, 2, 4, 8};
    return (unsigned)(bits[0] | bits[1] | bits[2] | bits[3]);
}

#endif
