#include "io/domain/gridded.h"

#include "io/base/words.h"
#include "io/crs/projection.h"
#include "io/crs/system.h"
#include "io/netcdf/library.h"
#include "io/netcdf/source.h"
#include "io/read/coordinates.h"
#include "io/read/open.h"
#include "kernels/memory.h"
#include "src/data/units.h"
#include "src/space/mask.h"

#include <math.h>
#include <stdlib.h>
#include <unistd.h>

enum { SLAB = 1 << 20 }; // values that are read at a time

#define RELIEF_NAMES "elevation z topo topography rose bathymetry bathy depth deptho h mask"

typedef struct reading {
    fcast_table table;
    fcast_nc_dataset *dataset;
    fcast_gridded_use use;
    const char *option;
    fcast_axis_finder finders[2]; // with a z, and without
    size_t variable, axes[3], step;
    fcast_nc_shape frame; // the variable's, cut to the first step of any dimension that is not the mesh's
    int places[3];        // of the mesh's dimensions in the frame; -1 for one that it lacks
    fcast_gridded *gridded;
} reading;

char *fcast_gridded_path(const char *name) {
    const char *colon = access(name, F_OK) == 0 ? NULL : strrchr(name, ':');
    return strndup(name, colon ? (size_t)(colon - name) : strlen(name));
}

void fcast_gridded_free(fcast_gridded *gridded) {
    fcast_mesh_free(&gridded->mesh);
    fcast_label_free(&gridded->label);
    free(gridded->values);
    gridded->values = NULL;
}

// ---- The variable and its coordinates ----

static const fcast_nc_shape *shape_of(const reading *r, size_t column) {
    return &r->dataset->variables[column].shape;
}

static const char *name_of(const reading *r, size_t column) {
    return r->table.columns[column].label.name;
}

static bool is_time(const reading *r, int dimension) {
    char name[NC_MAX_NAME + 1] = "";
    nc_inq_dimname(r->dataset->variables[r->variable].group, dimension, name);
    for (size_t i = 0; i < r->table.column_count; i++)
        if (r->table.columns[i].kind == FCAST_COLUMN_TIME && shape_of(r, i)->rank == 1 &&
            shape_of(r, i)->dimensions[0] == dimension)
            return true;
    return fcast_has_word(name, "time times");
}

// Whether a coordinate is an array over some of the variable's dimensions.
static bool lies_over(const reading *r, size_t coordinate, size_t variable) {
    if (coordinate == FCAST_FLAT_COLUMN)
        return true;
    const fcast_nc_shape *shape = shape_of(r, coordinate);
    bool lies = coordinate != variable && r->dataset->variables[coordinate].origin != FCAST_NC_BY_BEAM;
    for (int i = 0; i < shape->rank; i++)
        lies &= fcast_nc_place_of(shape_of(r, variable), shape->dimensions[i]) >= 0;
    return lies;
}

static bool adds_dimension(const reading *r, const size_t axes[3]) {
    const fcast_nc_shape *z = shape_of(r, axes[2]);
    for (int i = 0; i < z->rank; i++)
        if (z->lengths[i] > 1 && fcast_nc_place_of(shape_of(r, axes[0]), z->dimensions[i]) < 0 &&
            fcast_nc_place_of(shape_of(r, axes[1]), z->dimensions[i]) < 0 && !is_time(r, z->dimensions[i]))
            return true;
    return false;
}

static bool find_axes(reading *r, size_t variable, size_t axes[3]) {
    r->variable = variable;
    for (int is_map = 0; is_map <= (r->use != FCAST_FOR_LIKE); is_map++)
        if (fcast_find_axes(&r->finders[is_map], variable, axes) && lies_over(r, axes[0], variable) &&
            lies_over(r, axes[1], variable) && lies_over(r, axes[2], variable) &&
            (is_map || adds_dimension(r, axes) ||
             (r->use != FCAST_FOR_MASK && shape_of(r, axes[2])->rank <= (r->use == FCAST_FOR_LIKE))))
            return true;
    return false;
}

// A model's variables mostly share their nodes, so the first of the largest will do. A mask must be the only
// one, or the only one with a relief's name.
static fcast_status choose_variable(reading *r, fcast_error *error) {
    size_t best = FCAST_NO_COLUMN, likely = FCAST_NO_COLUMN, likely_count = 0, axes[3];
    fcast_phrase names = {0};
    for (size_t i = 0; i < r->dataset->stored_count; i++) {
        const fcast_table_column *column = &r->table.columns[i];
        if (column->kind > FCAST_COLUMN_AUXILIARY || shape_of(r, i)->rank < 2 || !find_axes(r, i, axes))
            continue;
        fcast_phrase_add(&names, column->label.name);
        best = best == FCAST_NO_COLUMN || column->size > r->table.columns[best].size ||
                       (column->size == r->table.columns[best].size && column->label.units &&
                        !r->table.columns[best].label.units)
                   ? i
                   : best;
        if (fcast_is_one_of(fcast_leaf_name(column->label.name), RELIEF_NAMES))
            likely = i, likely_count++;
    }
    if (names.count == 0)
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "%s has no gridded variable with coordinates for %s; give %s another file",
                          r->table.path, r->use == FCAST_FOR_LIKE ? "x, y and z" : "x and y", r->option);
    if (r->use == FCAST_FOR_MASK && names.count > 1 && likely_count != 1)
        return fcast_fail(
            error, FCAST_ERROR_INPUT,
            "%s has several variables; name the relief or the mask, as in --mask %s:VAR, from: %s",
            r->table.path, r->table.path, names.text);
    r->variable = r->use == FCAST_FOR_MASK && names.count > 1 ? likely : best;
    return FCAST_OK;
}

static fcast_status choose_columns(reading *r, const char *variable, fcast_error *error) {
    FCAST_TRY(variable ? fcast_table_find(&r->table, variable, r->option, &r->variable, error)
                       : choose_variable(r, error));
    const fcast_table_column *column = &r->table.columns[r->variable];
    if (column->kind == FCAST_COLUMN_TEXT || column->size == 0)
        return fcast_fail(error, FCAST_ERROR_INPUT, "%s in %s holds no numbers; give %s another variable",
                          column->label.name, r->table.path, r->option);
    if (!find_axes(r, r->variable, r->axes))
        return fcast_fail(
            error, FCAST_ERROR_INPUT,
            "%s(%s) in %s has no coordinates for %s; give %s a variable that has them, or list them in its "
            "attribute coordinates",
            column->label.name,
            fcast_table_hint(column, "dimensions") ? fcast_table_hint(column, "dimensions") : "",
            r->table.path, r->use == FCAST_FOR_LIKE ? "x, y and z" : "x and y", r->option);
    r->gridded->is_map = r->axes[2] == FCAST_FLAT_COLUMN;
    r->gridded->positive = column->positive;
    return fcast_label_copy(&r->gridded->label, &column->label, error);
}

// ---- The dimensions ----

static bool spans(const reading *r, int axis, int place) {
    return r->axes[axis] != FCAST_FLAT_COLUMN && place >= 0 &&
           fcast_nc_place_of(shape_of(r, r->axes[axis]), r->frame.dimensions[place]) >= 0;
}

static fcast_status choose_dimensions(reading *r, fcast_error *error) {
    int count = 0, *places = r->places;
    r->frame = *shape_of(r, r->variable);
    for (int place = 0; r->step != FCAST_NO_VALUES && place < r->frame.rank; place++)
        if (r->step < r->frame.lengths[place] && is_time(r, r->frame.dimensions[place])) {
            r->frame.starts[place] = r->step;
            break;
        }
    places[0] = places[1] = places[2] = -1;
    for (int place = r->frame.rank; place-- > 0;) {
        const bool is_placed = spans(r, 0, place) || spans(r, 1, place) || spans(r, 2, place);
        const bool is_step = is_time(r, r->frame.dimensions[place]);
        if (!is_step && r->frame.lengths[place] > 1 && (!is_placed || count == 3))
            return fcast_fail(error, FCAST_ERROR_INPUT,
                              "%s(%s) in %s has a dimension that is neither time nor placed by a coordinate; "
                              "give %s another variable",
                              name_of(r, r->variable),
                              fcast_table_hint(&r->table.columns[r->variable], "dimensions"), r->table.path,
                              r->option);
        if (is_placed && !is_step && count < 3)
            places[count++] = place;
        else
            r->frame.lengths[place] = 1;
    }
    if (count == 2 && !spans(r, 0, places[1]) && !spans(r, 1, places[1])) // levels over a list of columns
        places[2] = places[1], places[1] = -1;
    return FCAST_OK;
}

// Profiles and tracks lie over two dimensions too, but their places do not.
static bool is_lattice(const reading *r) {
    for (int place = 0; place < r->frame.rank; place++) {
        const bool is_across = place == r->places[0] || place == r->places[1];
        if ((spans(r, 0, place) || spans(r, 1, place)) != is_across ||
            (is_across && r->frame.lengths[place] < 2))
            return false;
    }
    return r->places[1] >= 0 && shape_of(r, r->axes[0])->rank > 0 && shape_of(r, r->axes[1])->rank > 0;
}

static fcast_status read_box(reading *r, size_t column, const fcast_nc_shape *box, double *numbers,
                             fcast_error *error) {
    fcast_nc_source source;
    fcast_status status = fcast_nc_source_make(&r->dataset->variables[column], &source, error);
    if (status == FCAST_OK)
        status = fcast_nc_source_take(r->dataset, &source, box, NULL, fcast_nc_size(box), numbers, error);
    if (status == FCAST_OK)
        fcast_nc_decode_ignoring_range(&source.coding, numbers, fcast_nc_size(box));
    fcast_nc_source_free(&source);
    return status;
}

// The coordinate over the dimensions that have a bit in `spanned`, in an array of `room` that is NaN after
// it.
static fcast_status read_coordinate(reading *r, size_t column, unsigned spanned, size_t room,
                                    fcast_column *read, fcast_error *error) {
    fcast_nc_shape box = r->frame;
    for (int i = 0; i < 3; i++)
        if (r->places[i] >= 0 && !(spanned >> i & 1))
            box.lengths[r->places[i]] = 1;
    if (!(read->data = fcast_allocate(room, sizeof *read->data)))
        return fcast_out_of_memory(error, "the coordinates");
    for (size_t i = 0; i < room; i++)
        read->data[i] = i == 0 ? 0 : NAN;
    if (column == FCAST_FLAT_COLUMN)
        return fcast_label_set(&read->label, "z", "m", NULL, NULL, error);
    const fcast_label *label = &r->table.columns[column].label;
    FCAST_TRY(fcast_label_set(&read->label, fcast_leaf_name(label->name), label->units, label->standard_name,
                              label->long_name, error));
    return read_box(r, column, &box, read->data, error);
}

static fcast_status describe_dimension(reading *r, int i, fcast_error *error) {
    fcast_mesh *mesh = &r->gridded->mesh;
    const int dimension = r->frame.dimensions[r->places[i]];
    char name[NC_MAX_NAME + 1] = "";
    nc_inq_dimname(r->dataset->variables[r->variable].group, dimension, name);
    if (!(mesh->dimensions[i] = strdup(name)))
        return fcast_out_of_memory(error, "a label");
    for (size_t column = 0; column < r->dataset->stored_count; column++)
        if (column != r->axes[0] && column != r->axes[1] && column != r->axes[2] &&
            shape_of(r, column)->rank == 1 && shape_of(r, column)->dimensions[0] == dimension &&
            r->table.columns[column].kind != FCAST_COLUMN_TEXT &&
            strcmp(fcast_leaf_name(name_of(r, column)), name) == 0)
            return read_coordinate(r, column, 1U << i, mesh->size[i], &mesh->scales[i], error);
    return FCAST_OK;
}

static fcast_status map_frame(reading *r, fcast_error *error) {
    fcast_samples *frame = r->gridded->mesh.frame;
    if (frame->geographic)
        return FCAST_OK;
    FCAST_TRY(r->table.format->choose_mapping(&r->table, r->axes[0], &r->variable, 1, error));
    FCAST_TRY(fcast_attributes_merge(&frame->grid_mapping, &r->table.grid_mapping, error));
    return fcast_complete_mapping(frame, error);
}

static fcast_status read_frame(reading *r, fcast_error *error) {
    fcast_mesh *mesh = &r->gridded->mesh;
    size_t lengths[3], longest = 1;
    for (int axis = 0; axis < 3; axis++) {
        unsigned spanned = 0;
        for (int i = 0; i < 3; i++)
            spanned |= (unsigned)spans(r, axis, r->places[i]) << i;
        lengths[axis] = fcast_mesh_strides(mesh->size, spanned, mesh->strides[axis]);
        longest = lengths[axis] > longest ? lengths[axis] : longest;
    }
    fcast_samples *frame = mesh->frame = calloc(1, sizeof *frame);
    if (!frame || !(frame->source = strdup(r->table.path)))
        return fcast_out_of_memory(error, "the coordinates");
    for (int axis = 0; axis < 3; axis++)
        FCAST_TRY(read_coordinate(r, r->axes[axis], fcast_mesh_spanned(mesh->strides[axis]), longest,
                                  &frame->axes[axis], error));
    frame->count = longest; // their meaning is told from rows
    FCAST_TRY(fcast_interpret_axes(&r->table, r->axes, frame, error));
    frame->count = 0;
    for (int axis = 0; axis < 3; axis++) {
        double *shorter = realloc(frame->axes[axis].data, (lengths[axis] + 1) * sizeof *shorter);
        frame->axes[axis].data = shorter ? shorter : frame->axes[axis].data;
    }
    const char *caveat =
        r->gridded->is_map ? NULL : fcast_table_hint(&r->table.columns[r->axes[2]], FCAST_HINT_CAVEAT);
    if (caveat)
        fcast_warn(r->table.monitor, "in %s, %s", r->table.path, caveat);
    return map_frame(r, error);
}

static fcast_status read_values(reading *r, fcast_error *error) {
    const size_t *size = r->gridded->mesh.size;
    const int slowest = r->places[2] >= 0 ? 2 : r->places[1] >= 0 ? 1 : 0, place = r->places[slowest];
    const size_t nodes = fcast_mesh_nodes(&r->gridded->mesh), each = nodes / size[slowest],
                 step = SLAB / each + 1;
    float *values = r->gridded->values = fcast_allocate(nodes, sizeof *values);
    double *numbers = values ? fcast_allocate(step * each, sizeof *numbers) : NULL;
    fcast_status status = numbers ? FCAST_OK : fcast_out_of_memory(error, name_of(r, r->variable));
    for (size_t first = 0; status == FCAST_OK && first < size[slowest]; first += step) {
        fcast_nc_shape box = r->frame;
        if (place >= 0)
            box.starts[place] = first,
            box.lengths[place] = size[slowest] - first < step ? size[slowest] - first : step;
        status = read_box(r, r->variable, &box, numbers, error);
        for (size_t i = 0, count = fcast_nc_size(&box); status == FCAST_OK && i < count; i++)
            values[first * each + i] = fabs(numbers[i]) < 1e30 ? (float)numbers[i] : NAN;
    }
    free(numbers);
    return status;
}

static fcast_status read_locked(reading *r, const char *variable, fcast_error *error) {
    fcast_mesh *mesh = &r->gridded->mesh;
    FCAST_TRY(choose_columns(r, variable, error));
    FCAST_TRY(choose_dimensions(r, error));
    if (r->use == FCAST_FOR_PICTURE && !is_lattice(r))
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "%s in %s is on no grid; give --size to draw it as samples",
                          name_of(r, r->variable), r->table.path);
    const size_t nodes = fcast_nc_size(&r->frame);
    if (r->use == FCAST_FOR_MASK && nodes > FCAST_MOST_MASK_CELLS)
        return fcast_fail(
            error, FCAST_ERROR_INPUT,
            "%s in %s has %zu cells, and the limit for a mask is %zu; cut out your region, or thin it",
            name_of(r, r->variable), r->table.path, nodes, FCAST_MOST_MASK_CELLS);
    FCAST_TRY(fcast_table_check_size(r->table.path, nodes, 4 * sizeof(double), error));
    for (int i = 0; i < 3; i++)
        mesh->size[i] = r->places[i] >= 0 ? r->frame.lengths[r->places[i]] : 1;
    for (int i = 0; i < 3; i++)
        if (r->places[i] >= 0)
            FCAST_TRY(describe_dimension(r, i, error));
    FCAST_TRY(read_frame(r, error));
    return r->step == FCAST_NO_VALUES ? FCAST_OK : read_values(r, error);
}

// Close it after a failure too.
static fcast_status open_reading(reading *r, const char *path, const fcast_monitor *monitor,
                                 fcast_error *error) {
    FCAST_TRY(fcast_table_open(path, NULL, monitor, &r->table, error));
    if (r->table.format != &fcast_netcdf_format)
        return fcast_fail(error, FCAST_ERROR_INPUT, "%s is not NetCDF; give %s a gridded NetCDF file", path,
                          r->option);
    r->dataset = r->table.state;
    FCAST_TRY(fcast_axis_finder_make(&r->table, &(fcast_read_options){0}, &r->finders[0], error));
    return fcast_axis_finder_make(&r->table, &(fcast_read_options){.axes[2] = "none"}, &r->finders[1], error);
}

static void close_reading(reading *r) {
    free(r->finders[0].candidates);
    free(r->finders[1].candidates);
    fcast_table_close(&r->table);
}

static fcast_status read_file(reading *r, const char *path, const char *variable,
                              const fcast_monitor *monitor, fcast_error *error) {
    fcast_status status = open_reading(r, path, monitor, error);
    if (status == FCAST_OK) {
        fcast_netcdf_lock();
        status = read_locked(r, variable, error);
        fcast_netcdf_unlock();
    }
    close_reading(r);
    return status;
}

fcast_status fcast_gridded_read(const char *name, fcast_gridded_use use, const fcast_monitor *monitor,
                                fcast_gridded *gridded, fcast_error *error) {
    *gridded = (fcast_gridded){0};
    char *path = fcast_gridded_path(name);
    if (!path)
        return fcast_out_of_memory(error, "names");
    reading r = {.use = use, .option = use == FCAST_FOR_LIKE ? "--like" : "--mask", .gridded = gridded};
    const char *rest = name + strlen(path);
    const fcast_status status = read_file(&r, path, *rest && rest[1] ? rest + 1 : NULL, monitor, error);
    free(path);
    return status;
}

// ---- For pictures ----

fcast_status fcast_gridded_read_step(const char *path, const char *variable, size_t step,
                                     const fcast_monitor *monitor, fcast_gridded *gridded,
                                     fcast_error *error) {
    *gridded = (fcast_gridded){0};
    reading r = {.use = FCAST_FOR_PICTURE, .option = "--var", .step = step, .gridded = gridded};
    return read_file(&r, path, variable, monitor, error);
}

// Soundings have a place at each of their levels, so a bent map counts only beside variables with levels.
static fcast_status list_lattices(reading *r, bool with_levels, fcast_grid_variables *variables,
                                  fcast_error *error) {
    const bool is_model = variables->count > 0;
    for (size_t i = 0; i < r->dataset->stored_count; i++)
        if (r->table.columns[i].kind == FCAST_COLUMN_NUMBER && shape_of(r, i)->rank >= 2 &&
            find_axes(r, i, r->axes) && choose_dimensions(r, NULL) == FCAST_OK && is_lattice(r) &&
            (r->places[2] >= 0) == with_levels &&
            (with_levels || is_model || shape_of(r, r->axes[0])->rank == 1))
            FCAST_TRY(fcast_grid_variables_add(variables, name_of(r, i), error));
    return FCAST_OK;
}

fcast_status fcast_gridded_list(const char *path, fcast_grid_variables *variables, fcast_error *error) {
    reading r = {.use = FCAST_FOR_PICTURE, .option = "--var"};
    fcast_status status = open_reading(&r, path, NULL, error);
    fcast_netcdf_lock();
    for (int with_levels = 1; status == FCAST_OK && with_levels >= 0; with_levels--)
        status = list_lattices(&r, with_levels, variables, error);
    fcast_netcdf_unlock();
    close_reading(&r);
    return status == FCAST_ERROR_INPUT ? FCAST_OK : status;
}

// ---- In the samples' coordinates ----

static fcast_status refuse_kind(const fcast_samples *columns, fcast_error *error) {
    return fcast_fail(error, FCAST_ERROR_INPUT,
                      columns->geographic
                          ? "%s is in longitude and latitude, but the samples are not, and name no "
                            "projection; give both the same coordinates"
                          : "the samples are in longitude and latitude, but %s is not, and names no "
                            "projection; project the samples to its system with --crs",
                      columns->source ? columns->source : "the grid");
}

fcast_status fcast_gridded_align(fcast_samples *columns, const fcast_samples *samples, bool *moved,
                                 fcast_error *error) {
    const char *from = fcast_crs_definition(columns), *to = fcast_crs_definition(samples);
    *moved = from && to &&
             (columns->geographic != samples->geographic || (!samples->geographic && strcmp(from, to) != 0));
    if (columns->geographic != samples->geographic && !*moved)
        return refuse_kind(columns, error);
    if (samples->geographic)
        return *moved ? fcast_unproject(columns, error) : FCAST_OK;
    FCAST_TRY(fcast_project_like(columns, samples, error));
    for (int axis = 0; axis < 2; axis++) {
        double scale = 1, offset = 0;
        fcast_units_convert(columns->axes[axis].label.units, samples->axes[axis].label.units, &scale,
                            &offset);
        for (size_t i = 0; scale != 1 && i < columns->count; i++)
            columns->axes[axis].data[i] *= scale;
    }
    return FCAST_OK;
}
