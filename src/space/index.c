#include "src/space/index.h"

#include "kernels/memory.h"
#include "src/space/backend.h"

#include <math.h>
#include <omp.h>
#include <stdlib.h>

int fcast_thread_count(int requested) {
    return requested > 0 ? requested : omp_get_max_threads();
}

fcast_status fcast_engine_status(const fcast_engine *engine, fcast_outcome outcome, fcast_error *error) {
    if (outcome == FCAST_NO_MEMORY)
        return fcast_out_of_memory(error, "the tree and its searches");
    if (outcome == FCAST_DEVICE_FAILED)
        return fcast_fail(error, FCAST_ERROR_DEVICE, "the %s back end failed on %s: %s; use --backend cpu",
                          engine->backend, engine->device, engine->failure);
    return FCAST_OK;
}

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

static fcast_status choose_space(const fcast_samples *samples, const fcast_field_options *options,
                                 fcast_space *space, fcast_error *error) {
    *space = fcast_space_of(samples, options->stretch);
    // Samples at one position have no scale of their own.
    if (space->half_extent == 0 && options->radius > 0) {
        space->unit = ldexp(1, ilogb(options->radius));
        for (int axis = 0; axis < 3; axis++)
            space->scale[axis] /= space->unit;
    }
    if (!isfinite(space->unit + space->half_extent + space->scale[0] + space->scale[1] + space->scale[2]))
        return fcast_fail(
            error, FCAST_ERROR_INPUT,
            "distances between the stretched coordinates overflow; use a --stretch nearer to 1, or "
            "leave far samples out with --where");
    return FCAST_OK;
}

static fcast_status fill_index(const fcast_samples *samples, const double *values,
                               const fcast_field_options *options, fcast_index *index, fcast_error *error) {
    const double *const columns[3] = {samples->axes[0].data, samples->axes[1].data, samples->axes[2].data};
    FCAST_TRY(list_rows(samples, values, index, error));
    FCAST_TRY(choose_space(samples, options, &index->space, error));
    FCAST_TRY(fcast_backend_open(options, index->count, &index->engine, error));
    FCAST_TRY(fcast_space_place(&index->space, columns, index->rows, index->count,
                                fcast_space_needs_fine(&index->space, options->radius), index->threads,
                                &index->placed, error));
    fcast_engine *engine = index->engine;
    return fcast_engine_status(
        engine, engine->calls->build(engine, &index->placed.points, fcast_space_period(&index->space)),
        error);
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
                                        .unit = (float)index->space.unit,
                                        .indices = indices,
                                        .distances = distances};
    fcast_engine *engine = index->engine;
    return fcast_engine_status(engine, engine->calls->neighbors(engine, &index->placed.points, &lists),
                               error);
}
