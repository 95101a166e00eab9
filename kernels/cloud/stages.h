// The per-point stages for surface clouds, as a function table that the CPU and the GPU back ends each fill.
// Coordinates and distances are those of kernels/engine.h, and every array is in input order.
#ifndef FCAST_KERNELS_CLOUD_STAGES_H
#define FCAST_KERNELS_CLOUD_STAGES_H

#include "kernels/cloud/layout.h"
#include "kernels/engine.h"

// The samples of an engine's tree.
typedef struct fcast_cloud {
    fcast_engine *engine;
    size_t count;
    fcast_site *sites;
    fcast_fine_site *fine; // NULL where the tree has no fine columns
    fcast_sphere sphere;
    int threads;
} fcast_cloud;

// k entries for each sample, as the engine's neighbors call lists them.
typedef struct fcast_neighborhoods {
    int k;
    const uint32_t *indices;
} fcast_neighborhoods;

// Distance along a query's normal counts `factor` times.
typedef struct fcast_flattening {
    float factor;
    const float *normals; // three for each sample; NULL for plain distances
} fcast_flattening;

// The nodes of an octree's level that are to be split. Runs ascend, and do not overlap.
typedef struct fcast_octree_level {
    const fcast_octree_point *points;
    const fcast_octree_run *runs;
    size_t run_count;
    uint32_t shift;      // a cell is 2^shift steps wide
    uint32_t coarsening; // cells count as one within blocks that are 2^coarsening of them wide
    int threads;
} fcast_octree_level;

typedef struct fcast_cloud_stages {
    fcast_outcome (*planes)(const fcast_cloud *cloud, const fcast_neighborhoods *near, fcast_plane *planes);
    // How far to move each sample along its normal.
    fcast_outcome (*fair)(const fcast_cloud *cloud, const fcast_neighborhoods *near,
                          const fcast_plane *planes, float noise, float *offsets);
    // These two list each sample's neighbours by flattened distance.
    fcast_outcome (*search_tree)(const fcast_cloud *cloud, const fcast_flattening *flattening,
                                 const fcast_neighbor_lists *lists);
    fcast_outcome (*search_orders)(const fcast_cloud *cloud, const fcast_flattening *flattening,
                                   const fcast_neighbor_lists *lists);
    // Marks each point of the runs with its octant, plus FCAST_SAMPLED for the first of its run in each
    // cell. Marks between the runs are left undefined. It needs no tree, and on the CPU no engine.
    fcast_outcome (*sample_cells)(fcast_engine *engine, const fcast_octree_level *level, uint8_t *marks);
} fcast_cloud_stages;

extern const fcast_cloud_stages fcast_cpu_cloud_stages, fcast_gpu_cloud_stages;

// The stages that run where the engine does; the CPU's for NULL.
const fcast_cloud_stages *fcast_cloud_stages_of(fcast_engine *engine);

// The frames of the approximate search's orders.
void fcast_morton_frames(const fcast_cloud *cloud, fcast_morton_frame frames[FCAST_SHIFTS]);

#endif
