#include "io/text/rows.h"

#include "io/text/markers.h"
#include "io/text/row_units.h"
#include "io/text/values.h"
#include "src/base/number.h"

#include <math.h>
#include <stdlib.h>

enum { FIRST_CAPACITY = 1024, LINES_BETWEEN_CHECKS = 1 << 15 };

typedef struct loader {
    fcast_table *table;
    fcast_text_reader *reader;
    const fcast_record *record;
    const size_t *columns;
    size_t column_count;
    double **data;
    fcast_row_units **units; // for each of the columns; NULL where its rows have none
    size_t rows, capacity;
    size_t last_line;       // of the record before this one
    size_t other_header;    // the line of what is a second table's header if rows follow it
    bool has_ended;         // the table's end mark has come
    fcast_oddity summaries; // the latest rows, where they are totals and the like
    fcast_oddity remarks, commented, short_rows, cut;
    fcast_text_values values;
    fcast_error *error;
} loader;

static void notice(const loader *self, fcast_oddity *kind, fcast_cell cell) {
    fcast_oddity_notice(kind, self->record, cell);
}

// ---- Lines that are no rows ----

static fcast_status refuse_table(const loader *self, size_t line) {
    return fcast_fail(
        self->error, FCAST_ERROR_INPUT,
        "%s, line %zu: another table starts here, with a header of its own; give each a file of its own",
        self->table->path, line);
}

// Joined files repeat their header. Another table has some of the same headings, or follows a blank line.
static fcast_status skip_remark(loader *self) {
    const fcast_record *record = self->record;
    const double *headings = self->reader->headings;
    const size_t width = self->reader->layout.width - self->reader->layout.has_row_names;
    size_t same = 0, known = 0;
    for (size_t i = 0; headings && i < record->count; i++) {
        const double code = fcast_cell_code(record->cells[i]);
        bool found = i < width && code == headings[i];
        same += found || (i < width && isnan(code) && isnan(headings[i]));
        for (size_t j = 0; !found && j < width; j++)
            found = code == headings[j];
        known += found;
    }
    if (same == width)
        return FCAST_OK;
    if (known >= 2 && record->count == width)
        return refuse_table(self, record->line);
    // What a header has declared does not hold for the rows of a file that is joined on.
    const bool is_declared = self->reader->header && self->reader->station_cells == 0;
    if (self->rows > 0 && !self->other_header &&
        (is_declared || (record->line > self->last_line + 1 && fcast_record_used(record) == width)))
        self->other_header = record->line;
    notice(self, &self->remarks, record->cells[0]);
    return FCAST_OK;
}

// ---- Rows ----

// Spreadsheets leave out empty cells at the end of a row. Between spaces, any cell may be the absent one.
static fcast_status check_width(loader *self) {
    const fcast_record *record = self->record;
    const char delimiter = self->reader->layout.delimiter;
    const size_t width = self->reader->layout.width;
    if (record->count == width || (record->count > width && fcast_record_used(record) <= width))
        return FCAST_OK;
    const char *remedy = "look for a cell that holds the delimiter without quotes, such as a decimal comma";
    if (delimiter == ' ')
        remedy = "put quotes around text that holds spaces, and NaN where a value is missing";
    if (record->count < width && record->is_unended)
        remedy = "the file seems cut short, so copy it again or remove that line";
    else if (record->count < width && delimiter != ' ') {
        notice(self, &self->short_rows, record->cells[0]);
        return FCAST_OK;
    }
    return fcast_fail(self->error, FCAST_ERROR_INPUT,
                      "%s, line %zu: it has %zu cells between %s, where %s %zu; %s", self->table->path,
                      record->line, record->count, fcast_delimiter_name(delimiter),
                      self->reader->layout.header_line ? "the header has" : "most lines have", width, remedy);
}

static fcast_status resize(loader *self, size_t capacity) {
    for (size_t i = 0; i < self->column_count; i++) {
        double *moved = realloc(self->data[i], capacity * sizeof *moved);
        if (!moved)
            return fcast_out_of_memory(self->error, "the samples");
        self->data[i] = moved;
        if (!self->units[i])
            continue;
        uint8_t *grown = realloc(self->units[i]->of_row, capacity);
        if (!grown)
            return fcast_out_of_memory(self->error, "the samples");
        self->units[i]->of_row = grown;
    }
    self->capacity = capacity;
    return FCAST_OK;
}

// Many whole files lack the last line end, so it takes a cell that is shorter than any before it as well.
static void check_ending(loader *self) {
    const fcast_text_ending *ending = &self->reader->ending;
    const fcast_cell last = self->record->cells[self->record->count - 1];
    if (ending->rows < 2 || ending->mark || last.quoted ||
        (last.at < last.end && fcast_cell_is_missing(last) && !fcast_cell_starts_with(last, "-")))
        return;
    const bool is_text = self->reader->recipes[self->reader->layout.width - 1].origin == FCAST_FROM_TEXT;
    const size_t decimals = fcast_cell_decimals(last);
    if (decimals < ending->least_decimals || (fcast_cell_length(last) < ending->least_length &&
                                              ((!is_text && decimals == 0) || last.at == last.end)))
        notice(self, &self->cut, last);
}

static bool is_empty(const fcast_record *record, size_t cell) {
    return cell >= record->count || fcast_cell_length(record->cells[cell]) == 0;
}

static bool continues_station(const loader *self) {
    size_t empty = 0;
    while (empty < self->reader->station_cells && is_empty(self->record, empty))
        empty++;
    return empty > 0 && empty == self->reader->station_cells && self->rows > 0;
}

// Nearly all cells are such, and need none of the care that the others get.
static bool take_plain_number(const fcast_record *record, const fcast_recipe *recipe, double *value) {
    if (recipe->origin != FCAST_FROM_NUMBER || recipe->marks != FCAST_DECIMAL_POINT ||
        recipe->cell >= record->count)
        return false;
    const fcast_cell cell = record->cells[recipe->cell];
    return fcast_scan_number(cell.at, cell.end, value) == cell.end;
}

static fcast_status take_values(loader *self) {
    const fcast_record *record = self->record;
    const bool continues = continues_station(self);
    for (size_t i = 0; i < self->column_count; i++) {
        const fcast_recipe *recipe = &self->reader->recipes[self->columns[i]];
        double *value = &self->data[i][self->rows];
        if (continues && recipe->is_carried && is_empty(record, recipe->cell))
            *value = value[-1];
        else if (!take_plain_number(record, recipe, value))
            FCAST_TRY(fcast_text_value(&self->values, self->columns[i], value));
        if (self->units[i]) {
            const size_t cell = recipe->parts[FCAST_PART_UNIT];
            fcast_row_units_take(self->units[i], self->rows,
                                 is_empty(record, cell) ? (fcast_cell){0} : record->cells[cell]);
        }
    }
    self->rows++;
    return FCAST_OK;
}

// Anything may follow the end mark, but rows there would be lost.
static fcast_status take_after_end(loader *self) {
    const fcast_record *record = self->record;
    self->other_header = self->other_header ? self->other_header : record->line;
    const bool is_row = !record->is_comment && record->count >= self->reader->layout.width &&
                        fcast_text_is_row(record, self->reader->layout.width);
    return is_row ? refuse_table(self, self->other_header) : FCAST_OK;
}

static fcast_status take_record(loader *self) {
    const fcast_record *record = self->record;
    const size_t width = self->reader->layout.width;
    const char *end_mark = self->reader->ending.mark;
    if (self->has_ended)
        return take_after_end(self);
    if (record->is_comment) {
        if (record->count == width && fcast_text_is_row(record, width))
            notice(self, &self->commented, record->cells[0]);
        return FCAST_OK;
    }
    self->has_ended = end_mark && fcast_cell_starts_with(record->cells[0], end_mark);
    if (self->has_ended)
        return FCAST_OK;
    if (!fcast_text_is_row(record, width))
        return skip_remark(self);
    if (self->other_header)
        return refuse_table(self, self->other_header);
    FCAST_TRY(check_width(self));
    if (record->is_unended)
        check_ending(self);
    if (fcast_text_is_summary(record))
        notice(self, &self->summaries, record->cells[0]);
    else
        self->summaries.count = 0; // Max was somebody's name
    if (self->rows == FCAST_MAX_ROWS)
        return fcast_fail(self->error, FCAST_ERROR_INPUT, "%s has more than %zu rows; split it",
                          self->table->path, FCAST_MAX_ROWS);
    if (self->rows == self->capacity)
        FCAST_TRY(resize(self, self->capacity + self->capacity / 2));
    return take_values(self);
}

// ---- The whole table ----

static void report(const loader *self) {
    const fcast_table *table = self->table;
    const fcast_text_ending *ending = &self->reader->ending;
    fcast_oddity_report(&self->remarks, table, "starts a line that is no sample, and is skipped");
    fcast_oddity_report(&self->summaries, table, "starts a row that sums up the others, and is skipped");
    fcast_oddity_report(&self->commented, table, "starts a row that is marked as a comment, and is skipped");
    fcast_oddity_report(&self->short_rows, table, "starts a short row, whose last cells are read as missing");
    fcast_oddity_report(
        &self->cut, table,
        "ends the file without a line end, and is shorter than the cells above it; if the file "
        "is cut short, copy it again");
    fcast_text_values_report(&self->values);
    if (ending->mark && !self->has_ended)
        fcast_warn(table->monitor, "%s ends without %s; if it is cut short, copy it again", table->path,
                   ending->mark);
    if (ending->declared_rows > self->rows)
        fcast_warn(table->monitor, "%s declares %zu rows and has %zu; if it is cut short, copy it again",
                   table->path, ending->declared_rows, self->rows);
}

static bool is_loaded(const loader *self, size_t column) {
    for (size_t i = 0; i < self->column_count; i++)
        if (self->columns[i] == column)
            return true;
    return false;
}

static fcast_status decode(const loader *self) {
    for (size_t i = 0; i < self->column_count; i++) {
        const size_t column = self->columns[i], unit = self->reader->recipes[column].parts[FCAST_PART_UNIT];
        fcast_text_decode(self->table, column, self->data[i], self->rows);
        if (self->units[i])
            FCAST_TRY(fcast_row_units_apply(self->units[i], self->table, column, is_loaded(self, unit),
                                            self->data[i], self->rows, self->error));
    }
    return FCAST_OK;
}

static fcast_status load(loader *self) {
    fcast_text_source *source = &self->reader->source;
    for (size_t i = 0; i < self->column_count; i++)
        if (self->reader->recipes[self->columns[i]].parts[FCAST_PART_UNIT] != FCAST_NO_COLUMN &&
            !(self->units[i] = calloc(1, sizeof *self->units[i])))
            return fcast_out_of_memory(self->error, "the list of units");
    FCAST_TRY(resize(self, FIRST_CAPACITY));
    FCAST_TRY(fcast_text_seek(source, self->reader->layout.delimiter, self->reader->layout.first_line,
                              self->error));
    for (size_t lines = 0; source->record.count > 0; lines++) {
        if (lines % LINES_BETWEEN_CHECKS == 0)
            FCAST_TRY(fcast_progress(self->table->monitor, "read", fcast_stream_fraction(&source->stream),
                                     self->error));
        FCAST_TRY(take_record(self));
        self->last_line = source->record.line;
        FCAST_TRY(fcast_text_next(source, self->error));
    }
    self->rows -= self->summaries.count;
    report(self);
    FCAST_TRY(decode(self));
    return resize(self, self->rows + 1);
}

fcast_status fcast_text_load_rows(fcast_table *table, const size_t *columns, size_t count, double **data,
                                  size_t *row_count, fcast_error *error) {
    fcast_text_reader *reader = table->state;
    loader self = {.table = table,
                   .reader = reader,
                   .record = &reader->source.record,
                   .columns = columns,
                   .column_count = count,
                   .data = data,
                   .units = (fcast_row_units **)calloc(count + 1, sizeof(fcast_row_units *)),
                   .values = {.table = table, .reader = reader, .error = error},
                   .error = error};
    if (!self.units)
        return fcast_out_of_memory(error, "the list of units");
    const fcast_status status = load(&self);
    for (size_t i = 0; i < count; i++) {
        free(self.units[i] ? self.units[i]->of_row : NULL);
        free(self.units[i]);
    }
    free((void *)self.units);
    *row_count = self.rows;
    return status;
}
