#include "io/text/labels.h"

#include "io/text/header.h"
#include "src/base/number.h"

#include <math.h>

enum { EARLY_ROWS = 100 };

// NULL where the column is not simply one cell of each line.
static fcast_text_reader *reader_of(const fcast_table *table, size_t column) {
    fcast_text_reader *self = table->format == &fcast_text_format ? table->state : NULL;
    return self && !(self->header && self->header->load) && column < self->layout.width ? self : NULL;
}

void fcast_text_as_labels(fcast_table *table, size_t column) {
    if (!reader_of(table, column) || table->columns[column].kind == FCAST_COLUMN_TIME ||
        fcast_recipe_of(table, column)->origin != FCAST_FROM_NUMBER)
        return;
    fcast_recipe_of(table, column)->origin = FCAST_FROM_TEXT;
    table->columns[column].kind = FCAST_COLUMN_TEXT;
}

static bool is_odd(fcast_cell cell) {
    return fcast_cell_has_digit(cell) && fcast_cell_as_number(cell).marks == FCAST_NOT_A_NUMBER;
}

// A code of NaN stands for any odd cell.
static bool find_cell(const fcast_table *table, size_t column, double code, char *text, size_t size) {
    fcast_text_reader *self = reader_of(table, column);
    if (!self)
        return false;
    const fcast_record *record = &self->source.record;
    fcast_error error;
    fcast_status status =
        fcast_text_seek(&self->source, self->layout.delimiter, self->layout.first_line, &error);
    for (size_t row = 0; status == FCAST_OK && record->count > 0 && !(isnan(code) && row == EARLY_ROWS);
         row++) {
        if (column < record->count && !record->is_comment &&
            (isnan(code) ? is_odd(record->cells[column]) : fcast_cell_code(record->cells[column]) == code)) {
            fcast_format(text, size, "%s", fcast_cell_as_text(record->cells[column]).text);
            return true;
        }
        status = fcast_text_next(&self->source, &error);
    }
    return false;
}

bool fcast_text_spell(const fcast_table *table, size_t column, double code, char *text, size_t size) {
    return !isnan(code) && find_cell(table, column, code, text, size);
}

bool fcast_text_odd_cell(const fcast_table *table, size_t column, char *text, size_t size) {
    return table->columns[column].kind == FCAST_COLUMN_TEXT && find_cell(table, column, NAN, text, size);
}
