// Batches of queries, and their nearest neighbours.
#include "kernels/gpu/queries.h"

#include "kernels/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

fcast_gpu_batch fcast_gpu_batch_create(fcast_gpu *gpu, size_t total, uint32_t k) {
    fcast_gpu_batch batch = {.capacity = fcast_gpu_batch_size(gpu, total, k)};
    batch.queries = fcast_gpu_scratch(gpu, batch.capacity, sizeof(fcast_gpu_query));
    batch.walks = fcast_gpu_scratch(gpu, batch.capacity, sizeof(fcast_gpu_walk));
    return batch;
}

static void take(fcast_gpu_batch *batch, size_t left) {
    batch->count = left < batch->capacity ? (uint32_t)left : batch->capacity;
}

static void stage(fcast_gpu *gpu, const fcast_gpu_batch *batch, fcast_buffer *buffer, const float *column,
                  size_t first) {
    if (!column)
        return;
    if (!*buffer)
        *buffer = fcast_gpu_scratch(gpu, batch->capacity, sizeof *column);
    fcast_gpu_upload(gpu, *buffer, 0, column + first, batch->count * sizeof *column);
}

void fcast_gpu_ask_points(fcast_gpu *gpu, fcast_gpu_batch *batch, const fcast_points *points, size_t first) {
    take(batch, points->count - first);
    for (int axis = 0; axis < FCAST_AXES; axis++) {
        stage(gpu, batch, &batch->staging.at[axis], points->at[axis], first);
        stage(gpu, batch, &batch->staging.fine[axis], points->fine[axis], first);
    }
    stage(gpu, batch, &batch->staging.x_scale, points->x_scale, first);
    fcast_gpu_run(gpu, "fcast_ask_points", batch->count,
                  FCAST_ARGUMENTS(FCAST_GPU_POINTS(batch->staging), FCAST_U32(batch->count),
                                  FCAST_BUFFER(batch->queries)));
}

void fcast_gpu_ask_samples(fcast_gpu *gpu, fcast_gpu_batch *batch, size_t first) {
    take(batch, gpu->tree.count - first);
    fcast_gpu_run(gpu, "fcast_ask_samples", batch->count,
                  FCAST_ARGUMENTS(FCAST_BUFFER(gpu->tree.nodes), FCAST_BUFFER(gpu->tree.details),
                                  FCAST_BUFFER(gpu->tree.times), FCAST_U32(first + 1),
                                  FCAST_U32(batch->count), FCAST_BUFFER(batch->queries)));
}

void fcast_gpu_search_nearest(fcast_gpu *gpu, const fcast_gpu_batch *batch, fcast_gpu_search search,
                              fcast_buffer heaps) {
    fcast_gpu_run_to_end(gpu, "fcast_search_nearest", batch->count,
                         FCAST_ARGUMENTS(FCAST_GPU_TREE(gpu->tree), FCAST_BUFFER(batch->queries),
                                         FCAST_U32(batch->count), FCAST_U32(search.k),
                                         FCAST_FLOAT(search.range_squared), FCAST_U32(search.skip_target),
                                         FCAST_BUFFER(batch->walks), FCAST_BUFFER(heaps)));
}

// Rows of k four-byte entries, which the device makes in heap order and the caller wants in input order.
typedef struct Reordering {
    uint32_t *heap_order; // NULL where the rows are in order already
    unsigned char *rows;  // of one batch
    size_t row_bytes;
} Reordering;

static void download_rows(fcast_gpu *gpu, const Reordering *reordering, void *to, fcast_buffer from,
                          size_t first, size_t count) {
    const size_t row_bytes = reordering->row_bytes;
    unsigned char *all_rows = to;
    if (!reordering->heap_order) {
        fcast_gpu_download(gpu, all_rows + first * row_bytes, from, 0, count * row_bytes);
        return;
    }
    fcast_gpu_download(gpu, reordering->rows, from, 0, count * row_bytes);
    for (size_t i = 0; i < count && fcast_gpu_ok(gpu); i++)
        memcpy(all_rows + reordering->heap_order[first + i] * row_bytes, reordering->rows + i * row_bytes,
               row_bytes);
}

static void list_neighbors(fcast_gpu *gpu, const fcast_points *queries, const fcast_neighbor_lists *lists,
                           const Reordering *reordering) {
    const size_t total = queries->count, k = (size_t)lists->k;
    const fcast_gpu_search search = {
        .k = (uint32_t)k, .range_squared = INFINITY, .skip_target = lists->of_samples};
    fcast_gpu_batch batch = fcast_gpu_batch_create(gpu, total, search.k);
    fcast_buffer heaps = fcast_gpu_scratch(gpu, batch.capacity * k, sizeof(uint64_t));
    fcast_buffer indices = fcast_gpu_scratch(gpu, batch.capacity * k, sizeof(uint32_t));
    fcast_buffer distances = fcast_gpu_scratch(gpu, batch.capacity * k, sizeof(float));
    for (size_t first = 0; first < total && fcast_gpu_ok(gpu); first += batch.count) {
        if (lists->of_samples)
            fcast_gpu_ask_samples(gpu, &batch, first);
        else
            fcast_gpu_ask_points(gpu, &batch, queries, first);
        fcast_gpu_search_nearest(gpu, &batch, search, heaps);
        fcast_gpu_run(gpu, "fcast_list_neighbors", batch.count,
                      FCAST_ARGUMENTS(FCAST_BUFFER(heaps), FCAST_U32(batch.count), FCAST_U32(k),
                                      FCAST_FLOAT(lists->unit), FCAST_BUFFER(indices),
                                      FCAST_BUFFER(distances)));
        download_rows(gpu, reordering, lists->indices, indices, first, batch.count);
        download_rows(gpu, reordering, lists->distances, distances, first, batch.count);
    }
}

fcast_outcome fcast_gpu_neighbors(fcast_engine *engine, const fcast_points *queries,
                                  const fcast_neighbor_lists *lists) {
    fcast_gpu *gpu = fcast_gpu_of(engine);
    Reordering reordering = {.row_bytes = (size_t)lists->k * sizeof(float)};
    fcast_outcome outcome = FCAST_DONE;
    if (lists->of_samples) {
        reordering.heap_order = fcast_allocate(queries->count, sizeof(uint32_t));
        reordering.rows = fcast_allocate(fcast_gpu_batch_size(gpu, queries->count, (uint32_t)lists->k),
                                         reordering.row_bytes);
        outcome = reordering.heap_order && reordering.rows
                      ? engine->calls->heap_order(engine, reordering.heap_order)
                      : FCAST_NO_MEMORY;
    }
    if (outcome == FCAST_DONE) {
        list_neighbors(gpu, queries, lists, &reordering);
        outcome = fcast_gpu_finish(gpu);
    }
    free(reordering.heap_order);
    free(reordering.rows);
    return outcome;
}
