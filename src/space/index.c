#include "src/space/index.h"

#include "kernels/memory.h"
#include "src/space/backend.h"
#include "src/space/precision.h"

#include <math.h>
#include <stdlib.h>

static fcast_status list_rows(const fcast_samples *samples, const double *values, fcast_index *index,
                              fcast_error *error) {
    size_t gaps = 0;
    for (size_t row = 0; values && row < samples->count; row++)
        gaps += isnan(values[row]) != 0;
    index->count = samples->count - gaps;
    if (index->count == 0)
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "%s has no usable sample; choose another variable or filter",
                          samples->source ? samples->source : "the input");
    if (gaps == 0)
        return FCAST_OK;
    index->rows = fcast_allocate(index->count, sizeof *index->rows);
    if (!index->rows)
        return fcast_out_of_memory(error, "the samples' rows");
    for (size_t row = 0, listed = 0; row < samples->count; row++)
        if (!isnan(values[row]))
            index->rows[listed++] = (uint32_t)row;
    return FCAST_OK;
}

static fcast_status choose_metric(const fcast_samples *samples, const fcast_field_options *options,
                                  fcast_metric *metric, fcast_error *error) {
    *metric = fcast_metric_of(samples, options->stretch);
    if (fcast_is_timed(samples) && options->time_scale > 0)
        *metric = fcast_metric_with_time(metric, samples, options->time_scale, options->cycle);
    if (metric->half_extent == 0 && options->radius > 0)
        *metric = fcast_metric_for_length(metric, options->radius);
    if (!isfinite(metric->unit + metric->half_extent + metric->scale[0] + metric->scale[1] +
                  metric->scale[2] + metric->scale[FCAST_TIME]))
        return fcast_fail(
            error, FCAST_ERROR_INPUT,
            "distances between the stretched coordinates overflow; use a --stretch nearer to 1, or "
            "leave far samples out with --where");
    return FCAST_OK;
}

static fcast_status place_samples(const fcast_samples *samples, double radius, fcast_index *index,
                                  fcast_error *error) {
    const fcast_target all = fcast_target_of_samples(samples);
    const double *const *columns = all.at;
    const fcast_metric *metric = &index->metric;
    FCAST_TRY(fcast_metric_place(metric, columns, index->rows, index->count, false, index->threads,
                                 &index->placed, error));
    index->fine = fcast_metric_axes(metric) == FCAST_AXES;
    if (!index->fine)
        FCAST_TRY(fcast_needs_fine(metric, radius, columns, index->rows, &index->placed.points, &index->fine,
                                   error));
    return index->fine
               ? fcast_metric_refine(metric, columns, index->rows, index->threads, &index->placed, error)
               : FCAST_OK;
}

static fcast_status fill_index(const fcast_samples *samples, const double *values,
                               const fcast_field_options *options, fcast_index *index, fcast_error *error) {
    FCAST_TRY(list_rows(samples, values, index, error));
    FCAST_TRY(choose_metric(samples, options, &index->metric, error));
    FCAST_TRY(fcast_backend_open(options, index->count, &index->engine, error));
    FCAST_TRY(place_samples(samples, options->radius, index, error));
    fcast_engine *engine = index->engine;
    return fcast_engine_status(
        engine, engine->calls->build(engine, &index->placed.points, index->metric.sphere), error);
}

fcast_status fcast_index_build(const fcast_samples *samples, const double *values,
                               const fcast_field_options *options, fcast_index *index, fcast_error *error) {
    *index = (fcast_index){.threads = fcast_thread_count(options->threads)};
    const fcast_status status = fill_index(samples, values, options, index, error);
    if (status != FCAST_OK)
        fcast_index_free(index);
    return status;
}

void fcast_index_free(fcast_index *index) {
    if (index->engine)
        index->engine->calls->close(index->engine);
    fcast_placed_free(&index->placed);
    free(index->rows);
    *index = (fcast_index){0};
}

fcast_status fcast_index_neighbors(const fcast_index *index, int k, uint32_t *indices, float *distances,
                                   fcast_error *error) {
    const fcast_neighbor_lists lists = {.k = k,
                                        .of_samples = true,
                                        .unit = (float)index->metric.unit,
                                        .indices = indices,
                                        .distances = distances};
    fcast_engine *engine = index->engine;
    return fcast_engine_status(engine, engine->calls->neighbors(engine, &index->placed.points, &lists),
                               error);
}

static fcast_status place_points(const fcast_index *index, const fcast_target *points, fcast_placed *placed,
                                 fcast_error *error) {
    return fcast_metric_place(&index->metric, points->at, NULL, points->size[2], index->fine, index->threads,
                              placed, error);
}

fcast_status fcast_index_nearest(const fcast_index *index, const fcast_target *points, int k,
                                 uint32_t *indices, float *distances, fcast_error *error) {
    const fcast_neighbor_lists lists = {
        .k = k, .unit = (float)index->metric.unit, .indices = indices, .distances = distances};
    fcast_placed placed;
    FCAST_TRY(place_points(index, points, &placed, error));
    const fcast_outcome outcome = index->engine->calls->neighbors(index->engine, &placed.points, &lists);
    fcast_placed_free(&placed);
    return fcast_engine_status(index->engine, outcome, error);
}

fcast_status fcast_index_blend(const fcast_index *index, const fcast_blend *blend, const fcast_target *target,
                               const fcast_results *results, fcast_error *error) {
    fcast_engine *engine = index->engine;
    fcast_outcome outcome;
    if (target->kind == FCAST_POINTS) {
        fcast_placed placed;
        FCAST_TRY(place_points(index, target, &placed, error));
        outcome = engine->calls->probe(engine, blend, &placed.points, results);
        fcast_placed_free(&placed);
    } else {
        fcast_placed_nodes placed;
        FCAST_TRY(fcast_metric_place_nodes(&index->metric, target, index->fine, &placed, error));
        outcome = engine->calls->grid(engine, blend, &placed.nodes, results);
        free(placed.storage);
    }
    FCAST_TRY(fcast_engine_status(engine, outcome, error));
    const size_t count = results->nearest ? fcast_target_count(target) : 0;
    for (size_t i = 0; i < count; i++)
        results->nearest[i] = (float)(results->nearest[i] * index->metric.unit);
    return FCAST_OK;
}
