// The variables of an open file, and their shapes.
#include "io/netcdf/dataset.h"

#include "io/base/words.h"
#include "src/base/number.h"

#include <stdlib.h>

fcast_status fcast_nc_fail(const fcast_nc_dataset *dataset, const char *what, int code, fcast_error *error) {
    if (code == NC_ENOMEM)
        return fcast_out_of_memory(error, what);
    return fcast_fail(error, FCAST_ERROR_INPUT,
                      "cannot read %s in %s (%s); if the file is damaged, copy or download it again", what,
                      dataset->path, nc_strerror(code));
}

fcast_table_column *fcast_nc_column(const fcast_nc_dataset *dataset, const fcast_nc_variable *variable) {
    return &dataset->table->columns[variable - dataset->variables];
}

const char *fcast_nc_hint(const fcast_nc_dataset *dataset, const fcast_nc_variable *variable,
                          const char *name) {
    return fcast_table_hint(fcast_nc_column(dataset, variable), name);
}

const fcast_nc_variable *fcast_nc_find(const fcast_nc_dataset *dataset, const char *names) {
    for (size_t i = 0; i < dataset->stored_count; i++)
        if (dataset->table->columns[i].kind != FCAST_COLUMN_TEXT &&
            fcast_is_one_of(dataset->variables[i].name, names))
            return &dataset->variables[i];
    return NULL;
}

fcast_status fcast_nc_describe_shape(const fcast_nc_variable *variable, fcast_table_column *column,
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

static fcast_status add_column(const fcast_nc_dataset *dataset, const char *name, fcast_table_column **column,
                               fcast_error *error) {
    if (dataset->variable_count - dataset->stored_count == FCAST_NC_MAX_COMPUTED)
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "%s needs more than %d computed coordinates and data modes; save a copy with the "
                          "variables that you need",
                          dataset->path, FCAST_NC_MAX_COMPUTED);
    return fcast_table_add(dataset->table, name, NULL, column, error);
}

fcast_status fcast_nc_add_computed(fcast_nc_dataset *dataset, fcast_nc_variable variable,
                                   const fcast_label *label, fcast_nc_variable **added, fcast_error *error) {
    fcast_table_column *column;
    const fcast_status status = add_column(dataset, label->name, &column, error);
    if (status != FCAST_OK) {
        free(variable.values);
        free(variable.recipe);
        return status;
    }
    *added = &dataset->variables[dataset->variable_count++];
    **added = variable;
    (*added)->type = NC_DOUBLE;
    FCAST_TRY(fcast_label_copy(&column->label, label, error));
    (*added)->name = column->label.name;
    return fcast_nc_describe_shape(*added, column, error);
}

fcast_status fcast_nc_append_hint(fcast_table_column *column, const char *hint, const char *name,
                                  fcast_error *error) {
    const char *before = fcast_table_hint(column, hint);
    char *list = fcast_format_new("%s%s%s", before ? before : "", before ? " " : "", name);
    const fcast_status status = list ? fcast_attributes_set_text(&column->hints, hint, list, error)
                                     : fcast_out_of_memory(error, "an attribute");
    free(list);
    return status;
}

void fcast_nc_set_aside(const fcast_nc_dataset *dataset, const fcast_nc_variable *variable) {
    fcast_table_column *column = fcast_nc_column(dataset, variable);
    if (column->kind == FCAST_COLUMN_NUMBER)
        column->kind = FCAST_COLUMN_AUXILIARY;
}

// ---- Shapes ----

size_t fcast_nc_size(const fcast_nc_shape *shape) {
    size_t size = 1;
    for (int i = 0; i < shape->rank; i++) {
        const size_t length = shape->lengths[i];
        size = length != 0 && size > SIZE_MAX / length ? SIZE_MAX : size * length;
    }
    return size;
}

bool fcast_nc_same_shape(const fcast_nc_shape *a, const fcast_nc_shape *b) {
    return a->rank == b->rank && memcmp(a->dimensions, b->dimensions, (size_t)a->rank * sizeof(int)) == 0;
}

bool fcast_nc_same_box(const fcast_nc_shape *a, const fcast_nc_shape *b) {
    const size_t bytes = (size_t)a->rank * sizeof(size_t);
    return fcast_nc_same_shape(a, b) && memcmp(a->starts, b->starts, bytes) == 0 &&
           memcmp(a->lengths, b->lengths, bytes) == 0;
}

int fcast_nc_place_of(const fcast_nc_shape *shape, int dimension) {
    for (int i = 0; i < shape->rank; i++)
        if (shape->dimensions[i] == dimension)
            return i;
    return -1;
}

fcast_nc_run fcast_nc_span(const int64_t *map, size_t count) {
    uint64_t low = UINT64_MAX; // which is what -1 becomes
    int64_t high = -1;
    for (size_t i = 0; i < count; i++) {
        low = (uint64_t)map[i] < low ? (uint64_t)map[i] : low;
        high = map[i] > high ? map[i] : high;
    }
    return high < 0 ? (fcast_nc_run){0, 0} : (fcast_nc_run){(size_t)low, (size_t)high - (size_t)low + 1};
}
