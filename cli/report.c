// Results on standard output: text for people, or one JSON object.
#include "cli/framework.h"
#include "io/base/utf8.h"
#include "src/model/field.h"

#include <math.h>
#include <stdarg.h>
#include <stdlib.h>

// Names and units come from files, and must not steer the terminal.
static void print_safely(const char *text) {
    while (*text) {
        char piece[256];
        text = fcast_printable(text, true, piece, sizeof piece);
        fputs(piece, stdout);
    }
}

void cli_print(const fcast_request *job, const char *format, ...) {
    if (job->json)
        return;
    cli_console_clear();
    char text[2048], *longer = NULL;
    va_list arguments, again;
    va_start(arguments, format);
    va_copy(again, arguments);
    if (vsnprintf(text, sizeof text, format, arguments) >= (int)sizeof text &&
        vasprintf(&longer, format, again) < 0)
        longer = NULL;
    va_end(again);
    va_end(arguments);
    print_safely(longer ? longer : text);
    free(longer);
}

// ---- Building the object. cJSON accepts NULL for any parent, so one check at the end is enough. ----

static bool memory_ran_out;

static void *watched_malloc(size_t size) {
    void *memory = malloc(size);
    memory_ran_out |= !memory;
    return memory;
}

cJSON *cli_report_open(void) {
    cJSON_InitHooks(&(cJSON_Hooks){.malloc_fn = watched_malloc, .free_fn = free});
    return cJSON_CreateObject();
}

static cJSON *append(cJSON *array, cJSON *item) {
    if (cJSON_AddItemToArray(array, item))
        return item;
    cJSON_Delete(item);
    return NULL;
}

cJSON *cli_json_append(cJSON *array) {
    return append(array, cJSON_CreateObject());
}

void cli_json_numbers(cJSON *object, const char *key, const double *numbers, size_t count) {
    cJSON *array = cJSON_AddArrayToObject(object, key);
    for (size_t i = 0; i < count; i++)
        append(array, isfinite(numbers[i]) ? cJSON_CreateNumber(numbers[i]) : cJSON_CreateNull());
}

void cli_json_text(cJSON *object, const char *key, const char *text) {
    if (text)
        cJSON_AddStringToObject(object, key, text);
    else
        cJSON_AddNullToObject(object, key);
}

static void add_if_set(cJSON *object, const char *key, double number) {
    if (number > 0)
        cJSON_AddNumberToObject(object, key, number);
    else
        cJSON_AddNullToObject(object, key);
}

void cli_json_time(cJSON *object, const fcast_field_options *settings) {
    if (!fcast_uses_time(settings))
        return;
    add_if_set(object, "time_scale", settings->time_scale);
    cli_json_text(object, "window",
                  settings->window > 0 ? fcast_duration_text(fcast_window_width(settings)).text : NULL);
    cli_json_text(object, "cycle", fcast_cycle_name(settings->cycle));
    cJSON_AddBoolToObject(object, "by_sensor", settings->by_sensor == FCAST_ON);
}

// What was given; the fit is in the notes and the output.
static void add_kriging(cJSON *object, const fcast_field_options *settings) {
    cli_json_text(object, "covariance", settings->covariance ? fcast_shape_name(settings->covariance) : NULL);
    add_if_set(object, "length", settings->length);
    add_if_set(object, "sill", settings->sill);
    cJSON_AddNumberToObject(object, "nugget", fcast_gives_nugget(settings) ? settings->nugget : NAN);
    add_if_set(object, settings->max_error_is_share ? "max_error_share" : "max_error", settings->max_error);
}

void cli_json_settings(cJSON *object, const fcast_field_options *settings) {
    cli_json_text(object, "method", fcast_method_name(settings->method));
    add_if_set(object, "radius", settings->radius);
    add_if_set(object, "neighbors", settings->neighbors);
    add_if_set(object, "power", fcast_has_power(settings) ? settings->power : 0);
    add_if_set(object, "min_samples", settings->min_samples);
    cli_json_numbers(object, "stretch", settings->stretch, 3);
    if (settings->fill == FCAST_FILL_VALUE)
        cJSON_AddNumberToObject(object, "fill", settings->fill_value);
    else
        cli_json_text(object, "fill", settings->fill == FCAST_FILL_NEAREST ? "nearest" : "none");
    cJSON_AddBoolToObject(object, "balance", settings->balance);
    cJSON_AddBoolToObject(object, "detrend", settings->detrend);
    cJSON_AddBoolToObject(object, "by_level", settings->by_level == FCAST_ON);
    cJSON_AddBoolToObject(object, "by_beam", settings->by_beam == FCAST_ON);
    cJSON_AddBoolToObject(object, "average_repeats", settings->average_repeats == FCAST_ON);
    cli_json_text(object, "transform", fcast_transform_name(settings->transform));
    cli_json_text(object, "mask", settings->domain ? settings->domain->mask_name : NULL);
    cli_json_text(object, "walls", settings->domain ? settings->domain->walls_name : NULL);
    cli_json_time(object, settings);
    if (settings->method == FCAST_KRIGING)
        add_kriging(object, settings);
}

static void report_variable(const fcast_request *job, const fcast_samples *samples, size_t variable,
                            const fcast_field_options *settings, fcast_tally tally, const char *places) {
    const fcast_column *column = &samples->variables[variable];
    const size_t count = fcast_summarise(column->data, samples->count).count;
    // Rounded down, so that 100% means no gap.
    if (tally.filled > 0)
        fcast_note(&job->field.monitor, "%s: %zu sample%s, a value at %g%% of the %s%s", column->label.name,
                   count, count == 1 ? "" : "s", floor(1000 * tally.filled / tally.inside) / 10, places,
                   tally.inside < 1 ? " in the domain" : "");
    if (variable == 0) {
        cli_json_settings(job->report, settings);
        cJSON_AddArrayToObject(job->report, "variables");
    }
    cJSON *object = cli_json_append(cJSON_GetObjectItemCaseSensitive(job->report, "variables"));
    cli_json_text(object, "name", column->label.name);
    cJSON_AddNumberToObject(object, "count", (double)count);
    cJSON_AddNumberToObject(object, "filled", tally.filled);
    cJSON_AddNumberToObject(object, "inside", tally.inside);
    cli_json_settings(object, settings);
}

void cli_report_job(const fcast_request *job, const fcast_job *done, const char *places) {
    for (size_t i = 0; i < done->samples->variable_count; i++)
        report_variable(job, done->samples, i, &done->plans[i].settings, done->tallies[i], places);
    cli_json_text(job->report, "backend", done->engine.backend);
    cli_json_text(job->report, "device", done->engine.device);
    cJSON *seconds = cJSON_AddObjectToObject(job->report, "seconds");
    cJSON_AddNumberToObject(seconds, "read", job->read_seconds);
    cJSON_AddNumberToObject(seconds, "settings", done->seconds.settings);
    cJSON_AddNumberToObject(seconds, "build", done->seconds.build);
    cJSON_AddNumberToObject(seconds, "interpolate", done->seconds.interpolate);
    cJSON_AddNumberToObject(seconds, "write", done->seconds.write);
}

// ---- Printing it ----

fcast_status cli_report_print(const cJSON *report, fcast_error *error) {
    char *text = memory_ran_out ? NULL : cJSON_Print(report);
    if (!text)
        return fcast_out_of_memory(error, "the JSON report");
    fcast_put_json(stdout, text);
    cJSON_free(text);
    return FCAST_OK;
}

void cli_report_failure(const fcast_error *failure) {
    memory_ran_out = false;
    cJSON *report = cli_report_open();
    cli_json_text(report, "error", failure->message);
    if (cli_report_print(report, NULL) != FCAST_OK)
        puts("{\"error\": \"not enough memory\"}");
    cJSON_Delete(report);
}
