// The automatic choices of stretch and reach.
#ifndef FCAST_SRC_CHOOSE_SETTINGS_H
#define FCAST_SRC_CHOOSE_SETTINGS_H

#include "src/data/samples.h"

// Fills a zero stretch from the rows where `values` is not NaN (NULL: all), and notes the choice.
fcast_status fcast_choose_stretch(const fcast_samples *samples, const double *values,
                                  fcast_field_options *options, fcast_error *error);

// Fills every zero that stands for an automatic choice, and notes each. Afterwards stretch, power and
// min_samples are positive, and so is radius or neighbors unless the method is FCAST_NEAREST.
// Where it chooses the reach it may also turn on balance and detrend; a given reach leaves them as given.
// It is deterministic, and costs nothing where all is given, so calling it twice is harmless.
fcast_status fcast_choose_settings(const fcast_samples *samples, size_t variable,
                                   fcast_field_options *options, fcast_error *error);

// To two significant digits, so that a choice is easy to read and to type again.
double fcast_round_setting(double number);

typedef struct fcast_flags {
    char text[320];
} fcast_flags;

// The command-line flags that reproduce settings with no automatic choice left in them, exactly.
fcast_flags fcast_settings_flags(const fcast_field_options *options);

// Adds the settings to an output variable's attributes.
fcast_status fcast_settings_describe(const fcast_field_options *options, fcast_attributes *attributes,
                                     fcast_error *error);

#endif
