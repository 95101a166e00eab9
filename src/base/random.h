// Seeded random numbers (SplitMix64), the same on every platform.
#ifndef FCAST_SRC_BASE_RANDOM_H
#define FCAST_SRC_BASE_RANDOM_H

#include <math.h>
#include <stdint.h>

// Any value is a good seed.
typedef struct fcast_random {
    uint64_t state;
} fcast_random;

static inline uint64_t fcast_hash(uint64_t bits) {
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9u;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebu;
    return bits ^ (bits >> 31);
}

static inline uint64_t fcast_random_bits(fcast_random *random) {
    return fcast_hash(random->state += 0x9e3779b97f4a7c15u);
}

// In [0, 1).
static inline double fcast_random_uniform(fcast_random *random) {
    return (double)(fcast_random_bits(random) >> 11) * 0x1p-53;
}

static inline double fcast_random_normal(fcast_random *random) {
    const double radius = sqrt(-2 * log(1 - fcast_random_uniform(random)));
    return radius * cos(2 * M_PI * fcast_random_uniform(random));
}

#endif
