// Choosing and opening a back end.
#ifndef FCAST_SRC_BACKEND_H
#define FCAST_SRC_BACKEND_H

#include "kernels/engine.h"
#include "src/error.h"

// Opens options->backend for a tree of sample_count samples. FCAST_BACKEND_AUTO takes a real GPU that
// passes a self-check and has the memory, and otherwise the CPU. The environment variable FIELDCAST_SIMD
// overrides the CPU's instruction set.
fcast_status fcast_backend_open(const fcast_field_options *options, size_t sample_count,
                                fcast_engine **engine, fcast_error *error);

#endif
