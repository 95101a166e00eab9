// Cross-validation: how well some settings predict samples that they have not seen.
#ifndef FCAST_SRC_CHOOSE_VALIDATE_H
#define FCAST_SRC_CHOOSE_VALIDATE_H

#include "src/data/samples.h"

// Errors are prediction minus sample, in the variable's unit, over the tested samples that got an answer.
// They are NaN where none did.
typedef struct fcast_validation {
    double rms, mean_absolute, bias;
    double coverage;     // the share of the tested samples that got an answer
    double baseline_rms; // of predicting the mean of the samples that were not held out
    size_t tested;       // 0 where there are too few samples to hold any out
    size_t groups;       // how many profiles, track segments or samples the folds were dealt from
    int folds;
    const char *held_out; // "profiles", "track segments" or "samples"; static
} fcast_validation;

// Makes the options' automatic choices, as fcast_choose_settings does, and measures their error.
fcast_status fcast_validate(const fcast_samples *samples, size_t variable, fcast_field_options *options,
                            fcast_validation *validation, fcast_error *error);

// Adds the estimated error to an output variable's attributes; nothing where there is no estimate.
fcast_status fcast_validation_describe(const fcast_validation *validation, fcast_attributes *attributes,
                                       fcast_error *error);

#endif
