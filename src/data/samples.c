#include "src/data/samples.h"

#include "kernels/engine.h"
#include "kernels/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

void fcast_label_free(fcast_label *label) {
    free(label->name);
    free(label->units);
    free(label->standard_name);
    free(label->long_name);
    *label = (fcast_label){0};
}

static bool copy_text(char **copy, const char *text) {
    *copy = text ? strdup(text) : NULL;
    return *copy || !text;
}

fcast_status fcast_label_set(fcast_label *label, const char *name, const char *units,
                             const char *standard_name, const char *long_name, fcast_error *error) {
    fcast_label copy = {0};
    if (!copy_text(&copy.name, name) || !copy_text(&copy.units, units) ||
        !copy_text(&copy.standard_name, standard_name) || !copy_text(&copy.long_name, long_name)) {
        fcast_label_free(&copy);
        return fcast_out_of_memory(error, "a variable's name");
    }
    fcast_label_free(label);
    *label = copy;
    return FCAST_OK;
}

fcast_status fcast_label_copy(fcast_label *label, const fcast_label *from, fcast_error *error) {
    return fcast_label_set(label, from->name, from->units, from->standard_name, from->long_name, error);
}

void fcast_column_free(fcast_column *column) {
    fcast_label_free(&column->label);
    fcast_attributes_free(&column->dropped);
    fcast_scan_free(column->scan);
    free(column->data);
    *column = (fcast_column){0};
}

void fcast_samples_free(fcast_samples *samples) {
    if (!samples)
        return;
    for (int axis = 0; axis < FCAST_AXES; axis++)
        fcast_column_free(&samples->axes[axis]);
    for (size_t i = 0; i < samples->variable_count; i++)
        fcast_column_free(&samples->variables[i]);
    fcast_attributes_free(&samples->grid_mapping);
    free(samples->variables);
    free(samples->source_index);
    free(samples->source);
    free(samples);
}

static bool allocate_columns(fcast_samples *samples, size_t variable_count) {
    samples->variables = calloc(variable_count + 1, sizeof *samples->variables);
    if (!samples->variables)
        return false;
    samples->variable_count = variable_count;
    for (size_t i = 0; i < fcast_column_count(samples); i++) {
        fcast_column *column = fcast_column_at(samples, i);
        column->data = fcast_allocate(samples->count, sizeof *column->data);
        if (!column->data)
            return false;
    }
    return true;
}

fcast_status fcast_samples_allocate(size_t count, size_t variable_count, fcast_samples **samples,
                                    fcast_error *error) {
    *samples = NULL;
    if (count > FCAST_MAX_SAMPLES)
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "%zu samples are more than the limit of %zu; thin or split them", count,
                          FCAST_MAX_SAMPLES);
    fcast_samples *made = calloc(1, sizeof *made);
    if (made)
        made->count = count;
    if (!made || !allocate_columns(made, variable_count)) {
        fcast_samples_free(made);
        return fcast_out_of_memory(error, "the samples");
    }
    *samples = made;
    return FCAST_OK;
}

static bool is_usable(const double *const columns[4], size_t row) {
    return isfinite(columns[0][row]) && isfinite(columns[1][row]) && isfinite(columns[2][row]) &&
           isfinite(columns[3][row]);
}

static fcast_status count_usable(const double *const columns[4], size_t count, bool geographic,
                                 size_t *usable, fcast_error *error) {
    *usable = 0;
    for (size_t row = 0; row < count; row++) {
        if (!is_usable(columns, row))
            continue;
        if (geographic && (fabs(columns[1][row]) > 90 || fabs(columns[0][row]) > 720))
            return fcast_fail(error, FCAST_ERROR_INPUT,
                              "row %zu lies at longitude %g, latitude %g, which is not on Earth; give x as "
                              "degrees east and y as degrees north, or use FCAST_CARTESIAN",
                              row, columns[0][row], columns[1][row]);
        ++*usable;
    }
    if (*usable == 0)
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "none of the %zu rows has a finite position and value; give at least one that has",
                          count);
    return FCAST_OK;
}

static fcast_status name_columns(fcast_samples *samples, const char *name, fcast_error *error) {
    fcast_column *axes = samples->axes;
    FCAST_TRY(fcast_label_set(&samples->variables[0].label, name && *name ? name : "value", NULL, NULL, NULL,
                              error));
    if (!samples->geographic) {
        FCAST_TRY(fcast_label_set(&axes[0].label, "x", NULL, NULL, NULL, error));
        FCAST_TRY(fcast_label_set(&axes[1].label, "y", NULL, NULL, NULL, error));
        return fcast_label_set(&axes[2].label, "z", NULL, NULL, NULL, error);
    }
    const char *vertical = samples->z_down ? "depth" : "height";
    FCAST_TRY(fcast_label_set(&axes[0].label, "longitude", "degrees_east", "longitude", NULL, error));
    FCAST_TRY(fcast_label_set(&axes[1].label, "latitude", "degrees_north", "latitude", NULL, error));
    return fcast_label_set(&axes[2].label, vertical, "m", vertical, NULL, error);
}

static fcast_status copy_usable(fcast_samples *samples, const double *const columns[4], size_t count,
                                fcast_error *error) {
    if (samples->count < count) {
        samples->source_index = fcast_allocate(samples->count, sizeof *samples->source_index);
        if (!samples->source_index)
            return fcast_out_of_memory(error, "the samples");
    }
    for (size_t row = 0, kept = 0; row < count; row++) {
        if (!is_usable(columns, row))
            continue;
        for (int axis = 0; axis < 3; axis++)
            samples->axes[axis].data[kept] = columns[axis][row];
        if (samples->source_index)
            samples->source_index[kept] = (int64_t)row;
        samples->variables[0].data[kept++] = columns[3][row];
    }
    return FCAST_OK;
}

fcast_status fcast_samples_deliver(fcast_status status, fcast_samples *made, fcast_samples **samples) {
    if (status != FCAST_OK)
        fcast_samples_free(made);
    *samples = status == FCAST_OK ? made : NULL;
    return status;
}

fcast_status fcast_samples_create(size_t count, const double *x, const double *y, const double *z,
                                  const double *values, const char *name, fcast_coordinates coordinates,
                                  fcast_samples **samples, fcast_error *error) {
    if (samples)
        *samples = NULL;
    if (!samples || !x || !y || !z || !values)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "x, y, z, values and samples must not be NULL");
    if ((unsigned)coordinates > FCAST_LON_LAT_HEIGHT)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "coordinates is %d; use one of fcast_coordinates",
                          (int)coordinates);
    const double *const columns[4] = {x, y, z, values};
    size_t usable = 0;
    fcast_samples *made = NULL;
    FCAST_TRY(count_usable(columns, count, coordinates != FCAST_CARTESIAN, &usable, error));
    FCAST_TRY(fcast_samples_allocate(usable, 1, &made, error));
    made->geographic = coordinates != FCAST_CARTESIAN;
    made->z_down = coordinates == FCAST_LON_LAT_DEPTH;
    fcast_status status = name_columns(made, name, error);
    if (status == FCAST_OK)
        status = copy_usable(made, columns, count, error);
    return fcast_samples_deliver(status, made, samples);
}

static fcast_status describe_column(fcast_column *to, const fcast_column *from, fcast_error *error) {
    to->storage = from->storage;
    FCAST_TRY(fcast_label_copy(&to->label, &from->label, error));
    FCAST_TRY(fcast_scan_append(&to->scan, from->scan, 0, error));
    return fcast_attributes_merge(&to->dropped, &from->dropped, error);
}

static fcast_status describe_alike(fcast_samples *copy, const fcast_samples *samples, fcast_error *error) {
    copy->geographic = samples->geographic;
    copy->z_down = samples->z_down;
    copy->clock = samples->clock;
    if (fcast_is_timed(samples) &&
        !(copy->axes[FCAST_TIME].data = fcast_allocate(copy->count, sizeof(double))))
        return fcast_out_of_memory(error, "the samples");
    for (int axis = 0; axis < fcast_axis_count(samples); axis++)
        FCAST_TRY(describe_column(&copy->axes[axis], &samples->axes[axis], error));
    FCAST_TRY(fcast_attributes_merge(&copy->grid_mapping, &samples->grid_mapping, error));
    return copy_text(&copy->source, samples->source) ? FCAST_OK : fcast_out_of_memory(error, "the samples");
}

fcast_status fcast_samples_like(const fcast_samples *samples, size_t count, size_t variable_count,
                                fcast_samples **made, fcast_error *error) {
    FCAST_TRY(fcast_samples_allocate(count, variable_count, made, error));
    return fcast_samples_deliver(describe_alike(*made, samples, error), *made, made);
}

fcast_status fcast_samples_select(const fcast_samples *samples, size_t variable, const uint32_t *rows,
                                  size_t count, fcast_samples **selected, fcast_error *error) {
    const double *values = samples->variables[variable].data;
    fcast_samples *made = NULL;
    *selected = NULL;
    FCAST_TRY(fcast_samples_like(samples, rows ? count : fcast_summarise(values, samples->count).count, 1,
                                 &made, error));
    made->source_index = fcast_allocate(made->count, sizeof *made->source_index);
    const fcast_status status =
        made->source_index ? describe_column(&made->variables[0], &samples->variables[variable], error)
                           : fcast_out_of_memory(error, "the samples");
    for (size_t i = 0, row = 0; status == FCAST_OK && i < made->count; i++, row++) {
        if (rows)
            row = rows[i];
        while (!rows && isnan(values[row]))
            row++;
        for (int axis = 0; axis < fcast_axis_count(samples); axis++)
            made->axes[axis].data[i] = samples->axes[axis].data[row];
        made->variables[0].data[i] = values[row];
        made->source_index[i] = fcast_samples_source_index(samples, row);
    }
    return fcast_samples_deliver(status, made, selected);
}

fcast_status fcast_samples_keep(const fcast_samples *samples, const bool *marks, fcast_samples **kept,
                                fcast_error *error) {
    size_t count = 0;
    for (size_t row = 0; row < samples->count; row++)
        count += marks[row];
    fcast_samples *made = *kept = NULL;
    FCAST_TRY(fcast_samples_like(samples, count, samples->variable_count, &made, error));
    fcast_status status = FCAST_OK;
    for (size_t i = 0; status == FCAST_OK && i < samples->variable_count; i++)
        status = fcast_label_copy(&made->variables[i].label, &samples->variables[i].label, error);
    for (size_t i = 0; i < fcast_column_count(samples); i++) {
        const double *from = fcast_column_at((fcast_samples *)samples, i)->data;
        double *to = fcast_column_at(made, i)->data;
        for (size_t row = 0; row < samples->count; row++)
            if (marks[row])
                *to++ = from[row];
    }
    return fcast_samples_deliver(status, made, kept);
}

fcast_status fcast_samples_require(const fcast_samples *samples, size_t variable, fcast_error *error) {
    if (!samples)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "samples must not be NULL");
    if (variable >= samples->variable_count)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "there is no variable %zu; the samples have %zu, counted from 0", variable,
                          samples->variable_count);
    return FCAST_OK;
}

size_t fcast_samples_count(const fcast_samples *samples) {
    return samples ? samples->count : 0;
}

const double *fcast_samples_axis(const fcast_samples *samples, int axis) {
    return samples && axis >= 0 && axis < 3 ? samples->axes[axis].data : NULL;
}

const double *fcast_samples_values(const fcast_samples *samples, size_t variable) {
    return samples && variable < samples->variable_count ? samples->variables[variable].data : NULL;
}

int64_t fcast_samples_source_index(const fcast_samples *samples, size_t row) {
    if (!samples || row >= samples->count)
        return -1;
    return samples->source_index ? samples->source_index[row] : (int64_t)row;
}
