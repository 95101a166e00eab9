// The options of --method kriging.
#include "cli/framework.h"

#include "src/base/number.h"

#include <string.h>

#define MOST_VARIANCE 1e100

static fcast_status parse_nugget(const cli_option *option, const char *text, void *target,
                                 fcast_error *error) {
    fcast_field_options *field = target;
    field->has_nugget = true;
    return cli_number(option, text, &field->nugget, error);
}

static fcast_status parse_max_error(const cli_option *option, const char *text, void *target,
                                    fcast_error *error) {
    fcast_field_options *field = target;
    const char *rest = fcast_scan_number(text, text + strlen(text), &field->max_error);
    field->max_error_is_share = rest && strcmp(rest, "%") == 0;
    field->max_error /= field->max_error_is_share ? 100 : 1;
    if (!rest || (*rest && !field->max_error_is_share) ||
        !(field->max_error > 0 && field->max_error < MOST_VARIANCE))
        return cli_refuse(option, text, "a number above 0 in the variable's unit, or a share such as 60%",
                          error);
    return FCAST_OK;
}

static const char *const shape_names[] = {"auto",     "exponential", "matern32",
                                          "matern52", "gaussian",    NULL}; // as fcast_shape

const cli_option cli_kriging_options[] = {
    {"max-error", "E|P%",
     "leave a gap where the error exceeds E, or that share of the samples' standard deviation",
     parse_max_error, CLI_JOB(field)},
    {"covariance", "NAME",
     "exponential, matern32, matern52 or gaussian (default: fitted, as the three below are)", cli_choice,
     CLI_JOB(field.covariance), .choices = shape_names},
    {"length", "L", "the covariance's length in stretched distance, as in 0.2 or 300km", cli_distance,
     CLI_JOB(length)},
    {"sill", "S", "the field's variance", cli_positive, CLI_JOB(field.sill), .max = MOST_VARIANCE},
    {"nugget", "N", "the variance of the readings' noise", parse_nugget, CLI_JOB(field),
     .max = MOST_VARIANCE},
    {0}};
