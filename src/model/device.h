// Fields from samples that are already in a GPU's memory.
#ifndef FCAST_SRC_MODEL_DEVICE_H
#define FCAST_SRC_MODEL_DEVICE_H

#include "kernels/gpu/gpu.h"
#include "src/base/error.h"

// x, y, z and the values, as floats.
enum { FCAST_DEVICE_COLUMNS = 4 };

// fcast_field_create_cuda once it has checked its options and opened the device, which may be any driver's.
// On success the field owns `gpu`.
fcast_status fcast_field_create_on(fcast_gpu *gpu, size_t count,
                                   const fcast_buffer columns[FCAST_DEVICE_COLUMNS],
                                   const fcast_field_options *options, fcast_field **field,
                                   fcast_error *error);

#endif
