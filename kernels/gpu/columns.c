// Ranges and scaling of columns that are on the device.
#include "kernels/gpu/gpu.h"

#include <math.h>
#include <string.h>

// Undoes the kernels' ordered_bits.
static float float_in_order(uint32_t ordered) {
    const uint32_t bits = ordered >> 31 ? ordered & 0x7fffffffu : ~ordered;
    float number;
    memcpy(&number, &bits, sizeof number);
    return number;
}

void fcast_gpu_range(fcast_gpu *gpu, fcast_buffer numbers, size_t count, float *least, float *most) {
    uint32_t range[2] = {UINT32_MAX, 0};
    fcast_buffer found = fcast_gpu_scratch_copy(gpu, range, 2, sizeof *range);
    fcast_gpu_run(gpu, "fcast_measure_range", (count + FCAST_GPU_SPAN - 1) / FCAST_GPU_SPAN,
                  FCAST_ARGUMENTS(FCAST_BUFFER(numbers), FCAST_U32(count), FCAST_BUFFER(found)));
    fcast_gpu_download(gpu, range, found, 0, sizeof range);
    *least = float_in_order(range[0]);
    *most = float_in_order(range[1]);
}

void fcast_gpu_scale(fcast_gpu *gpu, fcast_buffer numbers, size_t count, double centre, double factor,
                     fcast_buffer scaled, fcast_buffer fine) {
    fcast_gpu_scaling scaling = {.centre = (float)centre};
    const double mantissa = frexp(factor, &scaling.exponent);
    scaling.centre_fine = (float)(centre - scaling.centre);
    scaling.factor = (float)mantissa;
    scaling.factor_fine = (float)(mantissa - scaling.factor);
    fcast_gpu_run(gpu, "fcast_scale_column", count,
                  FCAST_ARGUMENTS(FCAST_BUFFER(numbers), FCAST_U32(count), FCAST_STRUCT(scaling),
                                  FCAST_BUFFER(scaled), FCAST_BUFFER(fine)));
}
