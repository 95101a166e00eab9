// The stages for surface clouds on the CPU's threads.
#include "kernels/cpu/cloud_stages.h"

#include "kernels/cloud/cells.h"
#include "kernels/cloud/surface.h"
#include "kernels/cpu/cpu.h"
#include "kernels/memory.h"

#include <omp.h>
#include <stdlib.h>

enum { CHUNK = 4096, LISTS_AHEAD = 8, CACHE_LINE = 64, GRID_WORDS = FCAST_GRID_CELLS / 64 };

static const uint32_t *list_of(const fcast_neighborhoods *near, size_t sample) {
    return near->indices + sample * (size_t)near->k;
}

// The sample in a slot of the tree. In that order, a sample's neighbours are mostly still in the cache, but
// its list may be anywhere, so the lists to come are fetched early.
static inline u32 sample_at(const fcast_tree *tree, size_t slot, const fcast_neighborhoods *near) {
    if (slot + LISTS_AHEAD < tree->count) {
        const uint32_t *list = list_of(near, tree->index[slot + LISTS_AHEAD]);
        for (size_t i = 0; i < (size_t)near->k && i < FCAST_PATCH_NEIGHBORS; i += CACHE_LINE / sizeof *list)
            __builtin_prefetch(list + i);
    }
    return tree->index[slot];
}

// Fetches the items of the next slot's neighbours, while this slot is worked on. They may be NULL.
static inline void fetch_next(const fcast_tree *tree, size_t slot, const fcast_neighborhoods *near,
                              const void *items, size_t size) {
    if (!items || slot + 1 == tree->count)
        return;
    const uint32_t *list = list_of(near, tree->index[slot + 1]), count = listed_count(list, (u32)near->k);
    for (size_t i = 0; i < count; i++)
        __builtin_prefetch((const char *)items + list[i] * size);
}

static fcast_outcome find_planes(const fcast_cloud *cloud, const fcast_neighborhoods *near,
                                 fcast_plane *planes) {
    fcast_plane *fitted = fcast_allocate(cloud->count, sizeof *fitted);
    if (!fitted)
        return FCAST_NO_MEMORY;
    const fcast_tree *tree = fcast_cpu_tree(cloud->engine);
    const Geometry geometry = {cloud->fine, cloud->sphere};
    const u32 k = (u32)near->k;
#pragma omp parallel for schedule(dynamic, CHUNK) num_threads(cloud->threads)
    for (size_t slot = 0; slot < cloud->count; slot++) {
        const u32 i = sample_at(tree, slot, near);
        fetch_next(tree, slot, near, cloud->sites, sizeof *cloud->sites);
        fetch_next(tree, slot, near, cloud->fine, sizeof *cloud->fine);
        fitted[i] = fitted_plane(cloud->sites, i, list_of(near, i), k, &geometry);
    }
#pragma omp parallel for schedule(dynamic, CHUNK) num_threads(cloud->threads)
    for (size_t slot = 0; slot < cloud->count; slot++) {
        const u32 i = sample_at(tree, slot, near);
        fetch_next(tree, slot, near, fitted, sizeof *fitted);
        planes[i] = sharpened_plane(cloud->sites, fitted, i, list_of(near, i), k, &geometry);
    }
    free(fitted);
    return FCAST_DONE;
}

static fcast_outcome fair(const fcast_cloud *cloud, const fcast_neighborhoods *near,
                          const fcast_plane *planes, float noise, float *offsets) {
    const fcast_tree *tree = fcast_cpu_tree(cloud->engine);
    const Geometry geometry = {cloud->fine, cloud->sphere};
#pragma omp parallel for schedule(dynamic, CHUNK) num_threads(cloud->threads)
    for (size_t slot = 0; slot < cloud->count; slot++) {
        const u32 i = sample_at(tree, slot, near);
        fetch_next(tree, slot, near, cloud->sites, sizeof *cloud->sites);
        fetch_next(tree, slot, near, cloud->fine, sizeof *cloud->fine);
        fetch_next(tree, slot, near, planes, sizeof *planes);
        offsets[i] =
            fairing_offset(cloud->sites, planes, i, list_of(near, i), (u32)near->k, &geometry, noise);
    }
    return FCAST_DONE;
}

// One bit for each cell, which stays in cache.
static void sample_run(const fcast_octree_level *level, fcast_octree_run run, uint64_t *occupied,
                       uint8_t *marks) {
    const fcast_octree_point *points = level->points;
    const u32 shift = level->shift, coarsening = level->coarsening;
    memset(occupied, 0, GRID_WORDS * sizeof *occupied);
    for (size_t i = run.first; i < (size_t)run.first + run.count; i++) {
        const u32 cell = block_of(cell_of(points[i], shift), coarsening);
        const uint64_t word = occupied[cell / 64];
        occupied[cell / 64] = word | (uint64_t)1 << cell % 64;
        marks[i] = (uint8_t)(octant_of(cell) + (~word >> cell % 64 & 1) * FCAST_SAMPLED);
    }
}

static fcast_outcome sample_cells(fcast_engine *engine, const fcast_octree_level *level, uint8_t *marks) {
    (void)engine;
    uint64_t *occupied = fcast_allocate((size_t)level->threads * GRID_WORDS, sizeof *occupied);
    if (!occupied)
        return FCAST_NO_MEMORY;
#pragma omp parallel for schedule(dynamic) num_threads(level->threads)
    for (size_t i = 0; i < level->run_count; i++)
        sample_run(level, level->runs[i], occupied + (size_t)omp_get_thread_num() * GRID_WORDS, marks);
    free(occupied);
    return FCAST_DONE;
}

const fcast_cloud_stages fcast_cpu_cloud_stages = {.planes = find_planes,
                                                   .fair = fair,
                                                   .search_tree = fcast_cpu_search_tree,
                                                   .search_orders = fcast_cpu_search_orders,
                                                   .sample_cells = sample_cells};
