#include "src/choose/spacing.h"

#include "kernels/memory.h"
#include "src/base/quantile.h"

#include <math.h>
#include <stdlib.h>

fcast_status fcast_index_in_time(const fcast_samples *samples, const fcast_field_options *settings,
                                 int threads, fcast_index *index, fcast_error *error) {
    fcast_field_options options = {.backend = FCAST_BACKEND_CPU,
                                   .threads = threads,
                                   .time_scale = settings->time_scale,
                                   .cycle = settings->cycle};
    for (int axis = 0; axis < 3; axis++)
        options.stretch[axis] = settings->stretch[axis];
    return fcast_index_build(samples, NULL, &options, index, error);
}

fcast_status fcast_index_for_choosing(const fcast_samples *samples, const double stretch[3], int threads,
                                      fcast_index *index, fcast_error *error) {
    const fcast_field_options settings = {.stretch = {stretch[0], stretch[1], stretch[2]}};
    return fcast_index_in_time(samples, &settings, threads, index, error);
}

fcast_status fcast_spacing_measure(const fcast_index *index, const fcast_samples *samples,
                                   const fcast_target *queries, int k, fcast_spacing *spacing,
                                   fcast_error *error) {
    *spacing = (fcast_spacing){.samples = samples,
                               .queries = queries ? *queries : fcast_target_of_samples(samples),
                               .metric = index->metric,
                               .k = index->count < (size_t)k ? (int)index->count : k};
    size_t *count = &spacing->queries.size[2];
    *count = *count < FCAST_SPACING_QUERIES ? *count : FCAST_SPACING_QUERIES;
    spacing->indices = fcast_allocate(*count, (size_t)spacing->k * sizeof(uint32_t));
    spacing->distances = fcast_allocate(*count, (size_t)spacing->k * sizeof(float));
    if (!spacing->indices || !spacing->distances)
        return fcast_out_of_memory(error, "a survey of the samples' spacing");
    return fcast_index_nearest(index, &spacing->queries, spacing->k, spacing->indices, spacing->distances,
                               error);
}

void fcast_spacing_free(fcast_spacing *spacing) {
    free(spacing->indices);
    free(spacing->distances);
}

double fcast_spacing_quantile(const fcast_spacing *spacing, int rank, double share) {
    double distances[FCAST_SPACING_QUERIES];
    const size_t column = (size_t)(rank < spacing->k ? rank : spacing->k - 1),
                 count = spacing->queries.size[2];
    for (size_t i = 0; i < count; i++)
        distances[i] = spacing->distances[i * (size_t)spacing->k + column];
    return fcast_quantile(distances, count, share);
}

void fcast_spacing_offset(const fcast_spacing *spacing, size_t query, int rank, double offset[3]) {
    const uint32_t sample = spacing->indices[query * (size_t)spacing->k + (size_t)rank];
    double from[3], to[3];
    for (int axis = 0; axis < 3; axis++) {
        from[axis] = spacing->queries.at[axis][query];
        to[axis] = spacing->samples->axes[axis].data[sample];
    }
    fcast_metric_offset(&spacing->metric, from, to, offset);
}

double fcast_even_share(size_t i, int axis) {
    // Powers of the root of x^4 = x + 1, whose multiples fill a cube more evenly than random numbers do.
    static const double steps[3] = {0.8191725133961645, 0.6710436067037893, 0.5497004779019703};
    return fmod((double)i * steps[axis], 1);
}

fcast_target fcast_spread_nodes(const double min[3], const double max[3],
                                double at[3][FCAST_SPACING_QUERIES]) {
    for (int axis = 0; axis < 3; axis++)
        for (size_t i = 0; i < FCAST_SPACING_QUERIES; i++) {
            const double share = i < 8 ? (double)(i >> axis & 1) : fcast_even_share(i, axis);
            at[axis][i] = fmin(fmax((1 - share) * min[axis] + share * max[axis], min[axis]), max[axis]);
        }
    return fcast_target_points(FCAST_SPACING_QUERIES, at[0], at[1], at[2]);
}
