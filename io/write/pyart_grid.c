// Grids as Py-ART's read_grid takes them: one time, and metres from an origin in an azimuthal equidistant
// projection.
#include "io/write/grid_format.h"
#include "io/write/netcdf_file.h"
#include "src/data/units.h"

#include <math.h>
#include <stdlib.h>

#define WGS84_RADIUS 6378137.0

static const char *const own_names[] = {"time",
                                        "z",
                                        "y",
                                        "x",
                                        "nradar",
                                        "projection",
                                        "ProjectionCoordinateSystem",
                                        "origin_longitude",
                                        "origin_latitude",
                                        "origin_altitude",
                                        "radar_longitude",
                                        "radar_latitude",
                                        "radar_altitude",
                                        "radar_time",
                                        "radar_name"};
static const char *const place_names[] = {"longitude", "latitude", "altitude"};
static const char *const place_units[] = {"degrees_east", "degrees_north", "m"};

typedef struct writer {
    fcast_nc file;
    const fcast_grid_layout *layout;
    double origin[3], time, earth_radius;
    double *sites[FCAST_AXES]; // each radar's place and start, in one block
    size_t site_count;
    int axes[FCAST_AXES], origins[3], radars[FCAST_AXES], first_array; // variables
} writer;

static double number_in(const fcast_attributes *mapping, const char *name, double otherwise) {
    const fcast_attribute *found = fcast_attributes_find(mapping, name);
    return found && found->number_count > 0 ? found->numbers[0] : otherwise;
}

// The earth is a sphere, or else WGS 84's ellipsoid, whose radius is left 0.
static bool find_origin(writer *self, const fcast_samples *samples) {
    const fcast_attributes *mapping = &samples->grid_mapping;
    const fcast_attribute *method = fcast_attributes_find(mapping, "grid_mapping_name");
    self->origin[0] = number_in(mapping, "longitude_of_projection_origin", NAN);
    self->origin[1] = number_in(mapping, "latitude_of_projection_origin", NAN);
    self->earth_radius = number_in(mapping, "earth_radius", 0);
    return method && fcast_same_text(method->text, "azimuthal_equidistant") &&
           isfinite(self->origin[0] + self->origin[1]) && number_in(mapping, "false_easting", 0) == 0 &&
           number_in(mapping, "false_northing", 0) == 0 &&
           (self->earth_radius > 0 || number_in(mapping, "semi_major_axis", 0) == WGS84_RADIUS);
}

static fcast_status check_contents(writer *self, fcast_error *error) {
    const fcast_grid_contents *contents = self->layout->contents;
    const fcast_samples *samples = contents->samples;
    if (!find_origin(self, samples) || fcast_metres_in(samples->axes[0].label.units) != 1)
        return fcast_fail(
            error, FCAST_ERROR_ARGUMENT,
            "a Py-ART grid is in metres from an origin, in an azimuthal equidistant projection; give "
            "--crs local, or another format");
    if (samples->z_down || fcast_metres_in(samples->axes[2].label.units) != 1)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "a Py-ART grid has heights in metres, which %s is not; give another --z or format",
                          samples->axes[2].label.name);
    if (contents->steps.count > 1)
        return fcast_fail(
            error, FCAST_ERROR_ARGUMENT,
            "a Py-ART grid holds one time, not %zu; give --times with one date, or another format",
            contents->steps.count);
    for (size_t i = 0; i < self->layout->array_count; i++)
        for (size_t k = 0; k < sizeof own_names / sizeof *own_names; k++)
            if (strcmp(self->layout->arrays[i].name, own_names[k]) == 0)
                return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                                  "a Py-ART grid cannot have a field named %s; give another --var or format",
                                  own_names[k]);
    return FCAST_OK;
}

// Each radar has the start of its first volume, or of that nearest to the step.
static fcast_status list_sites(writer *self, const fcast_rounds *rounds, fcast_error *error) {
    const fcast_steps *steps = &self->layout->contents->steps;
    const size_t count = self->site_count = rounds->site_count;
    double *block = calloc(FCAST_AXES * count + 1, sizeof *block);
    if (!block)
        return fcast_out_of_memory(error, "the list of radars");
    for (size_t axis = 0; axis < FCAST_AXES; axis++)
        self->sites[axis] = block + axis * count;
    const double start = steps->count > 0 ? steps->times[0] : count > 0 ? rounds->items[0].first->time : 0;
    self->time = isfinite(start) ? floor(start) : 0;
    for (size_t i = 0; i < rounds->count; i++) {
        const fcast_round *round = &rounds->items[i];
        const double lag = round->first->time - self->time;
        if (i > 0 && round[-1].site == round->site &&
            !(fabs(lag) < fabs(self->sites[FCAST_TIME][round->site])))
            continue;
        for (int axis = 0; axis < FCAST_AXES; axis++)
            self->sites[axis][round->site] = axis < 3 ? round->first->site[axis] : lag;
    }
    self->origin[2] = count > 0 && isfinite(self->sites[2][0]) ? self->sites[2][0] : 0;
    return FCAST_OK;
}

static fcast_status find_sites(writer *self, fcast_error *error) {
    const fcast_scan *scan = self->layout->contents->samples->variables[0].scan;
    fcast_rounds rounds = {0};
    fcast_status status = scan ? fcast_rounds_find(scan, &rounds, error) : FCAST_OK;
    if (status == FCAST_OK)
        status = list_sites(self, &rounds, error);
    fcast_rounds_free(&rounds);
    return status;
}

static int define(fcast_nc *file, const char *prefix, const char *name, int dimension, const char *units) {
    char whole[32];
    snprintf(whole, sizeof whole, "%s%s", prefix, name);
    const int variable = fcast_nc_variable(file, whole, NC_DOUBLE, 1, &dimension, 0);
    fcast_nc_text(file, variable, "units", units);
    return variable;
}

static fcast_status define_projection(writer *self, fcast_error *error) {
    fcast_nc *file = &self->file;
    const int variable = fcast_nc_variable(file, "projection", NC_INT, 0, NULL, 0);
    fcast_nc_text(file, variable, "proj", self->earth_radius > 0 ? "pyart_aeqd" : "aeqd");
    fcast_nc_text(file, variable, "ellps", self->earth_radius > 0 ? NULL : "WGS84");
    fcast_nc_text(file, variable, "_include_lon_0_lat_0", "true");
    fcast_attributes sphere = {0};
    if (self->earth_radius > 0)
        FCAST_TRY(fcast_attributes_set_numbers(&sphere, "R", &self->earth_radius, 1, error));
    fcast_nc_attributes(file, variable, &sphere);
    fcast_attributes_free(&sphere);
    fcast_nc_attributes(file, fcast_nc_variable(file, "ProjectionCoordinateSystem", NC_INT, 0, NULL, 0),
                        &self->layout->frame->grid_mapping);
    return FCAST_OK;
}

static void define_all(writer *self) {
    static const char *const standard_names[] = {"time", NULL, "projection_y_coordinate",
                                                 "projection_x_coordinate"};
    fcast_nc *file = &self->file;
    const fcast_grid_contents *contents = self->layout->contents;
    char since[80];
    snprintf(since, sizeof since, "seconds since %s",
             fcast_clock_text((fcast_clock){0}, self->time, false).text);
    int dimensions[FCAST_AXES];
    for (int i = 0; i < FCAST_AXES; i++) {
        dimensions[i] = fcast_nc_dimension(file, own_names[i], i > 0 ? contents->grid.size[3 - i] : 1);
        self->axes[3 - i] = define(file, "", own_names[i], dimensions[i], i > 0 ? "m" : since);
        fcast_nc_text(file, self->axes[3 - i], "standard_name", standard_names[i]);
    }
    fcast_nc_text(file, self->axes[2], "long_name", "height above origin_altitude");
    fcast_nc_text(file, self->axes[2], "positive", "up");
    const int radars = self->site_count > 0 ? fcast_nc_dimension(file, "nradar", self->site_count) : -1;
    for (int axis = 0; axis < 3; axis++)
        self->origins[axis] = define(file, "origin_", place_names[axis], dimensions[0], place_units[axis]);
    for (int axis = 0; radars >= 0 && axis < FCAST_AXES; axis++)
        self->radars[axis] = define(file, "radar_", axis < 3 ? place_names[axis] : "time", radars,
                                    axis < 3 ? place_units[axis] : since);
    for (size_t i = 0; i < self->layout->array_count; i++) {
        const fcast_grid_array *array = &self->layout->arrays[i];
        const int variable = fcast_nc_variable(file, array->name, NC_FLOAT, FCAST_AXES, dimensions,
                                               contents->encoding.compression);
        self->first_array = i == 0 ? variable : self->first_array;
        fcast_nc_fill_value(file, variable, NC_FLOAT, &(float){NAN});
        fcast_nc_describe(file, variable, array->name, &array->attributes);
        fcast_nc_text(file, variable, "grid_mapping", "ProjectionCoordinateSystem");
    }
}

static fcast_status put_places(writer *self, fcast_error *error) {
    const fcast_grid *grid = &self->layout->contents->grid;
    double *nodes = calloc(grid->size[0] + grid->size[1] + grid->size[2], sizeof *nodes);
    if (!nodes)
        return fcast_out_of_memory(error, "the grid's axes");
    fcast_nc_put(&self->file, self->axes[FCAST_TIME], NULL, NULL, nodes, sizeof *nodes);
    for (int axis = 0; axis < 3; axis++) {
        for (size_t i = 0; i < grid->size[axis]; i++)
            nodes[i] = fcast_grid_node(grid, axis, i) - (axis == 2 ? self->origin[2] : 0);
        fcast_nc_put(&self->file, self->axes[axis], NULL, NULL, nodes, grid->size[axis] * sizeof *nodes);
        fcast_nc_put(&self->file, self->origins[axis], NULL, NULL, &self->origin[axis], sizeof *nodes);
    }
    for (int axis = 0; self->site_count > 0 && axis < FCAST_AXES; axis++)
        fcast_nc_put(&self->file, self->radars[axis], NULL, NULL, self->sites[axis],
                     self->site_count * sizeof *nodes);
    free(nodes);
    return fcast_nc_status(&self->file, error);
}

static fcast_status open_grid(void *state, fcast_grid_layout *layout, fcast_error *error) {
    writer *self = state;
    const fcast_grid_contents *contents = layout->contents;
    self->layout = layout;
    FCAST_TRY(check_contents(self, error));
    FCAST_TRY(find_sites(self, error));
    FCAST_TRY(fcast_nc_create(&self->file, layout->output, contents->path, fcast_nc_least_bytes(layout),
                              contents->history, error));
    define_all(self);
    FCAST_TRY(define_projection(self, error));
    fcast_nc_end_definitions(&self->file);
    return put_places(self, error);
}

static fcast_status write_layers(void *state, size_t array, size_t done, size_t layer_count,
                                 const float *values, fcast_error *error) {
    writer *self = state;
    const fcast_grid *grid = &self->layout->contents->grid;
    fcast_nc_put(&self->file, self->first_array + (int)array, (const size_t[]){0, done, 0, 0},
                 (const size_t[]){1, layer_count, grid->size[1], grid->size[0]}, values,
                 layer_count * fcast_layer_nodes(grid) * sizeof *values);
    return fcast_nc_status(&self->file, error);
}

static fcast_status close_grid(void *state, fcast_status status, fcast_error *error) {
    writer *self = state;
    free(self->sites[0]);
    return fcast_nc_close(&self->file, status, error);
}

const fcast_grid_format fcast_pyart_grid_format = {.name = "pyart",
                                                   .state_size = sizeof(writer),
                                                   .open = open_grid,
                                                   .write = write_layers,
                                                   .close = close_grid};
