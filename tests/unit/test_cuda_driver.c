// The CUDA driver table against a stand-in for the runtime, so that its logic runs on machines with no GPU.
// This program defines the runtime's functions, and the linker therefore leaves the real ones out.
#ifdef FIELDCAST_HAS_CUDA

#include "kernels/gpu/driver.h"
#include "kernels/gpu/layout.h"

#include <cuda_runtime_api.h>
#include <setjmp.h>
#include <stdarg.h>
#include <string.h>

#include <cmocka.h>

enum { CALLERS_DEVICE = 0, OUR_DEVICE = 1, MEMORY = 4096 };

static struct Runtime {
    int version, current, streams, synchronised_device;
    cudaError_t at_start, at_launch, last;
    struct {
        void *to;
        const void *from;
        size_t bytes;
    } queued_copy; // takes place only when the stream is waited for
    bool kernel_running;
    const void *kernel;
    dim3 grid, block;
    uint32_t second_argument;
    unsigned char memory[MEMORY];
} runtime;

#define STREAM ((cudaStream_t)&runtime)

static cudaError_t answer(cudaError_t status) {
    if (status != cudaSuccess)
        runtime.last = status;
    return status;
}

static void require_our_stream(cudaStream_t stream) {
    assert_ptr_equal(stream, STREAM);
    assert_int_equal(runtime.current, OUR_DEVICE);
}

static bool is_device_memory(const void *pointer) {
    return (uintptr_t)pointer - (uintptr_t)runtime.memory < MEMORY;
}

cudaError_t cudaGetLastError(void) {
    const cudaError_t last = runtime.last;
    runtime.last = cudaSuccess;
    return last;
}

const char *cudaGetErrorString(cudaError_t error) {
    return error == cudaErrorLaunchTimeout ? "timed out" : "another error";
}

cudaError_t cudaDriverGetVersion(int *driverVersion) {
    *driverVersion = runtime.version;
    return cudaSuccess;
}

cudaError_t cudaGetDeviceCount(int *count) {
    *count = runtime.at_start == cudaSuccess ? 2 : 0;
    return answer(runtime.at_start);
}

cudaError_t cudaGetDeviceProperties(struct cudaDeviceProp *prop, int device) {
    *prop = (struct cudaDeviceProp){.totalGlobalMem = MEMORY, .integrated = device == CALLERS_DEVICE};
    memset(prop->name, 'N', sizeof prop->name - 1);
    return cudaSuccess;
}

cudaError_t cudaGetDevice(int *device) {
    *device = runtime.current;
    return cudaSuccess;
}

cudaError_t cudaSetDevice(int device) {
    if (device != CALLERS_DEVICE && device != OUR_DEVICE)
        return answer(cudaErrorInvalidDevice);
    runtime.current = device;
    return cudaSuccess;
}

cudaError_t cudaDeviceSynchronize(void) {
    runtime.synchronised_device = runtime.current;
    return cudaSuccess;
}

cudaError_t cudaStreamCreateWithFlags(cudaStream_t *pStream, unsigned int flags) {
    assert_int_equal(flags, cudaStreamNonBlocking);
    require_our_stream(*pStream = STREAM);
    runtime.streams++;
    return cudaSuccess;
}

cudaError_t cudaStreamDestroy(cudaStream_t stream) {
    require_our_stream(stream);
    runtime.streams--;
    return cudaSuccess;
}

cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
    require_our_stream(stream);
    if (runtime.queued_copy.bytes)
        memcpy(runtime.queued_copy.to, runtime.queued_copy.from, runtime.queued_copy.bytes);
    runtime.queued_copy.bytes = 0;
    runtime.kernel_running = false;
    return cudaSuccess;
}

cudaError_t cudaMemGetInfo(size_t *free, size_t *total) {
    assert_int_equal(runtime.current, OUR_DEVICE);
    *free = MEMORY / 2;
    *total = MEMORY;
    return cudaSuccess;
}

cudaError_t cudaMalloc(void **devPtr, size_t size) {
    assert_int_equal(runtime.current, OUR_DEVICE);
    *devPtr = runtime.memory;
    return answer(size <= MEMORY ? cudaSuccess : cudaErrorMemoryAllocation);
}

cudaError_t cudaFree(void *devPtr) {
    assert_ptr_equal(devPtr, runtime.memory);
    assert_false(runtime.kernel_running);
    return cudaSuccess;
}

cudaError_t cudaMemcpyAsync(void *dst, const void *src, size_t count, enum cudaMemcpyKind kind,
                            cudaStream_t stream) {
    require_our_stream(stream);
    assert_true(is_device_memory(dst) != is_device_memory(src));
    assert_int_equal(kind, is_device_memory(dst) ? cudaMemcpyHostToDevice : cudaMemcpyDeviceToHost);
    runtime.queued_copy.to = dst;
    runtime.queued_copy.from = src;
    runtime.queued_copy.bytes = count;
    return cudaSuccess;
}

cudaError_t cudaLaunchKernel(const void *func, dim3 gridDim, dim3 blockDim, void **args, size_t sharedMem,
                             cudaStream_t stream) {
    require_our_stream(stream);
    assert_int_equal(sharedMem, 0);
    runtime.kernel_running = true;
    runtime.kernel = func;
    runtime.grid = gridDim;
    runtime.block = blockDim;
    memcpy(&runtime.second_argument, args[1], sizeof runtime.second_argument);
    return answer(runtime.at_launch);
}

cudaError_t cudaPointerGetAttributes(struct cudaPointerAttributes *attributes, const void *ptr) {
    *attributes = (struct cudaPointerAttributes){.type = is_device_memory(ptr) ? cudaMemoryTypeDevice
                                                                               : cudaMemoryTypeUnregistered,
                                                 .device = OUR_DEVICE};
    return cudaSuccess;
}

// ---- Tests ----

static const fcast_gpu_driver *const cuda = &fcast_cuda_driver;
static fcast_cause cause;

static int open_queue(void **state) {
    runtime = (struct Runtime){.version = CUDART_VERSION, .synchronised_device = -1};
    fcast_queue *queue = NULL;
    assert_true(cuda->open(OUR_DEVICE, &queue, &cause));
    *state = queue;
    return 0;
}

// Whatever a test has done, the caller's own CUDA code finds things as it left them.
static int close_queue(void **state) {
    assert_int_equal(runtime.current, CALLERS_DEVICE);
    cuda->close(*state);
    assert_int_equal(runtime.current, CALLERS_DEVICE);
    assert_int_equal(runtime.streams, 0);
    assert_int_equal(runtime.last, cudaSuccess);
    return 0;
}

static void assert_cause(const char *words) {
    if (!strstr(cause.text, words))
        fail_msg("'%s' does not say '%s'", cause.text, words);
}

static void names_why_there_is_no_device(void **state) {
    (void)state;
    const struct {
        int version;
        cudaError_t status;
        int count;
        const char *words;
    } cases[] = {{0, cudaErrorInsufficientDriver, 0, "no driver"},
                 {CUDART_VERSION, cudaErrorStubLibrary, 0, "no driver"},
                 {10020, cudaErrorInsufficientDriver, -1, "driver too old: it runs CUDA 10.2"},
                 {CUDART_VERSION, cudaErrorNoDevice, 0, "no device"},
                 {CUDART_VERSION, cudaErrorSystemDriverMismatch, -1, "starting CUDA failed"}};
    assert_int_equal(cuda->count_devices(&cause), 2);
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        runtime.version = cases[i].version;
        runtime.at_start = cases[i].status;
        assert_int_equal(cuda->count_devices(&cause), cases[i].count);
        assert_cause(cases[i].words);
    }
}

static void describes_a_device_and_its_room(void **state) {
    fcast_gpu_device device;
    assert_true(cuda->describe(OUR_DEVICE, &device, &cause));
    assert_true(device.is_gpu && device.discrete && device.memory == MEMORY);
    assert_int_equal(strlen(device.name), sizeof device.name - 1);
    size_t free_bytes, largest;
    assert_true(cuda->room(*state, &free_bytes, &largest, &cause));
    assert_int_equal(free_bytes, MEMORY / 2);
    fcast_queue *none = NULL;
    assert_false(cuda->open(7, &none, &cause));
    assert_cause("opening the device");
}

static void copies_are_complete_when_they_return(void **state) {
    fcast_buffer buffer;
    char back[4] = "";
    assert_false(cuda->allocate(*state, MEMORY + 1, &buffer, &cause));
    assert_cause("device memory is short");
    assert_true(cuda->allocate(*state, 64, &buffer, &cause));
    assert_true(cuda->upload(*state, buffer, 10, "abcde", 6, &cause));
    assert_string_equal((char *)runtime.memory + 10, "abcde");
    assert_true(cuda->download(*state, back, buffer, 12, sizeof back, &cause));
    assert_string_equal(back, "cde");
    cuda->release(*state, buffer);
}

static void stub(void) {
}

static void launches_and_names_their_failures(void **state) {
    const fcast_kernel kernel = {.name = "fcast_example", .cuda_stub = stub};
    const uint32_t numbers[] = {0, 42};
    const fcast_argument arguments[] = {{&numbers[0], sizeof *numbers}, {&numbers[1], sizeof *numbers}};
    assert_true(cuda->launch(*state, &kernel, 5, arguments, 2, &cause));
    assert_true(runtime.kernel == (const void *)stub && runtime.second_argument == 42);
    assert_memory_equal(&runtime.grid, (&(dim3){5, 1, 1}), sizeof(dim3));
    assert_memory_equal(&runtime.block, (&(dim3){FCAST_GPU_GROUP, 1, 1}), sizeof(dim3));
    cuda->release(*state, runtime.memory);

    runtime.at_launch = cudaErrorLaunchTimeout;
    assert_false(cuda->launch(*state, &kernel, 5, arguments, 2, &cause));
    assert_cause("fcast_example failed: timed out");
    runtime.at_launch = cudaErrorNoKernelImageForDevice;
    assert_false(cuda->launch(*state, &kernel, 5, arguments, 2, &cause));
    assert_cause("FIELDCAST_CUDA_ARCHITECTURES");
    assert_true(cuda->wait(*state, &cause));
    assert_false(runtime.kernel_running);
}

static void locates_memory_and_waits_for_its_device(void **state) {
    int ordinal;
    assert_true(fcast_cuda_locate(state, &ordinal, &cause));
    assert_int_equal(ordinal, -1);
    assert_true(fcast_cuda_locate(runtime.memory + 8, &ordinal, &cause));
    assert_int_equal(ordinal, OUR_DEVICE);
    assert_int_equal(runtime.synchronised_device, OUR_DEVICE);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(names_why_there_is_no_device, open_queue, close_queue),
        cmocka_unit_test_setup_teardown(describes_a_device_and_its_room, open_queue, close_queue),
        cmocka_unit_test_setup_teardown(copies_are_complete_when_they_return, open_queue, close_queue),
        cmocka_unit_test_setup_teardown(launches_and_names_their_failures, open_queue, close_queue),
        cmocka_unit_test_setup_teardown(locates_memory_and_waits_for_its_device, open_queue, close_queue),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

#else

int main(void) {
    return 77; // skipped: built without CUDA
}

#endif
