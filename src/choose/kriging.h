// Kriging's part in the choice of settings. It fits its own weights, but takes --by-level, the stretch and
// the time scale that suit a weighted mean. It takes no trend unasked, since its error would leave out the
// trend's own.
#ifndef FCAST_SRC_CHOOSE_KRIGING_H
#define FCAST_SRC_CHOOSE_KRIGING_H

#include "src/model/settings.h"

// The quiet options of that weighted mean. A given length is as a given radius: no stage turns on by itself.
fcast_field_options fcast_stand_in_for_kriging(const fcast_field_options *given);

// Resolved settings for kriging, from those that were chosen for its stand-in. It notes the choices.
fcast_field_options fcast_kriging_settings(const fcast_samples *samples, const fcast_label *label,
                                           const fcast_field_options *given,
                                           const fcast_field_options *chosen);

// Replaces tuned settings with kriging within the same radius, where that has a clearly smaller held-out
// error.
fcast_status fcast_try_kriging(const fcast_samples *samples, size_t variable, bool keeps_trend,
                               fcast_field_options *tuned, fcast_error *error);

#endif
