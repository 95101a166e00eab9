// A few hundred nearest-neighbour searches, which tell how samples are spaced.
#ifndef FCAST_SRC_CHOOSE_SPACING_H
#define FCAST_SRC_CHOOSE_SPACING_H

#include "src/space/index.h"

enum { FCAST_SPACING_QUERIES = 512 };

typedef struct fcast_spacing {
    const fcast_samples *samples;
    fcast_target queries;
    fcast_metric metric;
    int k;             // as asked for, or the number of samples where that is less
    uint32_t *indices; // k for each query, nearest first
    float *distances;
} fcast_spacing;

// An index on the CPU, so that no choice depends on the back end.
fcast_status fcast_index_for_choosing(const fcast_samples *samples, const double stretch[3], int threads,
                                      fcast_index *index, fcast_error *error);

// The same, with the time scale and the cycle of some settings too.
fcast_status fcast_index_in_time(const fcast_samples *samples, const fcast_field_options *settings,
                                 int threads, fcast_index *index, fcast_error *error);

// Searches an index of all these samples from up to FCAST_SPACING_QUERIES points, which must outlive the
// result. NULL queries are the first samples, each of which finds itself first. Free it on failure too.
fcast_status fcast_spacing_measure(const fcast_index *index, const fcast_samples *samples,
                                   const fcast_target *queries, int k, fcast_spacing *spacing,
                                   fcast_error *error);
void fcast_spacing_free(fcast_spacing *spacing);

// A quantile, over the queries, of the distance to the neighbour of this rank (from 0), or to their last.
double fcast_spacing_quantile(const fcast_spacing *spacing, int rank, double share);

// The stretched offset from a query to its neighbour of this rank.
void fcast_spacing_offset(const fcast_spacing *spacing, size_t query, int rank, double offset[3]);

// Point i of a sequence that fills the unit cube evenly, along one axis.
double fcast_even_share(size_t i, int axis);

// Points spread evenly over a box, of which the first eight are its corners.
fcast_target fcast_spread_nodes(const double min[3], const double max[3],
                                double at[3][FCAST_SPACING_QUERIES]);

#endif
