#include "io/base/table.h"

#include "io/base/words.h"
#include "src/data/dates.h"

#include <math.h>
#include <stdlib.h>
#include <unistd.h>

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
    *table = (fcast_table){
        .path = table->path, .monitor = table->monitor, .format = table->format, .state = table->state};
}

double fcast_physical_memory(void) {
    const double memory = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    return memory > 1 ? memory : INFINITY;
}

fcast_status fcast_table_check_size(const char *path, size_t count, double bytes, fcast_error *error) {
    if (count > FCAST_MAX_ROWS)
        return fcast_fail(
            error, FCAST_ERROR_INPUT,
            "%s declares %.3g elements, and the limit is %zu; if it is not damaged, save a part of it", path,
            (double)count, FCAST_MAX_ROWS);
    const double needed = (double)count * bytes;
    const double memory = fcast_physical_memory();
    if (needed > memory)
        return fcast_fail(
            error, FCAST_ERROR_MEMORY,
            "%s needs %.1f GB of memory, and the limit is this machine's %.1f GB; read fewer variables, or "
            "save a part of it",
            path, needed / 1e9, memory / 1e9);
    return FCAST_OK;
}

bool fcast_table_reaches(const fcast_table *table, size_t column, size_t from) {
    return !table->format->reaches || table->format->reaches(table, column, from);
}

enum { EXACT, ANY_CASE, ANY_GROUP, LONG_NAME, PART, ANY_NUMBERS };

static bool answers_to(const fcast_table_column *column, const char *name, int laxity) {
    const char *own = column->label.name;
    switch (laxity) {
    case EXACT:
        return strcmp(own, name) == 0;
    case ANY_CASE:
        return fcast_same_text(own, name);
    case ANY_GROUP:
        return fcast_same_text(fcast_leaf_name(own), name) || (name[0] == '/' && strcmp(own, name + 1) == 0);
    case LONG_NAME:
        return fcast_same_text(column->label.long_name, name);
    case PART:
        return fcast_mentions(own, name) || fcast_mentions(column->label.standard_name, name) ||
               (strlen(own) > 2 && fcast_same_letters(own, name, 3));
    default:
        return column->kind != FCAST_COLUMN_TEXT;
    }
}

static fcast_phrase answering(const fcast_table *table, const char *name, int laxity, size_t *last) {
    fcast_phrase names = {0};
    for (size_t i = 0; i < table->column_count; i++)
        if (answers_to(&table->columns[i], name, laxity)) {
            fcast_phrase_add(&names, table->columns[i].label.name);
            *last = i;
        }
    return names;
}

fcast_status fcast_table_find(const fcast_table *table, const char *name, const char *option, size_t *column,
                              fcast_error *error) {
    for (int laxity = EXACT; laxity <= LONG_NAME; laxity++) {
        const fcast_phrase names = answering(table, name, laxity, column);
        if (names.count == 1)
            return FCAST_OK;
        if (names.count > 1)
            return fcast_fail(error, FCAST_ERROR_INPUT, "in %s, '%s' could be any of %s; %s %s", table->path,
                              name, names.text,
                              laxity == EXACT ? "rename all but one for" : "give the exact name to", option);
    }
    const fcast_phrase similar = answering(table, name, PART, column);
    const fcast_phrase offered = similar.count ? similar : answering(table, name, ANY_NUMBERS, column);
    return fcast_fail(error, FCAST_ERROR_INPUT,
                      "%s has no '%s' for %s; %s %s ('fieldcast info' lists everything)", table->path, name,
                      option, similar.count ? "similar names are" : "it has",
                      offered.count ? offered.text : "no numbers");
}

const char *fcast_table_hint(const fcast_table_column *column, const char *name) {
    const fcast_attribute *hint = fcast_attributes_find(&column->hints, name);
    return hint ? hint->text : NULL;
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
    while (first < length && fcast_is_cell_blank(text[first]))
        first++;
    while (length > first && fcast_is_cell_blank(text[length - 1]))
        length--;
    if (first == length)
        return NAN;
    double number;
    if (read_digits(text + first, length - first, &number) ||
        fcast_parse_date(text + first, length - first, &number))
        return number;
    uint64_t hash = 0xcbf29ce484222325U; // FNV-1a, folded to the 52 bits that stay exact
    for (size_t i = first; i < length; i++)
        hash = (hash ^ (unsigned char)text[i]) * 0x100000001b3U;
    return FCAST_TEXT_CODE_MAX - (double)((hash ^ hash >> 52U) & ((UINT64_C(1) << 52U) - 1));
}
