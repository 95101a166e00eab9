// CF's grid_mapping, plain or expanded as in "crs: x y", and the true positions of a grid about a rotated
// pole.
#include "io/netcdf/dataset.h"

#include "io/base/words.h"
#include "io/netcdf/library.h"

#include <math.h>
#include <stdlib.h>

#define RADIANS (M_PI / 180)

// The mapping that a variable gives for a coordinate, or NULL. A NULL coordinate takes the first.
static const fcast_nc_variable *mapping_of(const fcast_nc_dataset *dataset, const fcast_nc_variable *variable,
                                           const fcast_nc_variable *coordinate) {
    const char *at = fcast_nc_hint(dataset, variable, "grid_mapping");
    const fcast_nc_variable *mapping = NULL;
    const bool is_expanded = at && strchr(at, ':');
    char word[FCAST_NC_PATH_BYTES];
    for (bool is_key; at && fcast_nc_next_word(&at, word, &is_key);) {
        const fcast_nc_variable *named = fcast_nc_resolve(dataset, variable, word);
        if (!is_expanded)
            return named;
        if (is_key)
            mapping = named;
        if (!coordinate || named == coordinate)
            return mapping;
    }
    return NULL;
}

static fcast_status copy_attribute(const fcast_nc_variable *variable, const char *name,
                                   fcast_attributes *list, fcast_error *error) {
    double numbers[FCAST_ATTRIBUTE_NUMBERS];
    const size_t count =
        fcast_netcdf_numbers(variable->group, variable->id, name, numbers, FCAST_ATTRIBUTE_NUMBERS);
    if (count > 0)
        return fcast_attributes_set_numbers(list, name, numbers, count, error);
    char *text;
    FCAST_TRY(fcast_netcdf_text(variable->group, variable->id, name, &text, error));
    const fcast_status status = text ? fcast_attributes_set_text(list, name, text, error) : FCAST_OK;
    free(text);
    return status;
}

static fcast_status copy_attributes(const fcast_nc_variable *variable, fcast_attributes *list,
                                    fcast_error *error) {
    char name[NC_MAX_NAME + 1];
    for (int i = 0; variable && nc_inq_attname(variable->group, variable->id, i, name) == NC_NOERR; i++)
        if (name[0] != '_')
            FCAST_TRY(copy_attribute(variable, name, list, error));
    return FCAST_OK;
}

// The mapping of the first of the columns that names one, or else of any variable at the same places.
static const fcast_nc_variable *chosen_mapping(const fcast_nc_dataset *dataset, const fcast_nc_variable *x,
                                               const size_t *columns, size_t count) {
    if (x && fcast_nc_hint(dataset, x, FCAST_HINT_ROTATED))
        return fcast_nc_resolve(dataset, x, fcast_nc_hint(dataset, x, FCAST_HINT_ROTATED));
    for (size_t i = 0; i < count + dataset->stored_count; i++) {
        const fcast_nc_variable *variable = &dataset->variables[i < count ? columns[i] : i - count];
        if (fcast_nc_hint(dataset, variable, "grid_mapping") &&
            (i < count || !x || fcast_nc_reaches(dataset, &x->shape, &variable->shape)))
            return mapping_of(dataset, variable, x);
    }
    return NULL;
}

fcast_status fcast_nc_choose_mapping(const fcast_nc_dataset *dataset, const fcast_nc_variable *x,
                                     const size_t *columns, size_t count, fcast_error *error) {
    fcast_attributes *mapping = &dataset->table->grid_mapping;
    fcast_attributes_free(mapping);
    FCAST_TRY(copy_attributes(chosen_mapping(dataset, x, columns, count), mapping, error));
    const fcast_attribute *kind = fcast_attributes_find(mapping, "grid_mapping_name");
    if (kind && fcast_same_text(kind->text, "latitude_longitude"))
        fcast_attributes_free(mapping);
    return FCAST_OK;
}

// ---- Rotated poles ----

static const struct pole_names {
    const char *latitude, *longitude, *turn;
    bool is_south;
} pole_names[] = {
    {"grid_north_pole_latitude", "grid_north_pole_longitude", "north_pole_grid_longitude", false},
    {"grid_south_pole_latitude", "grid_south_pole_longitude", "grid_south_pole_angle", true}};

static const struct rotated_axis {
    const char *standard_name, *names;
    const char *plain_names; // which it may also have
    char axis;
} rotated_axes[2] = {{"grid_longitude", "rlon srlon rotated_longitude", "x lon longitude", 'x'},
                     {"grid_latitude", "rlat srlat rotated_latitude", "y lat latitude", 'y'}};

// The recipes' terms. The first two are in radians.
enum { LONGITUDE, LATITUDE, TURN, POLE_SINE, POLE_COSINE, POLE_LONGITUDE, TERMS };

// x points to the meridian opposite the pole's, and z to the true north.
static void unrotate(const double *t, double place[3]) {
    const double ring = cos(t[LATITUDE]), x = ring * cos(t[LONGITUDE] - t[TURN]), z = sin(t[LATITUDE]);
    place[0] = t[POLE_SINE] * x - t[POLE_COSINE] * z;
    place[1] = ring * sin(t[LONGITUDE] - t[TURN]);
    place[2] = t[POLE_COSINE] * x + t[POLE_SINE] * z;
}

static double true_longitude(const double *t) {
    double place[3];
    unrotate(t, place);
    return remainder(t[POLE_LONGITUDE] + 180 + atan2(place[1], place[0]) / RADIANS, 360);
}

static double true_latitude(const double *t) {
    double place[3];
    unrotate(t, place);
    return atan2(place[2], hypot(place[0], place[1])) / RADIANS;
}

static double number_in(const fcast_nc_variable *mapping, const char *name, double otherwise) {
    char text[64];
    if (fcast_netcdf_short_text(mapping->group, mapping->id, name, text, sizeof text))
        fcast_numbers_in(text, &otherwise, 1);
    else
        fcast_netcdf_numbers(mapping->group, mapping->id, name, &otherwise, 1);
    return otherwise;
}

// Sets the constant terms; false where this is no rotated pole.
static bool read_pole(const fcast_nc_variable *mapping, double terms[TERMS]) {
    for (size_t i = 0; mapping && i < sizeof pole_names / sizeof *pole_names; i++) {
        const struct pole_names *names = &pole_names[i];
        const double sign = names->is_south ? -1 : 1;
        const double latitude = sign * number_in(mapping, names->latitude, NAN) * RADIANS;
        terms[POLE_LONGITUDE] = number_in(mapping, names->longitude, NAN) + (names->is_south ? 180 : 0);
        terms[TURN] = sign * number_in(mapping, names->turn, 0) * RADIANS;
        terms[POLE_SINE] = sin(latitude);
        terms[POLE_COSINE] = cos(latitude);
        if (isfinite(latitude + terms[POLE_LONGITUDE] + terms[TURN]))
            return true;
    }
    return false;
}

static bool runs_along(const fcast_table_column *column, const struct rotated_axis *signs) {
    return column->axis == signs->axis ||
           fcast_is_one_of(fcast_leaf_name(column->label.name), signs->plain_names);
}

// `user` is a variable whose mapping is a rotated pole, or NULL. Its axes are rotated whatever their names,
// where they are in plain degrees or the expanded form lists them.
static bool is_rotated(const fcast_nc_dataset *dataset, const fcast_nc_variable *variable, int axis,
                       const fcast_nc_variable *user) {
    const fcast_table_column *column = fcast_nc_column(dataset, variable);
    const struct rotated_axis *signs = &rotated_axes[axis];
    if (column->kind == FCAST_COLUMN_TEXT)
        return false;
    if (fcast_same_text(column->label.standard_name, signs->standard_name) ||
        (user && fcast_is_one_of(fcast_leaf_name(variable->name), signs->names)))
        return true;
    if (!user || !runs_along(column, signs))
        return false;
    if (strchr(fcast_nc_hint(dataset, user, "grid_mapping"), ':'))
        return mapping_of(dataset, user, variable) == mapping_of(dataset, user, NULL);
    return column->is_dimension && fcast_is_one_of(column->label.units, "degrees degree") &&
           !fcast_is_one_of(column->label.standard_name, "longitude latitude");
}

static const fcast_nc_variable *find_rotated(const fcast_nc_dataset *dataset, const fcast_nc_variable *user,
                                             int axis, bool is_mapped) {
    for (size_t i = 0; i < dataset->stored_count; i++) {
        const fcast_nc_variable *variable = &dataset->variables[i];
        if (variable != user && is_rotated(dataset, variable, axis, is_mapped ? user : NULL) &&
            fcast_nc_reaches(dataset, &variable->shape, &user->shape))
            return variable;
    }
    return NULL;
}

// A regridded file may keep its old mapping, but a careless one may as well call rotated angles lon and lat.
static fcast_status doubt_axes(const fcast_nc_dataset *dataset, fcast_error *error) {
    for (size_t i = 0; i < dataset->stored_count; i++) {
        fcast_table_column *column = &dataset->table->columns[i];
        if (column->is_dimension && runs_along(column, &rotated_axes[0]))
            FCAST_TRY(fcast_attributes_set_text(
                &column->hints, FCAST_HINT_CAVEAT,
                "the grid_mapping is a rotated pole, but nothing says that x and y are rotated, so they are "
                "taken "
                "as they are; if they are, give them the standard names grid_longitude and grid_latitude",
                error));
    }
    return FCAST_OK;
}

// Whether the file, or an earlier call, has given the variable its true longitudes.
static bool has_longitudes(const fcast_nc_dataset *dataset, const fcast_nc_variable *user,
                           const fcast_nc_shape *grid) {
    for (size_t i = 0; i < dataset->variable_count; i++) {
        const fcast_table_column *column = &dataset->table->columns[i];
        const fcast_nc_shape *shape = &dataset->variables[i].shape;
        if (column->kind == FCAST_COLUMN_NUMBER && fcast_nc_reaches(dataset, shape, &user->shape) &&
            fcast_nc_reaches(dataset, grid, shape) &&
            (fcast_same_text(column->label.standard_name, "longitude") ||
             fcast_is_one_of(column->label.units, "degrees_east degree_east")))
            return true;
    }
    return false;
}

static fcast_status add_true_positions(fcast_nc_dataset *dataset, const fcast_nc_variable *user,
                                       fcast_nc_recipe *recipe, fcast_error *error) {
    static const char *const labels[2][2] = {{"longitude", "degrees_east"}, {"latitude", "degrees_north"}};
    fcast_nc_shape grid;
    if (!fcast_nc_recipe_shape(dataset, recipe, &grid) || has_longitudes(dataset, user, &grid))
        return FCAST_OK;
    for (int axis = 0; axis < 2; axis++) {
        const fcast_label label = {(char *)labels[axis][0], (char *)labels[axis][1], (char *)labels[axis][0],
                                   NULL};
        fcast_nc_variable *added;
        recipe->formula = axis == 0 ? true_longitude : true_latitude;
        FCAST_TRY(fcast_nc_add_coordinate(dataset, recipe, &grid, &label, "xy"[axis], &added, error));
    }
    return FCAST_OK;
}

// The variable's own rotated pole, or else the file's.
static const fcast_nc_variable *find_pole(const fcast_nc_dataset *dataset, const fcast_nc_variable *user,
                                          const fcast_nc_variable *longitude, double terms[TERMS]) {
    const fcast_nc_variable *pole = mapping_of(dataset, user, longitude);
    if (read_pole(pole, terms))
        return pole;
    for (size_t i = 0; i < dataset->stored_count && !pole; i++)
        if (fcast_nc_size(&dataset->variables[i].shape) == 1 && read_pole(&dataset->variables[i], terms))
            return &dataset->variables[i];
    return NULL;
}

// Without a pole the rotated angles are all that there is, and the user must know.
static fcast_status mark_rotated(const fcast_nc_dataset *dataset, const fcast_nc_variable *angle,
                                 const fcast_nc_variable *pole, bool warns, fcast_error *error) {
    fcast_attributes *hints = &fcast_nc_column(dataset, angle)->hints;
    if (pole)
        fcast_nc_set_aside(dataset, angle);
    else if (warns)
        FCAST_TRY(fcast_attributes_set_text(
            hints, FCAST_HINT_CAVEAT,
            "x and y are angles about a rotated pole that no grid_mapping gives, so "
            "the output has no place on the earth (--x and --y choose others)",
            error));
    return fcast_attributes_set_text(hints, FCAST_HINT_ROTATED, pole ? pole->name : "", error);
}

static fcast_status place_on_earth(fcast_nc_dataset *dataset, const fcast_nc_variable *user,
                                   fcast_error *error) {
    fcast_nc_recipe recipe = {.term_count = TERMS};
    const bool is_mapped = read_pole(mapping_of(dataset, user, NULL), recipe.factors);
    for (int axis = 0; axis < 2; axis++) {
        if (!(recipe.terms[axis] = find_rotated(dataset, user, axis, is_mapped)))
            return is_mapped ? doubt_axes(dataset, error) : FCAST_OK;
        const char *units = fcast_nc_column(dataset, recipe.terms[axis])->label.units;
        recipe.factors[axis] = fcast_is_one_of(units, "radians radian rad") ? 1 : RADIANS;
    }
    const fcast_nc_variable *pole = find_pole(dataset, user, recipe.terms[LONGITUDE], recipe.factors);
    for (int axis = 0; axis < 2; axis++)
        FCAST_TRY(mark_rotated(dataset, recipe.terms[axis], pole, axis == 0, error));
    return pole ? add_true_positions(dataset, user, &recipe, error) : FCAST_OK;
}

static bool may_be_rotated(const fcast_nc_dataset *dataset) {
    double terms[TERMS];
    for (size_t i = 0; i < dataset->stored_count; i++)
        if (is_rotated(dataset, &dataset->variables[i], 0, NULL) ||
            (fcast_nc_size(&dataset->variables[i].shape) == 1 && read_pole(&dataset->variables[i], terms)))
            return true;
    return false;
}

fcast_status fcast_nc_find_rotated_poles(fcast_nc_dataset *dataset, fcast_error *error) {
    if (!may_be_rotated(dataset))
        return FCAST_OK;
    for (size_t i = 0; i < dataset->stored_count; i++)
        if (dataset->table->columns[i].kind == FCAST_COLUMN_NUMBER)
            FCAST_TRY(place_on_earth(dataset, &dataset->variables[i], error));
    return FCAST_OK;
}
