// The columns of delimited text: their names, units, kinds and decimal marks.
#include "io/base/words.h"
#include "io/text/reader.h"
#include "src/base/number.h"
#include "src/data/calendar.h"

#include <search.h>
#include <stdlib.h>

enum { SURVEYED_CELLS = 1 << 16, LEAST_SURVEYED_ROWS = 50 };

#define ROW_NUMBER_NAMES "row rowname rownames row.names index idx id no no. nr # fid objectid"

// ---- Names and units ----

// Cuts "(units)" or "[units]" off the end of the text, and returns what was between the brackets, or NULL.
static char *cut_units(char *text) {
    char *last = text + strlen(text) - (text[0] != '\0');
    if (*last != ')' && *last != ']')
        return NULL;
    const char closer = *last, opener = closer == ')' ? '(' : '[';
    int depth = 0;
    for (size_t i = (size_t)(last - text) + 1; i-- > 0;) {
        depth += (text[i] == closer) - (text[i] == opener);
        if (depth > 0)
            continue;
        *last = text[i] = '\0';
        for (size_t end = i; end > 0 && (text[end - 1] == ' ' || text[end - 1] == '_'); end--)
            text[end - 1] = '\0';
        return text + i + 1;
    }
    return NULL;
}

static int compare_names(const void *a, const void *b) {
    return strcmp(a, b);
}

static void leave_name(void *name) {
    (void)name;
}

static bool is_taken(const fcast_table *table, const char *name) {
    return tfind(name, &((const fcast_text_reader *)table->state)->names, compare_names) != NULL;
}

// A column with no heading is named by its place, and so is one whose heading is taken.
static fcast_status add_column(fcast_table *table, const char *heading, fcast_error *error) {
    fcast_cell_text bare;
    char placed[sizeof bare.text + sizeof "_16384"];
    snprintf(bare.text, sizeof bare.text, "%s", heading);
    const char *units = cut_units(bare.text);
    const char *name = bare.text[0] && !is_taken(table, bare.text) ? bare.text : heading;
    if (heading[0] == '\0' || is_taken(table, name)) {
        fcast_format(placed, sizeof placed, "%s%s%zu", heading, heading[0] ? "_" : "column",
                     table->column_count + 1);
        name = placed;
        if (heading[0])
            fcast_warn(table->monitor, "%s has more than one column called %s; column %zu is read as %s",
                       table->path, heading, table->column_count + 1, name);
    }
    fcast_table_column *column = NULL;
    FCAST_TRY(fcast_table_add(table, name, NULL, &column, error));
    const bool is_row_number =
        table->column_count == 1 && (!heading[0] || fcast_same_text(heading, "Unnamed: 0"));
    if (is_row_number || fcast_is_one_of(name, ROW_NUMBER_NAMES))
        column->kind = FCAST_COLUMN_AUXILIARY;
    FCAST_TRY(fcast_label_set(&column->label, name, units && units[0] ? units : NULL, NULL,
                              units ? heading : NULL, error));
    if (!tsearch(column->label.name, &((fcast_text_reader *)table->state)->names, compare_names))
        return fcast_out_of_memory(error, "the list of columns");
    return FCAST_OK;
}

static fcast_status read_header(fcast_table *table, fcast_text_reader *self, fcast_error *error) {
    FCAST_TRY(fcast_text_seek(&self->source, self->layout.delimiter, self->layout.header_line, error));
    const fcast_record *header = &self->source.record;
    if (self->layout.has_row_names)
        FCAST_TRY(add_column(table, "", error));
    for (size_t i = 0; i < header->count && table->column_count < self->layout.width; i++) {
        const fcast_cell_text heading = fcast_cell_as_text(header->cells[i]);
        if (!fcast_cell_is_utf8(header->cells[i]))
            fcast_warn(
                table->monitor,
                "%s is not UTF-8, so a heading is read as Windows-1252: '%s'; if that is wrong, save the "
                "file as UTF-8",
                table->path, heading.text);
        self->headings[i] = fcast_cell_code(header->cells[i]);
        FCAST_TRY(add_column(table, heading.text, error));
    }
    return FCAST_OK;
}

static fcast_status set_units(fcast_label *label, const char *units, fcast_error *error) {
    free(label->units);
    label->units = strdup(units);
    return label->units ? FCAST_OK : fcast_out_of_memory(error, "the list of columns");
}

static fcast_status read_units(fcast_table *table, fcast_text_reader *self, fcast_error *error) {
    FCAST_TRY(fcast_text_seek(&self->source, self->layout.delimiter, self->layout.units_line, error));
    const fcast_record *record = &self->source.record;
    const size_t first = self->layout.has_row_names;
    for (size_t i = 0; i < record->count && first + i < table->column_count; i++) {
        fcast_cell_text whole = fcast_cell_as_text(record->cells[i]), cut = whole;
        const char *inner = cut_units(cut.text), *units = inner && cut.text[0] == '\0' ? inner : whole.text;
        if (units[0] != '\0' && strcmp(units, "-") != 0 && !fcast_cell_is_missing(record->cells[i]))
            FCAST_TRY(set_units(&table->columns[first + i].label, units, error));
    }
    return FCAST_OK;
}

// ---- Kinds and decimal marks ----

// What the first rows hold in one column.
typedef struct tally {
    size_t numbers, dates, others; // the others have digits
    size_t words;                  // without digits, and not known to mean a missing value
    double word;                   // the code of the latest
    bool words_differ;
    fcast_marks first_mark;  // of the first number that allows only one
    fcast_cell_text example; // the first of the others that looks like a number or a date
} tally;

static void count_cell(tally *seen, fcast_cell cell) {
    const fcast_marks marks = fcast_cell_as_number(cell).marks;
    double seconds = 0;
    if (marks != FCAST_NOT_A_NUMBER) {
        seen->numbers++;
        if (!seen->first_mark && marks != FCAST_EITHER_MARK)
            seen->first_mark = marks;
    } else if (fcast_cell_as_date(cell, &seconds)) {
        seen->dates++;
    } else if (fcast_cell_is_missing(cell)) {
        return;
    } else if (fcast_cell_has_digit(cell)) {
        seen->others++;
        if (!seen->example.text[0] && fcast_cell_looks_numeric(cell))
            seen->example = fcast_cell_as_text(cell);
    } else {
        const double word = fcast_cell_code(cell);
        seen->words_differ |= seen->words++ > 0 && word != seen->word;
        seen->word = word;
    }
}

// One word among numbers, however common, is the file's own word for a missing value.
static fcast_column_kind kind_of(const tally *seen, bool seen_whole, fcast_column_kind named) {
    const size_t values = seen->numbers + seen->dates;
    const size_t text = seen->others + (seen->words_differ || values == 0 ? seen->words : 0);
    if (text > values)
        return FCAST_COLUMN_TEXT;
    if (seen->dates > seen->numbers)
        return FCAST_COLUMN_TIME;
    return values == 0 && seen_whole ? FCAST_COLUMN_AUXILIARY : named;
}

// A column that does not show its decimal mark has that of the others, where they agree.
static void settle_marks(fcast_table *table, fcast_text_reader *self, const tally *seen) {
    fcast_marks shown = FCAST_NOT_A_NUMBER;
    for (size_t i = 0; i < table->column_count; i++)
        if (table->columns[i].kind == FCAST_COLUMN_NUMBER)
            shown |= seen[i].first_mark;
    for (size_t i = 0; i < table->column_count; i++)
        self->marks[i] = seen[i].first_mark ? seen[i].first_mark : shown ? shown : FCAST_EITHER_MARK;
    fcast_note(table->monitor, "%s: text with %s between the columns%s", table->path,
               fcast_delimiter_name(self->layout.delimiter),
               shown & FCAST_DECIMAL_COMMA ? ", and decimal commas" : "");
}

static fcast_status survey(fcast_table *table, fcast_text_reader *self, tally *seen, fcast_error *error) {
    const fcast_record *record = &self->source.record;
    const size_t width = table->column_count,
                 rows = LEAST_SURVEYED_ROWS + SURVEYED_CELLS / self->layout.width;
    FCAST_TRY(fcast_text_seek(&self->source, self->layout.delimiter, self->layout.first_line, error));
    for (size_t row = 0; row < rows && record->count > 0; row += !record->is_comment) {
        const bool counts = !record->is_comment && fcast_text_is_row(record, width);
        for (size_t i = 0; counts && i < record->count && i < width; i++)
            count_cell(&seen[i], record->cells[i]);
        FCAST_TRY(fcast_text_next(&self->source, error));
    }
    for (size_t i = 0; i < width; i++) {
        fcast_table_column *column = &table->columns[i];
        column->kind = kind_of(&seen[i], record->count == 0, column->kind);
        if (column->kind == FCAST_COLUMN_TEXT && seen[i].example.text[0])
            fcast_note(table->monitor,
                       "%s: %s is read as text, since '%.40s' is neither a plain number nor a date that "
                       "starts with the year",
                       table->path, column->label.name, seen[i].example.text);
        if (column->kind == FCAST_COLUMN_TIME)
            FCAST_TRY(set_units(&column->label, FCAST_EPOCH_UNITS, error));
    }
    settle_marks(table, self, seen);
    return FCAST_OK;
}

// Without a header, the first columns of numbers are x, y, z and the value.
static fcast_status name_by_place(fcast_table *table, fcast_error *error) {
    static const char *const names[] = {"x", "y", "z", "value"};
    size_t named = 0;
    for (size_t i = 0; i < table->column_count && named < sizeof names / sizeof *names; i++)
        if (table->columns[i].kind == FCAST_COLUMN_NUMBER)
            FCAST_TRY(fcast_label_set(&table->columns[i].label, names[named++], NULL, NULL, NULL, error));
    fcast_warn(table->monitor,
               "%s has no header, so its columns of numbers are taken for x, y, z and value, in that order; "
               "if that is wrong, add a line of names",
               table->path);
    return FCAST_OK;
}

static fcast_status open_text(fcast_table *table, fcast_error *error) {
    fcast_text_reader *self = table->state = calloc(1, sizeof *self);
    if (!self)
        return fcast_out_of_memory(error, "reading text");
    FCAST_TRY(fcast_text_open(&self->source, table->path, error));
    FCAST_TRY(fcast_text_find_layout(&self->source, &self->layout, error));
    const size_t width = self->layout.width;
    self->marks = calloc(width, sizeof *self->marks);
    self->headings = calloc(width, sizeof *self->headings);
    if (!self->marks || !self->headings)
        return fcast_out_of_memory(error, "the list of columns");
    if (self->layout.header_line)
        FCAST_TRY(read_header(table, self, error));
    for (size_t i = table->column_count; i < width; i++) {
        FCAST_TRY(add_column(table, "", error));
        table->columns[i].kind = FCAST_COLUMN_NUMBER;
    }
    if (self->layout.units_line)
        FCAST_TRY(read_units(table, self, error));

    tally *seen = calloc(width, sizeof *seen);
    if (!seen)
        return fcast_out_of_memory(error, "the list of columns");
    const fcast_status status = survey(table, self, seen, error);
    free(seen);
    return status != FCAST_OK || self->layout.header_line ? status : name_by_place(table, error);
}

static void close_text(void *state) {
    fcast_text_reader *self = state;
    fcast_text_close(&self->source);
    tdestroy(self->names, leave_name);
    free(self->marks);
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
                                              .load = fcast_text_load,
                                              .close = close_text};
