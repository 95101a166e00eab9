// Delimited text and OpenFOAM cell centres, down to the cells of every column.
#include "io/base/table.h"
#include "io/base/utf8.h"
#include "tests/fuzz/fuzz.h"

#include <stdlib.h>

enum { MOST_LOADED = 16 };

static void require_utf8(const char *text) {
    for (const char *end = text + strlen(text); text < end; text += fcast_utf8_length(text, end))
        if (fcast_utf8_length(text, end) == 0)
            abort();
}

static void load(const fcast_table_format *format, fcast_table *table, size_t size) {
    size_t columns[MOST_LOADED], count = 0, rows = 0;
    double *data[MOST_LOADED] = {0};
    for (; count < table->column_count && count < MOST_LOADED; count++) {
        columns[count] = table->column_count - 1 - count;
        require_utf8(table->columns[count].label.name);
    }
    if (format->load(table, columns, count, data, &rows, NULL) == FCAST_OK) {
        if (rows > size)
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
    fcast_table table = {.path = fuzz_file(data, size, ".txt")};
    if (format->open(&table, NULL) == FCAST_OK)
        load(format, &table, size);
    if (table.state)
        format->close(table.state);
    fcast_table_free(&table);
    return 0;
}
