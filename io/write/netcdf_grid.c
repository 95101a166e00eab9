// Grids as CF NetCDF-4. Its contiguous storage takes floats as they lie in memory, where the classic formats
// would swap and copy every byte, and it has no limit on a variable's size.
#include "io/write/grid_format.h"
#include "io/write/netcdf_file.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct writer {
    fcast_nc file;
    const fcast_grid *grid;
    const fcast_grid_layout *layout;
    int rank;                               // of the arrays
    int dimensions[FCAST_AXES];             // the fastest first, and time last; -1 for one that they lack
    int axes[3], scales[3];                 // variables
    char coordinates[3 * FCAST_NAME_BYTES]; // the axes that are no dimension's own
    int first_variable;                     // the arrays' ids follow it
} writer;

// Those that have a bit in `spanned`, in NetCDF's order. Returns how many.
static int list_dimensions(const writer *self, unsigned spanned, int listed[FCAST_AXES]) {
    int count = 0;
    for (int i = FCAST_AXES; i-- > 0;)
        if (self->dimensions[i] >= 0 && (spanned >> i & 1))
            listed[count++] = self->dimensions[i];
    return count;
}

// Cartesian x and y get no `axis` attribute: VTK would take them for degrees and wrap them on a sphere.
static void define_box(writer *self) {
    const fcast_samples *frame = self->layout->frame;
    for (int axis = 0; axis < 3; axis++) {
        const char *name = fcast_nc_claim(&self->file, self->layout->names, frame->axes[axis].label.name);
        self->dimensions[axis] = fcast_nc_dimension(&self->file, name, self->grid->size[axis]);
        self->axes[axis] = fcast_nc_axis(&self->file, frame, axis, name, 1, &self->dimensions[axis]);
    }
}

static void define_mesh(writer *self, const fcast_mesh *mesh) {
    fcast_nc *file = &self->file;
    const char *names[3];
    for (int i = 0; i < 3; i++) {
        names[i] =
            mesh->dimensions[i] ? fcast_nc_claim(file, self->layout->names, mesh->dimensions[i]) : NULL;
        self->dimensions[i] = names[i] ? fcast_nc_dimension(file, names[i], mesh->size[i]) : -1;
        if (!mesh->scales[i].data)
            continue;
        self->scales[i] = fcast_nc_variable(file, names[i], NC_DOUBLE, 1, &self->dimensions[i], 0);
        fcast_nc_label(file, self->scales[i], &mesh->scales[i].label);
    }
    for (int axis = 0; axis < 3; axis++) {
        const unsigned spanned = fcast_mesh_spanned(mesh->strides[axis]);
        int listed[FCAST_AXES];
        const int rank = list_dimensions(self, spanned, listed), own = rank == 1 ? __builtin_ctz(spanned) : 0;
        const char *name = mesh->frame->axes[axis].label.name;
        const bool is_dimension = rank == 1 && strcmp(name, mesh->dimensions[own]) == 0;
        name = is_dimension ? names[own] : fcast_nc_claim(file, self->layout->names, name);
        self->axes[axis] = fcast_nc_axis(file, mesh->frame, axis, name, rank, listed);
        const size_t used = strlen(self->coordinates);
        if (!is_dimension)
            snprintf(self->coordinates + used, sizeof self->coordinates - used, "%s%s", used ? " " : "",
                     name);
    }
}

static void put_mesh(writer *self, const fcast_mesh *mesh) {
    for (int i = 0; i < 3; i++) {
        const size_t count =
            fcast_mesh_strides(mesh->size, fcast_mesh_spanned(mesh->strides[i]), (size_t[3]){0});
        fcast_nc_put(&self->file, self->axes[i], NULL, NULL, mesh->frame->axes[i].data,
                     count * sizeof(double));
        if (mesh->scales[i].data)
            fcast_nc_put(&self->file, self->scales[i], NULL, NULL, mesh->scales[i].data,
                         mesh->size[i] * sizeof(double));
    }
}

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

static void define_arrays(writer *self, const fcast_grid_layout *layout) {
    fcast_nc *file = &self->file;
    int dimensions[FCAST_AXES];
    self->rank = list_dimensions(self, UINT_MAX, dimensions);
    const char *mapping = fcast_nc_grid_mapping(file, layout->frame, layout->names);
    const float gap = NAN;
    fcast_phrase names = {0};
    for (size_t i = 0; i < layout->array_count; i++) {
        fcast_grid_array *array = &layout->arrays[i];
        const int variable =
            fcast_nc_layer(file, array->name, self->rank, dimensions, layout->contents->encoding.compression,
                           array->variable, &array->memory);
        if (i == 0)
            self->first_variable = variable;
        fcast_nc_fill_value(file, variable, NC_FLOAT, &gap);
        fcast_nc_describe(file, variable, array->name, &array->attributes);
        if (!array->is_quality)
            fcast_phrase_add(&names, array->name);
        fcast_nc_text(file, variable, "grid_mapping", mapping);
        fcast_nc_text(file, variable, "coordinates", *self->coordinates ? self->coordinates : NULL);
    }
    fcast_nc_title(file, &names, "on a grid");
}

static fcast_status open_grid(void *state, fcast_grid_layout *layout, fcast_error *error) {
    writer *self = state;
    fcast_nc *file = &self->file;
    const fcast_grid_contents *contents = layout->contents;
    self->grid = &contents->grid;
    self->layout = layout;
    file->memory.receiver = contents->receiver;
    self->dimensions[FCAST_TIME] = -1;
    FCAST_TRY(fcast_nc_create(file, layout->output, contents->path, fcast_nc_least_bytes(layout),
                              contents->history, error));
    if (layout->mesh)
        define_mesh(self, layout->mesh);
    else
        define_box(self);
    const int time = contents->steps.count > 0 ? define_time(self, &self->dimensions[FCAST_TIME]) : -1;
    define_arrays(self, layout);
    fcast_nc_end_definitions(file);
    if (layout->mesh)
        put_mesh(self, layout->mesh);
    for (int axis = 0; !layout->mesh && axis < 3; axis++)
        FCAST_TRY(put_axis(self, axis, self->axes[axis], error));
    if (contents->steps.count > 0)
        FCAST_TRY(put_times(self, time, error));
    return fcast_nc_status(file, error);
}

static fcast_status write_layers(void *state, size_t array, size_t done, size_t layer_count,
                                 const float *values, fcast_error *error) {
    writer *self = state;
    const size_t starts[FCAST_AXES] = {0, 0, done, self->layout->step},
                 counts[FCAST_AXES] = {self->grid->size[0], self->grid->size[1], layer_count, 1};
    size_t start[FCAST_AXES], count[FCAST_AXES];
    for (int i = FCAST_AXES, used = 0; i-- > 0;)
        if (self->dimensions[i] >= 0)
            start[used] = starts[i], count[used++] = counts[i];
    fcast_nc_put(&self->file, self->first_variable + (int)array, start, count, values,
                 layer_count * fcast_layer_nodes(self->grid) * sizeof *values);
    return fcast_nc_status(&self->file, error);
}

static fcast_status close_grid(void *state, fcast_status status, fcast_error *error) {
    return fcast_nc_close(&((writer *)state)->file, status, error);
}

const fcast_grid_format fcast_netcdf_grid_format = {.name = "netcdf",
                                                    .endings = {".nc", ".nc4", ".cdf"},
                                                    .holds = FCAST_ANY_NODES,
                                                    .state_size = sizeof(writer),
                                                    .open = open_grid,
                                                    .write = write_layers,
                                                    .close = close_grid};
