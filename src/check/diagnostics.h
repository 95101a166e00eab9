// What each sample's nearest neighbours say about it.
#ifndef FCAST_SRC_CHECK_DIAGNOSTICS_H
#define FCAST_SRC_CHECK_DIAGNOSTICS_H

#include "src/space/index.h"

// A sample with a higher score is called an outlier.
enum { FCAST_OUTLIER_SCORE = 6 };

// One entry, or k, for each sample of an index, in its input order. Lengths are in stretched units.
typedef struct fcast_diagnostics {
    size_t count;
    int k;
    uint32_t *neighbor_index; // FCAST_NO_SAMPLE where there are fewer than k others
    float *neighbor_distance;
    float *spacing, *density, *residual, *outlier_score;
} fcast_diagnostics;

// Allocates every column. The caller then fills the neighbour lists, as fcast_index_neighbors does.
fcast_status fcast_diagnostics_allocate(size_t count, int k, fcast_diagnostics *diagnostics,
                                        fcast_error *error);

void fcast_diagnostics_free(fcast_diagnostics *diagnostics);

// Pads a sample's list after its first `listed` entries.
void fcast_end_list(fcast_diagnostics *diagnostics, size_t sample, int listed);

// How many of a list's k entries are neighbours.
static inline int fcast_listed(const uint32_t *list, int k) {
    while (k > 0 && list[k - 1] == FCAST_NO_SAMPLE)
        k--;
    return k;
}

#endif
