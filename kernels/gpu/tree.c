// Builds the tree on the device, and gives it its payload.
#include "kernels/gpu/gpu.h"

#include <string.h>

// The lowest boxed subtrees have 7 to 15 samples, which cost less to try than to prune.
enum { SPAN_OF_LOWEST_BOX = 16 };

static void drop_payload(fcast_gpu *gpu) {
    fcast_gpu_release(gpu, &gpu->payload.values);
    fcast_gpu_release(gpu, &gpu->payload.polynomials);
    fcast_gpu_release(gpu, &gpu->payload.loads);
    fcast_gpu_release(gpu, &gpu->payload.pools);
}

void fcast_gpu_clear(fcast_gpu *gpu) {
    drop_payload(gpu);
    fcast_gpu_release(gpu, &gpu->tree.nodes);
    fcast_gpu_release(gpu, &gpu->tree.boxes);
    fcast_gpu_release(gpu, &gpu->tree.details);
    fcast_gpu_release(gpu, &gpu->tree.detail_boxes);
    fcast_gpu_release(gpu, &gpu->tree.times);
    fcast_gpu_release(gpu, &gpu->tree.time_boxes);
    gpu->tree.count = 0;
}

static void set_root_cell(fcast_gpu *gpu, const fcast_buffer at[FCAST_AXES], fcast_buffer cells) {
    fcast_gpu_box cell = {0};
    fcast_gpu_range(gpu, at[0], gpu->tree.count, &cell.low.x, &cell.high.x);
    fcast_gpu_range(gpu, at[1], gpu->tree.count, &cell.low.y, &cell.high.y);
    fcast_gpu_range(gpu, at[2], gpu->tree.count, &cell.low.z, &cell.high.z);
    float first = 0, last = 0;
    if (at[FCAST_TIME])
        fcast_gpu_range(gpu, at[FCAST_TIME], gpu->tree.count, &first, &last);
    memcpy(&cell.low.index, &first, sizeof first);
    memcpy(&cell.high.index, &last, sizeof last);
    fcast_gpu_upload(gpu, cells, sizeof cell, &cell, sizeof cell);
}

// Sorts level by level in global memory until a subtree fits a tile, and then finishes each in one group.
static void place_nodes(fcast_gpu *gpu, const fcast_buffer at[FCAST_AXES]) {
    fcast_buffer cells = gpu->tree.boxes; // which are not yet in use
    fcast_buffer keys = fcast_gpu_scratch(gpu, gpu->tree.count, sizeof(uint64_t));
    set_root_cell(gpu, at, cells);
    fcast_gpu_level level = fcast_gpu_root_level(gpu->tree.count);
    uint32_t first_node = 1; // of the level, and so also its number of subtrees
    const size_t padded = 2 * (size_t)level.half_span;
    for (; level.half_span > FCAST_GPU_TILE / 2; level.half_span /= 2, first_node *= 2) {
        fcast_gpu_run(gpu, "fcast_key_level", padded,
                      FCAST_ARGUMENTS(FCAST_AXIS_COLUMNS(at), FCAST_BUFFER(cells), FCAST_BUFFER(keys),
                                      FCAST_STRUCT(level), FCAST_U32(first_node)));
        fcast_gpu_sort_level(gpu, keys, level, first_node);
        fcast_gpu_run(gpu, "fcast_split_level", first_node,
                      FCAST_ARGUMENTS(FCAST_AXIS_COLUMNS(at), FCAST_BUFFER(cells), FCAST_BUFFER(keys),
                                      FCAST_STRUCT(level), FCAST_U32(first_node),
                                      FCAST_BUFFER(gpu->tree.nodes)));
    }
    fcast_gpu_run(gpu, "fcast_finish_subtrees", (size_t)first_node * FCAST_GPU_GROUP,
                  FCAST_ARGUMENTS(FCAST_AXIS_COLUMNS(at), FCAST_BUFFER(cells), FCAST_BUFFER(keys),
                                  FCAST_STRUCT(level), FCAST_U32(first_node), FCAST_BUFFER(gpu->tree.nodes)));
}

// Runs a kernel that sums up the nodes of each boxed subtree, level by level from the lowest.
static void summarise_subtrees(fcast_gpu *gpu, const char *kernel, fcast_buffer of_nodes,
                               fcast_buffer of_subtrees) {
    for (uint32_t first_node = (gpu->tree.boxed + 1) / 2; first_node > 0; first_node /= 2)
        fcast_gpu_run(gpu, kernel, first_node,
                      FCAST_ARGUMENTS(FCAST_BUFFER(of_nodes), FCAST_U32(gpu->tree.count),
                                      FCAST_BUFFER(of_subtrees), FCAST_U32(gpu->tree.boxed),
                                      FCAST_U32(first_node)));
}

static void add_times(fcast_gpu *gpu, const fcast_gpu_points *samples) {
    fcast_gpu_tree *tree = &gpu->tree;
    tree->times = fcast_gpu_allocate(gpu, NULL, tree->count + 1, sizeof(fcast_gpu_point));
    tree->time_boxes = fcast_gpu_allocate(gpu, NULL, tree->boxed + 1, sizeof(fcast_gpu_box));
    const fcast_buffer columns[3] = {samples->at[FCAST_TIME], samples->fine[FCAST_TIME],
                                     samples->at[FCAST_TIME]};
    fcast_gpu_run(gpu, "fcast_gather_details", tree->count,
                  FCAST_ARGUMENTS(FCAST_COLUMNS(columns), FCAST_BUFFER(NULL), FCAST_BUFFER(tree->nodes),
                                  FCAST_U32(tree->count), FCAST_BUFFER(tree->times)));
    summarise_subtrees(gpu, "fcast_fit_boxes", tree->times, tree->time_boxes);
}

void fcast_gpu_build(fcast_gpu *gpu, const fcast_gpu_points *samples, size_t count, fcast_sphere sphere) {
    fcast_gpu_clear(gpu);
    fcast_gpu_tree *tree = &gpu->tree;
    const uint32_t lowest_boxed = fcast_gpu_root_level((uint32_t)count).half_span / (SPAN_OF_LOWEST_BOX / 2);
    tree->count = (uint32_t)count;
    tree->boxed = lowest_boxed ? 2 * lowest_boxed - 1 : 1;
    tree->sphere = sphere;
    tree->nodes = fcast_gpu_allocate(gpu, NULL, count + 1, sizeof(fcast_gpu_point));
    tree->boxes = fcast_gpu_allocate(gpu, NULL, tree->boxed + 1, sizeof(fcast_gpu_box));
    place_nodes(gpu, samples->at);
    summarise_subtrees(gpu, "fcast_fit_boxes", tree->nodes, tree->boxes);
    if (samples->at[FCAST_TIME])
        add_times(gpu, samples);
    if (!samples->fine[0] && !samples->x_scale)
        return;
    tree->details = fcast_gpu_allocate(gpu, NULL, count + 1, sizeof(fcast_gpu_point));
    tree->detail_boxes = fcast_gpu_allocate(gpu, NULL, tree->boxed + 1, sizeof(fcast_gpu_box));
    fcast_gpu_run(gpu, "fcast_gather_details", count,
                  FCAST_ARGUMENTS(FCAST_COLUMNS(samples->fine), FCAST_BUFFER(samples->x_scale),
                                  FCAST_BUFFER(tree->nodes), FCAST_U32(count), FCAST_BUFFER(tree->details)));
    summarise_subtrees(gpu, "fcast_fit_boxes", tree->details, tree->detail_boxes);
}

void fcast_gpu_load_payload(fcast_gpu *gpu, fcast_buffer values, fcast_buffer masses,
                            fcast_buffer polynomials, int degree) {
    drop_payload(gpu);
    const fcast_gpu_tree *tree = &gpu->tree;
    fcast_gpu_payload *payload = &gpu->payload;
    payload->values = values;
    payload->polynomials = polynomials;
    payload->degree = polynomials ? (uint32_t)degree : 0;
    payload->loads = fcast_gpu_allocate(gpu, NULL, tree->count + 1, sizeof(fcast_gpu_load));
    payload->pools = fcast_gpu_allocate(gpu, NULL, tree->boxed + 1, sizeof(fcast_gpu_load));
    fcast_gpu_run(gpu, "fcast_gather_loads", tree->count,
                  FCAST_ARGUMENTS(FCAST_BUFFER(tree->nodes), FCAST_U32(tree->count), FCAST_BUFFER(values),
                                  FCAST_BUFFER(masses), FCAST_BUFFER(payload->loads)));
    summarise_subtrees(gpu, "fcast_pool_loads", payload->loads, payload->pools);
}
