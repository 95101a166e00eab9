// Choosing and opening a back end.
#ifndef FCAST_SRC_SPACE_BACKEND_H
#define FCAST_SRC_SPACE_BACKEND_H

#include "kernels/engine.h"
#include "kernels/gpu/driver.h"
#include "src/base/error.h"

// Opens options->backend for a tree of sample_count samples. FCAST_BACKEND_AUTO takes a real GPU that
// passes a self-check and has the memory, and otherwise the CPU. The environment variable FIELDCAST_SIMD
// overrides the CPU's instruction set, and FIELDCAST_DEVICE the device of a GPU back end that is named.
fcast_status fcast_backend_open(const fcast_field_options *options, size_t sample_count,
                                fcast_engine **engine, fcast_error *error);

// In the order that FCAST_BACKEND_AUTO tries them, ended by NULL.
extern const fcast_gpu_driver *const fcast_gpu_drivers[];

// FCAST_BACKEND_AUTO among some drivers. It warns of each GPU that it passes over.
fcast_status fcast_backend_choose(const fcast_gpu_driver *const *drivers, const fcast_field_options *options,
                                  size_t sample_count, fcast_engine **engine, fcast_error *error);

// Opens one device, if it has the memory for sample_count samples. The message is the bare cause.
fcast_status fcast_backend_open_device(const fcast_gpu_driver *driver, int ordinal, size_t sample_count,
                                       const fcast_field_options *options, fcast_engine **engine,
                                       fcast_error *error);

#endif
