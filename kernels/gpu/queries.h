// Batches of queries on the device, and the engine's calls that answer them.
#ifndef FCAST_KERNELS_GPU_QUERIES_H
#define FCAST_KERNELS_GPU_QUERIES_H

#include "kernels/gpu/gpu.h"

// A kernel's POINT_PARAMETERS.
#define FCAST_GPU_POINTS(points)                                                                             \
    FCAST_AXIS_COLUMNS((points).at), FCAST_AXIS_COLUMNS((points).fine), FCAST_BUFFER((points).x_scale)

// Scratch buffers for up to `capacity` queries, of which `count` are in use.
typedef struct fcast_gpu_batch {
    uint32_t capacity, count;
    fcast_buffer queries, walks;
    fcast_gpu_points staging;
} fcast_gpu_batch;

// For `total` queries, each with a heap of k entries.
fcast_gpu_batch fcast_gpu_batch_create(fcast_gpu *gpu, size_t total, uint32_t k);

// These fill the batch with as many as fit, from `first` on. A point's target is its place in the batch.
void fcast_gpu_ask_points(fcast_gpu *gpu, fcast_gpu_batch *batch, const fcast_points *points, size_t first);
// The tree's samples in heap order, counted from 0. A sample's target is its input index.
void fcast_gpu_ask_samples(fcast_gpu *gpu, fcast_gpu_batch *batch, size_t first);

typedef struct fcast_gpu_search {
    uint32_t k;
    float range_squared;
    bool skip_target; // a query leaves out the sample whose input index is its target
} fcast_gpu_search;

// Fills `heaps` with k keys for each query of the batch, interleaved. See heap_replace_top in walk.clh.
void fcast_gpu_search_nearest(fcast_gpu *gpu, const fcast_gpu_batch *batch, fcast_gpu_search search,
                              fcast_buffer heaps);

// These are whole jobs, and members of fcast_engine_calls.
fcast_outcome fcast_gpu_neighbors(fcast_engine *engine, const fcast_points *queries,
                                  const fcast_neighbor_lists *lists);
fcast_outcome fcast_gpu_grid(fcast_engine *engine, const fcast_blend *blend, const fcast_nodes *nodes,
                             const fcast_results *results);
fcast_outcome fcast_gpu_probe(fcast_engine *engine, const fcast_blend *blend, const fcast_points *queries,
                              const fcast_results *results);

#endif
