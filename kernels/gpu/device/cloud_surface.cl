// Planes and fairing offsets. Each kernel takes the neighbour lists of `count` samples from `first` on.
#include "kernels/gpu/device/real.clh"

#include "kernels/cloud/surface.h"

#define PATCH_PARAMETERS                                                                                     \
    GLOBAL const fcast_site *RESTRICT sites, GLOBAL const fcast_fine_site *RESTRICT fine,                    \
        fcast_sphere sphere, GLOBAL const u32 *RESTRICT lists, u32 k, u32 first, u32 count

KERNEL void fcast_fit_planes(u32 first_group, PATCH_PARAMETERS, GLOBAL fcast_plane *RESTRICT fitted) {
    const Geometry geometry = {fine, sphere};
    const u32 i = thread_index(first_group);
    if (i < count)
        fitted[first + i] = fitted_plane(sites, first + i, lists + i * k, k, &geometry);
}

KERNEL void fcast_sharpen_planes(u32 first_group, PATCH_PARAMETERS, GLOBAL const fcast_plane *RESTRICT fitted,
                                 GLOBAL fcast_plane *RESTRICT planes) {
    const Geometry geometry = {fine, sphere};
    const u32 i = thread_index(first_group);
    if (i < count)
        planes[i] = sharpened_plane(sites, fitted, first + i, lists + i * k, k, &geometry);
}

KERNEL void fcast_fair_samples(u32 first_group, PATCH_PARAMETERS, GLOBAL const fcast_plane *RESTRICT planes,
                               float noise, GLOBAL float *RESTRICT offsets) {
    const Geometry geometry = {fine, sphere};
    const u32 i = thread_index(first_group);
    if (i < count)
        offsets[i] = fairing_offset(sites, planes, first + i, lists + i * k, k, &geometry, noise);
}
