// The search for the settings with the least cross-validated error.
#ifndef FCAST_SRC_CHOOSE_TUNE_H
#define FCAST_SRC_CHOOSE_TUNE_H

#include "src/choose/validate.h"

// Searches over what *options leaves at zero, and stores a choice with nothing automatic left in it. The
// method is searched unless method_given. Notes the choice's flags and error. The result does not depend
// on the thread count or the back end. Too few samples to validate get the untuned settings, and a warning.
fcast_status fcast_tune(const fcast_samples *samples, size_t variable, bool method_given,
                        fcast_field_options *options, fcast_validation *validation, fcast_error *error);

#endif
