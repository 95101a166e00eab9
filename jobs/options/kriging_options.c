// The options of --method kriging.
#include "jobs/options/tables.h"

#include "src/base/number.h"

#include <string.h>

#define MOST_VARIANCE 1e100

static fcast_status parse_nugget(const fcast_option *option, const char *text, void *target,
                                 fcast_error *error) {
    fcast_field_options *field = target;
    field->has_nugget = true;
    return fcast_option_number(option, text, &field->nugget, error);
}

static fcast_status parse_max_error(const fcast_option *option, const char *text, void *target,
                                    fcast_error *error) {
    fcast_field_options *field = target;
    const char *rest = fcast_scan_number(text, text + strlen(text), &field->max_error);
    field->max_error_is_share = rest && strcmp(rest, "%") == 0;
    field->max_error /= field->max_error_is_share ? 100 : 1;
    if (!rest || (*rest && !field->max_error_is_share) ||
        !(field->max_error > 0 && field->max_error < MOST_VARIANCE))
        return fcast_refuse_value(option, text,
                                  "a number above 0 in the variable's unit, or a share such as 60%", error);
    return FCAST_OK;
}

static const char *const shape_names[] = {"auto",     "exponential", "matern32",
                                          "matern52", "gaussian",    NULL}; // as fcast_shape

const fcast_option fcast_kriging_option_table[] = {
    {"max-error", "E|P%",
     "leave a gap where the error exceeds E, or that share of the samples' standard deviation",
     parse_max_error, FCAST_IN_REQUEST(field)},
    {"covariance", "NAME",
     "exponential, matern32, matern52 or gaussian (default: fitted, as the three below are)",
     fcast_option_choice, FCAST_IN_REQUEST(field.covariance), .choices = shape_names},
    {"length", "L", "the covariance's length in stretched distance, as in 0.2 or 300km",
     fcast_option_distance, FCAST_IN_REQUEST(length)},
    {"sill", "S", "the field's variance", fcast_option_positive, FCAST_IN_REQUEST(field.sill),
     .max = MOST_VARIANCE},
    {"nugget", "N", "the variance of the readings' noise", parse_nugget, FCAST_IN_REQUEST(field),
     .max = MOST_VARIANCE},
    {0}};
