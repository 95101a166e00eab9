// The drivers that were left out of this build.
#include "kernels/gpu/driver.h"

#if !defined(FIELDCAST_HAS_CUDA) || !defined(FIELDCAST_HAS_OPENCL)
static bool never(void) {
    return false;
}
#endif

#ifndef FIELDCAST_HAS_CUDA
static int no_cuda(fcast_cause *cause) {
    return fcast_gpu_blame(cause, "not built: install the CUDA Toolkit and rebuild with -DFIELDCAST_CUDA=ON");
}

const fcast_gpu_driver fcast_cuda_driver = {.name = "cuda", .plausible = never, .count_devices = no_cuda};

bool fcast_cuda_locate(const void *pointer, int *ordinal, fcast_cause *cause) {
    (void)pointer;
    *ordinal = -1;
    return no_cuda(cause);
}
#endif

#ifndef FIELDCAST_HAS_OPENCL
static int no_opencl(fcast_cause *cause) {
    return fcast_gpu_blame(cause, "not built: install the OpenCL headers (opencl-c-headers) and rebuild with "
                                  "-DFIELDCAST_OPENCL=ON");
}

const fcast_gpu_driver fcast_opencl_driver = {
    .name = "opencl", .plausible = never, .count_devices = no_opencl};
#endif
