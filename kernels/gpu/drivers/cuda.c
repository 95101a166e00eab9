// The driver table over the CUDA runtime, which is linked statically and loads NVIDIA's driver on first use.
//
// The runtime's current device belongs to the calling thread, and perhaps to the caller's own CUDA code.
// So every call selects its queue's device, and puts the earlier one back.
#include "kernels/gpu/driver.h"
#include "kernels/gpu/layout.h"

#include <cuda_runtime_api.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

struct fcast_queue {
    int ordinal;
    cudaStream_t stream;
};

static bool check(cudaError_t status, const char *doing, fcast_cause *cause) {
    if (status == cudaSuccess)
        return true;
    cudaGetLastError(); // or the caller's own code would find it there
    if (status == cudaErrorMemoryAllocation)
        return fcast_gpu_blame(cause, "device memory is short");
    if (status == cudaErrorNoKernelImageForDevice || status == cudaErrorUnsupportedPtxVersion)
        return fcast_gpu_blame(cause, "this build has no code for the device: use the opencl back end, or "
                                      "rebuild with its compute capability in FIELDCAST_CUDA_ARCHITECTURES");
    return fcast_gpu_blame(cause, "%s failed: %s", doing, cudaGetErrorString(status));
}

static cudaError_t enter(int ordinal, int *earlier) {
    *earlier = -1;
    const cudaError_t status = cudaGetDevice(earlier);
    return status == cudaSuccess ? cudaSetDevice(ordinal) : status;
}

static bool leave(int ordinal, int earlier, cudaError_t status, const char *doing, fcast_cause *cause) {
    if (earlier >= 0 && earlier != ordinal && cudaSetDevice(earlier) != cudaSuccess)
        cudaGetLastError();
    return check(status, doing, cause);
}

static bool plausible(void) {
    // A native driver, one whose device files are not yet made, WSL, and Jetson.
    return access("/dev/nvidiactl", F_OK) == 0 || access("/proc/driver/nvidia", F_OK) == 0 ||
           access("/usr/lib/wsl/lib/libcuda.so.1", F_OK) == 0 || access("/dev/nvmap", F_OK) == 0;
}

static int count_devices(fcast_cause *cause) {
    int version = 0, count = 0;
    const cudaError_t status = cudaGetDeviceCount(&count);
    if (status == cudaSuccess && count > 0)
        return count;
    cudaDriverGetVersion(&version); // 0 where there is no driver
    cudaGetLastError();
    if (version == 0 || status == cudaErrorStubLibrary)
        return fcast_gpu_blame(cause, "no driver: NVIDIA's driver is not installed");
    if (status == cudaSuccess || status == cudaErrorNoDevice)
        return fcast_gpu_blame(cause, "no device: the driver shows no GPU; check CUDA_VISIBLE_DEVICES");
    if (status == cudaErrorInsufficientDriver)
        fcast_gpu_blame(cause, "driver too old: it runs CUDA %d.%d, and this build needs %d; update it",
                        version / 1000, version % 1000 / 10, CUDART_VERSION / 1000);
    else
        check(status, "starting CUDA", cause);
    return -1;
}

static bool describe(int ordinal, fcast_gpu_device *device, fcast_cause *cause) {
    struct cudaDeviceProp properties;
    if (!check(cudaGetDeviceProperties(&properties, ordinal), "describing the device", cause))
        return false;
    *device = (fcast_gpu_device){
        .is_gpu = true, .discrete = !properties.integrated, .memory = properties.totalGlobalMem};
    snprintf(device->name, sizeof device->name, "%.127s", properties.name);
    return true;
}

static bool open_queue(int ordinal, fcast_queue **opened, fcast_cause *cause) {
    fcast_queue *queue = malloc(sizeof *queue);
    if (!queue)
        return fcast_gpu_blame(cause, "not enough memory");
    queue->ordinal = ordinal;
    int earlier;
    cudaError_t status = enter(ordinal, &earlier);
    if (status == cudaSuccess)
        status = cudaStreamCreateWithFlags(&queue->stream, cudaStreamNonBlocking);
    if (status == cudaSuccess)
        *opened = queue;
    else
        free(queue);
    return leave(ordinal, earlier, status, "opening the device", cause);
}

static bool room(fcast_queue *queue, size_t *free_bytes, size_t *largest_buffer, fcast_cause *cause) {
    int earlier;
    cudaError_t status = enter(queue->ordinal, &earlier);
    if (status == cudaSuccess) // the second result is the device's whole memory
        status = cudaMemGetInfo(free_bytes, largest_buffer);
    return leave(queue->ordinal, earlier, status, "measuring free memory", cause);
}

static bool allocate(fcast_queue *queue, size_t bytes, fcast_buffer *buffer, fcast_cause *cause) {
    int earlier;
    cudaError_t status = enter(queue->ordinal, &earlier);
    if (status == cudaSuccess)
        status = cudaMalloc(buffer, bytes);
    return leave(queue->ordinal, earlier, status, "allocating", cause);
}

static void release(fcast_queue *queue, fcast_buffer buffer) {
    int earlier;
    cudaError_t status = enter(queue->ordinal, &earlier);
    if (status == cudaSuccess) {
        cudaStreamSynchronize(queue->stream); // cudaFree may wait for queued work, but does not promise to
        status = cudaFree(buffer);
    }
    leave(queue->ordinal, earlier, status, "freeing", &(fcast_cause){0});
}

// The copy is queued, since a non-blocking stream is not ordered with plain cudaMemcpy.
static bool copy(fcast_queue *queue, void *to, const void *from, size_t bytes, enum cudaMemcpyKind kind,
                 fcast_cause *cause) {
    int earlier;
    cudaError_t status = enter(queue->ordinal, &earlier);
    if (status == cudaSuccess)
        status = cudaMemcpyAsync(to, from, bytes, kind, queue->stream);
    if (status == cudaSuccess)
        status = cudaStreamSynchronize(queue->stream);
    return leave(queue->ordinal, earlier, status, "a copy or the kernel before it", cause);
}

static bool upload(fcast_queue *queue, fcast_buffer to, size_t offset, const void *from, size_t bytes,
                   fcast_cause *cause) {
    return copy(queue, (char *)to + offset, from, bytes, cudaMemcpyHostToDevice, cause);
}

static bool download(fcast_queue *queue, void *to, fcast_buffer from, size_t offset, size_t bytes,
                     fcast_cause *cause) {
    return copy(queue, to, (const char *)from + offset, bytes, cudaMemcpyDeviceToHost, cause);
}

static bool launch(fcast_queue *queue, const fcast_kernel *kernel, uint32_t groups,
                   const fcast_argument *arguments, size_t argument_count, fcast_cause *cause) {
    void *values[FCAST_GPU_MAX_ARGUMENTS]; // copied by the launch, and not changed
    for (size_t i = 0; i < argument_count; i++)
        values[i] = (void *)arguments[i].value;
    const dim3 grid = {groups, 1, 1}, block = {FCAST_GPU_GROUP, 1, 1};
    int earlier;
    cudaError_t status = enter(queue->ordinal, &earlier);
    if (status == cudaSuccess)
        status = cudaLaunchKernel((const void *)kernel->cuda_stub, grid, block, values, 0, queue->stream);
    return leave(queue->ordinal, earlier, status, kernel->name, cause);
}

static bool wait_for_queue(fcast_queue *queue, fcast_cause *cause) {
    int earlier;
    cudaError_t status = enter(queue->ordinal, &earlier);
    if (status == cudaSuccess)
        status = cudaStreamSynchronize(queue->stream);
    return leave(queue->ordinal, earlier, status, "a kernel", cause);
}

static void close_queue(fcast_queue *queue) {
    int earlier;
    cudaError_t status = enter(queue->ordinal, &earlier);
    if (status == cudaSuccess)
        status = cudaStreamDestroy(queue->stream);
    leave(queue->ordinal, earlier, status, "closing", &(fcast_cause){0});
    free(queue);
}

const fcast_gpu_driver fcast_cuda_driver = {.name = "cuda",
                                            .plausible = plausible,
                                            .count_devices = count_devices,
                                            .describe = describe,
                                            .open = open_queue,
                                            .room = room,
                                            .allocate = allocate,
                                            .release = release,
                                            .upload = upload,
                                            .download = download,
                                            .launch = launch,
                                            .wait = wait_for_queue,
                                            .close = close_queue};

bool fcast_cuda_locate(const void *pointer, int *ordinal, fcast_cause *cause) {
    struct cudaPointerAttributes attributes;
    if (count_devices(cause) <= 0 ||
        !check(cudaPointerGetAttributes(&attributes, pointer), "locating the samples", cause))
        return false;
    *ordinal = -1;
    if (attributes.type != cudaMemoryTypeDevice && attributes.type != cudaMemoryTypeManaged)
        return true;
    *ordinal = attributes.device;
    int earlier;
    cudaError_t status = enter(*ordinal, &earlier);
    if (status == cudaSuccess) // whichever of the caller's streams is still writing there
        status = cudaDeviceSynchronize();
    return leave(*ordinal, earlier, status, "earlier work on the device", cause);
}
