#include "io/text/columns.h"

#include "io/base/vocabulary.h"
#include "io/base/words.h"
#include "src/base/number.h"
#include "src/data/dates.h"
#include "src/data/units.h"

#include <math.h>
#include <search.h>
#include <stdarg.h>
#include <stdlib.h>

#define ROW_NUMBER_NAMES "row rowname rownames row.names index idx id no no. nr # fid objectid"

// ---- Names ----

char *fcast_cut_units(char *text) {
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

void fcast_text_forget_names(fcast_text_reader *reader) {
    tdestroy(reader->names, leave_name);
    reader->names = NULL;
}

size_t fcast_text_column(const fcast_table *table, const char *names) {
    for (size_t i = 0; i < table->column_count; i++)
        if (fcast_is_one_of(table->columns[i].label.name, names))
            return i;
    return FCAST_NO_COLUMN;
}

// ---- Adding ----

static fcast_status add_recipe(fcast_text_reader *reader, size_t index, fcast_error *error) {
    if ((index & (index - 1)) == 0) { // the capacity is the next power of two
        fcast_recipe *grown = realloc(reader->recipes, (index ? 2 * index : 1) * sizeof *grown);
        if (!grown)
            return fcast_out_of_memory(error, "the list of columns");
        reader->recipes = grown;
    }
    fcast_recipe *recipe = &reader->recipes[index];
    *recipe = (fcast_recipe){
        .cell = index,
        .marks = FCAST_EITHER_MARK,
        .orders = FCAST_ANY_ORDER,
        .coding = {.beyond_detection = {NAN, NAN}, .valid = {-INFINITY, INFINITY}, .scale = 1}};
    for (size_t part = 0; part < FCAST_CELL_PARTS; part++)
        recipe->parts[part] = FCAST_NO_COLUMN;
    return FCAST_OK;
}

bool fcast_names_row_numbers(const char *name, size_t index) {
    return (index == 0 && (!name[0] || fcast_same_text(name, "Unnamed: 0"))) ||
           fcast_is_one_of(name, ROW_NUMBER_NAMES);
}

// A column with no name is named by its place, and so is one whose name is taken.
fcast_status fcast_text_add(fcast_table *table, const char *name, const char *units, const char *long_name,
                            fcast_error *error) {
    fcast_text_reader *reader = table->state;
    const size_t index = table->column_count;
    const bool is_row_number = fcast_names_row_numbers(name, index);
    char placed[sizeof(fcast_cell_text) + sizeof "_16384"];
    if (name[0] == '\0' || is_taken(table, name)) {
        fcast_format(placed, sizeof placed, "%s%s%zu", name, name[0] ? "_" : "column", index + 1);
        if (name[0])
            fcast_warn(table->monitor, "%s has more than one column called %s; column %zu is read as %s",
                       table->path, name, index + 1, placed);
        name = placed;
    }
    fcast_table_column *column = NULL;
    FCAST_TRY(add_recipe(reader, index, error));
    FCAST_TRY(fcast_table_add(table, name, NULL, &column, error));
    column->kind = is_row_number ? FCAST_COLUMN_AUXILIARY : FCAST_COLUMN_NUMBER;
    FCAST_TRY(fcast_label_set(&column->label, name, units && units[0] ? units : NULL, NULL,
                              long_name && long_name[0] ? long_name : NULL, error));
    if (!tsearch(column->label.name, &reader->names, compare_names))
        return fcast_out_of_memory(error, "the list of columns");
    return FCAST_OK;
}

// Physicists write a position over its unit, as in "x/mm".
static char *cut_divisor(char *text) {
    char *slash = strchr(text, '/');
    if (!slash || fcast_metres_in(slash + 1) == 0)
        return NULL;
    char *end = slash - (slash > text && slash[-1] == ' ');
    const char cut = *end;
    *end = '\0';
    if (fcast_is_usual_name(text, fcast_quantity_named(text)))
        return slash + 1 + strspn(slash + 1, " ");
    *end = cut;
    return NULL;
}

// East Asian keyboards type brackets in full width.
static fcast_cell_text with_plain_brackets(const char *heading) {
    fcast_cell_text plain = {0};
    for (char *out = plain.text; *heading && out + 1 < plain.text + sizeof plain.text; out++) {
        const bool opens = strncmp(heading, "\uff08", 3) == 0, closes = strncmp(heading, "\uff09", 3) == 0;
        *out = (char)(opens ? '(' : closes ? ')' : *heading);
        heading += opens || closes ? 3 : 1;
    }
    return plain;
}

const char *fcast_split_heading(const char *heading, fcast_cell_text *bare) {
    *bare = with_plain_brackets(heading);
    const char *units = fcast_cut_units(bare->text);
    if (units && bare->text[0] && bare->text[strlen(bare->text) - 1] == ']') // "Temp [°C] (a remark)"
        units = fcast_cut_units(bare->text);
    return units ? units : cut_divisor(bare->text);
}

fcast_status fcast_text_add_heading(fcast_table *table, const char *heading, fcast_error *error) {
    fcast_cell_text bare;
    const char *units = fcast_split_heading(heading, &bare);
    const char *name = bare.text[0] && !is_taken(table, bare.text) ? bare.text : heading;
    return fcast_text_add(table, name, units, units ? heading : NULL, error);
}

fcast_status fcast_text_add_constant(fcast_table *table, const char *name, const char *units, double value,
                                     fcast_error *error) {
    FCAST_TRY(fcast_text_add(table, name, units, NULL, error));
    fcast_recipe *recipe = fcast_recipe_of(table, table->column_count - 1);
    recipe->origin = FCAST_FROM_HEADER;
    recipe->constant = value;
    return FCAST_OK;
}

fcast_status fcast_text_take_headings(fcast_table *table, fcast_error *error) {
    fcast_text_reader *reader = table->state;
    const fcast_record *header = &reader->source.record;
    reader->headings = calloc(reader->layout.width + 1, sizeof *reader->headings);
    if (!reader->headings)
        return fcast_out_of_memory(error, "the list of columns");
    if (reader->layout.has_row_names)
        FCAST_TRY(fcast_text_add_heading(table, "", error));
    for (size_t i = 0; i < header->count && table->column_count < reader->layout.width; i++) {
        const fcast_cell_text heading = fcast_cell_as_text(header->cells[i]);
        if (!fcast_cell_is_utf8(header->cells[i]))
            fcast_warn(
                table->monitor,
                "%s is not UTF-8, so a heading is read as Windows-1252: '%s'; if that is wrong, save the "
                "file as UTF-8",
                table->path, heading.text);
        reader->headings[i] = fcast_cell_code(header->cells[i]);
        FCAST_TRY(fcast_text_add_heading(table, heading.text, error));
    }
    return FCAST_OK;
}

// ---- Describing ----

fcast_status fcast_text_set(char **member, const char *text, fcast_error *error) {
    char *copy = text ? strdup(text) : NULL;
    if (text && !copy)
        return fcast_out_of_memory(error, "the list of columns");
    free(*member);
    *member = copy;
    return FCAST_OK;
}

fcast_status fcast_text_take_units(fcast_table *table, fcast_error *error) {
    const fcast_text_reader *reader = table->state;
    const fcast_record *record = &reader->source.record;
    const size_t first = reader->layout.has_row_names;
    for (size_t i = 0; i < record->count && first + i < table->column_count; i++) {
        fcast_cell_text whole = fcast_cell_as_text(record->cells[i]), cut = whole;
        const char *inner = fcast_cut_units(cut.text);
        const char *units = inner && cut.text[0] == '\0' ? inner : whole.text;
        if (units[0] != '\0' && strcmp(units, "-") != 0 && !fcast_cell_is_missing(record->cells[i]))
            FCAST_TRY(fcast_text_set(&table->columns[first + i].label.units, units, error));
    }
    return FCAST_OK;
}

void fcast_text_add_marker(fcast_text_coding *coding, double marker) {
    if (coding->missing_count < FCAST_MAX_MARKERS)
        coding->missing[coding->missing_count++] = marker;
}

fcast_status fcast_text_doubt(fcast_table *table, size_t column, fcast_error *error, const char *format,
                              ...) {
    char text[sizeof error->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    return fcast_attributes_set_text(&table->columns[column].hints, FCAST_HINT_DOUBT, text, error);
}

fcast_status fcast_text_mark_time(fcast_table_column *column, fcast_error *error) {
    column->kind = FCAST_COLUMN_TIME;
    FCAST_TRY(fcast_text_set(&column->label.standard_name, "time", error));
    return fcast_text_set(&column->label.units, FCAST_EPOCH_UNITS, error);
}
