// A few hundred nearest-neighbour searches, which tell how an index's samples are spaced.
#ifndef FCAST_SRC_CHOOSE_SCOUTS_H
#define FCAST_SRC_CHOOSE_SCOUTS_H

#include "src/space/index.h"

enum { FCAST_SCOUTS = 512 };

typedef struct fcast_scouts {
    int k;                     // as asked for, or the number of samples where that is less
    float at[3][FCAST_SCOUTS]; // in tree space
    float x_scale[FCAST_SCOUTS];
    uint32_t *indices; // k for each scout, nearest first
    float *distances;  // in tree units
} fcast_scouts;

// An index on the CPU, so that no choice depends on the back end.
fcast_status fcast_scouts_index(const fcast_samples *samples, const double stretch[3], int threads,
                                fcast_index *index, fcast_error *error);

// Searches from random samples; each finds itself first. Free the scouts even on failure.
fcast_status fcast_scouts_on_samples(const fcast_index *index, int k, fcast_scouts *scouts,
                                     fcast_error *error);

// Points spread evenly over the samples' box, in their coordinates. The first eight are its corners.
void fcast_scouts_spread(const fcast_samples *samples, double at[3][FCAST_SCOUTS]);

// Searches from those points, for the samples behind the index. Free the scouts even on failure.
fcast_status fcast_scouts_in_box(const fcast_index *index, const fcast_samples *samples, int k,
                                 fcast_scouts *scouts, fcast_error *error);

void fcast_scouts_free(fcast_scouts *scouts);

// A quantile, over the scouts, of the distance to the neighbour of this rank (from 0), or to their last.
double fcast_scouts_distance(const fcast_scouts *scouts, int rank, double share);

// The vector from a scout to its neighbour of this rank.
void fcast_scouts_offset(const fcast_scouts *scouts, const fcast_index *index, size_t scout, int rank,
                         double offset[3]);

#endif
