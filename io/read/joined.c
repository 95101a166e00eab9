#include "io/read/joined.h"

#include "io/read/open.h"
#include "kernels/memory.h"

#include <math.h>
#include <stdlib.h>

enum { KEYS_SHOWN = 5 };

// The table as the log's own format knows it.
static fcast_table log_of(const fcast_table *table) {
    const fcast_joined *self = table->state;
    fcast_table log = *table;
    log.format = self->log_format;
    log.state = self->log_state;
    log.column_count = self->log_columns;
    return log;
}

// A format may have kept its table's address, so a call that changes the table gets the very one.
static fcast_table show_log(fcast_table *table) {
    const fcast_table whole = *table;
    *table = log_of(table);
    return whole;
}

static void show_whole(fcast_table *table, const fcast_table *whole) {
    table->format = whole->format;
    table->state = whole->state;
    table->column_count = whole->column_count;
    table->frame = whole->frame;
    table->variable_count = whole->variable_count;
    table->screens = whole->screens;
    table->screen_count = whole->screen_count;
}

static bool is_the_logs(const fcast_joined *self, size_t column) {
    return self->sources[column] == FCAST_NO_COLUMN;
}

static size_t in_log(const fcast_joined *self, size_t column) {
    return is_the_logs(self, column) ? column : self->anchor;
}

static bool reaches(const fcast_table *table, size_t column, size_t from) {
    const fcast_table log = log_of(table);
    return fcast_table_reaches(&log, in_log(table->state, column), in_log(table->state, from));
}

// The mapping is that of the file that gives x.
static fcast_status choose_mapping(fcast_table *table, size_t x, const size_t *variables, size_t count,
                                   fcast_error *error) {
    fcast_joined *self = table->state;
    if (!is_the_logs(self, x)) {
        fcast_table *places = &self->places;
        if (places->format->choose_mapping)
            FCAST_TRY(places->format->choose_mapping(places, self->sources[x], NULL, 0, error));
        fcast_attributes_free(&table->grid_mapping);
        return fcast_attributes_merge(&table->grid_mapping, &places->grid_mapping, error);
    }
    size_t own = 0;
    while (own < count && is_the_logs(self, variables[own]))
        own++;
    const fcast_table whole = show_log(table);
    const fcast_status status = table->format->choose_mapping
                                    ? table->format->choose_mapping(table, x, variables, own, error)
                                    : FCAST_OK;
    show_whole(table, &whole);
    return status;
}

static void close_joined(void *state) {
    fcast_joined *self = state;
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
    fcast_joined *self;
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

// The log's format gets the screens of its own columns, and the other rows are lost after loading.
static fcast_status load_screened(loading *job, size_t variable_count, fcast_error *error) {
    fcast_table *table = job->table;
    fcast_table_screen *screens = calloc(table->screen_count + 1, sizeof *screens);
    if (!screens)
        return fcast_out_of_memory(error, "the list of columns");
    const fcast_table whole = show_log(table);
    table->frame = in_log(job->self, whole.frame);
    table->variable_count = variable_count;
    table->screens = screens;
    table->screen_count = 0;
    for (size_t i = 0; i < whole.screen_count; i++)
        if (is_the_logs(job->self, whole.screens[i].column))
            screens[table->screen_count++] = whole.screens[i];
    const fcast_status status = table->format->load(table, job->log.columns, job->log.count, job->log.cells,
                                                    &job->log.row_count, error);
    show_whole(table, &whole);
    for (size_t i = 0, next = 0; i < whole.screen_count; i++)
        if (is_the_logs(job->self, whole.screens[i].column))
            whole.screens[i].skipped = screens[next++].skipped;
    free(screens);
    return status;
}

static fcast_status load_log(loading *job, const size_t *columns, size_t count, fcast_error *error) {
    const fcast_joined *self = job->self;
    size_t variable_count = job->table->variable_count;
    for (size_t i = 0; i < count; i++) {
        const bool is_own = is_the_logs(self, columns[i]);
        slot_of(is_own ? &job->log : &job->places, is_own ? columns[i] : self->sources[columns[i]]);
        if (!is_own && i < variable_count)
            variable_count = 0;
    }
    for (size_t i = 0; i < self->keys.shared_count; i++)
        if (is_compared(job, i))
            slot_of(&job->log, self->keys.shared[i].log);
    const fcast_status status = load_screened(job, variable_count, error);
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
    size_t shown[KEYS_SHOWN] = {0};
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

void fcast_joined_wrap(fcast_table *table, fcast_joined *self) {
    self->log_format = table->format;
    self->log_state = table->state;
    self->format = (fcast_table_format){.name = table->format->name,
                                        .load = load,
                                        .close = close_joined,
                                        .choose_mapping = choose_mapping,
                                        .reaches = table->format->reaches ? reaches : NULL};
    table->format = &self->format;
    table->state = self;
}
