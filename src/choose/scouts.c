#include "src/choose/scouts.h"

#include "kernels/memory.h"
#include "src/base/quantile.h"
#include "src/base/random.h"

#include <stdlib.h>

fcast_status fcast_scouts_index(const fcast_samples *samples, const double stretch[3], int threads,
                                fcast_index *index, fcast_error *error) {
    fcast_field_options options = fcast_field_defaults();
    for (int axis = 0; axis < 3; axis++)
        options.stretch[axis] = stretch[axis];
    options.backend = FCAST_BACKEND_CPU;
    options.threads = threads;
    return fcast_index_build(samples, NULL, &options, index, error);
}

static void copy_point(const fcast_points *points, size_t point, fcast_scouts *scouts, size_t scout) {
    for (int axis = 0; axis < 3; axis++)
        scouts->at[axis][scout] = points->at[axis][point];
    scouts->x_scale[scout] = points->x_scale ? points->x_scale[point] : 1;
}

static fcast_status search(const fcast_index *index, int k, fcast_scouts *scouts, fcast_error *error) {
    scouts->k = index->count < (size_t)k ? (int)index->count : k;
    scouts->indices = fcast_allocate((size_t)scouts->k, FCAST_SCOUTS * sizeof(uint32_t));
    scouts->distances = fcast_allocate((size_t)scouts->k, FCAST_SCOUTS * sizeof(float));
    if (!scouts->indices || !scouts->distances)
        return fcast_out_of_memory(error, "a survey of the samples' spacing");
    const fcast_points queries = {.count = FCAST_SCOUTS,
                                  .at = {scouts->at[0], scouts->at[1], scouts->at[2]},
                                  .x_scale = index->metric.geographic ? scouts->x_scale : NULL};
    const fcast_neighbor_lists lists = {
        .k = scouts->k, .unit = 1, .indices = scouts->indices, .distances = scouts->distances};
    fcast_engine *engine = index->engine;
    return fcast_engine_status(engine, engine->calls->neighbors(engine, &queries, &lists), error);
}

fcast_status fcast_scouts_on_samples(const fcast_index *index, int k, fcast_scouts *scouts,
                                     fcast_error *error) {
    for (size_t i = 0; i < FCAST_SCOUTS; i++) {
        const size_t sample = (i * index->count + fcast_hash(i + 1) % index->count) / FCAST_SCOUTS;
        copy_point(&index->placed.points, sample, scouts, i);
    }
    return search(index, k, scouts, error);
}

void fcast_scouts_spread(const fcast_samples *samples, double at[3][FCAST_SCOUTS]) {
    // Powers of the root of x^4 = x + 1, whose multiples fill a cube more evenly than random numbers do.
    static const double steps[3] = {0.8191725133961645, 0.6710436067037893, 0.5497004779019703};
    double min[3], max[3];
    fcast_samples_bounds(samples, min, max);
    for (size_t axis = 0; axis < 3; axis++)
        for (size_t i = 0; i < FCAST_SCOUTS; i++) {
            const double share = i < 8 ? (double)(i >> axis & 1) : fmod((double)i * steps[axis], 1);
            at[axis][i] = (1 - share) * min[axis] + share * max[axis];
        }
}

fcast_status fcast_scouts_in_box(const fcast_index *index, const fcast_samples *samples, int k,
                                 fcast_scouts *scouts, fcast_error *error) {
    double at[3][FCAST_SCOUTS];
    fcast_scouts_spread(samples, at);
    *scouts = (fcast_scouts){0};
    fcast_placed placed;
    FCAST_TRY(fcast_metric_place(&index->metric, (const double *const[]){at[0], at[1], at[2]}, NULL,
                                 FCAST_SCOUTS, false, 1, &placed, error));
    for (size_t i = 0; i < FCAST_SCOUTS; i++)
        copy_point(&placed.points, i, scouts, i);
    fcast_placed_free(&placed);
    return search(index, k, scouts, error);
}

void fcast_scouts_free(fcast_scouts *scouts) {
    free(scouts->indices);
    free(scouts->distances);
}

double fcast_scouts_distance(const fcast_scouts *scouts, int rank, double share) {
    double distances[FCAST_SCOUTS];
    const size_t column = (size_t)(rank < scouts->k ? rank : scouts->k - 1);
    for (size_t i = 0; i < FCAST_SCOUTS; i++)
        distances[i] = scouts->distances[i * (size_t)scouts->k + column];
    return fcast_quantile(distances, FCAST_SCOUTS, share);
}

void fcast_scouts_offset(const fcast_scouts *scouts, const fcast_index *index, size_t scout, int rank,
                         double offset[3]) {
    const uint32_t sample = scouts->indices[scout * (size_t)scouts->k + (size_t)rank];
    for (int axis = 0; axis < 3; axis++)
        offset[axis] = (double)index->placed.points.at[axis][sample] - scouts->at[axis][scout];
    if (index->metric.geographic)
        offset[0] = remainder(offset[0], 360 * index->metric.scale[0]) * scouts->x_scale[scout];
}
