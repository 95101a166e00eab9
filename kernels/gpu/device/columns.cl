// Work on whole columns of floats: their range, and their map into tree space.
#include "kernels/gpu/device/dialect.clh"

// Widens range[0] (least) and range[1] (most), which are ordered bits. A NaN ends up in one of them.
KERNEL void fcast_measure_range(u32 first_group, GLOBAL const float *RESTRICT numbers, u32 count,
                                GLOBAL u32 *range) {
    SHARED u32 leasts[FCAST_GPU_GROUP];
    SHARED u32 mosts[FCAST_GPU_GROUP];
    const u32 me = thread_in_group();
    const u32 first = group_index(first_group) * FCAST_GPU_GROUP * FCAST_GPU_SPAN;
    const u32 end = min(count, first + FCAST_GPU_GROUP * FCAST_GPU_SPAN);
    u32 least = ~0u, most = 0;
    for (u32 i = first + me; i < end; i += FCAST_GPU_GROUP) {
        const u32 bits = ordered_bits(numbers[i]);
        least = min(least, bits);
        most = max(most, bits);
    }
    leasts[me] = least;
    mosts[me] = most;
    for (u32 stride = FCAST_GPU_GROUP / 2; stride > 0; stride /= 2) {
        group_barrier();
        if (me < stride) {
            leasts[me] = min(leasts[me], leasts[me + stride]);
            mosts[me] = max(mosts[me], mosts[me + stride]);
        }
    }
    if (me == 0) {
        atomic_least(&range[0], leasts[0]);
        atomic_most(&range[1], mosts[0]);
    }
}

// What rounding took from sum = a + b, exactly.
DEVICE float lost_in_sum(float a, float b, float sum) {
    const float b_kept = sum - a;
    return (a - (sum - b_kept)) + (b - b_kept);
}

// Works in pairs of floats, since a GPU may have no doubles. `fine` may be null.
KERNEL void fcast_scale_column(u32 first_group, GLOBAL const float *RESTRICT numbers, u32 count,
                               fcast_gpu_scaling scaling, GLOBAL float *RESTRICT scaled,
                               GLOBAL float *RESTRICT fine) {
    const u32 i = thread_index(first_group);
    if (i >= count)
        return;
    const float difference = numbers[i] - scaling.centre;
    const float lost = lost_in_sum(numbers[i], -scaling.centre, difference) - scaling.centre_fine;
    const float offset = ldexp(difference, scaling.exponent), offset_fine = ldexp(lost, scaling.exponent);
    const float product = rounded_product(offset, scaling.factor);
    const float rest =
        fma(offset, scaling.factor, -product) + (offset * scaling.factor_fine + offset_fine * scaling.factor);
    const float result = product + rest;
    scaled[i] = result == 0.0f ? 0.0f : result; // never -0
    if (fine)
        fine[i] = lost_in_sum(product, rest, result);
}
