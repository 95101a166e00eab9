// Flattened distances, and the approximate search by shifted sorting, after Bergholm and Kronvall (2016).
// This file is valid C, CUDA C and OpenCL C.
#ifndef FCAST_KERNELS_CLOUD_NEAREST_H
#define FCAST_KERNELS_CLOUD_NEAREST_H

#include "kernels/cloud/sites.h"

#define MORTON_HALF_BITS 10u // of each axis, in each half of a code
#define WINDOW_LAMBDA 2u     // each order offers 2 * lambda * k candidates

// The normal, scaled so that the square of its product with an offset is what flattening adds.
DEVICE Vector flattening_of(GLOBAL const float *normals, u32 sample, float flatten) {
    if (!normals)
        return vector_of(0.0f, 0.0f, 0.0f);
    GLOBAL const float *normal = normals + 3 * (size_t)sample;
    return times(vector_of(normal[0], normal[1], normal[2]), square_root(flatten * flatten - 1.0f));
}

// Never fused, so that all back ends rank alike.
DEVICE float flattened_part(Vector offset, Vector flattening) {
    return rounded_product(offset.x, flattening.x) + rounded_product(offset.y, flattening.y) +
           rounded_product(offset.z, flattening.z);
}

// Never less than the plain squared distance, so that this still bounds a search.
DEVICE float flattened_squared(Vector offset, Vector flattening) {
    const float along = flattened_part(offset, flattening);
    return fcast_square_of(offset.x, offset.y, offset.z) + rounded_product(along, along);
}

// A ranking is the k least keys (squared distance, input index) so far, greatest first, which also makes it
// a max-heap. Entry i is ranking[i * pitch].
DEVICE void ranking_clear(GLOBAL u64 *ranking, u32 pitch, u32 k) {
    for (u32 i = 0; i < k; i++)
        ranking[i * pitch] = key_of(bits_of(INFINITY), FCAST_GPU_NOTHING);
}

// Takes a key below the first. One that is there already changes nothing.
DEVICE void ranking_offer(GLOBAL u64 *ranking, u32 pitch, u32 k, u64 key) {
    u32 place = 1;
    while (place < k && ranking[place * pitch] > key)
        place++;
    if (place < k && ranking[place * pitch] == key)
        return;
    for (u32 i = 1; i < place; i++)
        ranking[(i - 1) * pitch] = ranking[i * pitch];
    ranking[(place - 1) * pitch] = key;
}

// Moves each of ten bits to three times its position.
DEVICE u32 spread_bits(u32 bits) {
    bits = (bits | bits << 16) & 0x030000ffu;
    bits = (bits | bits << 8) & 0x0300f00fu;
    bits = (bits | bits << 4) & 0x030c30c3u;
    return (bits | bits << 2) & 0x09249249u;
}

DEVICE u32 morton_digits(float coordinate, float low, fcast_morton_frame frame, bool coarse) {
    const float place = rounded_product(coordinate - low, frame.scale) + frame.shift;
    const u32 steps = (u32)(place * (float)(1u << 2 * MORTON_HALF_BITS));
    return spread_bits((coarse ? steps >> MORTON_HALF_BITS : steps) & ((1u << MORTON_HALF_BITS) - 1));
}

// The coarse or the fine 30 bits of a Morton code. An order is by both, and then by input index.
DEVICE u32 morton_half(fcast_site site, fcast_morton_frame frame, bool coarse) {
    return morton_digits(site.x, frame.low[0], frame, coarse) << 2 |
           morton_digits(site.y, frame.low[1], frame, coarse) << 1 |
           morton_digits(site.z, frame.low[2], frame, coarse);
}

// Offers the samples on either side of a sample's place in one order. At the ends the window slides inward.
// The codes are coarser than float32, so the fine columns are not read.
DEVICE void rank_window(GLOBAL const fcast_gpu_point *order, u32 count, u32 place,
                        GLOBAL const fcast_site *sites, fcast_sphere sphere, Vector flattening,
                        GLOBAL u64 *ranking, u32 pitch, u32 k) {
    const fcast_site site = sites[order[place].index];
    const u32 side = WINDOW_LAMBDA * k, width = 2 * side + 1 < count ? 2 * side + 1 : count;
    const int centred = (int)place - (int)side, last = (int)(count - width);
    const u32 first = (u32)(centred < 0 ? 0 : centred > last ? last : centred);
    for (u32 step = 0; step < width; step++) {
        // From the middle outward, since the nearest tend to be there and then keep the rest out.
        const u32 i = first + (step % 2 ? width / 2 - (step + 1) / 2 : width / 2 + step / 2);
        const fcast_gpu_point other = order[i];
        const fcast_site at = {other.x, other.y, other.z,
                               sphere.half_turn > 0.0f ? sites[other.index].x_scale : 1.0f};
        const Vector offset = offset_to(site, at, nothing_fine(), sphere);
        const u64 key = key_of(bits_of(flattened_squared(offset, flattening)), other.index);
        if (key < ranking[0] && i != place)
            ranking_offer(ranking, pitch, k, key);
    }
}

#endif
