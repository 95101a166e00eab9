#include "io/text/spell.h"

#include "io/text/reader.h"
#include "src/base/number.h"

bool fcast_text_spell(const fcast_table *table, size_t column, double code, char *text, size_t size) {
    if (table->format != &fcast_text_format)
        return false;
    fcast_text_reader *self = table->state;
    const fcast_record *record = &self->source.record;
    fcast_error error;
    fcast_status status =
        fcast_text_seek(&self->source, self->layout.delimiter, self->layout.first_line, &error);
    for (; status == FCAST_OK && record->count > 0; status = fcast_text_next(&self->source, &error))
        if (column < record->count && fcast_cell_code(record->cells[column]) == code) {
            fcast_format(text, size, "%s", fcast_cell_as_text(record->cells[column]).text);
            return true;
        }
    return false;
}
