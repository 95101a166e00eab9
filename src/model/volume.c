#include "src/model/volume.h"

#include "kernels/memory.h"
#include "src/model/evaluate.h"
#include "src/space/grid.h"

#include <stdlib.h>

static fcast_status fill_volume(const fcast_samples *samples, size_t variable, fcast_field *field,
                                const bool wants[FCAST_LAYER_KINDS], const fcast_monitor *monitor,
                                fcast_volume *volume, fcast_error *error) {
    const fcast_grid *grid = &volume->grid;
    FCAST_TRY(fcast_grid_check(grid, error));
    FCAST_TRY(fcast_label_copy(&volume->label, &samples->variables[variable].label, error));
    for (int axis = 0; axis < 3; axis++)
        FCAST_TRY(fcast_label_copy(&volume->axes[axis], &samples->axes[axis].label, error));
    const size_t nodes = grid->size[0] * grid->size[1] * grid->size[2];
    for (int kind = 0; kind < FCAST_LAYER_KINDS; kind++) {
        float **layer = fcast_volume_layer(volume, (fcast_layer_kind)kind);
        if (wants[kind] && !(*layer = fcast_allocate(nodes, sizeof **layer)))
            return fcast_out_of_memory(error, "the whole grid");
    }
    fcast_sink arrays = fcast_sink_of_arrays(volume->values, volume->counts, volume->nearest, volume->errors);
    return fcast_field_evaluate_grid(field, grid, (fcast_block){.count = grid->size[2]}, &arrays,
                                     &(fcast_walk){.monitor = monitor}, error);
}

fcast_status fcast_volume_reconstruct(const fcast_samples *samples, size_t variable, fcast_field *field,
                                      const fcast_grid *grid, const bool wants[FCAST_LAYER_KINDS],
                                      const fcast_monitor *monitor, fcast_volume *volume,
                                      fcast_error *error) {
    *volume = (fcast_volume){.grid = *grid, .geographic = samples->geographic, .z_down = samples->z_down};
    const fcast_status status = fill_volume(samples, variable, field, wants, monitor, volume, error);
    if (status != FCAST_OK)
        fcast_volume_free(volume);
    return status;
}

void fcast_volume_free(fcast_volume *volume) {
    fcast_label_free(&volume->label);
    for (int axis = 0; axis < 3; axis++)
        fcast_label_free(&volume->axes[axis]);
    fcast_attributes_free(&volume->grid_mapping);
    for (int kind = 0; kind < FCAST_LAYER_KINDS; kind++)
        free(*fcast_volume_layer(volume, (fcast_layer_kind)kind));
    *volume = (fcast_volume){0};
}
