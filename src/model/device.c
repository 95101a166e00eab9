// A field's space and value scale depend only on the samples' ranges. So this measures those on the device,
// lets fcast_field_fit make a field of two samples at their ends, and then swaps in the device's tree.
#include "src/model/device.h"

#include "src/model/field.h"
#include "src/space/backend.h"

#include <math.h>

enum { VALUES = 3 };
static const char *const column_names[FCAST_DEVICE_COLUMNS] = {"x", "y", "z", "values"};

static fcast_status finish(fcast_gpu *gpu, fcast_error *error) {
    return fcast_engine_status(&gpu->engine, fcast_gpu_finish(gpu), error);
}

static fcast_status measure_ends(fcast_gpu *gpu, size_t count, const fcast_buffer *columns,
                                 fcast_samples **samples, fcast_error *error) {
    double ends[FCAST_DEVICE_COLUMNS][2];
    for (int column = 0; column < FCAST_DEVICE_COLUMNS; column++) {
        float least, most;
        fcast_gpu_range(gpu, columns[column], count, &least, &most);
        FCAST_TRY(finish(gpu, error));
        if (!isfinite(least) || !isfinite(most))
            return fcast_fail(error, FCAST_ERROR_INPUT,
                              "the array %s holds a NaN or an infinity; leave such samples out",
                              column_names[column]);
        ends[column][0] = least;
        ends[column][1] = most;
    }
    return fcast_samples_create(2, ends[0], ends[1], ends[2], ends[VALUES], "values", FCAST_CARTESIAN,
                                samples, error);
}

static fcast_status create_from_ends(const fcast_samples *ends, fcast_field_options options,
                                     fcast_field **field, fcast_error *error) {
    fcast_settings_resolve(&options, NULL);
    options.backend = FCAST_BACKEND_CPU;
    options.monitor = (fcast_monitor){0};
    return fcast_field_fit(ends, 0, &options, FCAST_FOR_EVERYTHING, field, error);
}

static fcast_status build_on_device(fcast_gpu *gpu, size_t count, const fcast_buffer *columns,
                                    const fcast_estimator *estimator, fcast_error *error) {
    const fcast_metric *space = &estimator->index.metric;
    fcast_gpu_points placed = {0};
    for (int axis = 0; axis < 3; axis++) {
        placed.at[axis] = fcast_gpu_scratch(gpu, count, sizeof(float));
        placed.fine[axis] = fcast_gpu_scratch(gpu, count, sizeof(float));
        fcast_gpu_scale(gpu, columns[axis], count, space->centre[axis], space->scale[axis], placed.at[axis],
                        placed.fine[axis]);
    }
    fcast_gpu_build(gpu, &placed, count, (fcast_sphere){0});
    FCAST_TRY(finish(gpu, error));
    fcast_buffer values = fcast_gpu_allocate(gpu, NULL, count, sizeof(float));
    fcast_gpu_scale(gpu, columns[VALUES], count, estimator->offset, 1 / estimator->scale, values, NULL);
    fcast_gpu_load_payload(gpu, values, NULL, NULL, 0);
    return finish(gpu, error);
}

fcast_status fcast_field_create_on(fcast_gpu *gpu, size_t count,
                                   const fcast_buffer columns[FCAST_DEVICE_COLUMNS],
                                   const fcast_field_options *options, fcast_field **field,
                                   fcast_error *error) {
    fcast_samples *ends = NULL;
    fcast_field *made = NULL;
    FCAST_TRY(measure_ends(gpu, count, columns, &ends, error));
    fcast_status status = create_from_ends(ends, *options, &made, error);
    fcast_samples_free(ends);
    if (status == FCAST_OK)
        status = build_on_device(gpu, count, columns, made->components[0], error);
    if (status != FCAST_OK) {
        fcast_field_free(made);
        return status;
    }
    fcast_index *index = &made->components[0]->index;
    index->engine->calls->close(index->engine);
    index->engine = &gpu->engine;
    index->count = count;
    index->fine = true; // the host cannot see how close together the samples are
    made->plan.settings.backend =
        gpu->driver == &fcast_cuda_driver ? FCAST_BACKEND_CUDA : FCAST_BACKEND_OPENCL;
    made->plan.settings.monitor = options->monitor;
    *field = made;
    return FCAST_OK;
}

static fcast_status check_request(size_t count, const fcast_field_options *options, fcast_error *error) {
    if (count == 0 || count > FCAST_MAX_SAMPLES)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "count is %zu; give 1 to %zu", count,
                          FCAST_MAX_SAMPLES);
    if (options->backend != FCAST_BACKEND_AUTO && options->backend != FCAST_BACKEND_CUDA)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "samples in CUDA memory need the cuda back end; leave backend at its default");
    if (fcast_method_degree(options->method) > 0 || options->method == FCAST_KRIGING || options->balance ||
        options->detrend || options->by_level == FCAST_ON || options->average_repeats == FCAST_ON ||
        options->transform > FCAST_TRANSFORM_NONE || options->tune == FCAST_ON || options->domain)
        return fcast_fail(
            error, FCAST_ERROR_ARGUMENT,
            "polynomial methods, kriging, balance, detrend and the other stages need the samples on the "
            "host; copy them there, and use fcast_field_create");
    if (!fcast_has_reach(options))
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "no reach is chosen for samples in CUDA memory; give a radius or neighbors");
    return FCAST_OK;
}

static fcast_status find_device(const fcast_buffer *columns, int *ordinal, fcast_error *error) {
    for (int column = 0; column < FCAST_DEVICE_COLUMNS; column++) {
        fcast_cause cause;
        int own;
        if (!fcast_cuda_locate(columns[column], &own, &cause))
            return fcast_fail(error, FCAST_ERROR_DEVICE, "cannot use the cuda back end: %s", cause.text);
        if (own < 0)
            return fcast_fail(
                error, FCAST_ERROR_ARGUMENT,
                "the array %s is in host memory; use fcast_samples_create and fcast_field_create",
                column_names[column]);
        if (column > 0 && own != *ordinal)
            return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                              "the array %s is on device %d, and x on device %d; put all four on one",
                              column_names[column], own, *ordinal);
        *ordinal = own;
    }
    return FCAST_OK;
}

fcast_status fcast_field_create_cuda(size_t count, const float *x, const float *y, const float *z,
                                     const float *values, const fcast_field_options *options,
                                     fcast_field **field, fcast_error *error) {
    if (field)
        *field = NULL;
    if (!x || !y || !z || !values || !field)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "x, y, z, values and field must not be NULL");
    const fcast_buffer columns[] = {(void *)x, (void *)y, (void *)z, (void *)values}; // only read
    fcast_field_options settings;
    int ordinal = 0;
    fcast_engine *engine;
    FCAST_TRY(fcast_field_options_import(options, &settings, error));
    FCAST_TRY(check_request(count, &settings, error));
    FCAST_TRY(find_device(columns, &ordinal, error));
    FCAST_TRY(fcast_backend_open_device(&fcast_cuda_driver, ordinal, count, &settings, &engine, error));
    const fcast_status status =
        fcast_field_create_on(fcast_gpu_of(engine), count, columns, &settings, field, error);
    if (status != FCAST_OK)
        engine->calls->close(engine);
    return status;
}
