// The steps that most commands begin with.
#include "cli/cli.h"
#include "jobs/domain.h"
#include "jobs/read.h"
#include "src/space/metric.h"

#include <math.h>
#include <sys/stat.h>

fcast_status cli_length_in(const fcast_samples *samples, cli_length length, const char *name,
                           double *distance, fcast_error *error) {
    const double unit = fcast_metres_in(fcast_distance_units(samples));
    if (length.metres > 0 && unit == 0)
        return fcast_fail(
            error, FCAST_ERROR_ARGUMENT,
            "--%s has a unit, but the file does not give %s a unit of length; give a bare number", name,
            samples->axes[0].label.name);
    *distance = length.metres > 0 ? length.number * (length.metres / unit) : length.number;
    if (!isfinite(*distance))
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "--%s is too large to hold; give a smaller one", name);
    return FCAST_OK;
}

static fcast_status convert_if_given(const cli_job *job, const fcast_samples *samples, cli_length length,
                                     const char *name, double *distance, fcast_error *error) {
    if (samples->geographic && length.number > 0 && length.number < 1000 && length.metres == 0)
        fcast_warn(&job->field.monitor, "--%s %g is taken as metres; give its unit, as in %gm or %gkm", name,
                   length.number, length.number, length.number);
    return length.number > 0 ? cli_length_in(samples, length, name, distance, error) : FCAST_OK;
}

fcast_status cli_convert_lengths(cli_job *job, const fcast_samples *samples, fcast_error *error) {
    if (job->time_scale.number > 0) {
        FCAST_TRY(cli_length_in(samples, job->time_scale, "time-scale", &job->field.time_scale, error));
        job->field.time_scale /= job->time_scale_seconds;
        if (!isnormal(job->field.time_scale))
            return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                              "--time-scale is too large or too small to hold; give one nearer to 1/1s");
    }
    FCAST_TRY(convert_if_given(job, samples, job->length, "length", &job->field.length, error));
    if (job->field.length > 0 && fabs(log10(job->field.length)) > 100)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "--length is too large or too small to hold; give one from 1e-100 to 1e100");
    return convert_if_given(job, samples, job->radius, "radius", &job->field.radius, error);
}

fcast_status cli_load_samples(cli_job *job, fcast_samples **samples, fcast_error *error) {
    const double start = fcast_now();
    *samples = NULL;
    cli_stop_at_once(true);
    fcast_status status = (job->command->groups & CLI_TIME ? fcast_read_minding_time : fcast_read)(
        job->files.items, job->files.count, &job->read, samples, error);
    cli_stop_at_once(false);
    job->read_seconds += fcast_now() - start;
    if (status != FCAST_OK)
        return status;
    status = cli_convert_lengths(job, *samples, error);
    if (status != FCAST_OK) {
        fcast_samples_free(*samples);
        *samples = NULL;
    }
    return status;
}

fcast_status cli_open_domain(cli_job *job, const fcast_samples *samples, bool for_grid, fcast_error *error) {
    const fcast_domain_request request = {job->mask, job->walls, for_grid && fcast_may_mask_sea(&job->field),
                                          false, &job->field.monitor};
    const double start = fcast_now();
    cli_stop_at_once(true);
    const fcast_status status = fcast_domain_make(samples, &request, &job->field.domain, error);
    cli_stop_at_once(false);
    job->read_seconds += fcast_now() - start;
    return status;
}

fcast_wishes cli_wishes(const cli_job *job) {
    fcast_wishes wishes = {.options = job->field, .keeps_method = cli_given(job, "method")};
    wishes.options.tune = job->tune ? FCAST_ON : FCAST_AUTO;
    return wishes;
}

fcast_status cli_resolve_settings(const cli_job *job, const fcast_samples *samples, size_t variable,
                                  fcast_field_options *settings, fcast_error *error) {
    const fcast_wishes wishes = cli_wishes(job);
    fcast_validation validation;
    cli_stop_at_once(true);
    const fcast_status status = fcast_settle(samples, variable, &wishes, settings, &validation, error);
    cli_stop_at_once(false);
    return status;
}

fcast_status cli_settle_job(const cli_job *job, const fcast_samples *samples, fcast_job *settled,
                            fcast_error *error) {
    const fcast_wishes wishes = cli_wishes(job);
    cli_stop_at_once(true);
    const fcast_status status = fcast_job_settle(samples, &wishes, settled, error);
    cli_stop_at_once(false);
    return status;
}

fcast_destination cli_destination(const cli_job *job, fcast_write_options writing) {
    writing.history = job->history;
    writing.times = job->times;
    return (fcast_destination){job->output, writing, job->inputs.items, job->inputs.count};
}

fcast_status cli_require_one_variable(const cli_job *job, fcast_error *error) {
    if (job->variables.count > 1)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "%s works on one variable; run it once for each --var",
                          job->command->name);
    return FCAST_OK;
}

fcast_status cli_check_output(const cli_job *job, const char *path, fcast_error *error) {
    struct stat output, input;
    if (stat(path, &output) != 0)
        return FCAST_OK;
    for (size_t i = 0; i < job->inputs.count; i++)
        if (stat(job->inputs.items[i], &input) == 0 && input.st_dev == output.st_dev &&
            input.st_ino == output.st_ino)
            return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                              "the output %s would replace the input %s; choose another name", path,
                              job->inputs.items[i]);
    return FCAST_OK;
}
