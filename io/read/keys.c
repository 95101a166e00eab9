#include "io/read/keys.h"

#include "io/read/coordinates.h"
#include "io/read/open.h"
#include "io/text/labels.h"
#include "src/base/number.h"

#include <math.h>
#include <stdlib.h>

#define EXACT_KEYS 1e15 // a serial number with more digits is rounded as a double

// ---- The shared columns ----

// A bare "id" may as well number the log's own rows.
enum { IDENTIFIER, BARE_ID, OTHER_TEXT, OTHER_NUMBER, TIME, INDEX, ROW_NUMBER };

static int rank_of(const fcast_table_column *column) {
    const char *name = fcast_leaf_name(column->label.name);
    if (column->kind == FCAST_COLUMN_TIME)
        return TIME;
    if (fcast_is_one_of(name, "id name no no. nr key code label"))
        return BARE_ID;
    if (fcast_has_word(name,
                       "id sensor station stn stnnbr site serial node device probe logger instrument "
                       "channel well hole borehole holeid bhid buoy mooring platform cruise cast tag mote "
                       "moteid location"))
        return IDENTIFIER;
    if (fcast_is_one_of(name, "row rowname rownames row.names column1") || fcast_has_word(name, "unnamed"))
        return ROW_NUMBER;
    if (column->kind == FCAST_COLUMN_AUXILIARY)
        return INDEX;
    return column->kind == FCAST_COLUMN_TEXT ? OTHER_TEXT : OTHER_NUMBER;
}

static bool is_asked_for(const fcast_table *log, const char *name) {
    for (size_t i = 0; log->options && i < log->options->variable_count; i++)
        if (fcast_same_text(log->options->variables[i], name))
            return true;
    return false;
}

static void add_shared(fcast_keys *keys, fcast_shared_column added) {
    size_t at = keys->shared_count;
    keys->shared_count += at < FCAST_MAX_SHARED;
    for (; at > 0 && keys->shared[at - 1].rank > added.rank; at--)
        if (at < FCAST_MAX_SHARED)
            keys->shared[at] = keys->shared[at - 1];
    if (at < FCAST_MAX_SHARED)
        keys->shared[at] = added;
}

static void list_shared(const fcast_table *log, const fcast_table *places, const size_t axes[3],
                        fcast_keys *keys) {
    for (size_t j = 0; j < places->column_count; j++) {
        const char *name = fcast_leaf_name(places->columns[j].label.name);
        if (j == axes[0] || j == axes[1] || j == axes[2] || fcast_is_position(&places->columns[j]))
            continue;
        size_t i = 0;
        while (i < log->column_count && !fcast_same_text(fcast_leaf_name(log->columns[i].label.name), name))
            i++;
        bool is_new = i < log->column_count;
        for (size_t k = 0; is_new && k < keys->shared_count; k++)
            is_new = keys->shared[k].log != i;
        const int rank = is_new ? rank_of(&log->columns[i]) : 0;
        if (is_new && (rank <= BARE_ID || !is_asked_for(log, name)))
            add_shared(keys, (fcast_shared_column){i, j, rank});
    }
    // Two files' row numbers agree by accident, and an index may be one: it is a key only by itself.
    while (keys->shared_count > 0 &&
           keys->shared[keys->shared_count - 1].rank >= (keys->shared_count > 1 ? INDEX : ROW_NUMBER))
        keys->shared_count--;
}

static fcast_phrase names_in(const fcast_table *table) {
    fcast_phrase names = {0};
    for (size_t i = 0; i < table->column_count; i++)
        fcast_phrase_add(&names, table->columns[i].label.name);
    return names;
}

static fcast_status refuse_strangers(const fcast_table *log, const fcast_table *places, fcast_error *error) {
    return fcast_fail(
        error, FCAST_ERROR_INPUT,
        "%s and the positions in %s share no column to join on; give the sensors' column one name "
        "in both (the first has %.300s; the second has %.300s)",
        log->path, places->path, names_in(log).text, names_in(places).text);
}

// ---- Loading ----

// The shared columns of the positions, and then their coordinates.
typedef struct sheet {
    size_t columns[FCAST_MAX_SHARED + 3];
    double *cells[FCAST_MAX_SHARED + 3];
    size_t count, row_count;
} sheet;

static void free_cells(sheet *self) {
    for (size_t i = 0; i < self->count; i++) {
        free(self->cells[i]);
        self->cells[i] = NULL;
    }
}

// A table loads only once, so this opens a copy. Bit i of `as_text` is for shared column i.
static fcast_status load(const fcast_table *places, unsigned as_text, sheet *self, fcast_error *error) {
    fcast_table copy;
    fcast_status status = fcast_table_open(places->path, places->options, NULL, &copy, error);
    if (status == FCAST_OK && copy.column_count != places->column_count)
        status =
            fcast_fail(error, FCAST_ERROR_INPUT, "%s changed while it was read; run again", places->path);
    if (status == FCAST_OK) {
        for (size_t i = 0; i < self->count; i++)
            if (as_text >> i & 1U)
                fcast_text_as_labels(&copy, self->columns[i]);
        copy.frame = self->columns[0];
        status = copy.format->load(&copy, self->columns, self->count, self->cells, &self->row_count, error);
    }
    fcast_table_close(&copy);
    return status;
}

static bool are_exact(const double *cells, size_t count) {
    for (size_t row = 0; row < count; row++)
        if (!(fabs(cells[row]) < EXACT_KEYS))
            return false;
    return true;
}

// Sensors 1, 2 and "2b" look like a column of numbers. They are compared as text wherever one file needs it.
static fcast_status load_keys(fcast_table *log, const fcast_table *places, const fcast_keys *keys,
                              sheet *self, fcast_error *error) {
    unsigned as_text = 0;
    for (size_t i = 0; i < keys->shared_count; i++)
        if (log->columns[keys->shared[i].log].kind == FCAST_COLUMN_TEXT ||
            places->columns[keys->shared[i].places].kind == FCAST_COLUMN_TEXT)
            as_text |= 1U << i;
    const unsigned declared = as_text;
    fcast_status status = load(places, as_text, self, error);
    for (size_t i = 0; i < keys->shared_count && status != FCAST_ERROR_MEMORY; i++)
        if (status != FCAST_OK || !are_exact(self->cells[i], self->row_count))
            as_text |= 1U << i;
    if (as_text != declared) {
        free_cells(self);
        status = load(places, as_text, self, error);
    }
    for (size_t i = 0; i < keys->shared_count; i++)
        if (as_text >> i & 1U && keys->shared[i].rank != OTHER_NUMBER)
            fcast_text_as_labels(log, keys->shared[i].log);
    return status;
}

// ---- The index ----

static int compare(const fcast_keys *keys, double *const *cells, size_t row, size_t place) {
    for (size_t i = 0; i < keys->key_count; i++)
        if (cells[i][row] != keys->cells[i][place])
            return cells[i][row] < keys->cells[i][place] ? -1 : 1;
    return 0;
}

static int compare_places(const void *first, const void *second, void *context) {
    const fcast_keys *keys = context;
    const size_t a = *(const size_t *)first, b = *(const size_t *)second;
    const int order = compare(keys, keys->cells, a, b);
    return order ? order : (a > b) - (a < b);
}

static bool has_key(const fcast_keys *keys, double *const *cells, size_t row) {
    for (size_t i = 0; i < keys->key_count; i++)
        if (isnan(cells[i][row]))
            return false;
    return true;
}

static void sort_rows(fcast_keys *keys, size_t count) {
    keys->row_count = 0;
    for (size_t row = 0; row < count; row++)
        if (has_key(keys, keys->cells, row))
            keys->rows[keys->row_count++] = row;
    qsort_r(keys->rows, keys->row_count, sizeof *keys->rows, compare_places, keys);
}

size_t fcast_keys_match(const fcast_keys *keys, double *const *cells, size_t row) {
    size_t low = 0, high = has_key(keys, cells, row) ? keys->row_count : 0;
    const size_t end = high;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (compare(keys, cells, row, keys->rows[middle]) > 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low < end && compare(keys, cells, row, keys->rows[low]) == 0 ? keys->rows[low] : FCAST_NO_ROW;
}

fcast_status fcast_keys_check(const fcast_keys *keys, const fcast_table *places, const size_t *columns,
                              double *const *cells, size_t count, fcast_error *error) {
    for (size_t k = 1; k < keys->row_count; k++) {
        const size_t a = keys->rows[k - 1], b = keys->rows[k];
        for (size_t i = 0; i < count && compare(keys, keys->cells, a, b) == 0; i++)
            if (cells[i][a] != cells[i][b] && !(isnan(cells[i][a]) && isnan(cells[i][b])))
                return fcast_fail(
                    error, FCAST_ERROR_INPUT,
                    "%s lists %s %s twice, with different %s (rows %zu and %zu); keep one row, or "
                    "give a sensor that was moved a new name in both files",
                    places->path, places->columns[keys->shared[0].places].label.name,
                    fcast_keys_spell(keys, places, false, keys->cells, a).text,
                    places->columns[columns[i]].label.name, a + 1, b + 1);
    }
    return FCAST_OK;
}

// The sensor's name is enough, unless it recurs: in each room, say, or on each day.
static fcast_status choose_key(fcast_keys *keys, const fcast_table *places, const sheet *loaded,
                               fcast_error *error) {
    const size_t shared = keys->shared_count;
    fcast_status status = FCAST_OK;
    do {
        const int rank = keys->shared[keys->key_count].rank;
        while (keys->key_count < shared && keys->shared[keys->key_count].rank == rank)
            keys->key_count++;
        sort_rows(keys, loaded->row_count);
        status = fcast_keys_check(keys, places, loaded->columns + shared, loaded->cells + shared,
                                  loaded->count - shared, error);
    } while (status != FCAST_OK && keys->key_count < shared);
    return status;
}

static fcast_status check_times(const fcast_keys *keys, const fcast_table *log, const fcast_table *places,
                                fcast_error *error) {
    for (size_t i = 0; i < keys->key_count; i++) {
        const fcast_table_column *own = &log->columns[keys->shared[i].log],
                                 *other = &places->columns[keys->shared[i].places];
        const bool both = own->kind == FCAST_COLUMN_TIME && other->kind == FCAST_COLUMN_TIME;
        if (both && !fcast_same_text(own->label.units, other->label.units))
            return fcast_fail(error, FCAST_ERROR_INPUT,
                              "%s is in %s in %s, but in %s in %s; to join on it, write it one way in both",
                              own->label.name, own->label.units, log->path, other->label.units, places->path);
    }
    return FCAST_OK;
}

fcast_status fcast_keys_find(fcast_table *log, const fcast_table *places, const size_t axes[3],
                             fcast_keys *keys, fcast_error *error) {
    *keys = (fcast_keys){0};
    list_shared(log, places, axes, keys);
    if (keys->shared_count == 0)
        return refuse_strangers(log, places, error);
    sheet loaded = {0};
    for (size_t i = 0; i < keys->shared_count; i++)
        loaded.columns[loaded.count++] = keys->shared[i].places;
    for (int axis = 0; axis < 3; axis++)
        if (axes[axis] != FCAST_NO_COLUMN)
            loaded.columns[loaded.count++] = axes[axis];
    fcast_status status = load_keys(log, places, keys, &loaded, error);
    for (size_t i = 0; i < keys->shared_count; i++) {
        keys->cells[i] = loaded.cells[i];
        loaded.cells[i] = NULL;
    }
    if (status == FCAST_OK && !(keys->rows = calloc(loaded.row_count + 1, sizeof *keys->rows)))
        status = fcast_out_of_memory(error, "the positions");
    if (status == FCAST_OK)
        status = choose_key(keys, places, &loaded, error);
    free_cells(&loaded);
    return status == FCAST_OK ? check_times(keys, log, places, error) : status;
}

void fcast_keys_free(fcast_keys *keys) {
    for (size_t i = 0; i < keys->shared_count; i++)
        free(keys->cells[i]);
    free(keys->rows);
    *keys = (fcast_keys){0};
}

// ---- Messages ----

fcast_phrase fcast_keys_names(const fcast_keys *keys, const fcast_table *log) {
    fcast_phrase names = {0};
    for (size_t i = 0; i < keys->key_count; i++)
        fcast_phrase_add(&names, log->columns[keys->shared[i].log].label.name);
    return names;
}

fcast_phrase fcast_keys_spell(const fcast_keys *keys, const fcast_table *table, bool is_log,
                              double *const *cells, size_t row) {
    fcast_phrase spelled = {0};
    for (size_t i = 0; i < keys->key_count; i++) {
        const size_t column = is_log ? keys->shared[i].log : keys->shared[i].places;
        const double code = cells[i][row];
        const bool is_hashed =
            code <= FCAST_TEXT_CODE_MAX || table->columns[column].kind == FCAST_COLUMN_TIME;
        char cell[48], item[64];
        if (is_hashed && fcast_text_spell(table, column, code, cell, sizeof cell))
            fcast_format(item, sizeof item, "'%s'", cell);
        else if (is_hashed)
            fcast_format(item, sizeof item, "that of row %zu", row + 1);
        else
            fcast_format(item, sizeof item, "%s", fcast_double_text(code).text);
        fcast_phrase_add(&spelled, item);
    }
    return spelled;
}
