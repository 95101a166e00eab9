// One variable on a whole grid in memory, as the viewer needs it.
#ifndef FCAST_SRC_MODEL_VOLUME_H
#define FCAST_SRC_MODEL_VOLUME_H

#include "src/data/samples.h"
#include "src/space/sink.h"

// Owns all that it points to.
typedef struct fcast_volume {
    fcast_grid grid;
    fcast_label label, axes[3];
    bool geographic, z_down;
    bool is_resampled;             // from nodes that are not even
    fcast_attributes grid_mapping; // of one that was read
    float *values;                 // x fastest; NaN where there is no data
    // The other layers, any of which may be NULL.
    float *counts, *nearest, *errors;
} fcast_volume;

static inline float **fcast_volume_layer(fcast_volume *volume, fcast_layer_kind layer) {
    float **const layers[FCAST_LAYER_KINDS] = {&volume->values, &volume->counts, &volume->nearest,
                                               &volume->errors};
    return layers[layer];
}

// Evaluates the wanted layers of a field of one of the samples' variables, slab by slab under the monitor.
fcast_status fcast_volume_reconstruct(const fcast_samples *samples, size_t variable, fcast_field *field,
                                      const fcast_grid *grid, const bool wants[FCAST_LAYER_KINDS],
                                      const fcast_monitor *monitor, fcast_volume *volume, fcast_error *error);

void fcast_volume_free(fcast_volume *volume);

#endif
