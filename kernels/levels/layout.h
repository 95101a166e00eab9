// Profiles as curves, and how they are blended, in memory. This file is valid C, CUDA C and OpenCL C.
#ifndef FCAST_KERNELS_LEVELS_LAYOUT_H
#define FCAST_KERNELS_LEVELS_LAYOUT_H

// A curve is a cubic Hermite spline through its knots, whose z never descends. It is broken where two
// successive knots lie in different runs.
typedef struct fcast_knot {
    float z, value, slope;
    unsigned run;
} fcast_knot;

// An unbroken part of a curve, which keeps its end values beyond its end knots. Its presence is 0 up to
// `low`, and rises smoothly to 1 over 1 / low_rate; likewise downward from `high`.
typedef struct fcast_run {
    float low, low_rate, high, high_rate;
} fcast_run;

typedef struct fcast_profile_curve {
    unsigned first, count; // of its knots
    float mass;            // multiplies its weight
} fcast_profile_curve;

// The members of fcast_blend that apply, with the radius in the unit of the listed distances.
typedef struct fcast_level_blend {
    unsigned weight; // an fcast_weight
    float radius, power, neighbors, min_samples;
    unsigned k, curve_count;
    float value_offset, value_scale, value_min, value_max;
} fcast_level_blend;

#endif
