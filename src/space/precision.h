// Whether float32 is precise enough for a survey, or its coordinates need the kernels' fine columns.
#ifndef FCAST_SRC_SPACE_PRECISION_H
#define FCAST_SRC_SPACE_PRECISION_H

#include "src/space/metric.h"

// They do where the radius (in stretched units; 0 for none), or the spacing of the samples anywhere, is tiny
// beside their extent. `placed` holds the listed rows of the columns. Their order does not matter.
fcast_status fcast_needs_fine(const fcast_metric *metric, double radius, const double *const columns[3],
                              const uint32_t *rows, const fcast_points *placed, bool *needed,
                              fcast_error *error);

#endif
