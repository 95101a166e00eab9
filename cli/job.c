// The steps that most commands begin with.
#include "cli/cli.h"
#include "src/choose/settings.h"
#include "src/choose/tune.h"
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

// Of the grid's middle, where a spacing given as a length is exact.
static double middle_latitude_cosine(const fcast_grid_request *grid, const fcast_samples *samples) {
    const fcast_summary latitudes = fcast_summarise(samples->axes[1].data, samples->count);
    const double sum = grid->has_bounds ? grid->min[1] + grid->max[1] : latitudes.min + latitudes.max;
    return fmax(cos(sum * M_PI / 360), 0.01);
}

static fcast_status convert_spacing(cli_job *job, const fcast_samples *samples, int axis,
                                    fcast_error *error) {
    double *spacing = &job->grid.spacing[axis];
    FCAST_TRY(cli_length_in(samples, job->spacing[axis], "spacing", spacing, error));
    if (job->spacing[axis].metres == 0)
        return FCAST_OK;
    double lengths[3];
    fcast_axis_lengths(samples, lengths);
    *spacing /= lengths[axis];
    if (samples->geographic && axis == 0)
        *spacing /= middle_latitude_cosine(&job->grid, samples);
    return FCAST_OK;
}

fcast_status cli_convert_lengths(cli_job *job, const fcast_samples *samples, fcast_error *error) {
    for (int axis = 0; axis < 3 && job->spacing[axis].number > 0; axis++)
        FCAST_TRY(convert_spacing(job, samples, axis, error));
    if (samples->geographic && job->radius.number > 0 && job->radius.number < 1000 && job->radius.metres == 0)
        fcast_warn(&job->field.monitor, "--radius %g is taken as metres; give its unit, as in %gm or %gkm",
                   job->radius.number, job->radius.number, job->radius.number);
    if (job->radius.number > 0)
        return cli_length_in(samples, job->radius, "radius", &job->field.radius, error);
    return FCAST_OK;
}

fcast_status cli_load_samples(cli_job *job, fcast_samples **samples, fcast_error *error) {
    const double start = fcast_now();
    *samples = NULL;
    cli_stop_at_once(true);
    fcast_status status = fcast_read(job->files.items, job->files.count, &job->read, samples, error);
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

static fcast_status tune(const cli_job *job, const fcast_samples *samples, size_t variable,
                         fcast_field_options *settings, fcast_attributes *attributes, fcast_error *error) {
    fcast_validation validation;
    const bool method_given = cli_given(job, "method") || cli_given(job, "power");
    FCAST_TRY(fcast_tune(samples, variable, method_given, settings, &validation, error));
    return attributes ? fcast_validation_describe(&validation, attributes, error) : FCAST_OK;
}

fcast_status cli_resolve_settings(const cli_job *job, const fcast_samples *samples, size_t variable,
                                  fcast_field_options *settings, fcast_attributes *attributes,
                                  fcast_error *error) {
    *settings = job->field;
    cli_stop_at_once(true);
    const fcast_status status = job->tune ? tune(job, samples, variable, settings, attributes, error)
                                          : fcast_choose_settings(samples, variable, settings, error);
    cli_stop_at_once(false);
    return status;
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
