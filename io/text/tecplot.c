// Tecplot's ASCII data: the nodes of each zone, point by point or in a block for each variable. Line ends
// mean nothing in it, so it is read as tokens.
#include "io/base/words.h"
#include "io/text/header.h"
#include "src/base/number.h"

#include <math.h>
#include <stdlib.h>

enum { NUMBERS_BETWEEN_CHECKS = 1 << 17 };

static const char record_words[] =
    "TITLE FILETYPE VARIABLES ZONE TEXT GEOMETRY CUSTOMLABELS DATASETAUXDATA VARAUXDATA";

typedef struct scanner {
    fcast_text_source *source;
    fcast_cell rest;  // of the line
    fcast_cell token; // a word, a number, "=", or what quotes or brackets enclose
    bool is_over;
    fcast_error *error;
} scanner;

typedef struct zone {
    double nodes, time; // NaN where they are not given
    bool is_block, is_point, has_elements;
} zone;

typedef struct loader {
    scanner text;
    fcast_table *table;
    size_t width;   // how many variables there are; the column after them numbers the zones
    double **cells; // for each column, where its rows go, or NULL
    const size_t *columns;
    double **data;
    size_t count, rows, capacity;
} loader;

// ---- Tokens ----

static bool parts_tokens(char letter) {
    return letter == ' ' || letter == '\t' || letter == ',';
}

static void take_token(scanner *self) {
    const char *at = self->rest.at, *end = at + 1, *last = self->rest.end;
    const char closer = (char)(*at == '"' || *at == '\'' ? *at : *at == '(' ? ')' : '\0');
    if (closer) {
        while (end < last && *end != closer)
            end += *end == '\\' && end + 1 < last ? 2 : 1;
        self->token = (fcast_cell){at + 1, end, true};
        self->rest.at = end + (end < last);
        return;
    }
    while (*at != '=' && end < last && !parts_tokens(*end) && *end != '=' && *end != '"')
        end++;
    self->token = (fcast_cell){at, end, false};
    self->rest.at = end;
}

static fcast_status advance(scanner *self) {
    for (;;) {
        while (self->rest.at < self->rest.end && parts_tokens(*self->rest.at))
            self->rest.at++;
        if (self->rest.at < self->rest.end && *self->rest.at != '#') {
            take_token(self);
            return FCAST_OK;
        }
        self->is_over = fcast_text_is_over(self->source);
        self->token = (fcast_cell){self->source->at, self->source->at, false};
        if (self->is_over)
            return FCAST_OK;
        FCAST_TRY(fcast_text_line(self->source, &self->rest, self->error));
    }
}

static bool is_word(const scanner *self, const char *list) {
    return !self->token.quoted && fcast_is_listed(self->token.at, fcast_cell_length(self->token), list);
}

static bool is_data(const scanner *self) {
    const fcast_cell token = self->token;
    return !token.quoted && token.at < token.end &&
           (fcast_is_digit(*token.at) || *token.at == '-' || *token.at == '+' || *token.at == '.' ||
            fcast_cell_is_missing(token));
}

static fcast_status skip_to(scanner *self, const char *word) {
    while (!self->is_over && !is_word(self, word))
        FCAST_TRY(advance(self));
    return FCAST_OK;
}

static fcast_status refuse(const scanner *self, const char *why) {
    return fcast_fail(self->error, FCAST_ERROR_INPUT, "%s, line %zu: %s", self->source->path,
                      self->source->next_line - 1, why);
}

// ---- The header ----

static bool starts_setting(fcast_cell line, const char *keys) {
    return fcast_cell_holds(line, "=") &&
           fcast_is_one_of(fcast_cell_as_text(fcast_cell_take_item(&line, '=')).text, keys);
}

static bool recognise(fcast_cell head) {
    fcast_cell line;
    do
        line = fcast_cell_take_line(&head);
    while (head.at < head.end &&
           (line.at == line.end || *line.at == '#' ||
            (starts_setting(line, "TITLE FILETYPE") && !fcast_cell_holds(line, "VARIABLES"))));
    return starts_setting(line, "TITLE FILETYPE VARIABLES");
}

// Leaves the scanner at what follows the names. Without a table, they are passed over.
static fcast_status read_names(scanner *text, fcast_table *table) {
    FCAST_TRY(advance(text));
    FCAST_TRY(skip_to(text, "VARIABLES"));
    FCAST_TRY(advance(text));
    if (!is_word(text, "="))
        return FCAST_OK;
    FCAST_TRY(advance(text));
    while (!text->is_over && !is_word(text, record_words) && !is_data(text)) {
        const fcast_cell_text name = fcast_cell_as_text(text->token);
        // Units may follow a name that has no quotes.
        const bool is_units = text->token.quoted ? text->token.at[-1] == '(' : name.text[0] == '[';
        if (table && is_units && table->column_count > 0) {
            fcast_cell_text cut = name;
            const char *inner = fcast_cut_units(cut.text);
            FCAST_TRY(fcast_text_set(&table->columns[table->column_count - 1].label.units,
                                     inner ? inner : name.text, text->error));
        } else if (table) {
            FCAST_TRY(fcast_text_add_heading(table, name.text, text->error));
        }
        FCAST_TRY(advance(text));
    }
    return FCAST_OK;
}

static fcast_status read_header(fcast_table *table, fcast_text_reader *reader, fcast_error *error) {
    scanner text = {.source = &reader->source, .error = error};
    FCAST_TRY(read_names(&text, table));
    if (table->column_count == 0)
        return FCAST_OK;
    reader->layout = (fcast_text_layout){.delimiter = ' ', .width = table->column_count, .header_line = 1};
    FCAST_TRY(fcast_text_add(table,
                             fcast_text_column(table, "zone") == FCAST_NO_COLUMN ? "zone" : "zone_number",
                             NULL, NULL, error));
    table->columns[reader->layout.width].kind = FCAST_COLUMN_AUXILIARY;
    return FCAST_OK;
}

// ---- Zones ----

static fcast_status take_setting(const scanner *text, const char *key, zone *about) {
    const fcast_cell_text value = fcast_cell_as_text(text->token);
    double number = NAN;
    fcast_cell_numbers(text->token, &number, 1);
    if (fcast_is_one_of(key, "VARSHARELIST PASSIVEVARLIST D") ||
        (fcast_is_one_of(key, "VARLOCATION") && fcast_mentions(value.text, "CELLCENTERED")))
        return refuse(text, "this zone has shared, passive or cell-centred variables; write it with every "
                            "variable at the nodes");
    if (fcast_is_one_of(key, "I J K N NODES")) {
        about->nodes = (isnan(about->nodes) ? 1 : about->nodes) * number;
        if (!fcast_is_count(about->nodes, FCAST_MAX_ROWS))
            return refuse(text, "the zone's size is no count of up to 2147483647 nodes; correct it");
    } else if (fcast_is_one_of(key, "F DATAPACKING")) {
        about->is_block = fcast_mentions(value.text, "BLOCK");
        about->is_point = !about->is_block;
    } else if (fcast_is_one_of(key, "SOLUTIONTIME")) {
        about->time = number;
    }
    about->has_elements |= fcast_is_one_of(key, "E ELEMENTS ET") ||
                           (fcast_is_one_of(key, "F ZONETYPE") && fcast_same_letters(value.text, "FE", 2));
    return FCAST_OK;
}

// Reads "KEY = VALUE" up to the first number.
static fcast_status read_settings(scanner *text, zone *about) {
    *about = (zone){.nodes = NAN, .time = NAN};
    if (is_word(text, "ZONE"))
        FCAST_TRY(advance(text));
    for (bool is_remark = false; !text->is_over && !is_data(text) && !is_word(text, record_words);) {
        const fcast_cell_text key = fcast_cell_as_text(text->token);
        FCAST_TRY(advance(text));
        if (is_word(text, "=")) {
            FCAST_TRY(advance(text));
            if (!is_remark)
                FCAST_TRY(take_setting(text, key.text, about));
            FCAST_TRY(advance(text));
        }
        is_remark = fcast_same_text(key.text, "AUXDATA");
    }
    return FCAST_OK;
}

// The arrays follow the numbers that there are, not those that a zone declares.
static fcast_status make_room(loader *self, size_t row) {
    if (row < self->capacity)
        return FCAST_OK;
    FCAST_TRY(fcast_table_check_size(self->table->path, row + 1, 8 * (double)self->count, self->text.error));
    self->capacity = row + row / 2 + 1;
    for (size_t i = 0; i < self->count; i++) {
        double *moved = realloc(self->data[i], self->capacity * sizeof *moved);
        if (!moved)
            return fcast_out_of_memory(self->text.error, "the samples");
        self->cells[self->columns[i]] = self->data[i] = moved;
    }
    return FCAST_OK;
}

// "3*0.5" stands for three numbers.
static fcast_status take_numbers(const scanner *text, size_t most, size_t *repeats, double *value) {
    fcast_cell token = text->token;
    double times = 1;
    if (!fcast_cell_is_missing(token) && fcast_cell_holds(token, "*") &&
        fcast_cell_numbers(fcast_cell_take_item(&token, '*'), &times, 1) != 1)
        times = NAN;
    const fcast_cell_number number = fcast_cell_as_number(token);
    if (!fcast_is_count(times, most) ||
        (!(number.marks & FCAST_DECIMAL_POINT) && !fcast_cell_is_missing(token)))
        return refuse(text, "a value is no number, or is repeated past the zone's end; correct it");
    *repeats = (size_t)times;
    *value = number.marks ? number.with_point : NAN;
    return FCAST_OK;
}

// Stops at the zone's end where elements or other variables' blocks follow, and otherwise with the numbers.
static fcast_status read_nodes(loader *self, const zone *about, size_t *taken) {
    scanner *text = &self->text;
    const size_t nodes = isnan(about->nodes) ? 0 : (size_t)about->nodes, total = nodes * self->width;
    const bool is_bounded = about->is_block || about->has_elements;
    while (is_data(text) && (!is_bounded || *taken < total)) {
        size_t repeats = 0;
        double value = 0;
        FCAST_TRY(take_numbers(text, *taken < total ? total - *taken : self->width, &repeats, &value));
        for (; repeats > 0; repeats--, ++*taken) {
            const size_t row = self->rows + (about->is_block ? *taken % nodes : *taken / self->width);
            const size_t column = about->is_block ? *taken / nodes : *taken % self->width;
            if (*taken % NUMBERS_BETWEEN_CHECKS == 0)
                FCAST_TRY(fcast_progress(self->table->monitor, "read",
                                         fcast_stream_fraction(&text->source->stream), text->error));
            FCAST_TRY(make_room(self, row));
            if (self->cells[column])
                self->cells[column][row] = value;
        }
        FCAST_TRY(advance(text));
    }
    return FCAST_OK;
}

static fcast_status read_zone(loader *self, zone *about, size_t number) {
    scanner *text = &self->text;
    FCAST_TRY(read_settings(text, about));
    const size_t on_first_line =
        fcast_cell_numbers((fcast_cell){text->token.at, text->rest.end, false}, NULL, 0);
    if (is_data(text) && !about->is_point && !about->is_block && on_first_line != 0 &&
        on_first_line != self->width)
        return refuse(text,
                      "this line is not one point, and the zone does not say how its numbers are packed; "
                      "add DATAPACKING=POINT or DATAPACKING=BLOCK to the ZONE line");
    size_t taken = 0;
    FCAST_TRY(read_nodes(self, about, &taken));
    const size_t nodes = taken / self->width;
    if (taken % self->width != 0 || (double)nodes < about->nodes)
        return refuse(text, "the zone ends before all its nodes have a value for each variable; the file "
                            "seems cut short, so copy it again");
    if (!about->has_elements && !text->is_over && !is_word(text, record_words))
        return refuse(text, "this belongs to no node of the zone; correct it, or the zone's size");
    if ((double)nodes > about->nodes)
        fcast_warn(self->table->monitor, "%s: zone %zu declares %.0f nodes and has %zu, which are all read",
                   self->table->path, number, about->nodes, nodes);
    for (size_t row = 0; row < nodes && self->cells[self->width]; row++)
        self->cells[self->width][self->rows + row] = (double)number;
    self->rows += nodes;
    return skip_to(text, "ZONE");
}

static fcast_status read_zones(loader *self) {
    fcast_text_rewind(self->text.source, ' ');
    FCAST_TRY(make_room(self, 0));
    FCAST_TRY(read_names(&self->text, NULL));
    if (!is_data(&self->text))
        FCAST_TRY(skip_to(&self->text, "ZONE"));
    size_t zones = 0;
    bool times_differ = false;
    for (double time = NAN; !self->text.is_over;) {
        zone about;
        FCAST_TRY(read_zone(self, &about, ++zones));
        times_differ |= about.time < time || about.time > time;
        time = about.time;
    }
    if (zones > 1 && !self->cells[self->width])
        (times_differ ? fcast_warn : fcast_note)(
            self->table->monitor, "%s has %zu zones%s, and all count; --where '%s==1' picks one",
            self->table->path, zones, times_differ ? " of different times" : "",
            self->table->columns[self->width].label.name);
    return FCAST_OK;
}

static fcast_status load(fcast_table *table, const size_t *columns, size_t count, double **data,
                         size_t *row_count, fcast_error *error) {
    fcast_text_reader *reader = table->state;
    loader self = {.text = {.source = &reader->source, .error = error},
                   .table = table,
                   .width = reader->layout.width,
                   .cells = (double **)calloc(table->column_count, sizeof *self.cells),
                   .columns = columns,
                   .data = data,
                   .count = count};
    if (!self.cells)
        return fcast_out_of_memory(error, "the list of columns");
    const fcast_status status = read_zones(&self);
    free((void *)self.cells);
    *row_count = self.rows;
    return status;
}

const fcast_text_header fcast_tecplot_header = {
    .name = "Tecplot", .recognise = recognise, .read = read_header, .load = load};
