// The way out of a field that has a window.
#ifndef FCAST_SRC_MODEL_WINDOWED_H
#define FCAST_SRC_MODEL_WINDOWED_H

#include "src/model/field.h"

// As fcast_field_estimate. Where a window holds no sample, all is a gap.
fcast_status fcast_windowed_estimate(fcast_field *field, const fcast_target *target,
                                     const fcast_results *results, fcast_error *error);

#endif
