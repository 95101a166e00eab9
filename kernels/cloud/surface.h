// Normals and bilateral fairing for one sample, after Tang and others, "Interactive Point Clouds Fairing on
// Many-Core System". This file is valid C, CUDA C and OpenCL C.
#ifndef FCAST_KERNELS_CLOUD_SURFACE_H
#define FCAST_KERNELS_CLOUD_SURFACE_H

#include "kernels/cloud/patch.h"

#define FLAT_ENOUGH 0.002f // thickness over spread, under which no better plane is looked for
#define SEED_POINTS 7u     // linked to the sample to measure its sheet's own spacing
#define LINK_SLACK 1.15f   // (rho + delta) / rho
#define PARTED_GAIN 10.0f  // how many times thinner a constrained plane must be, to be believed
#define ADOPTED_GAIN 3.0f  // and a neighbour's plane
#define AREA_NEIGHBORS 5u
#define UNLINKED 16.0f // beyond any squared distance in a patch

// ---- Planes ----

DEVICE bool is_flat(fcast_plane plane) {
    return plane.thickness <= FLAT_ENOUGH * plane.spread;
}

// Accepts a point, and lowers each point's squared distance to those accepted.
DEVICE void accept_point(const Patch *patch, u32 accepted, float *gaps, float *weights) {
    const Vector at = patch_point(patch, accepted);
    const u32 padded = patch->padded;
    weights[accepted] = patch->weight[accepted];
    VECTOR_LOOP()
    for (size_t i = 0; i < padded; i++) {
        const float x = patch->x[i] - at.x, y = patch->y[i] - at.y, z = patch->z[i] - at.z;
        const float squared = x * x + y * y + z * z;
        gaps[i] = squared < gaps[i] ? squared : gaps[i];
    }
}

// The point with the least gap that is not yet accepted.
DEVICE u32 next_link(const Patch *patch, const float *gaps, const float *weights) {
    int least = 0x7fffffff; // a gap's leading bits, then its point
    const int count = (int)patch->count;
    VECTOR_LOOP(reduction(min : least))
    for (int i = 0; i < count; i++) {
        const int key = (int)(bits_of(gaps[i] + weights[i] * 1e3f) & ~127u) | i;
        least = key < least ? key : least;
    }
    return (u32)least & 127u;
}

// Accepts the few points that link most closely to the sample, and returns the longest link squared.
DEVICE float link_seed(const Patch *patch, float *gaps, float *weights) {
    for (u32 i = 0; i < patch->padded; i++) {
        gaps[i] = UNLINKED;
        weights[i] = 0.0f;
    }
    float longest = 0.0f;
    accept_point(patch, 0, gaps, weights);
    for (u32 linked = 1; linked < SEED_POINTS; linked++) {
        const u32 next = next_link(patch, gaps, weights);
        longest = gaps[next] > longest ? gaps[next] : longest;
        accept_point(patch, next, gaps, weights);
    }
    return longest;
}

// Accepts every point that a chain of short enough links reaches.
DEVICE void link_within(const Patch *patch, float limit_squared, float *gaps, float *weights) {
    for (bool grew = true; grew;) {
        grew = false;
        for (u32 i = 1; i < patch->count; i++) {
            if (weights[i] == 0.0f && gaps[i] <= limit_squared) {
                accept_point(patch, i, gaps, weights);
                grew = true;
            }
        }
    }
}

// Fits again to every point of the patch that lies near the plane, linked or not.
DEVICE fcast_plane refit_near(const Patch *patch, fcast_plane plane, float *weights) {
    const Vector normal = normal_of(plane);
    const float sharpness = 1.0f / (18.0f * plane.thickness + 1e-4f); // a deviation of three thicknesses
    const u32 padded = patch->padded;
    VECTOR_LOOP()
    for (size_t i = 0; i < padded; i++) {
        const float above =
            normal.x * patch->x[i] + normal.y * patch->y[i] + normal.z * patch->z[i] - plane.height;
        weights[i] = patch->weight[i] * fade(above * above * sharpness);
    }
    return patch_fit(patch, weights);
}

DEVICE bool is_thinner(fcast_plane plane, fcast_plane than, float gain) {
    return has_normal(plane) && gain * plane.thickness * than.spread < than.thickness * plane.spread;
}

// The constrained neighbourhood: a point counts only within rho + delta of one that already does, so the far
// side of a thin part stays out. The seed's longest link stands for rho. Fewer points give a noisier normal,
// so the constraint is kept only where it reveals a sheet.
DEVICE fcast_plane sheet_plane(const Patch *patch) {
    const fcast_plane whole = patch_fit(patch, patch->weight);
    if (is_flat(whole) || patch->count <= SEED_POINTS)
        return whole;
    float gaps[PATCH_ROOM], weights[PATCH_ROOM];
    const float rho_squared = link_seed(patch, gaps, weights);
    if (PARTED_GAIN * patch_fit(patch, weights).thickness > whole.thickness)
        return whole;
    link_within(patch, LINK_SLACK * LINK_SLACK * rho_squared, gaps, weights);
    const fcast_plane linked = patch_fit(patch, weights);
    if (!is_thinner(linked, whole, 0.5f * PARTED_GAIN))
        return whole;
    const fcast_plane sheet = refit_near(patch, linked, weights);
    return is_thinner(sheet, whole, PARTED_GAIN) ? sheet : whole;
}

// The square of the mean distance to the nearest few.
DEVICE float patch_area(const Patch *patch) {
    float sum = 0.0f;
    for (u32 i = 1; i <= AREA_NEIGHBORS && i < patch->count; i++)
        sum += square_root(inner(patch_point(patch, i), patch_point(patch, i)));
    const float mean = sum * patch->reach / AREA_NEIGHBORS;
    return mean * mean;
}

DEVICE fcast_plane fitted_plane(GLOBAL const fcast_site *sites, u32 sample, GLOBAL const u32 *list, u32 k,
                                const Geometry *geometry) {
    Patch patch;
    patch_gather(&patch, sites, sample, list, k, geometry);
    fcast_plane plane = sheet_plane(&patch);
    plane.height *= patch.reach;
    plane.thickness *= patch.reach * patch.reach;
    plane.spread *= patch.reach * patch.reach;
    plane.area = patch_area(&patch);
    return plane;
}

// A patch that straddles an edge or two sheets has a thick plane, which belongs to neither. Its sample then
// takes a neighbour's plane that is much thinner, and that passes through it.
DEVICE fcast_plane sharpened_plane(GLOBAL const fcast_site *sites, GLOBAL const fcast_plane *planes,
                                   u32 sample, GLOBAL const u32 *list, u32 k, const Geometry *geometry) {
    fcast_plane best = planes[sample];
    if (is_flat(best))
        return best;
    const u32 count = listed_count(list, k);
    float least = best.thickness / ADOPTED_GAIN;
    for (u32 i = 0; i < count; i++) {
        fcast_plane offered = planes[list[i]];
        if (offered.thickness >= least || !has_normal(offered))
            continue;
        offered.height += inner(normal_of(offered), offset_between(sites, sample, list[i], geometry));
        offered.area = best.area;
        const float misfit = offered.thickness + 0.25f * offered.height * offered.height;
        if (misfit < least) {
            least = misfit;
            best = offered;
        }
    }
    return best;
}

// ---- Fairing ----

// Stores how far above the sample each neighbour puts the surface, and weighs the neighbour by its area and
// by how well its normal agrees. A chord of a circle is square to the mean of the normals at its ends, so
// heights along that mean hold no curvature, and the surface does not shrink.
DEVICE void weigh_neighbors(Patch *patch, GLOBAL const fcast_plane *planes, u32 sample,
                            GLOBAL const u32 *list, float *heights) {
    float x[PATCH_ROOM], y[PATCH_ROOM], z[PATCH_ROOM], areas[PATCH_ROOM];
    const u32 count = patch->count, padded = patch->padded;
    for (u32 i = 0; i < padded; i++) {
        GLOBAL const fcast_plane *plane = planes + (i == 0 || i >= count ? sample : list[i - 1]);
        x[i] = plane->normal[0];
        y[i] = plane->normal[1];
        z[i] = plane->normal[2];
        areas[i] = plane->area;
    }
    const Vector own = normal_of(planes[sample]);
    const float area_scale = 1.0f / (patch->reach * patch->reach);
    VECTOR_LOOP()
    for (size_t i = 0; i < padded; i++) {
        const float cosine = own.x * x[i] + own.y * y[i] + own.z * z[i], toward = with_sign(1.0f, cosine);
        heights[i] = 0.5f * (patch->x[i] * (own.x + toward * x[i]) + patch->y[i] * (own.y + toward * y[i]) +
                             patch->z[i] * (own.z + toward * z[i]));
        patch->weight[i] *= areas[i] * area_scale * fade(8.0f * magnitude(1.0f - magnitude(cosine)));
    }
}

// The mean of the heights, each also weighted by a Gaussian about `centre`.
DEVICE float bilateral_mean(const Patch *patch, const float *heights, float centre, float sharpness) {
    float total = 0, sum = 0;
    const u32 padded = patch->padded;
    VECTOR_LOOP(reduction(+ : total, sum))
    for (size_t i = 0; i < padded; i++) {
        const float weight =
            patch->weight[i] * fade((heights[i] - centre) * (heights[i] - centre) * sharpness);
        total += weight;
        sum += weight * heights[i];
    }
    return total > 1e-6f ? sum / total : centre;
}

// How far to move the sample along its normal. `noise` is the deviation of samples from the surface.
DEVICE float fairing_offset(GLOBAL const fcast_site *sites, GLOBAL const fcast_plane *planes, u32 sample,
                            GLOBAL const u32 *list, u32 k, const Geometry *geometry, float noise) {
    if (!has_normal(planes[sample]))
        return 0.0f;
    Patch patch;
    float heights[PATCH_ROOM];
    patch_gather(&patch, sites, sample, list, k, geometry);
    const float deviation = 2.0f * noise / patch.reach;
    if (deviation < 1e-6f) // heights so small are float32's rounding
        return 0.0f;
    weigh_neighbors(&patch, planes, sample, list, heights);
    // The first mean leans toward the sample's own error, and the second takes that out.
    const float sharpness = 0.5f / (deviation * deviation);
    const float first = bilateral_mean(&patch, heights, 0.0f, sharpness);
    return bilateral_mean(&patch, heights, first, sharpness) * patch.reach;
}

#endif
