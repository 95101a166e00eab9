// Lists a NetCDF file's variables, in every group, as the columns of a table.
#include "io/netcdf/dataset.h"

#include "io/base/words.h"
#include "io/netcdf/library.h"
#include "src/base/number.h"
#include "src/data/dates.h"

#include <stdio.h>
#include <stdlib.h>

enum { MAX_GROUPS = 4096, MAX_FLAG_VALUES = 64 };

static bool is_text(const fcast_nc_variable *variable) {
    return variable->type == NC_CHAR || variable->type == NC_STRING;
}

// Sets the type and shape. *usable is false for compound types and the like, and past the rank limit.
static int inquire(fcast_nc_variable *variable, bool *usable) {
    fcast_nc_shape *shape = &variable->shape;
    int code = nc_inq_var(variable->group, variable->id, NULL, &variable->type, &shape->rank, NULL, NULL);
    *usable = code == NC_NOERR && shape->rank <= FCAST_NC_MAX_RANK;
    if (*usable && variable->type > NC_STRING)
        *usable = nc_inq_enum(variable->group, variable->type, NULL, &variable->type, NULL, NULL) == NC_NOERR;
    if (!*usable)
        return code;
    code = nc_inq_vardimid(variable->group, variable->id, shape->dimensions);
    for (int i = 0; i < shape->rank && code == NC_NOERR; i++)
        code = nc_inq_dimlen(variable->group, shape->dimensions[i], &shape->lengths[i]);
    return code;
}

static fcast_status add_variable(fcast_nc_dataset *dataset, fcast_table *table, int group, int id,
                                 const char *prefix, fcast_error *error) {
    fcast_nc_variable variable = {.group = group, .id = id, .text_length = 1};
    char leaf[NC_MAX_NAME + 1];
    bool usable = false;
    int code = nc_inq_varname(group, id, leaf);
    if (code == NC_NOERR)
        code = inquire(&variable, &usable);
    if (code != NC_NOERR)
        return fcast_nc_fail(dataset, "the list of variables", code, error);
    if (!usable)
        return FCAST_OK;
    char *name = fcast_format_new("%s%s%s", prefix, *prefix ? "/" : "", leaf);
    if (!name)
        return fcast_out_of_memory(error, "a variable's name");
    fcast_table_column *column;
    const fcast_status status = fcast_table_add(table, name, NULL, &column, error);
    free(name);
    FCAST_TRY(status);
    variable.name = column->label.name;
    dataset->variables[dataset->variable_count++] = variable;
    return FCAST_OK;
}

static fcast_status add_variables(fcast_nc_dataset *dataset, fcast_table *table, int group,
                                  const char *prefix, fcast_error *error) {
    int count;
    const int code = nc_inq_nvars(group, &count);
    if (code != NC_NOERR)
        return fcast_nc_fail(dataset, "the list of variables", code, error);
    const size_t capacity = dataset->variable_count + (size_t)count + FCAST_NC_MAX_COMPUTED;
    fcast_nc_variable *grown = realloc(dataset->variables, capacity * sizeof *grown);
    if (!grown)
        return fcast_out_of_memory(error, "the list of variables");
    dataset->variables = grown;
    for (int id = 0; id < count; id++)
        FCAST_TRY(add_variable(dataset, table, group, id, prefix, error));
    return FCAST_OK;
}

static fcast_status add_group(fcast_nc_dataset *dataset, fcast_table *table, int group, fcast_error *error) {
    size_t length = 0;
    int code = nc_inq_grpname_full(group, &length, NULL);
    char *path = calloc(length + 2, 1);
    if (!path)
        return fcast_out_of_memory(error, "a group's name");
    if (code == NC_NOERR)
        code = nc_inq_grpname_full(group, NULL, path);
    const fcast_status status = code == NC_NOERR ? add_variables(dataset, table, group, path + 1, error)
                                                 : fcast_nc_fail(dataset, "a group's name", code, error);
    free(path);
    return status;
}

static fcast_status add_groups(fcast_nc_dataset *dataset, fcast_table *table, fcast_error *error) {
    int groups[MAX_GROUPS] = {dataset->file};
    for (int next = 0, count = 1; next < count; next++) {
        FCAST_TRY(add_group(dataset, table, groups[next], error));
        int children = 0;
        int code = nc_inq_grps(groups[next], &children, NULL);
        if (children > MAX_GROUPS - count)
            return fcast_fail(error, FCAST_ERROR_INPUT,
                              "%s has more than %d groups; save a copy with those that you need",
                              dataset->path, MAX_GROUPS);
        if (code == NC_NOERR)
            code = nc_inq_grps(groups[next], NULL, groups + count);
        if (code != NC_NOERR)
            return fcast_nc_fail(dataset, "the list of groups", code, error);
        count += children;
    }
    return FCAST_OK;
}

static bool spans_numbers(const fcast_nc_dataset *dataset, int dimension) {
    for (size_t i = 0; i < dataset->variable_count; i++) {
        const fcast_nc_variable *variable = &dataset->variables[i];
        for (int k = 0; variable->type != NC_CHAR && k < variable->shape.rank; k++)
            if (variable->shape.dimensions[k] == dimension)
                return true;
    }
    return false;
}

// A last dimension that numbers share holds one character for each, as Argo's flags do; any other runs
// along a string.
static void split_off_text(const fcast_nc_dataset *dataset, fcast_nc_variable *variable) {
    fcast_nc_shape *shape = &variable->shape;
    if (variable->type == NC_CHAR && shape->rank > 0 &&
        !spans_numbers(dataset, shape->dimensions[shape->rank - 1]))
        variable->text_length = shape->lengths[--shape->rank];
}

// Numbers are written out as text, which is how some files hold their flag_values anyway.
static fcast_status add_hint(const fcast_nc_variable *variable, const char *attribute, const char *name,
                             fcast_table_column *column, fcast_error *error) {
    double numbers[MAX_FLAG_VALUES];
    char list[MAX_FLAG_VALUES * sizeof(fcast_number_text)], *end = list;
    const size_t count =
        fcast_netcdf_numbers(variable->group, variable->id, attribute, numbers, MAX_FLAG_VALUES);
    for (size_t i = 0; i < count; i++)
        end = stpcpy(stpcpy(end, fcast_double_text(numbers[i]).text), " ");
    if (count > 0)
        return fcast_attributes_set_text(&column->hints, name, list, error);
    char *text;
    FCAST_TRY(fcast_netcdf_text(variable->group, variable->id, attribute, &text, error));
    const fcast_status status =
        text ? fcast_attributes_set_text(&column->hints, name, text, error) : FCAST_OK;
    free(text);
    return status;
}

static const char *const hint_names[] = {
    "axis",          "positive",         "coordinates",      "ancillary_variables", "calendar",
    "cf_role",       "flag_values",      "flag_masks",       "flag_meanings",       "flag_method",
    "conventions",   "flag_definitions", "sample_dimension", "instance_dimension",  "grid_mapping",
    "bounds",        "description",      "reference_datum",  "_CoordinateAxisType", "bit_1_description",
    "formula_terms", "climatology"};

// What the drafts of CF's chapter on ragged arrays called its attributes.
static const struct {
    const char *draft, *name;
} draft_names[] = {{"ragged_row_count", "sample_dimension"},   {"ragged_row_size", "sample_dimension"},
                   {"sample_dimension", "sample_dimension"},   {"ragged_parent_index", "instance_dimension"},
                   {"ragged_row_index", "instance_dimension"}, {"instance_dimension", "instance_dimension"}};

// The hint that an attribute gives, or NULL. The drafts had a prefix, too.
static const char *hint_from(const char *attribute) {
    for (size_t i = 0; i < sizeof hint_names / sizeof *hint_names; i++)
        if (strcmp(attribute, hint_names[i]) == 0)
            return hint_names[i];
    if (fcast_same_letters(attribute, "CF:", 3) || fcast_same_letters(attribute, "CF_", 3))
        attribute += 3;
    for (size_t i = 0; i < sizeof draft_names / sizeof *draft_names; i++)
        if (fcast_same_text(attribute, draft_names[i].draft))
            return draft_names[i].name;
    return NULL;
}

static fcast_status add_hints(const fcast_nc_variable *variable, fcast_table_column *column,
                              fcast_error *error) {
    char attribute[NC_MAX_NAME + 1];
    for (int i = 0; nc_inq_attname(variable->group, variable->id, i, attribute) == NC_NOERR; i++) {
        const char *name = hint_from(attribute);
        if (name)
            FCAST_TRY(add_hint(variable, attribute, name, column, error));
    }
    return FCAST_OK;
}

static char declared_axis(const fcast_table_column *column) {
    const char *axis = fcast_table_hint(column, "axis");
    if (!axis)
        axis = fcast_table_hint(column, "_CoordinateAxisType");
    if (fcast_is_one_of(axis, "X Lon GeoX"))
        return 'x';
    if (fcast_is_one_of(axis, "Y Lat GeoY"))
        return 'y';
    return fcast_is_one_of(axis, "Z Height Pressure GeoZ") ? 'z' : '\0';
}

static fcast_column_kind kind_of(const fcast_nc_variable *variable, const fcast_table_column *column) {
    if (is_text(variable))
        return FCAST_COLUMN_TEXT;
    if (fcast_is_time_units(column->label.units))
        return FCAST_COLUMN_TIME;
    const bool structural = fcast_table_hint(column, "sample_dimension") ||
                            fcast_table_hint(column, "instance_dimension") ||
                            fcast_table_hint(column, "cf_role");
    return structural ? FCAST_COLUMN_AUXILIARY : FCAST_COLUMN_NUMBER;
}

static fcast_status describe(const fcast_nc_variable *variable, fcast_table_column *column,
                             fcast_error *error) {
    const int group = variable->group, id = variable->id;
    FCAST_TRY(fcast_netcdf_text(group, id, "units", &column->label.units, error));
    FCAST_TRY(fcast_netcdf_text(group, id, "standard_name", &column->label.standard_name, error));
    FCAST_TRY(fcast_netcdf_text(group, id, "long_name", &column->label.long_name, error));
    FCAST_TRY(add_hints(variable, column, error));
    FCAST_TRY(fcast_nc_describe_shape(variable, column, error));
    const char *positive = fcast_table_hint(column, "positive");
    column->positive = (int)fcast_same_text(positive, "up") - (int)fcast_same_text(positive, "down");
    column->axis = declared_axis(column);
    column->kind = kind_of(variable, column);
    column->storage = fcast_nc_coding_of(variable).storage;
    return FCAST_OK;
}

static fcast_status read_conventions(const fcast_nc_dataset *dataset, fcast_table *table,
                                     fcast_error *error) {
    static const char *const names[] = {"Conventions", "conventions", "source", "title", "datastream"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        char *text;
        FCAST_TRY(fcast_netcdf_text(dataset->file, NC_GLOBAL, names[i], &text, error));
        if (!text)
            continue;
        char *longer =
            fcast_format_new("%s %s: %s", table->conventions ? table->conventions : "", names[i], text);
        free(text);
        if (!longer)
            return fcast_out_of_memory(error, "an attribute");
        free(table->conventions);
        table->conventions = longer;
    }
    return FCAST_OK;
}

// The edges of a coordinate's cells are no variable of their own.
static void set_bounds_aside(const fcast_nc_dataset *dataset, const fcast_nc_variable *variable,
                             const char *hint) {
    const char *name = fcast_nc_hint(dataset, variable, hint);
    const fcast_nc_variable *bounds = name ? fcast_nc_resolve(dataset, variable, name) : NULL;
    if (bounds)
        fcast_nc_set_aside(dataset, bounds);
}

fcast_status fcast_nc_catalog(fcast_nc_dataset *dataset, fcast_error *error) {
    fcast_table *table = dataset->table;
    FCAST_TRY(add_groups(dataset, table, error));
    dataset->stored_count = dataset->variable_count;
    for (size_t i = 0; i < dataset->variable_count; i++) {
        split_off_text(dataset, &dataset->variables[i]);
        FCAST_TRY(describe(&dataset->variables[i], &table->columns[i], error));
    }
    for (size_t i = 0; i < dataset->variable_count; i++) {
        set_bounds_aside(dataset, &dataset->variables[i], "bounds");
        set_bounds_aside(dataset, &dataset->variables[i], "climatology");
    }
    FCAST_TRY(fcast_nc_resolve_hints(dataset, error));
    return read_conventions(dataset, table, error);
}
