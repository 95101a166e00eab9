#include "io/netcdf/grid_reader.h"

#include "io/base/words.h"
#include "io/netcdf/dataset.h"
#include "io/netcdf/library.h"
#include "kernels/memory.h"
#include "src/space/grid.h"
#include "src/space/sink.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define SPACING_TOLERANCE 0.01 // of a step: coordinates stored as float32 are not exactly even

#define EAST_UNITS "degrees_east degree_east degrees_E degree_E"
#define NORTH_UNITS "degrees_north degree_north degrees_N degree_N"
#define DOWNWARD_WORDS "depth pres pressure"

// A variable whose last three dimensions are z, y and x, each with evenly spaced coordinates.
typedef struct gridded {
    char name[NC_MAX_NAME + 1];
    fcast_nc_variable variable;
    fcast_grid grid;
    int axis_ids[3];
    bool descends[3];
} gridded;

static bool is_number(nc_type type) {
    return type > NC_NAT && type < NC_STRING && type != NC_CHAR;
}

static bool describe(int file, int id, char name[NC_MAX_NAME + 1], fcast_nc_variable *variable) {
    *variable = (fcast_nc_variable){.name = name, .group = file, .id = id};
    fcast_nc_shape *shape = &variable->shape;
    if (nc_inq_varndims(file, id, &shape->rank) != NC_NOERR || shape->rank > FCAST_NC_MAX_RANK ||
        nc_inq_var(file, id, name, &variable->type, NULL, shape->dimensions, NULL) != NC_NOERR)
        return false;
    for (int i = 0; i < shape->rank; i++)
        if (nc_inq_dimlen(file, shape->dimensions[i], &shape->lengths[i]) != NC_NOERR ||
            shape->lengths[i] == 0)
            return false;
    return is_number(variable->type);
}

// Whether a short text attribute is in the list.
static bool says(int file, int id, const char *name, const char *list) {
    char *text = NULL, letters[32] = "";
    nc_type type = NC_NAT;
    size_t length = 0;
    if (nc_inq_att(file, id, name, &type, &length) != NC_NOERR)
        return false;
    if (type == NC_CHAR && length < sizeof letters)
        return nc_get_att_text(file, id, name, letters) == NC_NOERR && fcast_is_one_of(letters, list);
    if (type != NC_STRING || length != 1 || nc_get_att_string(file, id, name, &text) != NC_NOERR)
        return false;
    const bool found = fcast_is_one_of(text, list);
    nc_free_string(1, &text);
    return found;
}

// The axis that a coordinate variable claims to be, or else the one that its place gives it.
static int claimed_axis(int file, int id, const char *name, int by_place) {
    if (says(file, id, "units", EAST_UNITS) || says(file, id, "axis", "X") || fcast_same_text(name, "x"))
        return 0;
    if (says(file, id, "units", NORTH_UNITS) || says(file, id, "axis", "Y") || fcast_same_text(name, "y"))
        return 1;
    return says(file, id, "axis", "Z") || fcast_same_text(name, "z") ? 2 : by_place;
}

static bool is_time(int file, int dimension) {
    char name[NC_MAX_NAME + 1] = "", *units = NULL;
    int id = 0;
    nc_inq_dimname(file, dimension, name);
    const bool has_coordinate = nc_inq_varid(file, name, &id) == NC_NOERR;
    if (has_coordinate)
        fcast_netcdf_text(file, id, "units", &units, NULL);
    const bool found = fcast_has_word(units, "since") || fcast_has_word(name, "time times");
    free(units);
    return found && !(has_coordinate && says(file, id, "axis", "X Y Z"));
}

static bool is_even(int file, int id, size_t count, double *first, double *last) {
    enum { AT_ONCE = 512 };
    if (nc_get_var1_double(file, id, &(size_t){0}, first) != NC_NOERR ||
        nc_get_var1_double(file, id, &(size_t){count - 1}, last) != NC_NOERR)
        return false;
    const double step = count > 1 ? (*last - *first) / (double)(count - 1) : 0;
    for (size_t start = 0; start < count; start += AT_ONCE) {
        double nodes[AT_ONCE];
        const size_t some = count - start < AT_ONCE ? count - start : AT_ONCE;
        if (nc_get_vara_double(file, id, &start, &some, nodes) != NC_NOERR)
            return false;
        for (size_t i = 0; i < some; i++)
            if (!(fabs(nodes[i] - *first - (double)(start + i) * step) <= SPACING_TOLERANCE * fabs(step)))
                return false;
    }
    return count == 1 || step != 0;
}

static bool find_axis(int file, int axis, gridded *found) {
    const fcast_nc_shape *shape = &found->variable.shape;
    const int dimension = shape->dimensions[shape->rank - 1 - axis];
    const size_t count = shape->lengths[shape->rank - 1 - axis];
    char name[NC_MAX_NAME + 1];
    fcast_nc_variable nodes;
    int id = 0;
    double first = 0, last = 0;
    if (count > FCAST_MAX_AXIS_NODES || nc_inq_dimname(file, dimension, name) != NC_NOERR ||
        nc_inq_varid(file, name, &id) != NC_NOERR || !describe(file, id, name, &nodes) ||
        nodes.shape.rank != 1 || nodes.shape.dimensions[0] != dimension ||
        claimed_axis(file, id, name, axis) != axis || is_time(file, dimension) ||
        !is_even(file, id, count, &first, &last))
        return false;
    const fcast_nc_coding coding = fcast_nc_coding_of(&nodes);
    first = first * coding.scale + coding.offset;
    last = last * coding.scale + coding.offset;
    found->axis_ids[axis] = id;
    found->descends[axis] = last < first;
    found->grid.size[axis] = count;
    found->grid.min[axis] = fmin(first, last);
    found->grid.max[axis] = fmax(first, last);
    return true;
}

static bool find_grid(int file, int id, gridded *found) {
    return describe(file, id, found->name, &found->variable) && found->variable.shape.rank >= 3 &&
           find_axis(file, 0, found) && find_axis(file, 1, found) && find_axis(file, 2, found) &&
           fcast_grid_check(&found->grid, NULL) == FCAST_OK;
}

// Whether the name is that of another variable, with the suffix.
static bool is_layer(int file, const char *name, const char *suffix) {
    const size_t length = strlen(name), suffix_length = strlen(suffix);
    if (length <= suffix_length || strcmp(name + length - suffix_length, suffix) != 0)
        return false;
    char owner[NC_MAX_NAME + 1];
    snprintf(owner, sizeof owner, "%.*s", (int)(length - suffix_length), name);
    int id = 0;
    return nc_inq_varid(file, owner, &id) == NC_NOERR;
}

// Ours stands beside a count. Without one, NAME_error is a variable of the user's.
static bool is_error_layer(int file, const char *name) {
    if (!is_layer(file, name, FCAST_ERROR_SUFFIX))
        return false;
    char count[NC_MAX_NAME + sizeof FCAST_COUNT_SUFFIX];
    snprintf(count, sizeof count, "%.*s" FCAST_COUNT_SUFFIX, (int)(strlen(name) - strlen(FCAST_ERROR_SUFFIX)),
             name);
    int id = 0;
    return nc_inq_varid(file, count, &id) == NC_NOERR && nc_inq_varid(file, name, &id) == NC_NOERR &&
           nc_inq_att(file, id, "fieldcast_method", NULL, NULL) != NC_NOERR;
}

// Finds the first gridded variable from *id on that is no quality layer, and moves *id past it.
static bool next_grid(int file, int *id, gridded *found) {
    int count = 0;
    nc_inq_nvars(file, &count);
    while (*id < count)
        if (find_grid(file, (*id)++, found) && !is_layer(file, found->name, FCAST_COUNT_SUFFIX) &&
            !is_layer(file, found->name, FCAST_DISTANCE_SUFFIX) && !is_error_layer(file, found->name))
            return true;
    return false;
}

// ---- Listing ----

fcast_status fcast_grid_variables_add(fcast_grid_variables *variables, const char *name, fcast_error *error) {
    char **names = (char **)realloc((void *)variables->names, (variables->count + 1) * sizeof *names);
    if (!names)
        return fcast_out_of_memory(error, "the list of variables");
    variables->names = names;
    names[variables->count] = strdup(name);
    return names[variables->count++] ? FCAST_OK : fcast_out_of_memory(error, "the list of variables");
}

static fcast_status list_grids(int file, fcast_grid_variables *variables, fcast_error *error) {
    gridded found;
    for (int id = 0; next_grid(file, &id, &found);)
        FCAST_TRY(fcast_grid_variables_add(variables, found.name, error));
    return FCAST_OK;
}

fcast_status fcast_grid_list(const char *path, fcast_grid_variables *variables, fcast_error *error) {
    *variables = (fcast_grid_variables){0};
    int file = 0;
    fcast_netcdf_lock();
    fcast_status status = fcast_netcdf_open(path, &file, error);
    if (status == FCAST_OK) {
        status = list_grids(file, variables, error);
        nc_close(file);
    }
    fcast_netcdf_unlock();
    if (status != FCAST_OK)
        fcast_grid_variables_free(variables);
    return status == FCAST_ERROR_INPUT ? FCAST_OK : status;
}

void fcast_grid_variables_free(fcast_grid_variables *variables) {
    for (size_t i = 0; i < variables->count; i++)
        free(variables->names[i]);
    free((void *)variables->names);
    *variables = (fcast_grid_variables){0};
}

// ---- Reading ----

typedef struct reader {
    const char *path;
    int file;
    size_t step;
    const fcast_monitor *monitor;
    fcast_error *error;
} reader;

static fcast_status read_label(const reader *self, int id, fcast_label *label) {
    char name[NC_MAX_NAME + 1] = "";
    nc_inq_varname(self->file, id, name);
    FCAST_TRY(fcast_label_set(label, name, NULL, NULL, NULL, self->error));
    FCAST_TRY(fcast_netcdf_text(self->file, id, "units", &label->units, self->error));
    FCAST_TRY(fcast_netcdf_text(self->file, id, "standard_name", &label->standard_name, self->error));
    return fcast_netcdf_text(self->file, id, "long_name", &label->long_name, self->error);
}

// Decodes a stored layer, turning each axis that descends.
static void place_layer(const gridded *source, const fcast_nc_stored *stored, double *numbers, float *layer) {
    const size_t width = source->grid.size[0], height = source->grid.size[1];
    fcast_nc_gather(stored, NULL, stored->count, numbers);
    fcast_nc_decode(&stored->coding, numbers, stored->count);
    for (size_t y = 0; y < height; y++) {
        const double *row = numbers + (source->descends[1] ? height - 1 - y : y) * width;
        for (size_t x = 0; x < width; x++)
            layer[y * width + x] = (float)row[source->descends[0] ? width - 1 - x : x];
    }
}

// `scratch` has room for two layers of doubles.
static fcast_status read_layers(const reader *self, const gridded *source, double *scratch, float *values) {
    const size_t nodes = fcast_layer_nodes(&source->grid), layers = source->grid.size[2];
    const fcast_nc_stored stored = {fcast_nc_coding_of(&source->variable), scratch + nodes, nodes};
    const int z = source->variable.shape.rank - 3;
    size_t start[FCAST_NC_MAX_RANK] = {0}, count[FCAST_NC_MAX_RANK];
    for (int i = 0; i < source->variable.shape.rank; i++)
        count[i] = i > z ? source->variable.shape.lengths[i] : 1;
    for (int i = 0; i < z; i++)
        if (is_time(self->file, source->variable.shape.dimensions[i])) {
            start[i] = self->step;
            break;
        }
    for (size_t layer = 0; layer < layers; layer++) {
        FCAST_TRY(fcast_progress(self->monitor, "read", (double)layer / (double)layers, self->error));
        start[z] = layer;
        const int code = nc_get_vara(self->file, source->variable.id, start, count, stored.data);
        if (code != NC_NOERR)
            return fcast_fail(self->error, FCAST_ERROR_INPUT,
                              "cannot read %s from %s (%s); the file is damaged, so copy or make it again",
                              source->name, self->path, nc_strerror(code));
        place_layer(source, &stored, scratch,
                    values + (source->descends[2] ? layers - 1 - layer : layer) * nodes);
    }
    return FCAST_OK;
}

static fcast_status read_values(const reader *self, const gridded *source, float **values) {
    const size_t nodes = fcast_layer_nodes(&source->grid);
    FCAST_TRY(fcast_table_check_size(self->path, nodes, (double)(source->grid.size[2] * sizeof **values),
                                     self->error));
    *values = fcast_allocate(nodes, source->grid.size[2] * sizeof **values);
    double *scratch = *values ? fcast_allocate(nodes, 2 * sizeof *scratch) : NULL;
    if (!scratch)
        return fcast_out_of_memory(self->error, "the grid");
    const fcast_status status = read_layers(self, source, scratch, *values);
    free(scratch);
    return status;
}

static bool find_named(int file, const char *name, gridded *found) {
    int id = 0;
    if (!name)
        return next_grid(file, &id, found);
    return nc_inq_varid(file, name, &id) == NC_NOERR && find_grid(file, id, found);
}

static fcast_status refuse_name(const reader *self, const char *name) {
    fcast_phrase names = {0};
    gridded found;
    for (int id = 0; next_grid(self->file, &id, &found);)
        fcast_phrase_add(&names, found.name);
    if (!name || names.count == 0)
        return fcast_fail(self->error, FCAST_ERROR_INPUT,
                          "%s holds no variable on an even grid; make one with fieldcast grid", self->path);
    return fcast_fail(self->error, FCAST_ERROR_INPUT, "%s has no gridded variable %s; --var takes %s",
                      self->path, name, names.text);
}

static void note_further_dimensions(const reader *self, const gridded *source) {
    const fcast_nc_shape *shape = &source->variable.shape;
    for (int i = 0; i + 3 < shape->rank; i++) {
        char name[NC_MAX_NAME + 1];
        if (shape->lengths[i] > 1 && !is_time(self->file, shape->dimensions[i]) &&
            nc_inq_dimname(self->file, shape->dimensions[i], name) == NC_NOERR)
            fcast_note(self->monitor, "%s has %zu steps of %s; this is the first", source->name,
                       shape->lengths[i], name);
    }
}

static fcast_status read_quality(const reader *self, const gridded *source, const char *suffix,
                                 float **numbers) {
    char name[NC_MAX_NAME + sizeof FCAST_DISTANCE_SUFFIX];
    gridded layer;
    snprintf(name, sizeof name, "%s%s", source->name, suffix);
    if (!find_named(self->file, name, &layer) ||
        !fcast_nc_same_shape(&layer.variable.shape, &source->variable.shape) ||
        (strcmp(suffix, FCAST_ERROR_SUFFIX) == 0 && !is_error_layer(self->file, name)))
        return FCAST_OK;
    return read_values(self, &layer, numbers);
}

static fcast_status read_volume(const reader *self, const char *name, fcast_volume *volume) {
    const int file = self->file;
    gridded source;
    if (!find_named(file, name, &source))
        return refuse_name(self, name);
    note_further_dimensions(self, &source);
    volume->grid = source.grid;
    const int *axes = source.axis_ids;
    FCAST_TRY(read_label(self, source.variable.id, &volume->label));
    for (int axis = 0; axis < 3; axis++)
        FCAST_TRY(read_label(self, axes[axis], &volume->axes[axis]));
    volume->geographic =
        says(file, axes[0], "units", EAST_UNITS) && says(file, axes[1], "units", NORTH_UNITS);
    volume->z_down =
        says(file, axes[2], "positive", "down") ||
        (!says(file, axes[2], "positive", "up") && fcast_has_word(volume->axes[2].name, DOWNWARD_WORDS));
    FCAST_TRY(read_values(self, &source, &volume->values));
    FCAST_TRY(read_quality(self, &source, FCAST_COUNT_SUFFIX, &volume->counts));
    FCAST_TRY(read_quality(self, &source, FCAST_DISTANCE_SUFFIX, &volume->nearest));
    return read_quality(self, &source, FCAST_ERROR_SUFFIX, &volume->errors);
}

fcast_status fcast_grid_read(const char *path, const char *name, size_t step, const fcast_monitor *monitor,
                             fcast_volume *volume, fcast_error *error) {
    reader self = {.path = path, .step = step, .monitor = monitor, .error = error};
    *volume = (fcast_volume){0};
    fcast_netcdf_lock();
    fcast_status status = fcast_netcdf_open(path, &self.file, error);
    if (status == FCAST_OK) {
        status = read_volume(&self, name, volume);
        nc_close(self.file);
    }
    fcast_netcdf_unlock();
    if (status != FCAST_OK)
        fcast_volume_free(volume);
    return status;
}
