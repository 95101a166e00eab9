// Tables as fields of an existing OpenFOAM mesh, whose cells are the rows. A file holds one column: the first
// goes to the path, and each other to the path with "_NAME" after it.
#include "io/base/companion.h"
#include "io/foam/field.h"
#include "io/write/format_choice.h"
#include "io/write/table_format.h"
#include "src/base/number.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { ROWS_BETWEEN_CHECKS = 1 << 16 };

static fcast_status put_values(const fcast_foam_field *field, const fcast_result_column *column,
                               const fcast_output *output, fcast_error *error) {
    for (size_t row = 0; row < field->cell_count; row++) {
        if (row % ROWS_BETWEEN_CHECKS == 0) {
            FCAST_TRY(fcast_output_status(output, error));
            FCAST_TRY(
                fcast_progress(field->monitor, "write", (double)row / (double)field->cell_count, error));
        }
        const double value = fcast_table_number(column, row);
        if (isnan(value))
            return fcast_gaps_refused(column->label.name, "openfoam", error);
        fcast_foam_field_put(field, (float)value);
    }
    return FCAST_OK;
}

static fcast_status write_column(const fcast_result_table *table, const fcast_result_column *column,
                                 const char *path, fcast_output *output, fcast_error *error) {
    fcast_foam_field field = {.units = column->label.units,
                              .history = table->history,
                              .cell_count = table->points->count,
                              .monitor = &table->monitor,
                              .is_companion = column != table->columns};
    fcast_status status = fcast_foam_field_open(&field, output, path, error);
    if (status == FCAST_OK)
        status = put_values(&field, column, output, error);
    fcast_foam_field_close(&field);
    return status;
}

static bool is_scalar(const fcast_result_table *table) {
    for (size_t i = 0; i < table->column_count; i++)
        if (table->columns[i].width > 0)
            return false;
    return table->column_count > 0;
}

// A field of ours whose command line, on its second line, does not name it: p_rgh may stand beside p.
static fcast_status is_further_column(const void *context, const char *path, const char *rest, bool *stale,
                                      fcast_error *error) {
    (void)context, (void)rest;
    char *head = NULL;
    FCAST_TRY(fcast_file_head(path, &head, error));
    const bool is_signed = head && strncmp(head, FCAST_FOAM_SIGNATURE, strlen(FCAST_FOAM_SIGNATURE)) == 0;
    const char *header = is_signed ? strstr(head, "\nFoamFile") : NULL;
    const char *name = fcast_path_name(path);
    *stale = header && !memmem(head, (size_t)(header - head), name, strlen(name));
    free(head);
    return FCAST_OK;
}

static fcast_status name_stale(const fcast_result_table *table, const char *path, const fcast_output *output,
                               fcast_error *error) {
    char *prefix = fcast_format_new("%s_", path);
    if (!prefix)
        return fcast_out_of_memory(error, "names");
    const fcast_status status = fcast_name_stale(output, prefix, is_further_column, NULL,
                                                 "no part of this result", &table->monitor, error);
    free(prefix);
    return status;
}

fcast_status fcast_foam_table_write(const fcast_result_table *table, const char *path, fcast_output *output,
                                    fcast_error *error) {
    if (!is_scalar(table))
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "an OpenFOAM field holds one number for each cell, which this result is not; write "
                          ".nc or .csv");
    FCAST_TRY(write_column(table, &table->columns[0], path, output, error));
    for (size_t i = 1; i < table->column_count; i++) {
        const fcast_result_column *column = &table->columns[i];
        char *beside = fcast_format_new("%s_%s", path, column->label.name);
        if (!beside)
            return fcast_out_of_memory(error, "names");
        fcast_note(&table->monitor, "%s goes to %s", column->label.name, beside);
        const fcast_status status = write_column(table, column, beside, output, error);
        free(beside);
        FCAST_TRY(status);
    }
    return name_stale(table, path, output, error);
}
