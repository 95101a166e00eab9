// Lists a NetCDF file's variables, in every group, as the columns of a table.
#include "io/netcdf/dataset.h"

#include "io/base/words.h"
#include "io/netcdf/library.h"
#include "src/base/number.h"
#include "src/data/calendar.h"

#include <stdio.h>
#include <stdlib.h>

enum { MAX_GROUPS = 4096, MAX_FLAG_VALUES = 64, RADAR_COLUMNS = 3 };

fcast_status fcast_nc_fail(const fcast_nc_dataset *dataset, const char *what, int code, fcast_error *error) {
    if (code == NC_ENOMEM)
        return fcast_out_of_memory(error, what);
    return fcast_fail(error, FCAST_ERROR_INPUT,
                      "cannot read %s in %s (%s); if the file is damaged, copy or download it again", what,
                      dataset->path, nc_strerror(code));
}

static bool is_text(const fcast_nc_variable *variable) {
    return variable->type == NC_CHAR || variable->type == NC_STRING;
}

const fcast_nc_variable *fcast_nc_find(const fcast_nc_dataset *dataset, const char *names) {
    for (size_t i = 0; i < dataset->variable_count; i++)
        if (!is_text(&dataset->variables[i]) && fcast_is_one_of(dataset->variables[i].name, names))
            return &dataset->variables[i];
    return NULL;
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
    const size_t capacity = dataset->variable_count + (size_t)count + RADAR_COLUMNS;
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
static fcast_status add_hint(const fcast_nc_variable *variable, const char *name, fcast_table_column *column,
                             fcast_error *error) {
    double numbers[MAX_FLAG_VALUES];
    char list[MAX_FLAG_VALUES * sizeof(fcast_number_text)], *end = list;
    const size_t count = fcast_netcdf_numbers(variable->group, variable->id, name, numbers, MAX_FLAG_VALUES);
    for (size_t i = 0; i < count; i++)
        end = stpcpy(stpcpy(end, fcast_double_text(numbers[i]).text), " ");
    if (count > 0)
        return fcast_attributes_set_text(&column->hints, name, list, error);
    char *text;
    FCAST_TRY(fcast_netcdf_text(variable->group, variable->id, name, &text, error));
    const fcast_status status =
        text ? fcast_attributes_set_text(&column->hints, name, text, error) : FCAST_OK;
    free(text);
    return status;
}

static fcast_status add_hints(const fcast_nc_variable *variable, fcast_table_column *column,
                              fcast_error *error) {
    static const char *const names[] = {
        "axis",        "positive",         "coordinates",      "ancillary_variables", "calendar",
        "cf_role",     "flag_values",      "flag_masks",       "flag_meanings",       "flag_method",
        "conventions", "flag_definitions", "sample_dimension", "instance_dimension",  "grid_mapping",
        "bounds",      "description",      "reference_datum",  "_CoordinateAxisType", "bit_1_description"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++)
        FCAST_TRY(add_hint(variable, names[i], column, error));
    return FCAST_OK;
}

static fcast_status describe_shape(const fcast_nc_variable *variable, fcast_table_column *column,
                                   fcast_error *error) {
    fcast_phrase names = {0};
    char name[NC_MAX_NAME + 1] = "";
    for (int i = 0; i < variable->shape.rank; i++)
        if (nc_inq_dimname(variable->group, variable->shape.dimensions[i], name) == NC_NOERR)
            fcast_phrase_add(&names, name);
    column->size = fcast_nc_size(&variable->shape);
    column->is_dimension = variable->shape.rank == 1 && strcmp(name, fcast_leaf_name(variable->name)) == 0;
    return fcast_attributes_set_text(&column->hints, "dimensions", names.text, error);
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
    FCAST_TRY(describe_shape(variable, column, error));
    const char *positive = fcast_table_hint(column, "positive");
    column->positive = (int)fcast_same_text(positive, "up") - (int)fcast_same_text(positive, "down");
    column->axis = declared_axis(column);
    column->kind = kind_of(variable, column);
    column->storage = fcast_nc_coding_of(variable).storage;
    return FCAST_OK;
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

static const fcast_nc_variable *grid_mapping_variable(const fcast_nc_dataset *dataset,
                                                      const fcast_table *table) {
    const char *name = NULL;
    for (size_t i = 0; i < table->column_count && !name; i++)
        name = fcast_table_hint(&table->columns[i], "grid_mapping");
    for (size_t i = 0; i < dataset->variable_count && name; i++)
        if (strcmp(fcast_leaf_name(dataset->variables[i].name), fcast_leaf_name(name)) == 0)
            return &dataset->variables[i];
    return NULL;
}

static fcast_status read_grid_mapping(const fcast_nc_dataset *dataset, fcast_table *table,
                                      fcast_error *error) {
    const fcast_nc_variable *variable = grid_mapping_variable(dataset, table);
    char name[NC_MAX_NAME + 1];
    for (int i = 0; variable && nc_inq_attname(variable->group, variable->id, i, name) == NC_NOERR; i++)
        if (name[0] != '_')
            FCAST_TRY(copy_attribute(variable, name, &table->grid_mapping, error));
    const fcast_attribute *kind = fcast_attributes_find(&table->grid_mapping, "grid_mapping_name");
    if (kind && fcast_same_text(kind->text, "latitude_longitude"))
        fcast_attributes_free(&table->grid_mapping);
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
static void set_bounds_aside(fcast_table *table) {
    for (size_t i = 0; i < table->column_count; i++) {
        const char *name = fcast_table_hint(&table->columns[i], "bounds");
        for (size_t k = 0; name && k < table->column_count; k++)
            if (table->columns[k].kind == FCAST_COLUMN_NUMBER &&
                strcmp(table->columns[k].label.name, name) == 0)
                table->columns[k].kind = FCAST_COLUMN_AUXILIARY;
    }
}

fcast_status fcast_nc_catalog(fcast_nc_dataset *dataset, fcast_table *table, fcast_error *error) {
    FCAST_TRY(add_groups(dataset, table, error));
    for (size_t i = 0; i < dataset->variable_count; i++) {
        split_off_text(dataset, &dataset->variables[i]);
        FCAST_TRY(describe(&dataset->variables[i], &table->columns[i], error));
    }
    set_bounds_aside(table);
    FCAST_TRY(read_grid_mapping(dataset, table, error));
    return read_conventions(dataset, table, error);
}
