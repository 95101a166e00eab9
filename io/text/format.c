// Text as a table format: the list of declared headers, and the steps from a file to its columns.
#include "io/base/vocabulary.h"
#include "io/base/words.h"
#include "io/text/date_order.h"
#include "io/text/foreign.h"
#include "io/text/header.h"
#include "io/text/links.h"
#include "io/text/markers.h"
#include "io/text/rows.h"
#include "src/data/units.h"

#include <stdlib.h>

static const fcast_text_header *const headers[] = {
    &fcast_whp_header,     &fcast_nccsv_header,  &fcast_odv_header,   &fcast_seabird_header,
    &fcast_tecplot_header, &fcast_icartt_header, &fcast_geoeas_header};

// ---- Columns ----

// Leaves the table empty where no header declares its columns.
static fcast_status read_declared(fcast_table *table, fcast_text_reader *self, fcast_error *error) {
    fcast_cell head;
    FCAST_TRY(fcast_text_head(&self->source, &head, error));
    const char *foreign = fcast_foreign_text(head);
    for (size_t i = 0; i < sizeof headers / sizeof headers[0]; i++) {
        if (!headers[i]->recognise(head))
            continue;
        self->header = headers[i];
        FCAST_TRY(self->header->read(table, self, error));
        if (table->column_count > 0) {
            fcast_note(table->monitor, "%s: text, as its %s header declares it", table->path,
                       self->header->name);
            return FCAST_OK;
        }
        self->header = NULL;
        FCAST_TRY(fcast_text_head(&self->source, &head, error));
    }
    return foreign ? fcast_fail(error, FCAST_ERROR_INPUT, "%s is %s", table->path, foreign) : FCAST_OK;
}

static fcast_status read_guessed(fcast_table *table, fcast_text_reader *self, fcast_error *error) {
    const fcast_text_layout *layout = &self->layout;
    FCAST_TRY(fcast_text_find_layout(&self->source, &self->layout, error));
    if (layout->header_line) {
        FCAST_TRY(fcast_text_seek(&self->source, layout->delimiter, layout->header_line, error));
        FCAST_TRY(fcast_text_take_headings(table, error));
    }
    for (size_t i = table->column_count; i < layout->width; i++) {
        FCAST_TRY(fcast_text_add_heading(table, "", error));
        table->columns[i].kind = FCAST_COLUMN_NUMBER;
    }
    if (!layout->units_line)
        return FCAST_OK;
    FCAST_TRY(fcast_text_seek(&self->source, layout->delimiter, layout->units_line, error));
    return fcast_text_take_units(table, error);
}

// Without a header, the first columns of numbers are x, y, z and the value; or those of them that
// no point in well-known text gives.
static fcast_status name_by_place(fcast_table *table, const fcast_tally *seen, fcast_error *error) {
    static const char *const names[] = {"x", "y", "z", "value"};
    size_t named = 0;
    for (size_t i = 0; i < table->column_count && named == 0; i++)
        named = seen[i].points == 0 ? 0 : seen[i].has_z ? 3 : 2;
    const char *list = named == 0 ? "x, y, z and value" : named == 2 ? "z and value" : "value";
    fcast_text_forget_names(table->state);
    for (size_t i = 0; i < table->column_count && named < sizeof names / sizeof *names; i++)
        if (table->columns[i].kind == FCAST_COLUMN_NUMBER)
            FCAST_TRY(fcast_label_set(&table->columns[i].label, names[named++], NULL, NULL, NULL, error));
    fcast_warn(table->monitor,
               "%s has no header, so its columns of numbers are taken for %s, in that order; "
               "if that is wrong, add a line of names",
               table->path, list);
    return FCAST_OK;
}

// A name may end in its unit, and a position's unit may go on to its datum, as in "ft NAVD88" or "m a.s.l.".
static fcast_status complete_units(fcast_label *label, fcast_error *error) {
    if (!label->units)
        return fcast_text_set(&label->units, fcast_units_in_name(label->name), error);
    const size_t length = strcspn(label->units, " ,");
    fcast_cell_text first;
    snprintf(first.text, sizeof first.text, "%.*s", (int)length, label->units);
    if (fcast_quantity_named(label->name) != FCAST_NO_POSITION && fcast_metres_in(label->units) == 0 &&
        fcast_metres_in(first.text) > 0 && !strpbrk(label->units, "/-^") &&
        !fcast_has_word(label->units, "per"))
        label->units[length] = '\0';
    return FCAST_OK;
}

static fcast_status survey_and_link(fcast_table *table, const fcast_text_reader *self, fcast_tally *seen,
                                    fcast_error *error) {
    FCAST_TRY(fcast_text_survey(table, seen, error));
    if (!self->layout.header_line)
        FCAST_TRY(name_by_place(table, seen, error));
    FCAST_TRY(fcast_link_positions(table, seen, error));
    FCAST_TRY(fcast_link_times(table, seen, error));
    fcast_link_units(table, seen);
    FCAST_TRY(fcast_link_meanings(table, seen, error));
    return fcast_link_stations(table, error);
}

static fcast_status open_text(fcast_table *table, fcast_error *error) {
    fcast_text_reader *self = table->state = calloc(1, sizeof *self);
    if (!self)
        return fcast_out_of_memory(error, "reading text");
    FCAST_TRY(fcast_text_open(&self->source, table->path, error));
    FCAST_TRY(read_declared(table, self, error));
    if (!self->header)
        FCAST_TRY(read_guessed(table, self, error));
    for (size_t i = 0; i < table->column_count; i++)
        FCAST_TRY(complete_units(&table->columns[i].label, error));
    if (self->header && self->header->load)
        return FCAST_OK;
    fcast_tally *seen = calloc(self->layout.width + 1, sizeof *seen);
    if (!seen)
        return fcast_out_of_memory(error, "the list of columns");
    const fcast_status status = survey_and_link(table, self, seen, error);
    free(seen);
    return status;
}

// ---- Loading ----

// A job that needs no variable loads all that it finds. Of those columns it relies only on the positions and
// on what its options name.
static bool is_optional(const fcast_table *table, size_t column) {
    const fcast_read_options *options = table->options;
    const fcast_label *label = &table->columns[column].label;
    if (table->glimpsed == &table->columns[column])
        return true;
    if (options && fcast_asks_for_time(options) &&
        (options->time || table->columns[column].kind == FCAST_COLUMN_TIME))
        return false;
    if (!options || table->variable_count > 0 || options->variable_count > 0 ||
        fcast_quantity_named(label->name) != FCAST_NO_POSITION || fcast_recipe_of(table, column)->hemispheres)
        return false;
    for (size_t i = 0; i < 3 + options->filter_count; i++) {
        const char *text = i < 3 ? options->axes[i] : options->filters[i - 3];
        if (fcast_share_word(text, label->name) || fcast_share_word(text, label->long_name) ||
            (text && strstr(text, label->name)))
            return false;
    }
    return table->columns[column].kind != FCAST_COLUMN_TIME || options->filter_count == 0;
}

// A cell is optional only if every loaded column that draws on it is.
static void mark_optional(const fcast_table *table, const size_t *columns, size_t count) {
    for (size_t i = 0; i < table->column_count; i++)
        fcast_recipe_of(table, i)->is_optional = true;
    for (size_t i = 0; i < count; i++) {
        const fcast_recipe *recipe = fcast_recipe_of(table, columns[i]);
        if (is_optional(table, columns[i]))
            continue;
        fcast_recipe_of(table, recipe->cell)->is_optional = false;
        for (size_t part = 0; part < FCAST_CELL_PARTS; part++)
            if (recipe->parts[part] != FCAST_NO_COLUMN)
                fcast_recipe_of(table, recipe->parts[part])->is_optional = false;
    }
}

// A column of dates may be loaded twice: alone, and with its times of day.
static fcast_status settle_dates(fcast_table *table, const size_t *columns, size_t count,
                                 fcast_error *error) {
    for (size_t i = 0; i < count; i++) {
        const size_t cell = fcast_recipe_of(table, columns[i])->cell;
        fcast_recipe *recipe = fcast_recipe_of(table, cell);
        fcast_table heard = *table;
        heard.monitor = table->glimpsed == &table->columns[columns[i]] ? NULL : table->monitor;
        if (recipe->origin == FCAST_FROM_DATE && !recipe->has_order)
            FCAST_TRY(fcast_settle_date_order(&heard, cell, error));
    }
    return FCAST_OK;
}

static fcast_status load_text(fcast_table *table, const size_t *columns, size_t count, double **data,
                              size_t *row_count, fcast_error *error) {
    const fcast_text_reader *self = table->state;
    for (size_t i = 0; i < count; i++) {
        const fcast_table_column *column = &table->columns[columns[i]];
        if (fcast_table_hint(column, FCAST_HINT_DOUBT) && column != table->glimpsed)
            fcast_warn(table->monitor, "%s: %s %s", table->path, column->label.name,
                       fcast_table_hint(column, FCAST_HINT_DOUBT));
    }
    if (self->header && self->header->load) {
        FCAST_TRY(self->header->load(table, columns, count, data, row_count, error));
        for (size_t i = 0; i < count; i++)
            fcast_text_decode(table, columns[i], data[i], *row_count);
        return FCAST_OK;
    }
    mark_optional(table, columns, count);
    FCAST_TRY(settle_dates(table, columns, count, error));
    return fcast_text_load_rows(table, columns, count, data, row_count, error);
}

static void close_text(void *state) {
    fcast_text_reader *self = state;
    fcast_text_close(&self->source);
    fcast_text_forget_names(self);
    free(self->recipes);
    free(self->headings);
    free(self);
}

static bool recognise(const unsigned char *head, size_t size) {
    (void)head, (void)size;
    return true;
}

const fcast_table_format fcast_text_format = {.name = "delimited text",
                                              .recognise = recognise,
                                              .open = open_text,
                                              .load = load_text,
                                              .close = close_text};
