// The steps that most commands begin with.
#include "cli/cli.h"
#include "jobs/read.h"

#include <sys/stat.h>

fcast_status cli_load_samples(fcast_request *job, fcast_samples **samples, fcast_error *error) {
    const double start = fcast_now();
    *samples = NULL;
    cli_stop_at_once(true);
    fcast_status status = (job->command->groups & FCAST_TAKES_TIME ? fcast_read_minding_time : fcast_read)(
        job->files.items, job->files.count, &job->read, samples, error);
    cli_stop_at_once(false);
    job->read_seconds += fcast_now() - start;
    if (status != FCAST_OK)
        return status;
    status = fcast_request_convert_lengths(job, *samples, error);
    if (status != FCAST_OK) {
        fcast_samples_free(*samples);
        *samples = NULL;
    }
    return status;
}

fcast_status cli_open_domain(fcast_request *job, const fcast_samples *samples, bool for_grid,
                             fcast_error *error) {
    const double start = fcast_now();
    cli_stop_at_once(true);
    const fcast_status status = fcast_request_open_domain(job, samples, for_grid, error);
    cli_stop_at_once(false);
    job->read_seconds += fcast_now() - start;
    return status;
}

fcast_status cli_resolve_settings(const fcast_request *job, const fcast_samples *samples, size_t variable,
                                  fcast_field_options *settings, fcast_error *error) {
    const fcast_wishes wishes = fcast_request_wishes(job);
    fcast_validation validation;
    cli_stop_at_once(true);
    const fcast_status status = fcast_settle(samples, variable, &wishes, settings, &validation, error);
    cli_stop_at_once(false);
    return status;
}

fcast_status cli_settle_job(const fcast_request *job, const fcast_samples *samples, fcast_job *settled,
                            fcast_error *error) {
    const fcast_wishes wishes = fcast_request_wishes(job);
    cli_stop_at_once(true);
    const fcast_status status = fcast_job_settle(samples, &wishes, settled, error);
    cli_stop_at_once(false);
    return status;
}

fcast_status cli_check_output(const fcast_request *job, const char *path, fcast_error *error) {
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
