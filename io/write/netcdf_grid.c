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
    const fcast_grid_layout *layout;
    int rank;           // of the arrays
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

// Returns the variable of the times. That of any bounds follows it.
static int define_time(writer *self, int *dimension) {
    fcast_nc *file = &self->file;
    const fcast_steps *steps = &self->layout->contents->steps;
    const char *name = fcast_nc_claim(file, self->layout->names, "time");
    *dimension = fcast_nc_dimension(file, name, steps->count);
    const int variable = fcast_nc_variable(file, name, NC_DOUBLE, 1, dimension, 0);
    fcast_nc_time(file, variable, self->layout->contents->samples->clock);
    if (!steps->bounds)
        return variable;
    const char *bounds =
        fcast_nc_claim(file, self->layout->names, steps->cycle ? "climatology_bounds" : "time_bounds");
    const int ends = fcast_nc_dimension(file, fcast_nc_claim(file, self->layout->names, "bounds"), 2);
    fcast_nc_text(file, variable, steps->cycle ? "climatology" : "bounds", bounds);
    fcast_nc_variable(file, bounds, NC_DOUBLE, 2, (const int[]){*dimension, ends}, 0);
    return variable;
}

static fcast_status put_times(writer *self, int variable, fcast_error *error) {
    const fcast_steps *steps = &self->layout->contents->steps;
    const double unit = fcast_clock_unit(self->layout->contents->samples->clock);
    double *times = calloc(3 * steps->count, sizeof *times);
    if (!times)
        return fcast_out_of_memory(error, "the time steps");
    double *bounds = times + steps->count;
    for (size_t i = 0; i < steps->count; i++) {
        times[i] = steps->times[i] / unit;
        bounds[2 * i] = steps->bounds ? steps->bounds[i].from / unit : 0;
        bounds[2 * i + 1] = steps->bounds ? steps->bounds[i].to / unit : 0;
    }
    fcast_nc_put(&self->file, variable, NULL, NULL, times, steps->count * sizeof *times);
    if (steps->bounds)
        fcast_nc_put(&self->file, variable + 1, NULL, NULL, bounds, 2 * steps->count * sizeof *times);
    free(times);
    return FCAST_OK;
}

static void define_arrays(writer *self, const fcast_grid_layout *layout, const int *dimensions) {
    fcast_nc *file = &self->file;
    const char *mapping = fcast_nc_grid_mapping(file, layout->contents->samples, layout->names);
    const float gap = NAN;
    fcast_phrase names = {0};
    for (size_t i = 0; i < layout->array_count; i++) {
        const fcast_grid_array *array = &layout->arrays[i];
        const int variable = fcast_nc_variable(file, array->name, NC_FLOAT, self->rank, dimensions,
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
    self->layout = layout;
    self->rank = contents->steps.count > 0 ? FCAST_AXES : 3;
    const uint64_t bytes = fcast_array_numbers(contents) * sizeof(float) * layout->array_count;
    FCAST_TRY(fcast_nc_create(file, layout->output, contents->path,
                              contents->encoding.compression > 0 ? bytes / BEST_DEFLATE_RATIO : bytes,
                              contents->history, error));
    // Cartesian x and y get no `axis` attribute: VTK would take them for degrees and wrap them on a sphere.
    int dimensions[FCAST_AXES], axes[3];
    for (int axis = 0; axis < 3; axis++) {
        const char *name = fcast_nc_claim(file, layout->names, contents->samples->axes[axis].label.name);
        dimensions[self->rank - 1 - axis] = fcast_nc_dimension(file, name, contents->grid.size[axis]);
        axes[axis] = fcast_nc_axis(file, contents->samples, axis, name, dimensions[self->rank - 1 - axis]);
    }
    const int time = self->rank > 3 ? define_time(self, &dimensions[0]) : -1;
    define_arrays(self, layout, dimensions);
    fcast_nc_end_definitions(file);
    for (int axis = 0; axis < 3; axis++)
        FCAST_TRY(put_axis(self, axis, axes[axis], error));
    if (self->rank > 3)
        FCAST_TRY(put_times(self, time, error));
    return fcast_nc_status(file, error);
}

static fcast_status write_layers(void *state, size_t array, size_t done, size_t layer_count,
                                 const float *values, fcast_error *error) {
    writer *self = state;
    const size_t start[FCAST_AXES] = {self->layout->step, done, 0, 0},
                 count[FCAST_AXES] = {1, layer_count, self->grid->size[1], self->grid->size[0]};
    const int skipped = FCAST_AXES - self->rank;
    fcast_nc_put(&self->file, self->first_variable + (int)array, start + skipped, count + skipped, values,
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
