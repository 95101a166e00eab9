// Text in each of its formats, with or without gzip, and OpenFOAM cell centres, down to the cells of every
// column.
#include "io/base/table.h"
#include "io/base/utf8.h"
#include "io/read/coordinates.h"
#include "tests/fuzz/fuzz.h"

#include <stdlib.h>

enum { MOST_LOADED = 16 };

static void require_utf8(const char *text) {
    for (const char *end = text + strlen(text); text < end; text += fcast_utf8_length(text, end))
        if (fcast_utf8_length(text, end) == 0)
            abort();
}

static void load(const fcast_table_format *format, fcast_table *table, size_t size, bool may_expand) {
    size_t columns[MOST_LOADED], count = 0, rows = 0;
    double *data[MOST_LOADED] = {0};
    for (; count < table->column_count && count < MOST_LOADED; count++) {
        columns[count] = table->column_count - 1 - count;
        require_utf8(table->columns[count].label.name);
        fcast_is_position(&table->columns[count]);
    }
    if (format->load(table, columns, count, data, &rows, NULL) == FCAST_OK) {
        if (rows > size && !may_expand)
            abort();
        for (size_t i = 0; i < count; i++)
            fcast_summarise(data[i], rows);
    }
    for (size_t i = 0; i < count; i++)
        free(data[i]);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const fcast_table_format *format =
        size > 0 && fcast_foam_format.recognise(data, size) ? &fcast_foam_format : &fcast_text_format;
    // With options, a cell that cannot be read stops nothing, so the rows after it are reached too.
    const fcast_read_options options = fcast_read_defaults();
    fcast_table table = {.path = fuzz_file(data, size, ".txt"), .options = size % 2 ? &options : NULL};
    if (format->open(&table, NULL) == FCAST_OK)
        load(format, &table, size, data[0] == 0x1f || memchr(data, '*', size)); // gzip, or "9*0"
    if (table.state)
        format->close(table.state);
    fcast_table_free(&table);
    return 0;
}
