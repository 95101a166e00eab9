// Blending the answers of kriging's patches over a target.
#ifndef FCAST_SRC_MODEL_MOSAIC_H
#define FCAST_SRC_MODEL_MOSAIC_H

#include "src/model/kriging.h"

// As an estimator's `estimate`, for a target whose times are phases. It gives no distances.
fcast_status fcast_mosaic_estimate(const fcast_kriging *kriging, const fcast_target *target,
                                   const fcast_results *results, fcast_error *error);

#endif
