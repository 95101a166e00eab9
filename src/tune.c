#include "src/tune.h"

fcast_status fcast_tune(const fcast_samples *samples, size_t variable, bool method_given,
                        fcast_field_options *options, fcast_validation *validation, fcast_error *error) {
    (void)method_given;
    return fcast_validate(samples, variable, options, validation, error);
}
