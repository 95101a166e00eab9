// The stages for surface clouds on a GPU. Whatever has k entries for each sample crosses in batches.
#include "kernels/cloud/stages.h"
#include "kernels/gpu/gpu.h"

// Some of a cloud's samples, with what every kernel needs of them all.
typedef struct cloud_batch {
    fcast_gpu *gpu;
    const fcast_cloud *cloud;
    fcast_buffer sites, fine;
    fcast_sphere sphere;
    size_t k, capacity, first, count;
} cloud_batch;

static cloud_batch begin_job(const fcast_cloud *cloud, int k) {
    fcast_gpu *gpu = fcast_gpu_of(cloud->engine);
    return (cloud_batch){.gpu = gpu,
                         .cloud = cloud,
                         .sites = fcast_gpu_scratch_copy(gpu, cloud->sites, cloud->count, sizeof(fcast_site)),
                         .fine =
                             fcast_gpu_scratch_copy(gpu, cloud->fine, cloud->count, sizeof(fcast_fine_site)),
                         .sphere = cloud->sphere,
                         .k = (size_t)k,
                         .capacity = fcast_gpu_batch_size(gpu, cloud->count, (uint32_t)k)};
}

// False after the last batch, and then ready to start again.
static bool next_batch(cloud_batch *batch) {
    batch->first += batch->count;
    const size_t left = fcast_gpu_ok(batch->gpu) ? batch->cloud->count - batch->first : 0;
    batch->count = left < batch->capacity ? left : batch->capacity;
    if (left == 0)
        batch->first = 0;
    return left > 0;
}

static fcast_buffer batch_scratch(const cloud_batch *batch, size_t bytes_each) {
    return fcast_gpu_scratch(batch->gpu, batch->capacity, bytes_each);
}

static void download_batch(const cloud_batch *batch, void *all, fcast_buffer from, size_t bytes_each) {
    fcast_gpu_download(batch->gpu, (char *)all + batch->first * bytes_each, from, 0,
                       batch->count * bytes_each);
}

// ---- Planes and fairing ----

#define PATCH_ARGUMENTS(batch, lists)                                                                        \
    FCAST_BUFFER((batch).sites), FCAST_BUFFER((batch).fine), FCAST_STRUCT((batch).sphere),                   \
        FCAST_BUFFER(lists), FCAST_U32((batch).k), FCAST_U32((batch).first), FCAST_U32((batch).count)

static bool next_lists(cloud_batch *batch, const fcast_neighborhoods *near, fcast_buffer lists) {
    if (!next_batch(batch))
        return false;
    fcast_gpu_upload(batch->gpu, lists, 0, near->indices + batch->first * batch->k,
                     batch->count * batch->k * sizeof *near->indices);
    return true;
}

static fcast_outcome find_planes(const fcast_cloud *cloud, const fcast_neighborhoods *near,
                                 fcast_plane *planes) {
    cloud_batch batch = begin_job(cloud, near->k);
    fcast_buffer lists = batch_scratch(&batch, batch.k * sizeof *near->indices);
    fcast_buffer fitted = fcast_gpu_scratch(batch.gpu, cloud->count, sizeof *planes);
    fcast_buffer sharpened = batch_scratch(&batch, sizeof *planes);
    while (next_lists(&batch, near, lists))
        fcast_gpu_run(batch.gpu, "fcast_fit_planes", batch.count,
                      FCAST_ARGUMENTS(PATCH_ARGUMENTS(batch, lists), FCAST_BUFFER(fitted)));
    while (next_lists(&batch, near, lists)) {
        fcast_gpu_run(
            batch.gpu, "fcast_sharpen_planes", batch.count,
            FCAST_ARGUMENTS(PATCH_ARGUMENTS(batch, lists), FCAST_BUFFER(fitted), FCAST_BUFFER(sharpened)));
        download_batch(&batch, planes, sharpened, sizeof *planes);
    }
    return fcast_gpu_finish(batch.gpu);
}

static fcast_outcome fair(const fcast_cloud *cloud, const fcast_neighborhoods *near,
                          const fcast_plane *planes, float noise, float *offsets) {
    cloud_batch batch = begin_job(cloud, near->k);
    fcast_buffer lists = batch_scratch(&batch, batch.k * sizeof *near->indices);
    fcast_buffer given = fcast_gpu_scratch_copy(batch.gpu, planes, cloud->count, sizeof *planes);
    fcast_buffer found = batch_scratch(&batch, sizeof *offsets);
    while (next_lists(&batch, near, lists)) {
        fcast_gpu_run(batch.gpu, "fcast_fair_samples", batch.count,
                      FCAST_ARGUMENTS(PATCH_ARGUMENTS(batch, lists), FCAST_BUFFER(given), FCAST_FLOAT(noise),
                                      FCAST_BUFFER(found)));
        download_batch(&batch, offsets, found, sizeof *offsets);
    }
    return fcast_gpu_finish(batch.gpu);
}

// ---- Searches ----

typedef struct cloud_search {
    cloud_batch batch;
    float flatten;
    fcast_buffer normals, heaps, indices, distances;
} cloud_search;

#define SEARCH_ARGUMENTS(search)                                                                             \
    FCAST_BUFFER((search).batch.sites), FCAST_BUFFER((search).normals), FCAST_FLOAT((search).flatten),       \
        FCAST_U32((search).batch.first), FCAST_U32((search).batch.count), FCAST_U32((search).batch.k),       \
        FCAST_BUFFER((search).heaps)

static cloud_search begin_search(const fcast_cloud *cloud, const fcast_flattening *flattening, int k) {
    cloud_search search = {.batch = begin_job(cloud, k), .flatten = flattening->factor};
    const cloud_batch *batch = &search.batch;
    search.normals = fcast_gpu_scratch_copy(batch->gpu, flattening->normals, cloud->count, 3 * sizeof(float));
    search.heaps = batch_scratch(batch, batch->k * sizeof(uint64_t));
    search.indices = batch_scratch(batch, batch->k * sizeof(uint32_t));
    search.distances = batch_scratch(batch, batch->k * sizeof(float));
    return search;
}

static void list_batch(const cloud_search *search, const fcast_neighbor_lists *lists) {
    const cloud_batch *batch = &search->batch;
    fcast_gpu_run(batch->gpu, "fcast_list_neighbors", batch->count,
                  FCAST_ARGUMENTS(FCAST_BUFFER(search->heaps), FCAST_U32(batch->count), FCAST_U32(batch->k),
                                  FCAST_FLOAT(lists->unit), FCAST_BUFFER(search->indices),
                                  FCAST_BUFFER(search->distances)));
    download_batch(batch, lists->indices, search->indices, batch->k * sizeof *lists->indices);
    download_batch(batch, lists->distances, search->distances, batch->k * sizeof *lists->distances);
}

static fcast_outcome search_tree(const fcast_cloud *cloud, const fcast_flattening *flattening,
                                 const fcast_neighbor_lists *lists) {
    cloud_search search = begin_search(cloud, flattening, lists->k);
    fcast_gpu *gpu = search.batch.gpu;
    fcast_buffer walks = batch_scratch(&search.batch, sizeof(fcast_gpu_walk));
    while (next_batch(&search.batch)) {
        fcast_gpu_run_to_end(gpu, "fcast_search_flattened", search.batch.count,
                             FCAST_ARGUMENTS(SEARCH_ARGUMENTS(search), FCAST_BUFFER(search.batch.fine),
                                             FCAST_GPU_TREE(gpu->tree), FCAST_BUFFER(walks)));
        list_batch(&search, lists);
    }
    return fcast_gpu_finish(gpu);
}

// The samples in each Morton order, and each sample's place there.
typedef struct morton_orders {
    fcast_buffer points[FCAST_SHIFTS], places[FCAST_SHIFTS];
} morton_orders;

static morton_orders sort_orders(const cloud_batch *batch) {
    fcast_gpu *gpu = batch->gpu;
    const size_t count = batch->cloud->count;
    fcast_buffer sites = batch->sites, fine = fcast_gpu_scratch(gpu, count, sizeof(uint64_t));
    fcast_buffer coarse = fcast_gpu_scratch(gpu, count, sizeof(uint64_t));
    fcast_morton_frame frames[FCAST_SHIFTS];
    fcast_morton_frames(batch->cloud, frames);
    morton_orders orders;
    for (size_t i = 0; i < FCAST_SHIFTS; i++) {
        orders.points[i] = fcast_gpu_scratch(gpu, count, sizeof(fcast_gpu_point));
        orders.places[i] = fcast_gpu_scratch(gpu, count, sizeof(uint32_t));
        fcast_gpu_run(gpu, "fcast_key_fine_codes", count,
                      FCAST_ARGUMENTS(FCAST_BUFFER(sites), FCAST_U32(count), FCAST_STRUCT(frames[i]),
                                      FCAST_BUFFER(fine)));
        fcast_gpu_sort(gpu, fine, count);
        fcast_gpu_run(gpu, "fcast_key_coarse_codes", count,
                      FCAST_ARGUMENTS(FCAST_BUFFER(sites), FCAST_U32(count), FCAST_STRUCT(frames[i]),
                                      FCAST_BUFFER(fine), FCAST_BUFFER(coarse)));
        fcast_gpu_sort(gpu, coarse, count);
        fcast_gpu_run(gpu, "fcast_lay_out_order", count,
                      FCAST_ARGUMENTS(FCAST_BUFFER(sites), FCAST_U32(count), FCAST_BUFFER(fine),
                                      FCAST_BUFFER(coarse), FCAST_BUFFER(orders.points[i]),
                                      FCAST_BUFFER(orders.places[i])));
    }
    return orders;
}

static fcast_outcome search_orders(const fcast_cloud *cloud, const fcast_flattening *flattening,
                                   const fcast_neighbor_lists *lists) {
    cloud_search search = begin_search(cloud, flattening, lists->k);
    const morton_orders orders = sort_orders(&search.batch);
    while (next_batch(&search.batch)) {
        for (size_t i = 0; i < FCAST_SHIFTS; i++)
            fcast_gpu_run(search.batch.gpu, "fcast_search_order", search.batch.count,
                          FCAST_ARGUMENTS(SEARCH_ARGUMENTS(search), FCAST_U32(i > 0),
                                          FCAST_STRUCT(search.batch.sphere), FCAST_BUFFER(orders.points[i]),
                                          FCAST_BUFFER(orders.places[i]), FCAST_U32(cloud->count)));
        list_batch(&search, lists);
    }
    return fcast_gpu_finish(search.batch.gpu);
}

// ---- The octree ----

static fcast_outcome sample_runs(fcast_gpu *gpu, const fcast_octree_level *level,
                                 const fcast_octree_run *runs, size_t run_count, uint8_t *marks) {
    const size_t first = runs[0].first, count = runs[run_count - 1].first + runs[run_count - 1].count - first;
    fcast_buffer points = fcast_gpu_scratch_copy(gpu, level->points + first, count, sizeof *level->points);
    fcast_buffer listed = fcast_gpu_scratch_copy(gpu, runs, run_count, sizeof *runs);
    fcast_buffer keys = fcast_gpu_scratch(gpu, count, sizeof(uint64_t));
    fcast_buffer marked = fcast_gpu_scratch(gpu, count, sizeof *marks);
    fcast_gpu_run(gpu, "fcast_key_cells", count,
                  FCAST_ARGUMENTS(FCAST_BUFFER(points), FCAST_U32(count), FCAST_BUFFER(listed),
                                  FCAST_U32(run_count), FCAST_U32(level->shift), FCAST_U32(level->coarsening),
                                  FCAST_BUFFER(keys), FCAST_BUFFER(marked)));
    fcast_gpu_sort(gpu, keys, count);
    fcast_gpu_run(gpu, "fcast_mark_cells", count,
                  FCAST_ARGUMENTS(FCAST_BUFFER(keys), FCAST_U32(count), FCAST_BUFFER(marked)));
    fcast_gpu_download(gpu, marks + first, marked, 0, count);
    return fcast_gpu_finish(gpu);
}

static fcast_outcome sample_cells(fcast_engine *engine, const fcast_octree_level *level, uint8_t *marks) {
    fcast_outcome outcome = FCAST_DONE;
    for (size_t first = 0; first < level->run_count && outcome == FCAST_DONE; first += FCAST_RUNS_IN_SORT) {
        const size_t left = level->run_count - first;
        outcome = sample_runs(fcast_gpu_of(engine), level, level->runs + first,
                              left < FCAST_RUNS_IN_SORT ? left : FCAST_RUNS_IN_SORT, marks);
    }
    return outcome;
}

const fcast_cloud_stages fcast_gpu_cloud_stages = {.planes = find_planes,
                                                   .fair = fair,
                                                   .search_tree = search_tree,
                                                   .search_orders = search_orders,
                                                   .sample_cells = sample_cells};
