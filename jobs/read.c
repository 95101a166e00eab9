#include "jobs/read.h"

#include "src/base/growing.h"
#include "src/choose/time_warning.h"

static void note_span(const fcast_samples *samples, const fcast_monitor *monitor) {
    const fcast_column *time = &samples->axes[FCAST_TIME];
    const fcast_summary span = fcast_summarise(time->data, samples->count);
    fcast_note(monitor, "the time is %s, from %s to %s", time->label.name,
               fcast_clock_text(samples->clock, span.min, true).text,
               fcast_clock_text(samples->clock, span.max, true).text);
}

fcast_status fcast_read_minding_time(const char *const *paths, size_t path_count,
                                     const fcast_read_request *request, fcast_samples **samples,
                                     fcast_error *error) {
    const fcast_read_options *options = &request->options;
    fcast_read_request minding = *request;
    minding.glimpses_time = options->timed == FCAST_AUTO && !options->time && options->monitor.note;
    FCAST_TRY(fcast_read(paths, path_count, &minding, samples, error));
    if (!fcast_is_timed(*samples))
        return FCAST_OK;
    if (!minding.glimpses_time) {
        note_span(*samples, &options->monitor);
        return FCAST_OK;
    }
    const fcast_status status = fcast_warn_of_time(*samples, &options->monitor, error);
    fcast_column_free(&(*samples)->axes[FCAST_TIME]);
    (*samples)->clock = (fcast_clock){0};
    return fcast_samples_deliver(status, *samples, samples);
}

// ---- The public calls ----

static fcast_status import_options(const fcast_read_options *given, fcast_read_options *options,
                                   fcast_error *error) {
    FCAST_TRY(fcast_struct_import(given, sizeof given->struct_size, "fcast_read_defaults", options,
                                  sizeof *options, error));
    if ((unsigned)options->unnamed > FCAST_UNNAMED_NONE)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "unnamed is %d; use one of fcast_unnamed",
                          (int)options->unnamed);
    if ((unsigned)options->timed > FCAST_OFF || (options->timed == FCAST_OFF && options->time))
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "timed is %d; use one of fcast_switch, and not FCAST_OFF where the time is named",
                          (int)options->timed);
    return FCAST_OK;
}

fcast_status fcast_samples_read(const char *const *paths, size_t path_count,
                                const fcast_read_options *options, fcast_samples **samples,
                                fcast_error *error) {
    if (!samples)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "fcast_samples_read needs somewhere to put the samples");
    *samples = NULL;
    fcast_read_request request = {0};
    FCAST_TRY(import_options(options, &request.options, error));
    return fcast_read_minding_time(paths, path_count, &request, samples, error);
}

fcast_status fcast_file_columns(const char *path, const fcast_read_options *options,
                                fcast_column_visitor *visit, void *user, fcast_error *error) {
    if (!path || !visit)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "path and visit must not be NULL");
    fcast_read_options imported;
    FCAST_TRY(import_options(options, &imported, error));
    fcast_contents contents;
    const fcast_status status = fcast_read_contents(path, &imported, &contents, error);
    for (size_t i = 0; status == FCAST_OK && i < contents.count; i++)
        visit(user, contents.entries[i].label.name, contents.entries[i].label.units,
              fcast_role_name(contents.entries[i].role));
    fcast_contents_free(&contents);
    return status;
}
