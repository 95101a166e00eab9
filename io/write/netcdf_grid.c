// Grids as CF NetCDF-4. Its contiguous storage takes floats as they lie in memory, where the classic formats
// would swap and copy every byte, and it has no limit on a variable's size.
#include "io/write/grid_format.h"
#include "io/write/netcdf_file.h"

#include <math.h>
#include <stdlib.h>

enum { BEST_DEFLATE_RATIO = 1000 };

typedef struct writer {
    fcast_nc file;
    const fcast_grid *grid;
    int first_variable; // the arrays' ids follow it
} writer;

static fcast_status put_axis(writer *self, int axis, int variable, fcast_error *error) {
    const size_t count = self->grid->size[axis];
    double *nodes = malloc(count * sizeof *nodes);
    if (!nodes)
        return fcast_out_of_memory(error, "the grid's axes");
    for (size_t i = 0; i < count; i++)
        nodes[i] = fcast_grid_node(self->grid, axis, i);
    fcast_nc_put(&self->file, variable, NULL, NULL, nodes, count * sizeof *nodes);
    free(nodes);
    return FCAST_OK;
}

static void define_arrays(writer *self, const fcast_grid_layout *layout, const int dimensions[3]) {
    fcast_nc *file = &self->file;
    const char *mapping = fcast_nc_grid_mapping(file, layout->contents->samples, layout->names);
    const float gap = NAN;
    fcast_phrase names = {0};
    for (size_t i = 0; i < layout->array_count; i++) {
        const fcast_grid_array *array = &layout->arrays[i];
        const int variable = fcast_nc_variable(file, array->name, NC_FLOAT, 3, dimensions,
                                               layout->contents->encoding.compression);
        if (i == 0)
            self->first_variable = variable;
        fcast_nc_fill_value(file, variable, NC_FLOAT, &gap);
        fcast_nc_describe(file, variable, array->name, &array->attributes);
        if (!array->is_quality)
            fcast_phrase_add(&names, array->name);
        fcast_nc_text(file, variable, "grid_mapping", mapping);
    }
    fcast_nc_title(file, &names, "on a grid");
}

static fcast_status open_grid(void *state, fcast_grid_layout *layout, fcast_error *error) {
    writer *self = state;
    fcast_nc *file = &self->file;
    const fcast_grid_contents *contents = layout->contents;
    self->grid = &contents->grid;
    const uint64_t bytes = fcast_grid_nodes(&contents->grid) * sizeof(float) * layout->array_count;
    FCAST_TRY(fcast_nc_create(file, layout->output, contents->path,
                              contents->encoding.compression > 0 ? bytes / BEST_DEFLATE_RATIO : bytes,
                              contents->history, error));
    // Cartesian x and y get no `axis` attribute: VTK would take them for degrees and wrap them on a sphere.
    int dimensions[3], axes[3];
    for (int axis = 0; axis < 3; axis++) {
        const char *name = fcast_nc_claim(file, layout->names, contents->samples->axes[axis].label.name);
        dimensions[2 - axis] = fcast_nc_dimension(file, name, contents->grid.size[axis]);
        axes[axis] = fcast_nc_axis(file, contents->samples, axis, name, dimensions[2 - axis]);
    }
    define_arrays(self, layout, dimensions);
    fcast_nc_end_definitions(file);
    for (int axis = 0; axis < 3; axis++)
        FCAST_TRY(put_axis(self, axis, axes[axis], error));
    return fcast_nc_status(file, error);
}

static fcast_status write_layers(void *state, size_t array, size_t done, size_t layer_count,
                                 const float *values, fcast_error *error) {
    writer *self = state;
    const size_t start[3] = {done, 0, 0}, count[3] = {layer_count, self->grid->size[1], self->grid->size[0]};
    fcast_nc_put(&self->file, self->first_variable + (int)array, start, count, values,
                 layer_count * fcast_layer_nodes(self->grid) * sizeof *values);
    return fcast_nc_status(&self->file, error);
}

static fcast_status close_grid(void *state, fcast_status status, fcast_error *error) {
    return fcast_nc_close(&((writer *)state)->file, status, error);
}

const fcast_grid_format fcast_netcdf_grid_format = {.name = "netcdf",
                                                    .endings = {".nc", ".nc4", ".cdf"},
                                                    .state_size = sizeof(writer),
                                                    .open = open_grid,
                                                    .write = write_layers,
                                                    .close = close_grid};
