// One variable on a whole grid in memory, as the viewer needs it.
#ifndef FCAST_SRC_MODEL_VOLUME_H
#define FCAST_SRC_MODEL_VOLUME_H

#include "src/data/samples.h"

// Owns all that it points to.
typedef struct fcast_volume {
    fcast_grid grid;
    fcast_label label, axes[3];
    bool geographic, z_down;
    float *values;  // x fastest; NaN where there is no data
    float *nearest; // each node's distance to the nearest sample, in stretched units; may be NULL
} fcast_volume;

// Evaluates a field of one of the samples' variables, slab by slab under the monitor.
fcast_status fcast_volume_reconstruct(const fcast_samples *samples, size_t variable, fcast_field *field,
                                      const fcast_grid *grid, bool with_nearest, const fcast_monitor *monitor,
                                      fcast_volume *volume, fcast_error *error);

void fcast_volume_free(fcast_volume *volume);

#endif
