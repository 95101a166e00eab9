// The steps of blending curves at a level, over fcast_real: see kernels/formulas.h, which the includer has
// included. This file is valid C, CUDA C and OpenCL C.
//
// A list is gone through twice, nearest first: level_search for each profile until level_search_is_over, and
// then level_add for the same ones.
#ifndef FCAST_KERNELS_LEVELS_BLENDING_H
#define FCAST_KERNELS_LEVELS_BLENDING_H

#include "kernels/levels/layout.h"
#include "kernels/weights.h"

#define FCAST_NO_DISTANCE 1e30f

typedef struct LevelSearch {
    fcast_real limit;         // of the reach
    fcast_real present;       // the sum of the presences so far
    fcast_real reach;         // as far as those decide it
    fcast_real nearest, held; // the distance of the nearest profile that is present, and its value
} LevelSearch;

typedef struct LevelSums {
    fcast_real reach, per_unit, nearest_u2;
    fcast_real weights, values, within, on_edge;
} LevelSums;

FCAST_FORMULA fcast_real level_share(fcast_real number) {
    return real_min(real_max(number, real_of(0.0f)), real_of(1.0f));
}

// Weights fade out before the end of a list that leaves profiles out.
FCAST_FORMULA LevelSearch level_search_start(fcast_level_blend blend, fcast_real farthest) {
    const fcast_real listed = farthest * real_of(blend.k < blend.curve_count ? 1.0f : 2.0f);
    const fcast_real limit =
        blend.neighbors > 0.0f ? real_min(real_of(blend.radius), listed) : real_of(blend.radius);
    const LevelSearch search = {limit, real_of(0.0f), real_of(0.0f), real_of(FCAST_NO_DISTANCE),
                                real_of(0.0f)};
    return search;
}

// The reach is the distance to profile K + 1. Profiles count by their presence, so that it moves smoothly
// from one to the next as a nearer one fades.
FCAST_FORMULA void level_search_reach(LevelSearch *search, fcast_level_blend blend, fcast_real distance,
                                      fcast_real presence) {
    const fcast_real before = level_share(search->present - real_of(blend.neighbors));
    search->present = search->present + presence;
    const fcast_real after = level_share(search->present - real_of(blend.neighbors));
    search->reach = search->reach + (after - before) * real_min(distance, search->limit);
}

FCAST_FORMULA void level_search_nearest(LevelSearch *search, fcast_real distance, fcast_real value,
                                        fcast_real presence) {
    const fcast_real offered = real_if_less(real_of(0.0f), presence, distance, real_of(FCAST_NO_DISTANCE));
    search->held = real_if_less(offered, search->nearest, value, search->held);
    search->nearest = real_min(offered, search->nearest);
}

FCAST_FORMULA void level_search(LevelSearch *search, fcast_level_blend blend, fcast_real distance,
                                fcast_real value, fcast_real presence) {
    level_search_reach(search, blend, distance, presence);
    level_search_nearest(search, distance, value, presence);
}

// 1 where the profile at this distance, and all after it, can change nothing; else 0.
FCAST_FORMULA fcast_real level_search_is_over(const LevelSearch *search, fcast_level_blend blend,
                                              fcast_real distance) {
    const fcast_real enough = real_of(blend.neighbors > 0.0f ? blend.neighbors + 1.0f : FCAST_NO_DISTANCE);
    const fcast_real beyond = real_if_less(search->limit, distance, real_of(1.0f), real_of(0.0f));
    return real_if_less(search->present, enough, beyond, real_of(1.0f));
}

FCAST_FORMULA LevelSums level_sums_start(const LevelSearch *search, fcast_level_blend blend,
                                         fcast_real farthest) {
    const fcast_real undecided = real_of(1.0f) - level_share(search->present - real_of(blend.neighbors));
    const fcast_real reach =
        blend.neighbors > 0.0f ? search->reach + undecided * search->limit : search->limit;
    // Inverse weights take any unit, and one far beyond the profiles would shrink every u2 to FCAST_HIT.
    const fcast_real unit = blend.weight == FCAST_WEIGHT_INVERSE ? real_min(reach, farthest) : reach;
    const fcast_real per_unit = real_of(1.0f) / real_max(unit, real_of(1e-30f));
    const fcast_real nearest = real_min(search->nearest, unit) * per_unit, zero = real_of(0.0f);
    const LevelSums sums = {reach, per_unit, nearest * nearest, zero, zero, zero, zero};
    return sums;
}

FCAST_FORMULA void level_add(LevelSums *sums, fcast_level_blend blend, fcast_real distance, fcast_real value,
                             fcast_real presence, fcast_real mass) {
    const fcast_real zero = real_of(0.0f), u = real_min(distance, sums->reach) * sums->per_unit;
    const fcast_real counted =
        real_if_less(zero, presence, real_if_less(sums->reach, distance, zero, real_of(1.0f)), zero);
    const fcast_real plain = fcast_weight_at(blend.weight, blend.power, u * u, sums->nearest_u2);
    const fcast_real weight = real_if_less(zero, counted, plain * (presence * mass), zero);
    sums->weights = sums->weights + weight;
    sums->values = sums->values + weight * value;
    const fcast_real within = real_if_less(distance, sums->reach, counted, zero);
    sums->within = sums->within + within;
    sums->on_edge = sums->on_edge + (counted - within);
}

// As in fcast_blend.
FCAST_FORMULA fcast_real level_count(const LevelSums *sums, fcast_level_blend blend) {
    const fcast_real all = sums->within + sums->on_edge;
    return blend.neighbors > 0.0f ? real_if_less(real_of(0.0f), sums->within, sums->within, all) : all;
}

FCAST_FORMULA fcast_real level_value(const LevelSearch *search, const LevelSums *sums,
                                     fcast_level_blend blend) {
    // The weights are 0 for FCAST_WEIGHT_NEAREST, and where they underflow.
    const fcast_real mean =
        real_if_less(real_of(0.0f), sums->weights, sums->values / sums->weights, search->held);
    const fcast_real value = real_of(blend.value_offset) + real_of(blend.value_scale) * mean;
    return real_if_less(level_count(sums, blend), real_of(blend.min_samples), real_of(float_of(0x7fc00000u)),
                        real_min(real_max(value, real_of(blend.value_min)), real_of(blend.value_max)));
}

#endif
