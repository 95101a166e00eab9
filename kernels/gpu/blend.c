// Evaluates a blend at grid nodes or at points, a batch at a time.
#include "kernels/gpu/queries.h"

#include <math.h>

enum { RESULT_KINDS = 3 };

// A blend's scratch buffers. Those of steps that it does not need are NULL.
typedef struct Blender {
    fcast_gpu *gpu;
    fcast_gpu_blend blend;
    fcast_gpu_batch batch;
    fcast_gpu_search reach_search, nearest_search;
    fcast_buffer farthest, nearest, sums;
    fcast_buffer on_device[RESULT_KINDS]; // values, counts and nearest distances
    float *on_host[RESULT_KINDS];
} Blender;

static fcast_gpu_blend blend_for_kernels(const fcast_blend *blend, uint32_t degree) {
    return (fcast_gpu_blend){.weight = blend->weight,
                             .degree = blend->weight == FCAST_WEIGHT_NEAREST ? 0 : degree,
                             .neighbors = (unsigned)blend->neighbors,
                             .min_samples = (unsigned)blend->min_samples,
                             .fill_nearest = blend->fill_nearest,
                             .radius_squared = blend->radius * blend->radius,
                             .power = blend->power,
                             .gap = blend->gap,
                             .value_offset = blend->value_offset,
                             .value_scale = blend->value_scale,
                             .value_min = blend->value_min,
                             .value_max = blend->value_max};
}

static bool weighs_by_nearest(const fcast_blend *blend) {
    const bool has_power = blend->weight == FCAST_WEIGHT_INVERSE || blend->weight == FCAST_WEIGHT_TAPERED;
    return blend->weight == FCAST_WEIGHT_NEAREST || (has_power && blend->power != 2);
}

// The nearest sample alone tells whether any is in range, and the count where all are.
static bool needs_sums(const fcast_blend *blend, const fcast_results *results) {
    const bool all_in_range = isinf(blend->radius) && !blend->neighbors;
    return blend->weight != FCAST_WEIGHT_NEAREST ||
           (!all_in_range && (results->counts || blend->min_samples > 1));
}

static Blender create_blender(fcast_gpu *gpu, const fcast_blend *blend, size_t queries,
                              const fcast_results *results) {
    Blender blender = {.gpu = gpu,
                       .blend = blend_for_kernels(blend, gpu->payload.degree),
                       .on_host = {results->values, results->counts, results->nearest}};
    const float radius_squared = blender.blend.radius_squared;
    const bool at_any_distance = blend->fill_nearest || results->nearest;
    const uint32_t k =
        blender.blend.neighbors < gpu->tree.count ? blender.blend.neighbors + 1 : gpu->tree.count;
    blender.reach_search = (fcast_gpu_search){.k = k, .range_squared = radius_squared};
    blender.nearest_search =
        (fcast_gpu_search){.k = 1, .range_squared = at_any_distance ? INFINITY : radius_squared};

    blender.batch = fcast_gpu_batch_create(gpu, queries, k);
    const size_t capacity = blender.batch.capacity;
    if (at_any_distance || weighs_by_nearest(blend))
        blender.nearest = fcast_gpu_scratch(gpu, capacity, sizeof(uint64_t));
    if (needs_sums(blend, results))
        blender.sums = fcast_gpu_scratch(gpu, capacity, sizeof(fcast_gpu_sums));
    if (blender.sums && blend->neighbors)
        blender.farthest = fcast_gpu_scratch(gpu, capacity * k, sizeof(uint64_t));
    return blender;
}

static void make_room_for_results(Blender *blender, size_t count) {
    for (int kind = 0; kind < RESULT_KINDS; kind++)
        if (blender->on_host[kind])
            blender->on_device[kind] = fcast_gpu_scratch(blender->gpu, count, sizeof(float));
}

static void download_results(const Blender *blender, size_t to, size_t from, size_t count) {
    for (int kind = 0; kind < RESULT_KINDS; kind++)
        if (blender->on_host[kind])
            fcast_gpu_download(blender->gpu, blender->on_host[kind] + to, blender->on_device[kind],
                               from * sizeof(float), count * sizeof(float));
}

static void blend_batch(const Blender *blender) {
    fcast_gpu *gpu = blender->gpu;
    const fcast_gpu_batch *batch = &blender->batch;
    const fcast_gpu_payload *payload = &gpu->payload;
    if (blender->nearest)
        fcast_gpu_search_nearest(gpu, batch, blender->nearest_search, blender->nearest);
    if (blender->farthest)
        fcast_gpu_search_nearest(gpu, batch, blender->reach_search, blender->farthest);
    if (blender->sums)
        fcast_gpu_run_to_end(gpu, "fcast_sum_in_radius", batch->count,
                             FCAST_ARGUMENTS(FCAST_GPU_TREE(gpu->tree), FCAST_BUFFER(batch->queries),
                                             FCAST_U32(batch->count), FCAST_STRUCT(blender->blend),
                                             FCAST_BUFFER(payload->loads), FCAST_BUFFER(payload->pools),
                                             FCAST_BUFFER(payload->polynomials),
                                             FCAST_BUFFER(blender->farthest), FCAST_BUFFER(blender->nearest),
                                             FCAST_BUFFER(blender->sums)));
    fcast_gpu_run(gpu, "fcast_store_results", batch->count,
                  FCAST_ARGUMENTS(FCAST_BUFFER(batch->queries), FCAST_U32(batch->count),
                                  FCAST_STRUCT(blender->blend), FCAST_U32(gpu->tree.count),
                                  FCAST_BUFFER(blender->sums), FCAST_BUFFER(blender->nearest),
                                  FCAST_BUFFER(payload->values), FCAST_COLUMNS(blender->on_device)));
}

fcast_outcome fcast_gpu_probe(fcast_engine *engine, const fcast_blend *blend, const fcast_points *queries,
                              const fcast_results *results) {
    fcast_gpu *gpu = fcast_gpu_of(engine);
    Blender blender = create_blender(gpu, blend, queries->count, results);
    make_room_for_results(&blender, blender.batch.capacity);
    for (size_t first = 0; first < queries->count && fcast_gpu_ok(gpu); first += blender.batch.count) {
        fcast_gpu_ask_points(gpu, &blender.batch, queries, first);
        blend_batch(&blender);
        download_results(&blender, first, 0, blender.batch.count);
    }
    return fcast_gpu_finish(gpu);
}

static size_t least(size_t a, size_t b) {
    return a < b ? a : b;
}

// As near a cube as the box allows: 8 x 4 x 4 nodes in a volume, 16 x 8 in a plane.
static void shape_brick(const size_t size[3], unsigned brick[3]) {
    brick[0] = brick[1] = brick[2] = 1;
    for (unsigned nodes = 1; nodes < FCAST_GPU_GROUP; nodes *= 2) {
        int growing = 0;
        for (int axis = 1; axis < 3; axis++)
            if (brick[axis] < size[axis] && (brick[growing] >= size[growing] || brick[axis] < brick[growing]))
                growing = axis;
        brick[growing] *= 2;
    }
}

// The largest piece within the limit that has whole rows, and is at least a brick high and deep.
static fcast_gpu_piece largest_piece(const size_t size[3], size_t limit) {
    fcast_gpu_piece piece = {.size = {(unsigned)size[0]}};
    shape_brick(size, piece.brick);
    for (int axis = 1; axis < 3; axis++) {
        const size_t across = size[0] * (axis == 1 ? piece.brick[2] : piece.size[1]);
        const size_t bricks = limit / across / piece.brick[axis];
        piece.size[axis] = (unsigned)least(size[axis], (bricks ? bricks : 1) * piece.brick[axis]);
    }
    return piece;
}

static size_t count_bricks(fcast_gpu_piece *piece) {
    for (int axis = 0; axis < 3; axis++)
        piece->bricks[axis] = (piece->size[axis] + piece->brick[axis] - 1) / piece->brick[axis];
    return (size_t)piece->bricks[0] * piece->bricks[1] * piece->bricks[2];
}

static void blend_piece(Blender *blender, const fcast_gpu_points *axes, fcast_gpu_piece piece, size_t rows) {
    fcast_gpu_batch *batch = &blender->batch;
    const size_t threads = count_bricks(&piece) * FCAST_GPU_GROUP;
    for (size_t first = 0; first < threads && fcast_gpu_ok(blender->gpu); first += batch->count) {
        batch->count = (uint32_t)least(threads - first, batch->capacity);
        fcast_gpu_run(blender->gpu, "fcast_ask_nodes", batch->count,
                      FCAST_ARGUMENTS(FCAST_GPU_POINTS(*axes), FCAST_STRUCT(piece),
                                      FCAST_U32(first / FCAST_GPU_GROUP), FCAST_BUFFER(batch->queries)));
        blend_batch(blender);
    }
    const size_t layer = (size_t)piece.size[0] * piece.size[1];
    const size_t together = piece.size[1] == rows ? piece.size[2] : 1; // whole layers are contiguous
    for (size_t z = 0; z < piece.size[2]; z += together)
        download_results(blender, ((piece.first[2] + z) * rows + piece.first[1]) * piece.size[0], z * layer,
                         together * layer);
}

static fcast_gpu_points upload_axes(fcast_gpu *gpu, const fcast_nodes *nodes) {
    fcast_gpu_points axes = {.x_scale =
                                 fcast_gpu_scratch_copy(gpu, nodes->x_scale, nodes->size[1], sizeof(float))};
    for (int axis = 0; axis < FCAST_AXES; axis++) {
        const size_t count = axis < 3 ? nodes->size[axis] : 1;
        axes.at[axis] = fcast_gpu_scratch_copy(gpu, nodes->at[axis], count, sizeof(float));
        axes.fine[axis] = fcast_gpu_scratch_copy(gpu, nodes->fine[axis], count, sizeof(float));
    }
    return axes;
}

fcast_outcome fcast_gpu_grid(fcast_engine *engine, const fcast_blend *blend, const fcast_nodes *nodes,
                             const fcast_results *results) {
    fcast_gpu *gpu = fcast_gpu_of(engine);
    const size_t *size = nodes->size;
    if (size[0] == 0 || size[1] == 0 || size[2] == 0)
        return FCAST_DONE;
    fcast_gpu_piece largest = largest_piece(size, gpu->limits.piece);
    Blender blender = create_blender(gpu, blend, count_bricks(&largest) * FCAST_GPU_GROUP, results);
    make_room_for_results(&blender, size[0] * largest.size[1] * largest.size[2]);
    const fcast_gpu_points axes = upload_axes(gpu, nodes);

    fcast_gpu_piece piece = largest;
    for (piece.first[2] = 0; piece.first[2] < size[2]; piece.first[2] += largest.size[2])
        for (piece.first[1] = 0; piece.first[1] < size[1]; piece.first[1] += largest.size[1]) {
            for (int axis = 1; axis < 3; axis++)
                piece.size[axis] = (unsigned)least(largest.size[axis], size[axis] - piece.first[axis]);
            blend_piece(&blender, &axes, piece, size[1]);
        }
    return fcast_gpu_finish(gpu);
}
