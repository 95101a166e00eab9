#include "kernels/cloud/stages.h"

#include "kernels/gpu/gpu.h"

const fcast_cloud_stages *fcast_cloud_stages_of(fcast_engine *engine) {
    return engine && engine->is_gpu ? &fcast_gpu_cloud_stages : &fcast_cpu_cloud_stages;
}
