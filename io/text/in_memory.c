// A caller's columns as a table. Their names are understood as the headings of delimited text are.
#include "io/base/elements.h"
#include "io/text/columns.h"
#include "kernels/memory.h"
#include "src/base/number.h"
#include "src/data/dates.h"

// "" where the array has no such text.
static fcast_cell_text text_attribute(const fcast_array *array, const char *name) {
    fcast_cell_text found = {0};
    for (size_t i = 0; i < array->attribute_count; i++) {
        const fcast_array *item = &array->attributes[i];
        if (item->type == FCAST_ELEMENT_CHAR && strcmp(item->name, name) == 0 &&
            fcast_element_count(item) > 0)
            fcast_format(found.text, sizeof found.text, "%.*s", (int)fcast_element_count(item),
                         (const char *)item->data);
    }
    return found;
}

static bool is_taken(const fcast_table *table, const char *name) {
    for (size_t i = 0; i < table->column_count; i++)
        if (strcmp(table->columns[i].label.name, name) == 0)
            return true;
    return false;
}

static fcast_column_kind kind_of(const fcast_array *array, const fcast_label *label, size_t index) {
    if (array->type == FCAST_ELEMENT_CHAR)
        return FCAST_COLUMN_TEXT;
    if (fcast_is_time_units(label->units))
        return FCAST_COLUMN_TIME;
    return fcast_names_row_numbers(label->name, index) ? FCAST_COLUMN_AUXILIARY : FCAST_COLUMN_NUMBER;
}

static fcast_status add_column(fcast_table *table, const fcast_array *array, fcast_error *error) {
    const fcast_cell_text given = text_attribute(array, "units"),
                          calendar = text_attribute(array, "calendar");
    fcast_cell_text bare;
    const char *units = fcast_split_heading(array->name, &bare);
    const char *name = units && bare.text[0] && !is_taken(table, bare.text) ? bare.text : array->name;
    fcast_table_column *column = NULL;
    FCAST_TRY(fcast_table_add(table, name, NULL, &column, error));
    FCAST_TRY(fcast_label_set(&column->label, name,
                              given.text[0]     ? given.text
                              : units && *units ? units
                                                : NULL,
                              NULL, units ? array->name : NULL, error));
    column->kind = kind_of(array, &column->label, table->column_count - 1);
    column->is_dimension = strcmp(array->name, array->dimensions[0]) == 0;
    // The two lists of types agree up to there.
    column->storage = array->type <= FCAST_ELEMENT_INT64 ? (fcast_storage)array->type : FCAST_FLOAT64;
    return calendar.text[0] ? fcast_attributes_set_text(&column->hints, "calendar", calendar.text, error)
                            : FCAST_OK;
}

static fcast_status open_columns(fcast_table *table, fcast_error *error) {
    const fcast_input *input = table->memory;
    for (size_t i = 0; i < input->array_count; i++) {
        const fcast_array *array = &input->arrays[i];
        if (array->rank != (array->type == FCAST_ELEMENT_CHAR ? 2 : 1) ||
            array->shape[0] != input->arrays[0].shape[0])
            return fcast_fail(error, FCAST_ERROR_INPUT,
                              "%s in %s is no column as long as the first; give each one value for each row",
                              array->name, table->path);
        FCAST_TRY(add_column(table, array, error));
    }
    if (input->array_count == 0 || input->arrays[0].shape[0] == 0)
        return fcast_fail(error, FCAST_ERROR_INPUT, "%s has no rows; give at least one", table->path);
    return FCAST_OK;
}

#define WIDEN(element, type)                                                                                 \
    case element:                                                                                            \
        for (size_t row = 0; row < rows; row++)                                                              \
            numbers[row] = (double)((const type *)array->data)[row];                                         \
        break

static void widen(const fcast_array *array, size_t rows, double *numbers) {
    switch (array->type) {
        WIDEN(FCAST_ELEMENT_FLOAT64, double);
        WIDEN(FCAST_ELEMENT_FLOAT32, float);
        WIDEN(FCAST_ELEMENT_INT8, int8_t);
        WIDEN(FCAST_ELEMENT_UINT8, uint8_t);
        WIDEN(FCAST_ELEMENT_INT16, int16_t);
        WIDEN(FCAST_ELEMENT_UINT16, uint16_t);
        WIDEN(FCAST_ELEMENT_INT32, int32_t);
        WIDEN(FCAST_ELEMENT_UINT32, uint32_t);
        WIDEN(FCAST_ELEMENT_INT64, int64_t);
        WIDEN(FCAST_ELEMENT_UINT64, uint64_t);
    case FCAST_ELEMENT_CHAR:
        for (size_t row = 0; row < rows; row++)
            numbers[row] =
                fcast_text_code((const char *)array->data + row * array->shape[1], array->shape[1]);
    }
}

static fcast_status load_columns(fcast_table *table, const size_t *columns, size_t count, double **data,
                                 size_t *row_count, fcast_error *error) {
    const fcast_array *arrays = table->memory->arrays;
    const size_t rows = *row_count = arrays[0].shape[0];
    FCAST_TRY(fcast_table_check_size(table->path, rows, (double)(count * sizeof(double)), error));
    for (size_t i = 0; i < count; i++) {
        if (!(data[i] = fcast_allocate(rows, sizeof(double))))
            return fcast_out_of_memory(error, "the samples");
        widen(&arrays[columns[i]], rows, data[i]);
    }
    return FCAST_OK;
}

const fcast_table_format fcast_columns_format = {
    .name = "columns", .open = open_columns, .load = load_columns};
