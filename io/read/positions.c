// The log's table gains columns, and a format that wraps its own: so the variables, the filters and the flags
// are chosen and applied just as in one file.
#include "io/read/positions.h"

#include "io/read/coordinates.h"
#include "io/read/keys.h"
#include "io/read/open.h"
#include "kernels/memory.h"

#include <math.h>
#include <stdlib.h>

enum { KEYS_SHOWN = 5 };

typedef struct joined {
    fcast_table_format format; // the wrapper
    const fcast_table_format *log_format;
    void *log_state;
    size_t log_columns;
    fcast_table places;
    fcast_read_options place_options;
    size_t axes[3]; // in the places, or FCAST_NO_COLUMN
    fcast_keys keys;
    size_t anchor;   // the log's key column that the added ones are shaped like
    size_t *sources; // for each column of the whole, the places' that it is; FCAST_NO_COLUMN for the log's
} joined;

// The table as the log's own format knows it.
static fcast_table log_of(const fcast_table *table) {
    const joined *self = table->state;
    fcast_table log = *table;
    log.format = self->log_format;
    log.state = self->log_state;
    log.column_count = self->log_columns;
    return log;
}

static size_t in_log(const joined *self, size_t column) {
    return self->sources[column] == FCAST_NO_COLUMN ? column : self->anchor;
}

static bool reaches(const fcast_table *table, size_t column, size_t from) {
    const fcast_table log = log_of(table);
    return fcast_table_reaches(&log, in_log(table->state, column), in_log(table->state, from));
}

static void close_joined(void *state) {
    joined *self = state;
    if (self->log_state)
        self->log_format->close(self->log_state);
    fcast_keys_free(&self->keys);
    fcast_table_close(&self->places);
    free(self->sources);
    free(self);
}

// ---- Loading ----

// Columns of one of the two files.
typedef struct order {
    size_t *columns;
    double **cells;
    size_t count, row_count;
} order;

typedef struct loading {
    fcast_table *table;
    joined *self;
    order log, places;
    double *shared[FCAST_MAX_SHARED]; // borrowed from the log's cells; NULL for those that are not loaded
    size_t *matches;                  // for each row of the log, that of the places
} loading;

static size_t slot_of(order *list, size_t column) {
    for (size_t i = 0; i < list->count; i++)
        if (list->columns[i] == column)
            return i;
    list->columns[list->count] = column;
    return list->count++;
}

// Text that the two share is loaded beside the key, to see that they agree in it.
static bool is_compared(const loading *job, size_t shared) {
    const size_t column = job->self->keys.shared[shared].log;
    return shared < job->self->keys.key_count || (job->table->columns[column].kind == FCAST_COLUMN_TEXT &&
                                                  reaches(job->table, column, job->table->frame));
}

static fcast_status load_log(loading *job, const size_t *columns, size_t count, fcast_error *error) {
    const joined *self = job->self;
    fcast_table *table = job->table, log = log_of(table);
    for (size_t i = 0; i < count; i++) {
        const bool is_own = self->sources[columns[i]] == FCAST_NO_COLUMN;
        slot_of(is_own ? &job->log : &job->places, is_own ? columns[i] : self->sources[columns[i]]);
        if (!is_own && i < log.variable_count)
            log.variable_count = 0;
    }
    for (size_t i = 0; i < self->keys.shared_count; i++)
        if (is_compared(job, i))
            slot_of(&job->log, self->keys.shared[i].log);
    log.frame = in_log(self, table->frame);
    const fcast_status status =
        log.format->load(&log, job->log.columns, job->log.count, job->log.cells, &job->log.row_count, error);
    table->skipped = log.skipped;
    table->source_index = log.source_index;
    for (size_t i = 0; i < self->keys.shared_count; i++)
        if (is_compared(job, i))
            job->shared[i] = job->log.cells[slot_of(&job->log, self->keys.shared[i].log)];
    return status;
}

static fcast_status load_places(loading *job, fcast_error *error) {
    fcast_table *places = &job->self->places;
    order *list = &job->places;
    if (list->count == 0)
        return FCAST_OK;
    places->frame = job->self->keys.shared[0].places;
    FCAST_TRY(places->format->load(places, list->columns, list->count, list->cells, &list->row_count, error));
    for (size_t k = 0; k < job->self->keys.row_count; k++)
        if (job->self->keys.rows[k] >= list->row_count)
            return fcast_fail(error, FCAST_ERROR_INPUT, "%s changed while it was read; run again",
                              places->path);
    return fcast_keys_check(&job->self->keys, places, list->columns, list->cells, list->count, error);
}

// The first few keys of the log that the places lack.
static fcast_phrase unknown_keys(const loading *job) {
    const fcast_keys *keys = &job->self->keys;
    const fcast_table log = log_of(job->table);
    fcast_phrase spelled = {0};
    size_t shown[KEYS_SHOWN];
    for (size_t row = 0; row < job->log.row_count && spelled.count <= KEYS_SHOWN; row++) {
        bool is_new = job->matches[row] == FCAST_NO_ROW, is_blank = false;
        for (size_t i = 0; is_new && i < keys->key_count; i++)
            is_blank |= isnan(job->shared[i][row]);
        for (size_t k = 0; is_new && k < spelled.count; k++) {
            is_new = false;
            for (size_t i = 0; i < keys->key_count; i++) {
                const double cell = job->shared[i][row], earlier = job->shared[i][shown[k]];
                is_new |= cell != earlier && !(isnan(cell) && isnan(earlier));
            }
        }
        if (is_new && spelled.count < KEYS_SHOWN)
            shown[spelled.count] = row;
        if (is_new)
            fcast_phrase_add(&spelled, spelled.count == KEYS_SHOWN ? "and more"
                                       : is_blank
                                           ? "(blank)"
                                           : fcast_keys_spell(keys, &log, true, job->shared, row).text);
    }
    return spelled;
}

static fcast_status report_unknown(const loading *job, size_t unknown, fcast_error *error) {
    const fcast_keys *keys = &job->self->keys;
    const fcast_table *table = job->table, *places = &job->self->places;
    const fcast_phrase names = fcast_keys_names(keys, table);
    if (unknown == job->log.row_count)
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "no %s of %s is in %s: the first has %s, and the second starts with %s; spell them "
                          "alike, letter case included, or give --positions another file",
                          names.text, table->path, places->path, unknown_keys(job).text,
                          keys->row_count
                              ? fcast_keys_spell(keys, places, false, keys->cells, keys->rows[0]).text
                              : "none");
    fcast_warn(table->monitor,
               "%s lacks the %s of %zu of the %zu rows of %s, which are left out: %s; add them to it",
               places->path, names.text, unknown, job->log.row_count, table->path, unknown_keys(job).text);
    return FCAST_OK;
}

// Sensor 1 of room A is not sensor 1 of room B.
static void warn_of_disagreement(const loading *job, size_t shared) {
    const fcast_keys *keys = &job->self->keys;
    size_t count = 0;
    for (size_t row = 0; row < job->log.row_count; row++)
        count += job->matches[row] != FCAST_NO_ROW &&
                 islessgreater(job->shared[shared][row], keys->cells[shared][job->matches[row]]);
    if (count > 0)
        fcast_warn(
            job->table->monitor,
            "%s and %s are joined on %s, but %zu rows disagree in %s; if those are other sensors, leave "
            "them out with --where",
            job->table->path, job->self->places.path, fcast_keys_names(keys, job->table).text, count,
            job->table->columns[keys->shared[shared].log].label.name);
}

static fcast_status note_silent_sensors(const loading *job, fcast_error *error) {
    const fcast_keys *keys = &job->self->keys;
    bool *heard = calloc(job->places.row_count + 1, sizeof *heard);
    if (!heard)
        return fcast_out_of_memory(error, "the positions");
    for (size_t row = 0; row < job->log.row_count; row++)
        if (job->matches[row] < job->places.row_count)
            heard[job->matches[row]] = true;
    fcast_phrase silent = {0};
    size_t count = 0;
    for (size_t row, k = 0; k < keys->row_count && (row = keys->rows[k]) < job->places.row_count; k++)
        if (!heard[row] && fcast_keys_match(keys, keys->cells, row) == row && count++ < KEYS_SHOWN)
            fcast_phrase_add(&silent,
                             fcast_keys_spell(keys, &job->self->places, false, keys->cells, row).text);
    free(heard);
    if (count > 0)
        fcast_note(job->table->monitor, "%s has no reading for %zu of the positions: %s%s", job->table->path,
                   count, silent.text, count > KEYS_SHOWN ? ", and more" : "");
    return FCAST_OK;
}

static fcast_status match_rows(loading *job, fcast_error *error) {
    const fcast_keys *keys = &job->self->keys;
    job->matches = fcast_allocate(job->log.row_count, sizeof *job->matches);
    if (!job->matches)
        return fcast_out_of_memory(error, "the positions");
    size_t unknown = 0;
    for (size_t row = 0; row < job->log.row_count; row++) {
        job->matches[row] = fcast_keys_match(keys, job->shared, row);
        unknown += job->matches[row] == FCAST_NO_ROW;
    }
    if (unknown > 0)
        FCAST_TRY(report_unknown(job, unknown, error));
    for (size_t i = keys->key_count; i < keys->shared_count; i++)
        if (job->shared[i])
            warn_of_disagreement(job, i);
    return note_silent_sensors(job, error);
}

static fcast_status hand_over(loading *job, size_t column, double **data, fcast_error *error) {
    const size_t source = job->self->sources[column];
    if (source == FCAST_NO_COLUMN) {
        double **cells = &job->log.cells[slot_of(&job->log, column)];
        *data = *cells;
        *cells = NULL;
        return FCAST_OK;
    }
    const double *cells = job->places.cells[slot_of(&job->places, source)];
    *data = fcast_allocate(job->log.row_count, sizeof **data);
    if (!*data)
        return fcast_out_of_memory(error, "the samples");
    for (size_t row = 0; row < job->log.row_count; row++)
        (*data)[row] = job->matches[row] == FCAST_NO_ROW ? NAN : cells[job->matches[row]];
    return FCAST_OK;
}

static fcast_status join_rows(loading *job, const size_t *columns, size_t count, double **data,
                              fcast_error *error) {
    if (!job->log.columns || !job->log.cells || !job->places.columns || !job->places.cells)
        return fcast_out_of_memory(error, "the list of columns");
    FCAST_TRY(load_log(job, columns, count, error));
    FCAST_TRY(load_places(job, error));
    FCAST_TRY(match_rows(job, error));
    for (size_t i = 0; i < count; i++)
        FCAST_TRY(hand_over(job, columns[i], &data[i], error));
    return FCAST_OK;
}

static order new_order(size_t capacity) {
    return (order){.columns = calloc(capacity, sizeof(size_t)),
                   .cells = (double **)calloc(capacity, sizeof(double *))};
}

static void free_order(order *list) {
    for (size_t i = 0; i < list->count; i++)
        free(list->cells[i]);
    free((void *)list->cells);
    free(list->columns);
}

static fcast_status load(fcast_table *table, const size_t *columns, size_t count, double **data,
                         size_t *row_count, fcast_error *error) {
    loading job = {.table = table,
                   .self = table->state,
                   .log = new_order(count + FCAST_MAX_SHARED),
                   .places = new_order(count + 1)};
    const fcast_status status = join_rows(&job, columns, count, data, error);
    *row_count = job.log.row_count;
    free(job.matches);
    free_order(&job.places);
    free_order(&job.log);
    return status;
}

// ---- The columns ----

static size_t column_named(const fcast_table *table, size_t count, const char *name) {
    for (size_t i = 0; i < count; i++)
        if (fcast_same_text(fcast_leaf_name(table->columns[i].label.name), fcast_leaf_name(name)))
            return i;
    return FCAST_NO_COLUMN;
}

// A coordinate that the user names may be the log's.
static fcast_status find_axes(joined *self, const fcast_read_options *options, fcast_error *error) {
    fcast_read_options own = *options;
    size_t column;
    for (int axis = 0; axis < 3; axis++)
        if (own.axes[axis] && fcast_table_find(&self->places, own.axes[axis], "", &column, NULL) != FCAST_OK)
            own.axes[axis] = NULL;
    fcast_axis_finder finder;
    FCAST_TRY(fcast_axis_finder_make(&self->places, &own, &finder, error));
    const bool complete = fcast_find_axes(&finder, FCAST_NO_COLUMN, self->axes);
    bool any = false, overruled = false;
    for (int axis = 0; axis < 3; axis++) {
        any |= self->axes[axis] != FCAST_NO_COLUMN;
        overruled |= options->axes[axis] && !own.axes[axis];
    }
    // That tells of the choice, or of the lack of any.
    const fcast_status status = !any || (complete && !overruled)
                                    ? fcast_choose_axes(&finder, FCAST_NO_COLUMN, self->axes, error)
                                    : FCAST_OK;
    free(finder.candidates);
    for (int axis = 0; axis < 3; axis++)
        if (options->axes[axis] && !own.axes[axis])
            self->axes[axis] = FCAST_NO_COLUMN;
    return status;
}

static bool is_axis(const joined *self, size_t column) {
    return column == self->axes[0] || column == self->axes[1] || column == self->axes[2];
}

// What describes a sensor can be named and filtered by, but is no likely variable.
static fcast_status describe_column(fcast_table *table, const joined *self, size_t column,
                                    fcast_error *error) {
    const fcast_table_column *source = &self->places.columns[self->sources[column]];
    fcast_table_column *added = &table->columns[column];
    fcast_label_free(&added->label);
    fcast_attributes_free(&added->hints);
    *added = *source;
    added->label = (fcast_label){0};
    added->hints = (fcast_attributes){0};
    added->size = table->columns[self->anchor].size;
    added->is_dimension = false;
    if (source->kind == FCAST_COLUMN_NUMBER && !is_axis(self, self->sources[column]))
        added->kind = FCAST_COLUMN_AUXILIARY;
    FCAST_TRY(fcast_label_copy(&added->label, &source->label, error));
    FCAST_TRY(fcast_attributes_merge(&added->hints, &source->hints, error));
    const char *dimensions = fcast_table_hint(&table->columns[self->anchor], "dimensions");
    return dimensions ? fcast_attributes_set_text(&added->hints, "dimensions", dimensions, error) : FCAST_OK;
}

// Of two columns with one name the log's stands, unless the other is a coordinate.
static fcast_status add_column(fcast_table *table, joined *self, size_t source, fcast_read_options *options,
                               fcast_error *error) {
    const char *name = self->places.columns[source].label.name;
    size_t column = column_named(table, self->log_columns, name);
    if ((column != FCAST_NO_COLUMN && !is_axis(self, source)) ||
        !fcast_table_reaches(&self->places, source, self->keys.shared[0].places))
        return FCAST_OK;
    if (column != FCAST_NO_COLUMN) {
        fcast_warn(table->monitor,
                   "%s is taken from %s, although %s has it too; to use the readings' own, remove "
                   "it from the positions",
                   name, self->places.path, table->path);
    } else {
        column = table->column_count;
        FCAST_TRY(fcast_table_add(table, name, NULL, NULL, error));
    }
    self->sources[column] = source;
    FCAST_TRY(describe_column(table, self, column, error));
    for (int axis = 0; axis < 3; axis++)
        if (self->axes[axis] == source)
            options->axes[axis] = table->columns[column].label.name;
    return FCAST_OK;
}

// A station's elevation would put all of a profile at one level.
static void warn_of_own_positions(const fcast_table *table, const joined *self) {
    fcast_phrase unused = {0};
    for (size_t i = 0; i < self->log_columns; i++)
        if (self->sources[i] == FCAST_NO_COLUMN && fcast_is_position(&table->columns[i]))
            fcast_phrase_add(&unused, table->columns[i].label.name);
    if (unused.count > 0 && self->axes[0] != FCAST_NO_COLUMN && self->axes[2] != FCAST_NO_COLUMN)
        fcast_warn(table->monitor,
                   "the coordinates come from %s, and %s in %s is not used; --x, --y and --z choose it",
                   self->places.path, unused.text, table->path);
}

static fcast_status add_columns(fcast_table *table, joined *self, fcast_read_options *options,
                                fcast_error *error) {
    const size_t most = table->column_count + self->places.column_count;
    self->sources = calloc(most + 1, sizeof *self->sources);
    if (!self->sources)
        return fcast_out_of_memory(error, "the list of columns");
    for (size_t i = 0; i < most; i++)
        self->sources[i] = FCAST_NO_COLUMN;
    self->anchor = self->keys.shared[0].log;
    for (size_t i = 0; i < self->keys.key_count; i++) {
        fcast_table_column *key = &table->columns[self->keys.shared[i].log];
        key->kind = key->kind == FCAST_COLUMN_NUMBER ? FCAST_COLUMN_AUXILIARY : key->kind;
        if (key->size > table->columns[self->anchor].size)
            self->anchor = self->keys.shared[i].log;
    }
    const bool z_is_named = options->axes[2] != NULL;
    for (size_t source = 0; source < self->places.column_count; source++)
        FCAST_TRY(add_column(table, self, source, options, error));
    if (!z_is_named)
        warn_of_own_positions(table, self);
    if (self->axes[0] == FCAST_NO_COLUMN)
        return FCAST_OK;
    fcast_attributes_free(&table->grid_mapping);
    return fcast_attributes_merge(&table->grid_mapping, &self->places.grid_mapping, error);
}

static fcast_status prepare(fcast_table *table, joined *self, fcast_read_options *options,
                            fcast_error *error) {
    self->place_options = fcast_read_defaults();
    self->place_options.date_order = options->date_order;
    FCAST_TRY(
        fcast_table_open(options->positions, &self->place_options, table->monitor, &self->places, error));
    FCAST_TRY(find_axes(self, options, error));
    FCAST_TRY(fcast_keys_find(table, &self->places, self->axes, &self->keys, error));
    fcast_note(table->monitor, "positions: from %s, joined on %s", self->places.path,
               fcast_keys_names(&self->keys, table).text);
    return add_columns(table, self, options, error);
}

fcast_status fcast_positions_attach(fcast_table *table, fcast_read_options *options, fcast_error *error) {
    joined *self = calloc(1, sizeof *self);
    if (!self)
        return fcast_out_of_memory(error, "the positions");
    self->log_columns = table->column_count;
    const fcast_status status = prepare(table, self, options, error);
    self->log_format = table->format;
    self->log_state = table->state;
    self->format = (fcast_table_format){.name = table->format->name,
                                        .load = load,
                                        .close = close_joined,
                                        .reaches = table->format->reaches ? reaches : NULL};
    table->format = &self->format;
    table->state = self;
    return status;
}
