// Tables as CSV (RFC 4180, UTF-8): a row of names, then numbers that read back exactly.
#include "io/write/names.h"
#include "io/write/table_format.h"
#include "src/base/number.h"

#include <math.h>
#include <string.h>

enum { ROWS_BETWEEN_CHECKS = 1 << 14, LEAST_CELL_BYTES = 2 };

// A place above 0 is that of a number in a list.
static void put_name(FILE *stream, const char *name, size_t place) {
    const char *quote = strpbrk(name, "\",;# ") ? "\"" : "";
    fputs(quote, stream);
    fcast_put_text(stream, name, FCAST_ESCAPE_CSV);
    if (place > 0)
        fprintf(stream, "_%zu", place);
    fputs(quote, stream);
}

static size_t count_cells(const fcast_result_table *table) {
    size_t cells = 3;
    for (size_t i = 0; i < table->column_count; i++)
        cells += fcast_column_width(&table->columns[i]);
    return cells;
}

static void put_header(FILE *stream, const fcast_result_table *table) {
    for (int axis = 0; axis < 3; axis++) {
        fputs(axis > 0 ? "," : "", stream);
        put_name(stream, table->points->axes[axis].label.name, 0);
    }
    for (size_t i = 0; i < table->column_count; i++) {
        const fcast_result_column *column = &table->columns[i];
        for (size_t j = 0; j < fcast_column_width(column); j++) {
            fputc(',', stream);
            put_name(stream, column->label.name, column->width > 0 ? j + 1 : 0);
        }
    }
    fputc('\n', stream);
}

static void put_number(FILE *stream, double number, fcast_storage type) {
    if (isnan(number))
        fputs_unlocked("NaN", stream);
    else if (type == FCAST_FLOAT32)
        fputs_unlocked(fcast_float_text((float)number).text, stream);
    else
        fputs_unlocked(fcast_double_text(number).text, stream);
}

static void put_row(FILE *stream, const fcast_result_table *table, size_t row) {
    for (int axis = 0; axis < 3; axis++) {
        if (axis > 0)
            fputc_unlocked(',', stream);
        put_number(stream, table->points->axes[axis].data[row], FCAST_FLOAT64);
    }
    for (size_t i = 0; i < table->column_count; i++) {
        const fcast_result_column *column = &table->columns[i];
        const size_t width = fcast_column_width(column);
        for (size_t j = 0; j < width; j++) {
            fputc_unlocked(',', stream);
            const double number = fcast_table_number(column, row * width + j);
            if (column->is_time && table->points->clock.elapsed_unit == 0 && !isnan(number))
                fprintf(stream, "%sZ", fcast_clock_text(table->points->clock, number, false).text);
            else
                put_number(stream, number, column->type);
        }
    }
    fputc_unlocked('\n', stream);
}

fcast_status fcast_csv_table_write(const fcast_result_table *table, const char *path, fcast_output *output,
                                   fcast_error *error) {
    const size_t count = table->points->count;
    FILE *stream = NULL;
    FCAST_TRY(fcast_output_open(output, path, (uint64_t)count * count_cells(table) * LEAST_CELL_BYTES,
                                &stream, error));
    put_header(stream, table);
    for (size_t row = 0; row < count; row++) {
        if (row % ROWS_BETWEEN_CHECKS == 0) {
            FCAST_TRY(fcast_output_status(output, error));
            FCAST_TRY(fcast_progress(&table->monitor, "write", (double)row / (double)count, error));
        }
        put_row(stream, table, row);
    }
    return FCAST_OK;
}
