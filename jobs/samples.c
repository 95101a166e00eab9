// The public calls on what samples are, and what they are called.
#include "kernels/memory.h"
#include "src/space/metric.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

size_t fcast_samples_variable_count(const fcast_samples *samples) {
    return samples ? samples->variable_count : 0;
}

void fcast_samples_box(const fcast_samples *samples, double min[3], double max[3]) {
    if (samples && min && max)
        fcast_samples_bounds(samples, min, max);
}

bool fcast_samples_are_geographic(const fcast_samples *samples) {
    return samples && samples->geographic;
}

bool fcast_samples_z_points_down(const fcast_samples *samples) {
    return samples && samples->z_down;
}

const char *fcast_samples_distance_units(const fcast_samples *samples) {
    return samples ? fcast_distance_units(samples) : NULL;
}

// Where a label holds a key's text; NULL for a column or a key that does not exist.
static char **text_of(const fcast_samples *samples, size_t column, const char *key) {
    if (!samples || !key || column >= FCAST_COLUMN_VARIABLES + samples->variable_count)
        return NULL;
    const fcast_label *label = column < FCAST_COLUMN_VARIABLES
                                   ? &samples->axes[column].label
                                   : &samples->variables[column - FCAST_COLUMN_VARIABLES].label;
    const struct {
        const char *key;
        char *const *text;
    } texts[] = {{"name", &label->name},
                 {"units", &label->units},
                 {"standard_name", &label->standard_name},
                 {"long_name", &label->long_name}};
    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++)
        if (strcmp(texts[i].key, key) == 0)
            return (char **)texts[i].text;
    return NULL;
}

const char *fcast_samples_metadata(const fcast_samples *samples, size_t column, const char *key) {
    char **text = text_of(samples, column, key);
    return text ? *text : NULL;
}

fcast_status fcast_samples_set_metadata(fcast_samples *samples, size_t column, const char *key,
                                        const char *text, fcast_error *error) {
    char **held = text_of(samples, column, key);
    if (!held)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "column %zu has no key '%s'; give a column of the samples, and name, units, "
                          "standard_name or long_name",
                          column, key ? key : "");
    if (strcmp(key, "name") == 0 && (!text || !*text))
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "a column needs a name; give one that is not empty");
    if (samples->geographic && column < FCAST_COLUMN_Z && strcmp(key, "units") == 0)
        return fcast_fail(
            error, FCAST_ERROR_ARGUMENT,
            "longitude and latitude stay in degrees; for other units, create FCAST_CARTESIAN samples");
    char *copy = text ? strdup(text) : NULL;
    if (text && !copy)
        return fcast_out_of_memory(error, "a column's metadata");
    free(*held);
    *held = copy;
    return FCAST_OK;
}

static fcast_status require_one_for_each_row(const fcast_samples *samples, size_t count, fcast_error *error) {
    for (size_t row = 0; row < samples->count; row++)
        if ((uint64_t)fcast_samples_source_index(samples, row) >= count)
            return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                              "%zu values are too few; give one for each row that the samples were made from",
                              count);
    return FCAST_OK;
}

fcast_status fcast_samples_add_variable(fcast_samples *samples, const char *name, size_t count,
                                        const double *values, fcast_error *error) {
    if (!samples || !name || !*name || !values)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "samples, name and values must not be NULL or empty");
    FCAST_TRY(require_one_for_each_row(samples, count, error));
    fcast_column *variables = realloc(samples->variables, (samples->variable_count + 1) * sizeof *variables);
    if (!variables)
        return fcast_out_of_memory(error, "a variable");
    samples->variables = variables;
    fcast_column added = {.label.name = strdup(name), .data = fcast_allocate(samples->count, sizeof(double))};
    if (!added.label.name || !added.data) {
        fcast_column_free(&added);
        return fcast_out_of_memory(error, "a variable");
    }
    for (size_t row = 0; row < samples->count; row++) {
        const double value = values[fcast_samples_source_index(samples, row)];
        added.data[row] = isfinite(value) ? value : NAN;
    }
    variables[samples->variable_count++] = added;
    return FCAST_OK;
}

// ---- Time ----

static fcast_status take_times(const fcast_samples *samples, const double *given, const char *units,
                               const char *calendar, fcast_column *time, fcast_clock *clock,
                               fcast_error *error) {
    time->data = fcast_allocate(samples->count, sizeof *time->data);
    if (!time->data)
        return fcast_out_of_memory(error, "the times");
    for (size_t row = 0; row < samples->count; row++)
        time->data[row] = given[fcast_samples_source_index(samples, row)];
    FCAST_TRY(fcast_clock_convert("time", units, calendar, time->data, samples->count, clock, error));
    for (size_t row = 0; row < samples->count; row++)
        if (!isfinite(time->data[row]))
            return fcast_fail(error, FCAST_ERROR_INPUT,
                              "the time of row %zu is %g, which is none from the year 0 to 9999; correct it, "
                              "or leave the row out",
                              (size_t)fcast_samples_source_index(samples, row),
                              given[fcast_samples_source_index(samples, row)]);
    return fcast_label_set(&time->label, "time", units, NULL, NULL, error);
}

fcast_status fcast_samples_set_times(fcast_samples *samples, size_t count, const double *times,
                                     const char *units, const char *calendar, fcast_error *error) {
    if (!samples || !times)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "samples and times must not be NULL");
    FCAST_TRY(require_one_for_each_row(samples, count, error));
    fcast_column time = {0};
    fcast_clock clock;
    const fcast_status status =
        take_times(samples, times, units ? units : FCAST_EPOCH_UNITS, calendar, &time, &clock, error);
    fcast_column_free(status == FCAST_OK ? &samples->axes[FCAST_TIME] : &time);
    FCAST_TRY(status);
    samples->axes[FCAST_TIME] = time;
    samples->clock = clock;
    return FCAST_OK;
}

const double *fcast_samples_times(const fcast_samples *samples) {
    return samples ? samples->axes[FCAST_TIME].data : NULL;
}

const char *fcast_samples_calendar(const fcast_samples *samples) {
    return samples && fcast_is_timed(samples) && samples->clock.elapsed_unit == 0
               ? fcast_calendar_name(samples->clock.calendar)
               : NULL;
}

fcast_status fcast_samples_parse_time(const fcast_samples *samples, const char *text, double *time,
                                      fcast_error *error) {
    if (!samples || !text || !time)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "samples, text and time must not be NULL");
    if (!fcast_clock_parse(samples->clock, text, strlen(text), time))
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "'%.80s' is no time for samples that have %s; give %s",
                          text, fcast_clock_name(samples->clock),
                          samples->clock.elapsed_unit > 0 ? "a number" : "one such as 2024-01-04T12:00");
    return FCAST_OK;
}
