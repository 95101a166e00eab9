// The driver table over OpenCL 1.2. The library is loaded on first use, so the program starts without it.
#include "kernels/gpu/driver.h"
#include "kernels/gpu/layout.h"

#define CL_TARGET_OPENCL_VERSION 120
#include <CL/cl.h>
#include <dlfcn.h>
#include <glob.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_PLATFORMS = 16, MAX_DEVICES = 64 };

// clang-format off
#define FOR_EACH_CALL(DO)                                                                                    \
    DO(GetPlatformIDs) DO(GetDeviceIDs) DO(GetDeviceInfo) DO(CreateContext) DO(ReleaseContext)               \
    DO(CreateCommandQueue) DO(ReleaseCommandQueue) DO(CreateBuffer) DO(ReleaseMemObject)                     \
    DO(EnqueueWriteBuffer) DO(EnqueueReadBuffer) DO(CreateProgramWithSource) DO(BuildProgram)                \
    DO(GetProgramBuildInfo) DO(ReleaseProgram) DO(CreateKernel) DO(ReleaseKernel) DO(SetKernelArg)           \
    DO(EnqueueNDRangeKernel) DO(Flush) DO(Finish)
// clang-format on

typedef struct Library {
#define DECLARE(call) __typeof__(cl##call) *(call);
    FOR_EACH_CALL(DECLARE)
#undef DECLARE
} Library;

// Compiled on first launch, so that a job pays only for the files that it uses.
typedef struct Compiled {
    cl_program program; // held by the first kernel of its file to be launched
    cl_kernel kernel;
} Compiled;

struct fcast_queue {
    Library cl;
    cl_device_id device;
    cl_context context;
    cl_command_queue commands;
    size_t kernel_count;
    Compiled compiled[]; // one for each of fcast_kernels
};

#ifdef __SANITIZE_ADDRESS__
// PoCL's compiler leaks whenever a kernel is not in its cache. LeakSanitizer looks for this function.
__attribute__((visibility("default"))) const char *__lsan_default_suppressions(void) {
    return "leak:libpocl\nleak:libLLVM\n";
}
#endif

static bool check(cl_int status, const char *doing, fcast_cause *cause) {
    if (status == CL_MEM_OBJECT_ALLOCATION_FAILURE || status == CL_INVALID_BUFFER_SIZE)
        return fcast_gpu_blame(cause, "device memory is short");
    return status == CL_SUCCESS || fcast_gpu_blame(cause, "%s failed with OpenCL error %d", doing, status);
}

// Prefers an OpenCL that the process already has: the host program's, or a preloaded simulator. The
// library is never unloaded, since its drivers leave threads running.
static bool load_library(Library *cl, fcast_cause *cause) {
    void *handle = RTLD_DEFAULT;
    if (!dlsym(handle, "clGetPlatformIDs") && !(handle = dlopen("libOpenCL.so.1", RTLD_NOW | RTLD_LOCAL)))
        return fcast_gpu_blame(cause, "no driver: libOpenCL.so.1 is missing; install ocl-icd-libopencl1 and "
                                      "your GPU's OpenCL driver");
    bool complete = true;
#define FIND(call) complete &= (cl->call = (__typeof__(cl->call))dlsym(handle, "cl" #call)) != NULL;
    FOR_EACH_CALL(FIND)
#undef FIND
    return complete || fcast_gpu_blame(cause, "driver too old: libOpenCL.so.1 lacks calls of OpenCL 1.2");
}

// Some platforms, PoCL among them, show no device to a thread while another is starting them.
static pthread_mutex_t discovery = PTHREAD_MUTEX_INITIALIZER;

// Those of all platforms, in the order that gives them their ordinals.
static int list_devices(Library *cl, cl_device_id devices[MAX_DEVICES], fcast_cause *cause) {
    if (!load_library(cl, cause))
        return 0;
    cl_platform_id platforms[MAX_PLATFORMS];
    cl_uint platform_count = 0, count = 0;
    pthread_mutex_lock(&discovery);
    if (cl->GetPlatformIDs(MAX_PLATFORMS, platforms, &platform_count) != CL_SUCCESS)
        platform_count = 0;
    for (cl_uint i = 0; i < platform_count && i < MAX_PLATFORMS && count < MAX_DEVICES; i++) {
        cl_uint found = 0;
        const cl_uint room = MAX_DEVICES - count;
        if (cl->GetDeviceIDs(platforms[i], CL_DEVICE_TYPE_ALL, room, devices + count, &found) == CL_SUCCESS)
            count += found < room ? found : room;
    }
    pthread_mutex_unlock(&discovery);
    if (platform_count == 0)
        fcast_gpu_blame(cause, "no driver: there is no OpenCL platform; install your GPU's OpenCL driver");
    else if (count == 0)
        fcast_gpu_blame(cause, "no device: the OpenCL platforms show none; check access to /dev/dri");
    return (int)count;
}

static bool find_device(Library *cl, int ordinal, cl_device_id *device, fcast_cause *cause) {
    cl_device_id devices[MAX_DEVICES];
    const int count = list_devices(cl, devices, cause);
    if (ordinal < 0 || ordinal >= count) {
        if (count > 0)
            fcast_gpu_blame(cause, "no device: there is none numbered %d", ordinal);
        return false;
    }
    *device = devices[ordinal];
    return true;
}

static bool ask(const Library *cl, cl_device_id device, cl_device_info what, void *answer, size_t size,
                fcast_cause *cause) {
    return check(cl->GetDeviceInfo(device, what, size, answer, NULL), "describing the device", cause);
}

static bool plausible(void) {
    // Any GPU with a kernel driver, AMD's compute device, NVIDIA, WSL and Mali.
    glob_t found;
    const bool any = glob("/dev/{dri/renderD*,kfd,nvidiactl,dxg,mali0}", GLOB_BRACE, NULL, &found) == 0;
    globfree(&found);
    return any;
}

static int count_devices(fcast_cause *cause) {
    Library cl;
    cl_device_id devices[MAX_DEVICES];
    return list_devices(&cl, devices, cause);
}

static bool describe(int ordinal, fcast_gpu_device *described, fcast_cause *cause) {
    Library cl;
    cl_device_id device;
    char name[1024] = "";
    cl_device_type type = 0;
    cl_bool unified = CL_TRUE;
    cl_ulong memory = 0;
    if (!find_device(&cl, ordinal, &device, cause) ||
        !ask(&cl, device, CL_DEVICE_NAME, name, sizeof name - 1, cause) ||
        !ask(&cl, device, CL_DEVICE_TYPE, &type, sizeof type, cause) ||
        !ask(&cl, device, CL_DEVICE_GLOBAL_MEM_SIZE, &memory, sizeof memory, cause))
        return false;
    cl.GetDeviceInfo(device, CL_DEVICE_HOST_UNIFIED_MEMORY, sizeof unified, &unified,
                     NULL); // deprecated in 2.0
    // A simulator claims to be every type at once.
    const bool is_gpu = (type & (CL_DEVICE_TYPE_GPU | CL_DEVICE_TYPE_CPU)) == CL_DEVICE_TYPE_GPU;
    *described =
        (fcast_gpu_device){.is_gpu = is_gpu, .discrete = is_gpu && !unified, .memory = (size_t)memory};
    snprintf(described->name, sizeof described->name, "%.127s", name);
    return true;
}

static bool check_version(const fcast_queue *queue, fcast_cause *cause) {
    char version[1024] = "";
    if (!ask(&queue->cl, queue->device, CL_DEVICE_VERSION, version, sizeof version - 1, cause))
        return false;
    return strncmp(version, "OpenCL 1.2", strlen("OpenCL 1.2")) >= 0 ||
           fcast_gpu_blame(cause, "driver too old: it offers %.100s, and 1.2 is needed; update it", version);
}

static void close_queue(fcast_queue *queue) {
    if (queue->commands) {
        queue->cl.Finish(queue->commands);
        queue->cl.ReleaseCommandQueue(queue->commands);
    }
    for (size_t i = 0; i < queue->kernel_count; i++)
        if (queue->compiled[i].kernel)
            queue->cl.ReleaseKernel(queue->compiled[i].kernel);
    for (size_t i = 0; i < queue->kernel_count; i++)
        if (queue->compiled[i].program)
            queue->cl.ReleaseProgram(queue->compiled[i].program);
    if (queue->context)
        queue->cl.ReleaseContext(queue->context);
    free(queue);
}

static bool connect_queue(fcast_queue *queue, int ordinal, fcast_cause *cause) {
    cl_platform_id platform = NULL;
    if (!find_device(&queue->cl, ordinal, &queue->device, cause) || !check_version(queue, cause) ||
        !ask(&queue->cl, queue->device, CL_DEVICE_PLATFORM, &platform, sizeof(cl_platform_id), cause))
        return false;
    const cl_context_properties properties[] = {CL_CONTEXT_PLATFORM, (cl_context_properties)platform, 0};
    cl_int status = CL_SUCCESS;
    queue->context = queue->cl.CreateContext(properties, 1, &queue->device, NULL, NULL, &status);
    if (status == CL_SUCCESS)
        queue->commands = queue->cl.CreateCommandQueue(queue->context, queue->device, 0, &status);
    return check(status, "opening the device", cause);
}

static bool open_queue(int ordinal, fcast_queue **opened, fcast_cause *cause) {
    size_t kernel_count = 0;
    while (fcast_kernels[kernel_count].name)
        kernel_count++;
    fcast_queue *queue = calloc(1, sizeof *queue + kernel_count * sizeof(Compiled));
    if (!queue)
        return fcast_gpu_blame(cause, "not enough memory");
    queue->kernel_count = kernel_count;
    if (!connect_queue(queue, ordinal, cause)) {
        close_queue(queue);
        return false;
    }
    *opened = queue;
    return true;
}

// OpenCL cannot tell what other programs hold.
static bool room(fcast_queue *queue, size_t *free_bytes, size_t *largest_buffer, fcast_cause *cause) {
    cl_ulong memory = 0, largest = 0;
    const bool told =
        ask(&queue->cl, queue->device, CL_DEVICE_GLOBAL_MEM_SIZE, &memory, sizeof memory, cause) &&
        ask(&queue->cl, queue->device, CL_DEVICE_MAX_MEM_ALLOC_SIZE, &largest, sizeof largest, cause);
    *free_bytes = (size_t)memory;
    *largest_buffer = (size_t)largest;
    return told;
}

static bool allocate(fcast_queue *queue, size_t bytes, fcast_buffer *buffer, fcast_cause *cause) {
    cl_int status = CL_SUCCESS;
    *buffer = queue->cl.CreateBuffer(queue->context, CL_MEM_READ_WRITE, bytes, NULL, &status);
    return check(status, "allocating", cause);
}

static void release(fcast_queue *queue, fcast_buffer buffer) {
    queue->cl.ReleaseMemObject(buffer);
}

static bool upload(fcast_queue *queue, fcast_buffer to, size_t offset, const void *from, size_t bytes,
                   fcast_cause *cause) {
    return check(
        queue->cl.EnqueueWriteBuffer(queue->commands, to, CL_TRUE, offset, bytes, from, 0, NULL, NULL),
        "a copy or the kernel before it", cause);
}

static bool download(fcast_queue *queue, void *to, fcast_buffer from, size_t offset, size_t bytes,
                     fcast_cause *cause) {
    return check(
        queue->cl.EnqueueReadBuffer(queue->commands, from, CL_TRUE, offset, bytes, to, 0, NULL, NULL),
        "a copy or the kernel before it", cause);
}

static bool blame_compiler(const fcast_queue *queue, cl_program program, fcast_cause *cause) {
    size_t size = 0;
    queue->cl.GetProgramBuildInfo(program, queue->device, CL_PROGRAM_BUILD_LOG, 0, NULL, &size);
    char *log = calloc(size + 1, 1);
    if (log)
        queue->cl.GetProgramBuildInfo(program, queue->device, CL_PROGRAM_BUILD_LOG, size, log, NULL);
    fcast_gpu_blame(cause, "the driver cannot compile the kernels: %s", log ? log : "");
    free(log);
    return false;
}

// The program of a kernel's file; NULL on failure.
static cl_program program_of(fcast_queue *queue, const fcast_kernel *kernel, fcast_cause *cause) {
    for (size_t i = 0; i < queue->kernel_count; i++)
        if (queue->compiled[i].program && fcast_kernels[i].source == kernel->source)
            return queue->compiled[i].program;
    cl_int status = CL_SUCCESS;
    const char *source = kernel->source;
    cl_program program = queue->cl.CreateProgramWithSource(queue->context, 1, &source, NULL, &status);
    if (!check(status, "loading the kernels", cause))
        return NULL;
    if (queue->cl.BuildProgram(program, 1, &queue->device, "-cl-std=CL1.2 -w", NULL, NULL) != CL_SUCCESS) {
        blame_compiler(queue, program, cause);
        queue->cl.ReleaseProgram(program);
        return NULL;
    }
    queue->compiled[kernel - fcast_kernels].program = program;
    return program;
}

static bool launch(fcast_queue *queue, const fcast_kernel *kernel, uint32_t groups,
                   const fcast_argument *arguments, size_t argument_count, fcast_cause *cause) {
    Compiled *compiled = &queue->compiled[kernel - fcast_kernels];
    cl_int status = CL_SUCCESS;
    if (!compiled->kernel) {
        cl_program program = program_of(queue, kernel, cause);
        if (!program)
            return false;
        compiled->kernel = queue->cl.CreateKernel(program, kernel->name, &status);
    }
    for (cl_uint i = 0; i < argument_count && status == CL_SUCCESS; i++)
        status = queue->cl.SetKernelArg(compiled->kernel, i, arguments[i].size, arguments[i].value);
    const size_t group = FCAST_GPU_GROUP, threads = groups * group;
    if (status == CL_SUCCESS)
        status = queue->cl.EnqueueNDRangeKernel(queue->commands, compiled->kernel, 1, NULL, &threads, &group,
                                                0, NULL, NULL);
    if (status == CL_SUCCESS) // a watchdog times all the launches that a driver submits together
        status = queue->cl.Flush(queue->commands);
    return check(status, kernel->name, cause);
}

static bool wait_for_queue(fcast_queue *queue, fcast_cause *cause) {
    return check(queue->cl.Finish(queue->commands), "a kernel", cause);
}

const fcast_gpu_driver fcast_opencl_driver = {.name = "opencl",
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
