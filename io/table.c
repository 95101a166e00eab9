#include "io/table.h"

#include <math.h>
#include <stdlib.h>

fcast_status fcast_table_add(fcast_table *table, const char *name, const char *units,
                             fcast_table_column **column, fcast_error *error) {
    const size_t count = table->column_count;
    if (count == FCAST_MAX_COLUMNS)
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "%s has more than %d columns or variables; save a copy with those that you need",
                          table->path, FCAST_MAX_COLUMNS);
    if ((count & (count - 1)) == 0) { // the capacity is the next power of two
        fcast_table_column *grown = realloc(table->columns, (count ? 2 * count : 1) * sizeof *grown);
        if (!grown)
            return fcast_out_of_memory(error, "the list of columns");
        table->columns = grown;
    }
    fcast_table_column *added = &table->columns[table->column_count++];
    *added = (fcast_table_column){0};
    if (column)
        *column = added;
    return fcast_label_set(&added->label, name, units, NULL, NULL, error);
}

void fcast_table_free(fcast_table *table) {
    for (size_t i = 0; i < table->column_count; i++) {
        fcast_label_free(&table->columns[i].label);
        fcast_attributes_free(&table->columns[i].hints);
    }
    free(table->columns);
    fcast_attributes_free(&table->grid_mapping);
    free(table->conventions);
    free(table->source_index);
    *table = (fcast_table){.path = table->path, .monitor = table->monitor, .state = table->state};
}

const char *fcast_table_hint(const fcast_table_column *column, const char *name) {
    const fcast_attribute *hint = fcast_attributes_find(&column->hints, name);
    return hint ? hint->text : NULL;
}

static bool is_blank(char letter) {
    return letter == ' ' || letter == '\t' || letter == '\0';
}

static bool read_digits(const char *text, size_t length, double *number) {
    enum { EXACT_DIGITS = 15 };
    if (length > EXACT_DIGITS)
        return false;
    *number = 0;
    for (size_t i = 0; i < length; i++) {
        if (text[i] < '0' || text[i] > '9')
            return false;
        *number = *number * 10 + (text[i] - '0');
    }
    return true;
}

double fcast_text_code(const char *text, size_t length) {
    size_t first = 0;
    while (first < length && is_blank(text[first]))
        first++;
    while (length > first && is_blank(text[length - 1]))
        length--;
    if (first == length)
        return NAN;
    double number;
    if (read_digits(text + first, length - first, &number))
        return number;
    uint64_t hash = 0xcbf29ce484222325U; // FNV-1a, folded to the 52 bits that stay exact
    for (size_t i = first; i < length; i++)
        hash = (hash ^ (unsigned char)text[i]) * 0x100000001b3U;
    return FCAST_TEXT_CODE_MAX - (double)((hash ^ hash >> 52U) & ((UINT64_C(1) << 52U) - 1));
}
