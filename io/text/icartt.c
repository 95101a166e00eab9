// ICARTT, and NASA Ames, which it grew from and which has spaces for its commas. Both are read in their
// usual form 1001: one independent variable, and then a column for each of the others.
#include "io/base/words.h"
#include "io/text/header.h"
#include "src/base/number.h"
#include "src/data/dates.h"

#include <math.h>
#include <stdlib.h>

enum { ONE_SERIES = 1001, DATE_LINE = 7, INDEPENDENT_LINE = 9, MOST_HEADER_LINES = 1 << 20 };

typedef struct parser {
    fcast_table *table;
    fcast_text_reader *reader;
    fcast_cell line;
    bool has_commas;
    size_t line_count; // of the header, as it declares
    double date[3];    // the day that times count from
    fcast_error *error;
} parser;

// "21, 1001", perhaps with a version after it.
static bool read_first_line(fcast_cell line, double numbers[2]) {
    static const double forms[] = {1001, 1010, 1020, 2010, 2110, 2160, 2310, 3010, 4010};
    const char *version = memchr(line.at, 'V', fcast_cell_length(line));
    line.end = version ? version : line.end;
    if (fcast_cell_numbers(line, numbers, 2) != 2 || !fcast_is_count(numbers[0], MOST_HEADER_LINES))
        return false;
    for (size_t i = 0; i < sizeof forms / sizeof *forms; i++)
        if (numbers[1] == forms[i])
            return true;
    return false;
}

static bool recognise(fcast_cell head) {
    double numbers[2];
    return read_first_line(fcast_cell_take_line(&head), numbers) &&
           fcast_cell_numbers(fcast_cell_take_line(&head), NULL, 0) == 0;
}

static fcast_status next_line(parser *self) {
    if (fcast_text_is_over(&self->reader->source))
        return fcast_header_fault(self->reader, "more lines", self->error);
    return fcast_text_line(&self->reader->source, &self->line, self->error);
}

static fcast_status go_to_line(parser *self, size_t number) {
    while (self->reader->source.next_line <= number)
        FCAST_TRY(next_line(self));
    return FCAST_OK;
}

// The numbers may run over several lines, and a remark may follow them.
static fcast_status read_numbers(parser *self, double *numbers, size_t count, const char *wanted) {
    for (size_t have = 0; have < count;) {
        FCAST_TRY(next_line(self));
        const size_t more =
            fcast_cell_numbers(fcast_cell_take_item(&self->line, ';'), numbers + have, count - have);
        if (more == 0 || more > count - have)
            return fcast_header_fault(self->reader, wanted, self->error);
        have += more;
    }
    return FCAST_OK;
}

static fcast_status read_count(parser *self, size_t most, size_t *count, const char *wanted) {
    double number = 0;
    FCAST_TRY(read_numbers(self, &number, 1, wanted));
    if (!fcast_is_count(number, most))
        return fcast_header_fault(self->reader, wanted, self->error);
    *count = (size_t)number;
    return FCAST_OK;
}

// ICARTT has "name, units, description", and NASA Ames any words, with the units in brackets.
static fcast_status add_variable(parser *self) {
    FCAST_TRY(next_line(self));
    fcast_cell rest = self->line;
    const fcast_cell name = fcast_cell_take_item(&rest, ','), units = fcast_cell_take_item(&rest, ',');
    if (units.at == units.end || fcast_cell_holds(name, "("))
        return fcast_text_add_heading(
            self->table, fcast_cell_as_text(units.at == units.end ? name : self->line).text, self->error);
    fcast_cell_trim(&rest);
    const fcast_cell_text text = fcast_cell_as_text(units);
    const bool is_bare = fcast_cell_is_missing(units) || fcast_is_one_of(text.text, "unitless");
    return fcast_text_add(self->table, fcast_cell_as_text(name).text, is_bare ? NULL : text.text,
                          fcast_cell_as_text(rest).text, self->error);
}

static fcast_status add_dependents(parser *self, double *numbers, size_t count) {
    FCAST_TRY(read_numbers(self, numbers, count, "a scale factor for each variable"));
    FCAST_TRY(read_numbers(self, numbers + count, count, "a missing value for each variable"));
    for (size_t i = 0; i < count; i++) {
        FCAST_TRY(add_variable(self));
        fcast_text_coding *coding = &self->reader->recipes[1 + i].coding;
        coding->scale = numbers[i];
        fcast_text_add_marker(coding, numbers[count + i]);
        if (self->has_commas) { // the standard's own markers, which the comments may replace
            coding->beyond_detection[0] = -8888;
            coding->beyond_detection[1] = -7777;
        }
    }
    return FCAST_OK;
}

static fcast_status read_variables(parser *self) {
    size_t count = 0;
    FCAST_TRY(go_to_line(self, DATE_LINE));
    fcast_numbers_in(fcast_cell_as_text(self->line).text, self->date, 3);
    FCAST_TRY(go_to_line(self, INDEPENDENT_LINE - 1));
    FCAST_TRY(add_variable(self));
    FCAST_TRY(read_count(self, FCAST_MAX_COLUMNS, &count, "the number of variables"));
    double *numbers = calloc(2 * count + 1, sizeof *numbers);
    if (!numbers)
        return fcast_out_of_memory(self->error, "the list of columns");
    const fcast_status status = add_dependents(self, numbers, count);
    free(numbers);
    return status;
}

// One marker for all variables, or one for each.
static void take_detection_markers(const parser *self) {
    const bool is_upper = fcast_cell_starts_with(self->line, "ULOD_FLAG");
    if (!is_upper && !fcast_cell_starts_with(self->line, "LLOD_FLAG"))
        return;
    fcast_cell list = self->line;
    fcast_cell_take_item(&list, ':');
    double marker = NAN;
    for (size_t i = 1; i < self->table->column_count; i++) {
        fcast_numbers_in(fcast_cell_as_text(fcast_cell_take_item(&list, ',')).text, &marker, 1);
        if (!isnan(marker))
            self->reader->recipes[i].coding.beyond_detection[is_upper] = marker;
    }
}

// The header ends in the columns' short names, which are those that people know.
static fcast_status take_short_names(const parser *self) {
    fcast_table *table = self->table;
    size_t count = 0;
    for (fcast_cell rest = self->line; rest.at < rest.end; count++)
        if (fcast_cell_length(fcast_cell_take_item(&rest, ',')) == 0)
            return FCAST_OK;
    if (count != table->column_count || !self->has_commas)
        return FCAST_OK;
    fcast_text_forget_names(self->reader);
    fcast_cell rest = self->line;
    for (size_t i = 0; i < count; i++) {
        fcast_cell_text name = fcast_cell_as_text(fcast_cell_take_item(&rest, ','));
        fcast_label *label = &table->columns[i].label;
        fcast_cut_units(name.text);
        if (name.text[0] && fcast_text_column(table, name.text) == FCAST_NO_COLUMN) {
            FCAST_TRY(fcast_text_set(&label->long_name, label->name, self->error));
            FCAST_TRY(fcast_text_set(&label->name, name.text, self->error));
        }
    }
    return FCAST_OK;
}

// The comments count their own lines, and the first line counts all. Where those differ, the rows decide.
static fcast_status read_comments(parser *self) {
    for (int block = 0; block < 2; block++) {
        size_t count = 0;
        FCAST_TRY(read_count(self, MOST_HEADER_LINES, &count, "the number of comment lines"));
        for (size_t i = 0; i < count; i++) {
            FCAST_TRY(next_line(self));
            if (fcast_cell_numbers(self->line, NULL, 0) == self->table->column_count &&
                self->reader->source.next_line > self->line_count + 1)
                return fcast_header_fault(self->reader, "a comment, as it has counted them, and not a row",
                                          self->error);
            take_detection_markers(self);
        }
    }
    return take_short_names(self);
}

static fcast_status count_from_midnight(const parser *self) {
    fcast_table_column *column = &self->table->columns[0];
    fcast_label *label = &column->label;
    const double *date = self->date;
    double midnight;
    if (!(fcast_has_word(label->units, "s sec secs second seconds") ||
          fcast_has_word(label->name, "seconds")) ||
        fcast_is_time_units(label->units) || !fcast_is_count(date[0], 9999) || !fcast_is_count(date[1], 12) ||
        !fcast_is_count(date[2], 31) ||
        !fcast_midnight_of((int)date[0], (int)date[1], (int)date[2], &midnight))
        return FCAST_OK;
    char units[64];
    fcast_format(units, sizeof units, "seconds since %04.0f-%02.0f-%02.0f", date[0], date[1], date[2]);
    FCAST_TRY(fcast_text_mark_time(column, self->error));
    return fcast_text_set(&label->units, units, self->error);
}

static fcast_status read_header(fcast_table *table, fcast_text_reader *reader, fcast_error *error) {
    parser self = {.table = table, .reader = reader, .error = error};
    double first[2] = {0};
    FCAST_TRY(next_line(&self));
    read_first_line(self.line, first);
    if (first[1] != ONE_SERIES)
        return fcast_fail(
            error, FCAST_ERROR_INPUT,
            "%s is ICARTT or NASA Ames of form %.0f, and only form 1001 is read; save it as CSV, "
            "with a row for each sample",
            table->path, first[1]);
    self.line_count = (size_t)first[0];
    self.has_commas = fcast_cell_holds(self.line, ",");
    FCAST_TRY(read_variables(&self));
    FCAST_TRY(read_comments(&self));
    const size_t counted = reader->source.next_line;
    FCAST_TRY(fcast_text_line(&reader->source, &self.line, error));
    const bool is_row = fcast_cell_numbers(self.line, NULL, 0) == table->column_count;
    reader->layout = (fcast_text_layout){
        .delimiter = fcast_cell_holds(self.line, ",") || (!is_row && self.has_commas) ? ',' : ' ',
        .width = table->column_count,
        .header_line = 1,
        .first_line = is_row || counted > self.line_count ? counted : self.line_count + 1};
    return count_from_midnight(&self);
}

const fcast_text_header fcast_icartt_header = {.name = "ICARTT", .recognise = recognise, .read = read_header};
