#include "io/write/table_writer.h"

#include "io/cloud/ply.h"
#include "io/write/format_choice.h"
#include "io/write/names.h"
#include "io/write/table_format.h"

#include <stdlib.h>

typedef struct table_format {
    const char *name;
    const char *endings[4]; // up to a NULL
    fcast_name_rule name_rule;
    fcast_table_writer *write;
    bool holds_time;
} table_format;

static const table_format formats[] = {
    {"netcdf", {".nc", ".nc4", ".cdf"}, FCAST_NAME_TEXT, fcast_netcdf_table_write, true},
    {"csv", {".csv"}, FCAST_NAME_TEXT, fcast_csv_table_write, true},
    {"ply", {".ply"}, FCAST_NAME_TEXT, fcast_write_ply_table, true},
    {"openfoam", {NULL}, FCAST_NAME_WORD, fcast_foam_table_write, false},
};
enum { FORMAT_COUNT = sizeof formats / sizeof *formats };

const char *fcast_table_format_name(size_t index) {
    return index < FORMAT_COUNT ? formats[index].name : NULL;
}

static fcast_status find_format(const char *path, const char *name, const table_format **format,
                                fcast_error *error) {
    fcast_format_choice choice = {.path = path, .wanted = name};
    for (size_t i = 0; i < FORMAT_COUNT; i++) {
        *format = &formats[i];
        if (fcast_format_fits(&choice, formats[i].name, formats[i].endings))
            return FCAST_OK;
    }
    return fcast_format_unknown(&choice, error);
}

fcast_status fcast_table_check(const char *path, const char *format, const char *const *inputs,
                               size_t input_count, fcast_error *error) {
    const table_format *found = NULL;
    FCAST_TRY(find_format(path, format, &found, error));
    return fcast_output_check(path, false, inputs, input_count, error);
}

// Points the labels, which are borrowed, at names that the format can hold.
static fcast_status rename_all(fcast_names *names, fcast_result_column *columns, size_t column_count,
                               fcast_samples *points, fcast_error *error) {
    for (size_t i = 0; i < column_count; i++)
        FCAST_TRY(fcast_names_claim(names, columns[i].label.name, &columns[i].label.name, error));
    for (int axis = 0; axis < 3; axis++) {
        fcast_label *label = &points->axes[axis].label;
        FCAST_TRY(fcast_names_claim(names, label->name, &label->name, error));
    }
    return FCAST_OK;
}

// `columns` has room for the table's, and one more. `times` may be NULL.
static fcast_status write_as(const table_format *found, const fcast_result_table *table, const char *path,
                             fcast_result_column *columns, const double *times, fcast_error *error) {
    size_t count = 0;
    if (times)
        columns[count++] = (fcast_result_column){
            .label.name = table->points->axes[FCAST_TIME].label.name, .data = times, .is_time = true};
    for (size_t i = 0; i < table->column_count; i++)
        columns[count++] = table->columns[i];
    fcast_samples points = *table->points;
    fcast_result_table renamed = *table;
    renamed.points = &points;
    renamed.columns = columns;
    renamed.column_count = count;

    fcast_names names = {.rule = found->name_rule, .monitor = &table->monitor};
    fcast_output output = {.inputs = table->inputs, .input_count = table->input_count};
    fcast_status status = rename_all(&names, columns, count, &points, error);
    if (status == FCAST_OK)
        status = found->write(&renamed, path, &output, error);
    if (status == FCAST_OK)
        status = fcast_progress(&table->monitor, "write", 1, error);
    fcast_names_free(&names);
    return fcast_output_finish(&output, status, error);
}

fcast_status fcast_table_write(const fcast_result_table *table, const char *path, const char *format,
                               fcast_error *error) {
    const table_format *found = NULL;
    FCAST_TRY(find_format(path, format, &found, error));
    const fcast_samples *points = table->points;
    const bool timed = found->holds_time && fcast_is_timed(points);
    fcast_result_column *columns = calloc(table->column_count + 1, sizeof *columns);
    double *times = timed ? calloc(points->count + 1, sizeof *times) : NULL;
    for (size_t row = 0; times && row < points->count; row++)
        times[row] = points->axes[FCAST_TIME].data[row] / fcast_clock_unit(points->clock);
    const fcast_status status = columns && (times || !timed)
                                    ? write_as(found, table, path, columns, times, error)
                                    : fcast_out_of_memory(error, "the table's columns");
    free(columns);
    free(times);
    return status;
}
