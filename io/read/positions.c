#include "io/read/positions.h"

#include "io/base/vocabulary.h"
#include "io/read/coordinates.h"
#include "io/read/joined.h"
#include "io/read/open.h"

#include <stdlib.h>

static size_t column_named(const fcast_table *table, size_t count, const char *name) {
    for (size_t i = 0; i < count; i++)
        if (fcast_same_text(fcast_leaf_name(table->columns[i].label.name), fcast_leaf_name(name)))
            return i;
    return FCAST_NO_COLUMN;
}

// A coordinate that the user names may be the log's.
static fcast_status find_axes(fcast_joined *self, const fcast_read_options *options, fcast_error *error) {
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

static bool is_axis(const fcast_joined *self, size_t column) {
    return column == self->axes[0] || column == self->axes[1] || column == self->axes[2];
}

// What describes a sensor can be named and filtered by, but is no likely variable.
static fcast_status describe_column(fcast_table *table, const fcast_joined *self, size_t column,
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
static fcast_status add_column(fcast_table *table, fcast_joined *self, size_t source,
                               fcast_read_options *options, fcast_error *error) {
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

// A logger's pressure is a reading far more often than a position.
static bool may_be_position(const fcast_table *table, const fcast_table_column *column) {
    const char *name = fcast_leaf_name(column->label.name);
    for (size_t i = 0; i < table->options->variable_count; i++)
        if (fcast_same_text(table->options->variables[i], name))
            return false;
    const fcast_quantity quantity = fcast_quantity_named(name);
    return fcast_is_position(column) ||
           (quantity != FCAST_NO_POSITION && quantity != FCAST_PRESSURE &&
            (fcast_is_usual_name(name, quantity) || fcast_is_plain_vertical(name)));
}

// A station's elevation would put all of a profile at one level.
static void warn_of_own_positions(const fcast_table *table, const fcast_joined *self) {
    fcast_phrase unused = {0};
    for (size_t i = 0; i < self->log_columns; i++)
        if (self->sources[i] == FCAST_NO_COLUMN && may_be_position(table, &table->columns[i]))
            fcast_phrase_add(&unused, table->columns[i].label.name);
    if (unused.count > 0 && self->axes[0] != FCAST_NO_COLUMN && self->axes[2] != FCAST_NO_COLUMN)
        fcast_warn(table->monitor,
                   "the coordinates come from %s, and %s in %s is not used; --x, --y and --z choose it",
                   self->places.path, unused.text, table->path);
}

static fcast_status add_columns(fcast_table *table, fcast_joined *self, fcast_read_options *options,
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
    return FCAST_OK;
}

static fcast_status prepare(fcast_table *table, fcast_joined *self, fcast_read_options *options,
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
    fcast_joined *self = calloc(1, sizeof *self);
    if (!self)
        return fcast_out_of_memory(error, "the positions");
    self->log_columns = table->column_count;
    const fcast_status status = prepare(table, self, options, error);
    fcast_joined_wrap(table, self);
    return status;
}
