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
    for (size_t i = 0; i < table->column_count; i++)
        fcast_label_free(&table->columns[i].label);
    free(table->columns);
    table->columns = NULL;
    table->column_count = 0;
    fcast_attributes_free(&table->grid_mapping);
}

static bool is_blank(char letter) {
    return letter == ' ' || letter == '\t' || letter == '\0';
}

// The FNV-1a hash, cut to the 53 bits that a double holds exactly.
double fcast_text_code(const char *text, size_t length) {
    size_t first = 0;
    while (first < length && is_blank(text[first]))
        first++;
    while (length > first && is_blank(text[length - 1]))
        length--;
    if (first == length)
        return NAN;
    uint64_t hash = 0xcbf29ce484222325U;
    for (size_t i = first; i < length; i++)
        hash = (hash ^ (unsigned char)text[i]) * 0x100000001b3U;
    return (double)((hash ^ hash >> 53U) & ((UINT64_C(1) << 53U) - 1));
}
