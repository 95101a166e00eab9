// Samples in a kd-tree on some back end: the base of fields, diagnostics and cloud processing.
#ifndef FCAST_SRC_SPACE_INDEX_H
#define FCAST_SRC_SPACE_INDEX_H

#include "src/base/threads.h"
#include "src/space/metric.h"
#include "src/space/outcome.h"

typedef struct fcast_index {
    fcast_engine *engine;
    fcast_metric metric;
    size_t count;
    uint32_t *rows;      // the samples' row behind each input index of the tree; NULL where they are equal
    fcast_placed placed; // the tree's samples in input order
    bool fine;           // queries are placed with fine columns
    int threads;         // at least 1
} fcast_index;

// Indexes the rows where `values` is not NaN, or all rows where it is NULL. Of the options it uses
// stretch (zeros mean 1), time_scale (0 leaves time out) and cycle, radius (for the precision it needs),
// backend, threads and monitor. On failure nothing is left to free.
fcast_status fcast_index_build(const fcast_samples *samples, const double *values,
                               const fcast_field_options *options, fcast_index *index, fcast_error *error);
void fcast_index_free(fcast_index *index);

// The k nearest others of every sample: count * k input indices, and distances in stretched units.
fcast_status fcast_index_neighbors(const fcast_index *index, int k, uint32_t *indices, float *distances,
                                   fcast_error *error);

// The same for some finite points, which belong to no sample.
fcast_status fcast_index_nearest(const fcast_index *index, const fcast_target *points, int k,
                                 uint32_t *indices, float *distances, fcast_error *error);

// Blends the payload at a target that is finite and not empty. Distances come back in stretched units.
fcast_status fcast_index_blend(const fcast_index *index, const fcast_blend *blend, const fcast_target *target,
                               const fcast_results *results, fcast_error *error);

#endif
