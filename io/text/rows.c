// The rows of delimited text. A cell that could be misread stops the job; one that is left out is reported.
#include "io/base/words.h"
#include "io/text/reader.h"

#include <math.h>
#include <stdlib.h>

enum { FIRST_CAPACITY = 1024, LINES_BETWEEN_CHECKS = 1 << 15 };

#define SUMMARY_WORDS "total totals sum mean average avg median min max minimum maximum count std stdev"

// Something that is reported once, however often it happens.
typedef struct oddity {
    size_t count, line; // of the first
    fcast_cell_text example;
} oddity;

typedef struct loader {
    fcast_table *table;
    fcast_text_reader *reader;
    const fcast_record *record;
    const size_t *columns;
    size_t column_count;
    double **data;
    size_t rows, capacity;
    size_t last_line;    // of the record before this one
    size_t other_header; // the line of what is a second table's header if rows follow it
    oddity summaries;    // the latest rows, where they are totals and the like
    oddity remarks, commented, short_rows, words, grouped, guessed;
    fcast_error *error;
} loader;

static void notice(const loader *self, oddity *kind, fcast_cell cell) {
    if (kind->count++ > 0)
        return;
    kind->line = self->record->line;
    kind->example = fcast_cell_as_text(cell);
}

static void report(const loader *self, const oddity *kind, const char *what) {
    char more[48] = "";
    if (kind->count > 1)
        snprintf(more, sizeof more, " (and %zu more like it)", kind->count - 1);
    if (kind->count > 0)
        fcast_warn(self->table->monitor, "%s, line %zu%s: '%.40s' %s", self->table->path, kind->line, more,
                   kind->example.text, what);
}

// ---- Cells ----

static fcast_status refuse_cell(const loader *self, size_t column, const char *why) {
    return fcast_fail(self->error, FCAST_ERROR_INPUT, "%s, line %zu: '%.40s' in column %s %s",
                      self->table->path, self->record->line,
                      fcast_cell_as_text(self->record->cells[column]).text,
                      self->table->columns[column].label.name, why);
}

// For a number such as "1,234", which reads differently with each decimal mark.
static fcast_status choose_reading(loader *self, size_t column, fcast_cell_number *number) {
    const fcast_cell cell = self->record->cells[column];
    const bool has_comma = memchr(cell.at, ',', fcast_cell_length(cell)) != NULL;
    const fcast_marks own = has_comma ? FCAST_DECIMAL_COMMA : FCAST_DECIMAL_POINT;
    number->marks = self->reader->marks[column];
    if (number->marks == FCAST_EITHER_MARK) {
        // Semicolons are what those who write decimal commas put between columns.
        const bool semicolons = self->reader->layout.delimiter == ';';
        if (has_comma && !semicolons)
            return refuse_cell(
                self, column,
                "could have a decimal comma or a thousands separator; save the file with decimal "
                "points and without separators");
        if (semicolons)
            notice(self, &self->guessed, cell);
        number->marks = own;
    } else if (number->marks != own) {
        notice(self, &self->grouped, cell);
    }
    return FCAST_OK;
}

static fcast_status take_number(loader *self, size_t column, fcast_cell_number number, double *value) {
    fcast_marks *marks = &self->reader->marks[column];
    if (number.marks != FCAST_EITHER_MARK) {
        if (!(*marks & number.marks))
            return refuse_cell(
                self, column,
                "has another decimal mark than the numbers before it; use only points or only commas");
        *marks = number.marks;
    } else if (number.with_point != number.with_comma) {
        FCAST_TRY(choose_reading(self, column, &number));
    }
    *value = number.marks == FCAST_DECIMAL_COMMA ? number.with_comma : number.with_point;
    return FCAST_OK;
}

static fcast_status read_cell(loader *self, size_t column, double *value) {
    *value = NAN;
    if (column >= self->record->count)
        return FCAST_OK;
    const fcast_cell cell = self->record->cells[column];
    const fcast_column_kind kind = self->table->columns[column].kind;
    if (kind == FCAST_COLUMN_TEXT) {
        *value = fcast_cell_code(cell);
        return FCAST_OK;
    }
    if (kind != FCAST_COLUMN_TIME) {
        const fcast_cell_number number = fcast_cell_as_number(cell);
        if (number.marks != FCAST_NOT_A_NUMBER)
            return take_number(self, column, number, value);
    } else if (fcast_cell_as_date(cell, value)) {
        return FCAST_OK;
    }
    if (fcast_cell_is_missing(cell))
        return FCAST_OK;
    if (fcast_cell_has_digit(cell))
        return refuse_cell(self, column,
                           kind == FCAST_COLUMN_TIME
                               ? "is not a date such as 2024-01-04T12:30; correct it, or leave the cell empty"
                               : "is not a number; correct it, or leave the cell empty");
    notice(self, &self->words, cell);
    return FCAST_OK;
}

// ---- Rows ----

static bool is_summary(const fcast_record *record) {
    return !fcast_cell_looks_numeric(record->cells[0]) &&
           fcast_is_one_of(fcast_cell_as_text(record->cells[0]).text, SUMMARY_WORDS);
}

bool fcast_text_is_row(const fcast_record *record, size_t width) {
    const fcast_cell *cells = record->cells;
    if (record->count >= 2 && fcast_cell_looks_numeric(cells[0]) && fcast_cell_looks_numeric(cells[1]))
        return true;
    if (record->count != width && is_summary(record))
        return false;
    size_t values = 0, words = 0;
    for (size_t i = 0; i < record->count && values < 2; i++) {
        const bool is_value = fcast_cell_as_number(cells[i]).marks != FCAST_NOT_A_NUMBER ||
                              (fcast_cell_length(cells[i]) > 0 && fcast_cell_is_missing(cells[i]));
        values += is_value;
        words += !is_value && fcast_cell_length(cells[i]) > 0;
    }
    return values >= 2 || words == 0 || (values == 1 && record->count == width);
}

static fcast_status refuse_table(const loader *self, size_t line) {
    return fcast_fail(
        self->error, FCAST_ERROR_INPUT,
        "%s, line %zu: another table starts here, with other columns; give each a file of its own",
        self->table->path, line);
}

// Joined files repeat their header. Another table has some of the same headings, or follows a blank line.
static fcast_status skip_remark(loader *self) {
    const fcast_record *record = self->record;
    const double *headings = self->reader->headings;
    const size_t width = self->table->column_count - self->reader->layout.has_row_names;
    size_t same = 0, known = 0;
    for (size_t i = 0; i < record->count; i++) {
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
    if (self->rows > 0 && record->line > self->last_line + 1 && fcast_record_used(record) == width)
        self->other_header = record->line;
    notice(self, &self->remarks, record->cells[0]);
    return FCAST_OK;
}

// Spreadsheets leave out empty cells at the end of a row. Between spaces, any cell may be the absent one.
static fcast_status check_width(loader *self) {
    const fcast_record *record = self->record;
    const char delimiter = self->reader->layout.delimiter;
    const size_t width = self->table->column_count;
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
    }
    self->capacity = capacity;
    return FCAST_OK;
}

static fcast_status take_record(loader *self) {
    const fcast_record *record = self->record;
    const size_t width = self->table->column_count;
    if (record->is_comment) {
        if (record->count == width && fcast_text_is_row(record, width))
            notice(self, &self->commented, record->cells[0]);
        return FCAST_OK;
    }
    if (!fcast_text_is_row(record, width))
        return skip_remark(self);
    if (self->other_header)
        return refuse_table(self, self->other_header);
    FCAST_TRY(check_width(self));
    if (is_summary(record))
        notice(self, &self->summaries, record->cells[0]);
    else
        self->summaries.count = 0; // Max was somebody's name
    if (self->rows == FCAST_MAX_ROWS)
        return fcast_fail(self->error, FCAST_ERROR_INPUT, "%s has more than %zu rows; split it",
                          self->table->path, FCAST_MAX_ROWS);
    if (self->rows == self->capacity)
        FCAST_TRY(resize(self, self->capacity + self->capacity / 2));
    for (size_t i = 0; i < self->column_count; i++)
        FCAST_TRY(read_cell(self, self->columns[i], &self->data[i][self->rows]));
    self->rows++;
    return FCAST_OK;
}

// Text has no way to declare such a marker, and -999 may be a true depth, so this only warns.
static void check_markers(const loader *self, const char *name, const double *values) {
    static const double markers[] = {-999, -999.9, -999.25, -999.99, -9999, -9999.9, -99999};
    double least = INFINITY, next = INFINITY;
    for (size_t row = 0; row < self->rows; row++) {
        if (values[row] < least) {
            next = least;
            least = values[row];
        } else if (values[row] > least && values[row] < next) {
            next = values[row];
        }
    }
    for (size_t i = 0; i < sizeof markers / sizeof *markers; i++)
        if (least == markers[i] && next > least / 2)
            fcast_warn(
                self->table->monitor,
                "%s: %s holds %g, far below its other values; if that means missing, add --where '%s>%g'",
                self->table->path, name, least, name, least);
}

static void report_all(const loader *self) {
    report(self, &self->remarks, "starts a line that is no sample, and is skipped");
    report(self, &self->summaries, "starts a row that sums up the others, and is skipped");
    report(self, &self->commented, "starts a row that is marked as a comment, and is skipped");
    report(self, &self->short_rows, "starts a short row, whose last cells are read as missing");
    report(self, &self->words, "is read as a missing value");
    report(self, &self->grouped,
           "is read with a thousands separator, since other numbers have the other decimal mark");
    report(self, &self->guessed,
           "is read with a decimal mark; if it has a thousands separator, save the file without those");
    for (size_t i = 0; i < self->column_count; i++)
        check_markers(self, self->table->columns[self->columns[i]].label.name, self->data[i]);
}

fcast_status fcast_text_load(fcast_table *table, const size_t *columns, size_t count, double **data,
                             size_t *row_count, fcast_error *error) {
    fcast_text_reader *reader = table->state;
    fcast_text_source *source = &reader->source;
    loader self = {.table = table,
                   .reader = reader,
                   .record = &source->record,
                   .columns = columns,
                   .column_count = count,
                   .data = data,
                   .error = error};
    FCAST_TRY(resize(&self, FIRST_CAPACITY));
    FCAST_TRY(fcast_text_seek(source, reader->layout.delimiter, reader->layout.first_line, error));
    for (size_t lines = 0; source->record.count > 0; lines++) {
        if (lines % LINES_BETWEEN_CHECKS == 0)
            FCAST_TRY(fcast_progress(table->monitor, "read", fcast_text_fraction(source), error));
        FCAST_TRY(take_record(&self));
        self.last_line = source->record.line;
        FCAST_TRY(fcast_text_next(source, error));
    }
    self.rows -= self.summaries.count;
    report_all(&self);
    *row_count = self.rows;
    return resize(&self, self.rows + 1);
}
