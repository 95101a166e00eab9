#include "io/read/files.h"

#include "io/radar/folds.h"
#include "io/read/join.h"
#include "io/read/part.h"
#include "src/base/number.h"

#include <stdlib.h>

// A thousand files would repeat the first one's notes a thousand times, and perhaps its warnings.
enum { MOST_MESSAGES = 10 };

// Passes on the first few warnings, and as many notes where those are wanted.
typedef struct relay {
    const fcast_monitor *monitor;
    bool passes_notes;
    size_t notes, warnings;
} relay;

static void pass_on(void *user, bool warning, const char *text) {
    relay *to = user;
    if (warning && ++to->warnings <= MOST_MESSAGES)
        fcast_warn(to->monitor, "%s", text);
    if (!warning && to->passes_notes && ++to->notes <= MOST_MESSAGES)
        fcast_note(to->monitor, "%s", text);
}

static fcast_monitor monitor_of(relay *to) {
    return (fcast_monitor){.note = pass_on, .user = to};
}

typedef struct series {
    fcast_read_request request; // for the next file
    const char **names;         // of the first file's variables, where the user named none
    fcast_precedent precedent;
    fcast_part *whole;
    relay reading, joining, skipping;
    const char *first; // the first file that was used
    size_t used;
    fcast_error first_void; // why the first file was skipped
} series;

// The later files are asked for the variables that the first one gave.
static fcast_status follow_first(series *job, fcast_error *error) {
    const fcast_samples *samples = job->whole->samples;
    fcast_read_options *options = &job->request.options;
    options->monitor = monitor_of(&job->reading);
    if (options->variable_count > 0)
        return FCAST_OK;
    job->names = (const char **)calloc(samples->variable_count + 1, sizeof *job->names);
    if (!job->names)
        return fcast_out_of_memory(error, "the list of variables");
    for (size_t i = 0; i < samples->variable_count; i++)
        job->names[i] = samples->variables[i].label.name;
    options->variables = job->names;
    options->variable_count = samples->variable_count;
    job->request.options.unnamed =
        samples->variable_count ? job->request.options.unnamed : FCAST_UNNAMED_NONE;
    return FCAST_OK;
}

// The cause is the part of a failure's message before its remedy.
static void skip(series *job, const fcast_error *why) {
    const fcast_monitor monitor = monitor_of(&job->skipping);
    if (job->skipping.warnings == 0)
        job->first_void = *why;
    fcast_warn(&monitor, "%.*s, so it is skipped", (int)strcspn(why->message, ";"), why->message);
}

static fcast_status add_file(series *job, const char *path, fcast_error *error) {
    fcast_part part = {0};
    bool is_void = false;
    fcast_status status = fcast_part_read(path, &job->request, &job->precedent, &part, &is_void, error);
    if (is_void) {
        skip(job, error);
        if (job->used == 0)
            fcast_attributes_free(&job->precedent.filter_units);
        status = FCAST_OK;
    } else if (status == FCAST_OK && job->used++ == 0) {
        *job->whole = part;
        job->first = path;
        return follow_first(job, error);
    } else if (status == FCAST_OK) {
        const fcast_monitor monitor = monitor_of(&job->joining);
        status = fcast_join(job->whole, &part, fcast_asks_for_time(&job->request.options), &monitor, error);
    }
    fcast_part_free(&part);
    return status;
}

static size_t hidden_by(const relay *to) {
    return to->warnings > MOST_MESSAGES ? to->warnings - MOST_MESSAGES : 0;
}

static void sum_up(const series *job, size_t count) {
    const fcast_monitor *monitor = job->reading.monitor;
    const size_t hidden = hidden_by(&job->reading) + hidden_by(&job->joining);
    if (hidden > 0)
        fcast_warn(monitor, "%zu more warnings are not shown; 'fieldcast info FILE' gives those of one file",
                   hidden);
    if (job->skipping.warnings > MOST_MESSAGES)
        fcast_warn(monitor, "in all, %zu of the %zu files are skipped", job->skipping.warnings, count);
}

static fcast_status read_series(series *job, const char *const *paths, size_t count, fcast_error *error) {
    for (size_t i = 0; i < count; i++) {
        FCAST_TRY(add_file(job, paths[i], error));
        FCAST_TRY(fcast_progress(job->reading.monitor, "reading", (double)(i + 1) / (double)count, error));
    }
    if (job->used == 0)
        return fcast_fail(error, FCAST_ERROR_INPUT, "none of the %zu files can be used: %s", count,
                          job->first_void.message);
    fcast_samples *samples = job->whole->samples;
    for (size_t i = 0; i < samples->variable_count; i++)
        if (!samples->variables[i].label.name)
            return fcast_fail(error, FCAST_ERROR_INPUT,
                              "none of the %zu files has '%s' for --var; 'fieldcast info' lists what one has",
                              count, job->request.options.variables[i]);
    sum_up(job, count);
    fcast_warn_of_mixed_radials(samples, job->reading.monitor);
    if (job->used == 1)
        return FCAST_OK;
    free(samples->source);
    samples->source = fcast_format_new("%s and %zu more", job->first, job->used - 1);
    return samples->source ? FCAST_OK : fcast_out_of_memory(error, "a file's name");
}

fcast_status fcast_read_files(const char *const *paths, size_t count, const fcast_read_request *request,
                              fcast_part *whole, fcast_error *error) {
    bool is_void;
    if (count == 1)
        return fcast_part_read(paths[0], request, NULL, whole, &is_void, error);
    const fcast_monitor *monitor = &request->options.monitor;
    series job = {.request = *request,
                  .whole = whole,
                  .reading = {.monitor = monitor},
                  .joining = {.monitor = monitor, .passes_notes = true},
                  .skipping = {.monitor = monitor}};
    const fcast_status status = read_series(&job, paths, count, error);
    fcast_attributes_free(&job.precedent.filter_units);
    free((void *)job.names);
    return status;
}
