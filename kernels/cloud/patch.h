// A sample with its neighbours, and the plane through them. This file is valid C, CUDA C and OpenCL C.
#ifndef FCAST_KERNELS_CLOUD_PATCH_H
#define FCAST_KERNELS_CLOUD_PATCH_H

#include "kernels/cloud/sites.h"

// The sample, its neighbours, and room to round their number up to whole vectors.
#define PATCH_LANES 4u
#define PATCH_ROOM (FCAST_PATCH_NEIGHBORS + PATCH_LANES)

// Offsets from the sample, which comes first, in units of the reach. Entries past the count weigh nothing.
typedef struct Patch {
    float x[PATCH_ROOM], y[PATCH_ROOM], z[PATCH_ROOM];
    float weight[PATCH_ROOM];
    u32 count, padded;
    float reach; // the distance to the farthest
} Patch;

// exp(-x) for x >= 0, to within 0.005, as (1 - x / 64)^64. Unlike exp it vectorises, and is the same on
// every device. It stops at 1e-8, since subnormal numbers are slow.
DEVICE float fade(float x) {
    const u32 bits = bits_of(x), last = bits_of(16.0f);
    float power = 1.0f - float_of(bits < last ? bits : last) * (1.0f / 64);
    power *= power;
    power *= power;
    power *= power;
    power *= power;
    power *= power;
    return power * power;
}

DEVICE Vector patch_point(const Patch *patch, u32 i) {
    return vector_of(patch->x[i], patch->y[i], patch->z[i]);
}

DEVICE void patch_store(Patch *patch, u32 i, Vector offset) {
    patch->x[i] = offset.x;
    patch->y[i] = offset.y;
    patch->z[i] = offset.z;
}

// Scales the offsets, and weighs them by a Gaussian whose deviation is half the reach.
DEVICE void patch_weigh(Patch *patch) {
    const float scale = patch->reach > 0.0f ? 1.0f / patch->reach : 0.0f;
    const int count = (int)patch->count, padded = (int)patch->padded;
    VECTOR_LOOP()
    for (int i = 0; i < padded; i++) {
        const float x = patch->x[i] *= scale, y = patch->y[i] *= scale, z = patch->z[i] *= scale;
        patch->weight[i] = (float)(i < count) * fade(2.0f * (x * x + y * y + z * z));
    }
}

// How many entries of a list of k a patch takes.
DEVICE u32 listed_count(GLOBAL const u32 *list, u32 k) {
    u32 count = k < FCAST_PATCH_NEIGHBORS ? k : FCAST_PATCH_NEIGHBORS;
    while (count > 0 && list[count - 1] == FCAST_GPU_NOTHING)
        count--;
    return count;
}

DEVICE void patch_gather(Patch *patch, GLOBAL const fcast_site *sites, u32 sample, GLOBAL const u32 *list,
                         u32 k, const Geometry *geometry) {
    const u32 count = listed_count(list, k);
    float farthest = 0.0f;
    patch->count = count + 1;
    patch->padded = (count + PATCH_LANES) / PATCH_LANES * PATCH_LANES;
    for (u32 i = 0; i < patch->padded; i++)
        patch_store(patch, i, vector_of(0.0f, 0.0f, 0.0f));
    for (u32 i = 0; i < count; i++) {
        const Vector offset = offset_between(sites, sample, list[i], geometry);
        patch_store(patch, i + 1, offset);
        farthest = inner(offset, offset) > farthest ? inner(offset, offset) : farthest;
    }
    patch->reach = square_root(farthest);
    patch_weigh(patch);
}

typedef struct Symmetric {
    float xx, xy, xz, yy, yz, zz;
} Symmetric;

DEVICE float trace_of(Symmetric m) {
    return m.xx + m.yy + m.zz;
}

DEVICE Vector applied(Symmetric m, Vector v) {
    return vector_of(m.xx * v.x + m.xy * v.y + m.xz * v.z, m.xy * v.x + m.yy * v.y + m.yz * v.z,
                     m.xz * v.x + m.yz * v.y + m.zz * v.z);
}

DEVICE Symmetric adjugate_of(Symmetric m) {
    const Symmetric adjugate = {m.yy * m.zz - m.yz * m.yz, m.xz * m.yz - m.xy * m.zz,
                                m.xy * m.yz - m.xz * m.yy, m.xx * m.zz - m.xz * m.xz,
                                m.xy * m.xz - m.xx * m.yz, m.xx * m.yy - m.xy * m.xy};
    return adjugate;
}

// The square of the matrix, over that of its trace.
DEVICE Symmetric scaled_square(Symmetric m) {
    const float scale = 1.0f / trace_of(m);
    const Vector x = times(vector_of(m.xx, m.xy, m.xz), scale), y = times(vector_of(m.xy, m.yy, m.yz), scale),
                 z = times(vector_of(m.xz, m.yz, m.zz), scale);
    const Symmetric square = {inner(x, x), inner(x, y), inner(x, z), inner(y, y), inner(y, z), inner(z, z)};
    return square;
}

// The eigenvector of a covariance's least eigenvalue, with its largest component positive; zero where the
// points lie within about 1% of a line. It is the adjugate's greatest, which repeated squaring leaves alone.
DEVICE Vector least_eigenvector(Symmetric covariance) {
    Symmetric m = adjugate_of(covariance);
    const float spread = trace_of(covariance);
    if (!(spread > 1e-6f && trace_of(m) > 1e-4f * spread * spread))
        return vector_of(0.0f, 0.0f, 0.0f);
    for (int squarings = 0; squarings < 6; squarings++) {
        m = scaled_square(m);
        if (trace_of(m) > 0.999f) // the other eigenvalues are now below 1e-6
            break;
    }
    const Vector row = m.xx >= m.yy && m.xx >= m.zz ? vector_of(m.xx, m.xy, m.xz)
                       : m.yy >= m.zz               ? vector_of(m.xy, m.yy, m.yz)
                                                    : vector_of(m.xz, m.yz, m.zz);
    return times(row, 1.0f / square_root(inner(row, row)));
}

DEVICE Symmetric covariance_of(const Patch *patch, const float *weights, Vector *mean) {
    float total = 0, x = 0, y = 0, z = 0, xx = 0, xy = 0, xz = 0, yy = 0, yz = 0, zz = 0;
    const u32 padded = patch->padded;
    VECTOR_LOOP(reduction(+ : total, x, y, z, xx, xy, xz, yy, yz, zz))
    for (size_t i = 0; i < padded; i++) {
        const float wx = weights[i] * patch->x[i], wy = weights[i] * patch->y[i],
                    wz = weights[i] * patch->z[i];
        total += weights[i];
        x += wx, y += wy, z += wz;
        xx += wx * patch->x[i], xy += wx * patch->y[i], xz += wx * patch->z[i];
        yy += wy * patch->y[i], yz += wy * patch->z[i], zz += wz * patch->z[i];
    }
    const float share = 1.0f / total;
    const Vector m = *mean = times(vector_of(x, y, z), share);
    const Symmetric covariance = {xx * share - m.x * m.x, xy * share - m.x * m.y, xz * share - m.x * m.z,
                                  yy * share - m.y * m.y, yz * share - m.y * m.z, zz * share - m.z * m.z};
    return covariance;
}

DEVICE Vector normal_of(fcast_plane plane) {
    return vector_of(plane.normal[0], plane.normal[1], plane.normal[2]);
}

DEVICE bool has_normal(fcast_plane plane) {
    return inner(normal_of(plane), normal_of(plane)) > 0.0f;
}

// The plane of weighted least squares, in units of the reach.
DEVICE fcast_plane patch_fit(const Patch *patch, const float *weights) {
    Vector mean;
    const Symmetric covariance = covariance_of(patch, weights, &mean);
    const Vector normal = least_eigenvector(covariance);
    const float thickness = inner(normal, applied(covariance, normal));
    const fcast_plane plane = {{normal.x, normal.y, normal.z},
                               inner(normal, mean),
                               thickness > 0.0f ? thickness : 0.0f,
                               trace_of(covariance),
                               0.0f};
    return plane;
}

#endif
