// All that the host pipeline needs from CUDA or OpenCL.
#ifndef FCAST_KERNELS_GPU_DRIVER_H
#define FCAST_KERNELS_GPU_DRIVER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { FCAST_GPU_MAX_ARGUMENTS = 32 };

// A CUDA device pointer or a cl_mem. A kernel takes either as a pointer, and NULL as a null pointer.
typedef void *fcast_buffer;

// Why a driver's call failed, with the remedy where there is one.
typedef struct fcast_cause {
    char text[512];
} fcast_cause;

typedef struct fcast_gpu_device {
    char name[128];
    bool is_gpu;   // not a processor or a simulator that offers OpenCL
    bool discrete; // has memory of its own
    size_t memory; // bytes in all
} fcast_gpu_device;

// One entry for each KERNEL in kernels/gpu/device/*.cl, written by the build and ended by a NULL name.
typedef struct fcast_kernel {
    const char *name;
    const char *source;      // its file and all that this includes, for OpenCL
    void (*cuda_stub)(void); // its host symbol, by which the CUDA runtime knows it; never called
} fcast_kernel;
extern const fcast_kernel fcast_kernels[];

typedef struct fcast_argument {
    const void *value;
    size_t size;
} fcast_argument;

// An open device, with one queue that runs its work in order.
typedef struct fcast_queue fcast_queue;

// A call that returns false, or a count under 1, has filled *cause.
typedef struct fcast_gpu_driver {
    const char *name;
    // Whether the system shows signs of a GPU for this driver. Unlike the other calls, it loads nothing.
    bool (*plausible)(void);
    // 0 where there is no driver or no device, and -1 where there is a driver that cannot be used.
    int (*count_devices)(fcast_cause *cause);
    bool (*describe)(int ordinal, fcast_gpu_device *device, fcast_cause *cause);
    bool (*open)(int ordinal, fcast_queue **queue, fcast_cause *cause);
    // Bytes that are free, as far as the driver can tell, and the most that one buffer may hold.
    bool (*room)(fcast_queue *queue, size_t *free_bytes, size_t *largest_buffer, fcast_cause *cause);
    bool (*allocate)(fcast_queue *queue, size_t bytes, fcast_buffer *buffer, fcast_cause *cause);
    // Work that is already queued may still use the buffer.
    void (*release)(fcast_queue *queue, fcast_buffer buffer);
    // When these return, the host's memory is the caller's again.
    bool (*upload)(fcast_queue *queue, fcast_buffer to, size_t offset, const void *from, size_t bytes,
                   fcast_cause *cause);
    bool (*download)(fcast_queue *queue, void *to, fcast_buffer from, size_t offset, size_t bytes,
                     fcast_cause *cause);
    bool (*launch)(fcast_queue *queue, const fcast_kernel *kernel, uint32_t groups,
                   const fcast_argument *arguments, size_t argument_count, fcast_cause *cause);
    bool (*wait)(fcast_queue *queue, fcast_cause *cause);
    void (*close)(fcast_queue *queue);
} fcast_gpu_driver;

// Where one was not built, it has no devices, and says so.
extern const fcast_gpu_driver fcast_cuda_driver, fcast_opencl_driver;

// The ordinal of the CUDA device that a pointer's memory is on, or -1 for host memory. It waits for all work
// on that device.
bool fcast_cuda_locate(const void *pointer, int *ordinal, fcast_cause *cause);

// Fills *cause and returns false.
bool fcast_gpu_blame(fcast_cause *cause, const char *format, ...) __attribute__((format(printf, 2, 3)));

#endif
