// A curve's value at a level. This file is valid C, CUDA C and OpenCL C.
#ifndef FCAST_KERNELS_LEVELS_CURVE_H
#define FCAST_KERNELS_LEVELS_CURVE_H

#include "kernels/cloud/portable.h"
#include "kernels/levels/layout.h"

typedef struct Level {
    float value;
    float presence; // from 0, where the profile says nothing, to 1
} Level;

DEVICE float clamped(float number, float least, float most) {
    return number < least ? least : number > most ? most : number;
}

DEVICE float presence_in(fcast_run run, float z) {
    const float rising = (z - run.low) * run.low_rate, falling = (run.high - z) * run.high_rate;
    const float t = clamped(rising < falling ? rising : falling, 0.0f, 1.0f);
    return t * t * (3.0f - 2.0f * t);
}

// The slopes keep the curve between the two values; the clamp does so in spite of rounding.
DEVICE float between_knots(fcast_knot a, fcast_knot b, float z) {
    const float step = b.z - a.z, t = (z - a.z) / step, u = 1.0f - t;
    const float value =
        a.value + t * (t * (3.0f - 2.0f * t) * (b.value - a.value) + u * step * (u * a.slope - t * b.slope));
    return a.value < b.value ? clamped(value, a.value, b.value) : clamped(value, b.value, a.value);
}

// `stepwise` takes the nearest knot's value, as categories need.
DEVICE Level curve_at(GLOBAL const fcast_knot *knots, GLOBAL const fcast_run *runs, fcast_profile_curve curve,
                      float z, bool stepwise) {
    u32 at = curve.first; // becomes the last knot that is not past z, or stays the first
    for (u32 left = curve.count; left > 1; left -= left / 2)
        at += knots[at + left / 2].z <= z ? left / 2 : 0;
    const fcast_knot a = knots[at], b = knots[at + 1 < curve.first + curve.count ? at + 1 : at];
    const fcast_knot nearest = b.z - z < z - a.z ? b : a;
    const bool spanned = a.run == b.run && a.z < z && z < b.z && !stepwise;
    const Level level = {spanned ? between_knots(a, b, z) : nearest.value, presence_in(runs[nearest.run], z)};
    return level;
}

#endif
