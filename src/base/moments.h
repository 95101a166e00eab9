// What second moments say of the shape of some points.
#ifndef FCAST_SRC_BASE_MOMENTS_H
#define FCAST_SRC_BASE_MOMENTS_H

#include <stdbool.h>

// Whether points with these second moments (xx, xy, xz, yy, yz, zz) are under about a tenth as wide as they
// are long.
static inline bool fcast_on_a_line(double xx, double xy, double xz, double yy, double yz, double zz) {
    const double trace = xx + yy + zz;
    return xx * yy - xy * xy + xx * zz - xz * xz + yy * zz - yz * yz < 0.01 * trace * trace;
}

#endif
