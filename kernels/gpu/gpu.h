// The GPU back end: one host pipeline over either driver.
//
// A job is a run of the calls below, ended by fcast_gpu_finish. After one call fails the others do nothing,
// so a job needs no checks of its own, except before it uses what it has downloaded.
#ifndef FCAST_KERNELS_GPU_GPU_H
#define FCAST_KERNELS_GPU_GPU_H

#include "kernels/engine.h"
#include "kernels/gpu/driver.h"
#include "kernels/gpu/layout.h"

enum { FCAST_GPU_MAX_SCRATCH = 32 };

// What keeps launches short and the workspace small. Tests lower these to reach every path on small inputs.
typedef struct fcast_gpu_limits {
    uint32_t groups;       // in a launch
    uint32_t batch;        // queries searched at a time: FCAST_GPU_GROUP times a power of two
    uint32_t heap_entries; // of a batch's kNN heaps together
    uint32_t steps;        // nodes that a batch's queries together may visit in a launch
    uint32_t piece;        // grid nodes whose results are on the device at a time
} fcast_gpu_limits;

// See device/walk.clh. Nodes are numbered from 1.
typedef struct fcast_gpu_tree {
    fcast_buffer nodes, boxes, details, detail_boxes, times, time_boxes;
    uint32_t count, boxed;
    fcast_sphere sphere;
} fcast_gpu_tree;

typedef struct fcast_gpu_payload {
    fcast_buffer values, polynomials; // in input order
    fcast_buffer loads, pools;        // an fcast_gpu_load for each node, and for each boxed subtree
    uint32_t degree;
} fcast_gpu_payload;

typedef struct fcast_gpu {
    fcast_engine engine;
    const fcast_gpu_driver *driver;
    fcast_queue *queue;
    fcast_gpu_limits limits;
    fcast_gpu_tree tree;
    fcast_gpu_payload payload;
    fcast_buffer unfinished; // the flag of fcast_gpu_run_to_end
    fcast_buffer scratch[FCAST_GPU_MAX_SCRATCH];
    size_t scratch_count;
    fcast_outcome outcome; // of the job so far
    fcast_cause cause;
} fcast_gpu;

// Close it through engine.calls. Fills *cause where it returns FCAST_DEVICE_FAILED.
fcast_outcome fcast_gpu_open(const fcast_gpu_driver *driver, int ordinal, fcast_gpu **opened,
                             fcast_cause *cause);

// Whether a tree of count samples, with polynomials of this degree, and any job on it fit in device memory.
bool fcast_gpu_has_room(const fcast_gpu *gpu, size_t count, int degree, fcast_cause *cause);

// Only for an engine whose `is_gpu` is set.
static inline fcast_gpu *fcast_gpu_of(fcast_engine *engine) {
    return (fcast_gpu *)engine;
}

// ---- Jobs ----

// A buffer that lasts until it is released. It holds a copy of `contents` unless that is NULL.
fcast_buffer fcast_gpu_allocate(fcast_gpu *gpu, const void *contents, size_t count, size_t size);
// Accepts a NULL buffer, and leaves one.
void fcast_gpu_release(fcast_gpu *gpu, fcast_buffer *buffer);
// A buffer that lasts until the end of the job.
fcast_buffer fcast_gpu_scratch(fcast_gpu *gpu, size_t count, size_t size);
// The same, holding a copy. NULL contents give a NULL buffer.
fcast_buffer fcast_gpu_scratch_copy(fcast_gpu *gpu, const void *contents, size_t count, size_t size);

// Offsets are in bytes. A download waits for all work before it.
void fcast_gpu_upload(fcast_gpu *gpu, fcast_buffer to, size_t offset, const void *from, size_t bytes);
void fcast_gpu_download(fcast_gpu *gpu, void *to, fcast_buffer from, size_t offset, size_t bytes);

static inline bool fcast_gpu_ok(const fcast_gpu *gpu) {
    return gpu->outcome == FCAST_DONE;
}

// Waits, frees the scratch buffers, and returns how the job went. The next job starts afresh.
fcast_outcome fcast_gpu_finish(fcast_gpu *gpu);

// ---- Launches ----

// clang-format off
#define FCAST_BUFFER(buffer) {&(fcast_buffer){buffer}, sizeof(fcast_buffer)}
#define FCAST_U32(number) {&(uint32_t){(uint32_t)(number)}, sizeof(uint32_t)}
#define FCAST_FLOAT(number) {&(float){number}, sizeof(float)}
#define FCAST_STRUCT(lvalue) {&(lvalue), sizeof(lvalue)}
// clang-format on
#define FCAST_COLUMNS(buffers)                                                                               \
    FCAST_BUFFER((buffers)[0]), FCAST_BUFFER((buffers)[1]), FCAST_BUFFER((buffers)[2])
#define FCAST_AXIS_COLUMNS(buffers) FCAST_COLUMNS(buffers), FCAST_BUFFER((buffers)[FCAST_TIME])
// A kernel's TREE_PARAMETERS.
#define FCAST_GPU_TREE(tree)                                                                                 \
    FCAST_BUFFER((tree).nodes), FCAST_BUFFER((tree).boxes), FCAST_BUFFER((tree).details),                    \
        FCAST_BUFFER((tree).detail_boxes), FCAST_BUFFER((tree).times), FCAST_BUFFER((tree).time_boxes),      \
        FCAST_U32((tree).count), FCAST_U32((tree).boxed), FCAST_STRUCT((tree).sphere)
#define FCAST_ARGUMENTS(...) ((const fcast_argument[]){__VA_ARGS__, {NULL, 0}})

// Queues at least `threads` threads of a kernel, in whole groups, with the arguments after first_group.
void fcast_gpu_run(fcast_gpu *gpu, const char *kernel, size_t threads, const fcast_argument *arguments);

// The same for a kernel whose threads may have any amount of work, so that no launch outlasts a display's
// watchdog. After first_group it takes `u32 resuming, u32 steps, GLOBAL u32 *unfinished`. It stops after
// that many steps, saves its state and sets the flag, and is launched again until the flag stays clear.
void fcast_gpu_run_to_end(fcast_gpu *gpu, const char *kernel, size_t threads,
                          const fcast_argument *arguments);

// ---- Steps of a job ----

// Sorts up to FCAST_MAX_SAMPLES 64-bit keys, ascending.
void fcast_gpu_sort(fcast_gpu *gpu, fcast_buffer keys, size_t count);
// Sorts the keys of each of a level's subtrees. Where there are several, each spans a tile or more.
void fcast_gpu_sort_level(fcast_gpu *gpu, fcast_buffer keys, fcast_gpu_level level, uint32_t subtrees);
// The level that is a whole tree of count nodes.
fcast_gpu_level fcast_gpu_root_level(uint32_t count);

// The least and the most of some floats. If any is not finite, neither is one of these.
void fcast_gpu_range(fcast_gpu *gpu, fcast_buffer numbers, size_t count, float *least, float *most);
// Stores (number - centre) * factor, and in `fine`, unless it is NULL, what rounding that to a float lost.
void fcast_gpu_scale(fcast_gpu *gpu, fcast_buffer numbers, size_t count, double centre, double factor,
                     fcast_buffer scaled, fcast_buffer fine);

// An fcast_points on the device.
typedef struct fcast_gpu_points {
    fcast_buffer at[FCAST_AXES], fine[FCAST_AXES], x_scale;
} fcast_gpu_points;

// Replaces the tree and drops the payload.
void fcast_gpu_build(fcast_gpu *gpu, const fcast_gpu_points *samples, size_t count, fcast_sphere sphere);
// Replaces the payload. It takes over `values` and `polynomials`, which come from fcast_gpu_allocate.
void fcast_gpu_load_payload(fcast_gpu *gpu, fcast_buffer values, fcast_buffer masses,
                            fcast_buffer polynomials, int degree);
// Releases the tree and the payload.
void fcast_gpu_clear(fcast_gpu *gpu);

// How many queries to search at a time, where each has a heap of k entries.
uint32_t fcast_gpu_batch_size(const fcast_gpu *gpu, size_t queries, uint32_t k);

#endif
