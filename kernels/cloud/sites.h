// The offsets between a cloud's samples. This file is valid C, CUDA C and OpenCL C.
#ifndef FCAST_KERNELS_CLOUD_SITES_H
#define FCAST_KERNELS_CLOUD_SITES_H

#include "kernels/cloud/portable.h"

#ifndef FCAST_FORMULA // a GPU kernel has these from real.clh
typedef float fcast_real;
#define FCAST_FORMULA DEVICE
#define real_of(number) (number)
#define real_product(a, b) rounded_product(a, b)
#define real_if_less(a, b, then, otherwise) ((a) < (b) ? (then) : (otherwise))
#endif

#include "kernels/distance.h"

// What offsets depend on besides the sites.
typedef struct Geometry {
    GLOBAL const fcast_fine_site *fine; // null where there are no fine columns
    fcast_sphere sphere;
} Geometry;

// The offsets of kernels/engine.h, from a query to a sample. `fine` is what their fine columns add.
DEVICE Vector offset_to(fcast_site query, fcast_site sample, Vector fine, fcast_sphere sphere) {
    const Vector direct = vector_of((sample.x - query.x) + fine.x, (sample.y - query.y) + fine.y,
                                    (sample.z - query.z) + fine.z);
    if (sphere.half_turn == 0.0f)
        return direct;
    const float arc = fcast_short_arc(query.x, sample.x, sphere.half_turn) + fine.x;
    return vector_of(fcast_eastward(sphere, arc, sample.x_scale, query.x_scale),
                     fcast_northward(sphere, direct.y), direct.z);
}

// Unlike 0, it changes no float that it is added to, so the compiler drops the sums.
DEVICE Vector nothing_fine(void) {
    return vector_of(-0.0f, -0.0f, -0.0f);
}

// A null geometry is flat space with no fine columns.
DEVICE Vector offset_between(GLOBAL const fcast_site *sites, u32 from, u32 to, const Geometry *geometry) {
    const fcast_sphere flat = {0.0f, {0.0f, 0.0f}, 0.0f};
    if (!geometry || !geometry->fine)
        return offset_to(sites[from], sites[to], nothing_fine(), geometry ? geometry->sphere : flat);
    const fcast_fine_site a = geometry->fine[from], b = geometry->fine[to];
    return offset_to(sites[from], sites[to], vector_of(b.x - a.x, b.y - a.y, b.z - a.z), geometry->sphere);
}

#endif
