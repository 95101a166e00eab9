// Ocean Data View's generic spreadsheet, and SeaDataNet's form of it.
#include "io/base/words.h"
#include "io/text/header.h"
#include "src/base/number.h"

#include <stdlib.h>

enum { LEADING_CELLS = 2 }; // Cruise and Station

static const char station_words[] = "cruise station type yyyy mon hh longitude lon latitude lat bot cdi edmo";

#define ARGO_CODES                                                                                           \
    "0 1 2 3 4 5 8 9", "unchecked good probably_good probably_bad bad changed interpolated missing"

// A value that a list leaves out is bad.
static const struct {
    const char *names, *values, *meanings;
} schemes[] = {{"ODV", "0 1 4 8", "good unknown questionable bad"},
               {"SEADATANET ARGO OCEANSITES GTSPP IGOSS", ARGO_CODES},
               {"WOD WODSTATION", "0 1", "accepted outlier"},
               {"WOCESAMPLE WOCEBOTTLE WOCECTD", "2 3 4 6 7", "good questionable bad replicate manual"},
               {"IODE", "1 2 3 4 9", "good unchecked questionable bad missing"}};

// What the comments above the headings declare.
typedef struct preamble {
    fcast_text_coding coding;
    size_t station_variables;
} preamble;

static char delimiter_of(fcast_cell headings) {
    const fcast_cell first = {headings.at, headings.at + strlen("Cruise") + 1, false};
    if (!fcast_cell_starts_with(headings, "Cruise") || first.end > headings.end)
        return '\0';
    return (char)(first.end[-1] == '\t' || first.end[-1] == ';' ? first.end[-1] : '\0');
}

static bool recognise(fcast_cell head) {
    const fcast_cell line = fcast_cell_take_line(&head);
    return fcast_cell_starts_with(line, "//") || delimiter_of(line);
}

static void take_comment(fcast_cell line, preamble *about) {
    about->station_variables += fcast_cell_starts_with(line, "//<MetaVariable>");
    if (!fcast_cell_starts_with(line, "//<MissingValueIndicators>"))
        return;
    double markers[FCAST_MAX_MARKERS];
    const size_t count = fcast_numbers_in(fcast_cell_as_text(line).text, markers, FCAST_MAX_MARKERS);
    for (size_t i = 0; i < count; i++)
        fcast_text_add_marker(&about->coding, markers[i]);
}

// Cuts the type off a heading such as "Bot. Depth [m]:METAVAR:FLOAT:4". True where it is a station's.
static bool cut_type(char *heading) {
    for (char *colon = strchr(heading, ':'); colon; colon = strchr(colon + 1, ':'))
        if (fcast_is_listed(colon + 1, strcspn(colon + 1, ":"),
                            "METAVAR PRIMARYVAR TEXT INDEXED_TEXT BYTE SHORT INTEGER FLOAT DOUBLE")) {
            const bool of_station = fcast_mentions(colon, "METAVAR");
            *colon = '\0';
            return of_station;
        }
    return false;
}

static fcast_status declare_scheme(fcast_table_column *flag, const char *scheme, fcast_error *error) {
    for (size_t i = 0; i < sizeof schemes / sizeof *schemes; i++)
        if (fcast_is_one_of(scheme, schemes[i].names)) {
            FCAST_TRY(fcast_attributes_set_text(&flag->hints, "flag_values", schemes[i].values, error));
            FCAST_TRY(fcast_attributes_set_text(&flag->hints, "flag_meanings", schemes[i].meanings, error));
        }
    return FCAST_OK;
}

// A variable's error and its references stand between it and its flag.
static bool is_annex(const char *name) {
    return fcast_same_letters(name, "STANDARD_DEV", strlen("STANDARD_DEV")) ||
           fcast_same_letters(name, "INFOS", strlen("INFOS"));
}

static const char *last_variable(const fcast_table *table) {
    size_t i = table->column_count - 1;
    while (i > 0 && is_annex(table->columns[i].label.long_name))
        i--;
    return table->columns[i].label.name;
}

static fcast_status add_annex(fcast_table *table, const char *heading, fcast_error *error) {
    char name[2 * sizeof(fcast_cell_text)];
    fcast_format(name, sizeof name, "%s_%s", last_variable(table),
                 fcast_same_letters(heading, "INFOS", strlen("INFOS")) ? "infos" : "std");
    FCAST_TRY(fcast_text_add(table, name, NULL, heading, error));
    table->columns[table->column_count - 1].kind = FCAST_COLUMN_AUXILIARY;
    return FCAST_OK;
}

// "QV:SCHEME" and "QF" judge the column before them, "QV:SCHEME:NAME" the one that it names, and
// "QV:SCHEME:SAMPLE" or "QV:SCHEME:STATION" the whole row. Flags are text, since SeaDataNet's include
// letters.
static fcast_status add_flag(fcast_table *table, fcast_cell heading, fcast_error *error) {
    const fcast_cell_text whole = fcast_cell_as_text(heading);
    fcast_cell_take_item(&heading, ':');
    const fcast_cell_text scheme = fcast_cell_as_text(fcast_cell_take_item(&heading, ':'));
    fcast_cell_text subject = fcast_cell_as_text(heading);
    fcast_cut_units(subject.text);
    const size_t index = table->column_count;
    char name[sizeof subject.text + sizeof "_QC"];
    if (fcast_is_one_of(subject.text, "SAMPLE STATION"))
        fcast_format(name, sizeof name, "%s_QC",
                     fcast_same_text(subject.text, "SAMPLE") ? "sample" : "station");
    else
        fcast_format(name, sizeof name, "%s_QC", subject.text[0] ? subject.text : last_variable(table));
    FCAST_TRY(fcast_text_add(table, name, NULL, whole.text, error));
    table->columns[index].kind = FCAST_COLUMN_TEXT;
    fcast_recipe_of(table, index)->origin = FCAST_FROM_TEXT;
    fcast_recipe_of(table, index)->is_declared = true;
    return declare_scheme(&table->columns[index], scheme.text[0] ? scheme.text : "ODV", error);
}

static bool is_flag(const char *heading) {
    return fcast_same_letters(heading, "QV:", 3) || fcast_same_letters(heading, "QF:", 3) ||
           fcast_same_text(heading, "QF");
}

// The station's columns come first, and *of_station is how many there are.
static fcast_status add_columns(fcast_table *table, const fcast_record *record, size_t declared,
                                size_t *of_station, fcast_error *error) {
    for (size_t i = 0, variables = 0, width = fcast_record_used(record); i < width; i++) {
        fcast_cell_text heading = fcast_cell_as_text(record->cells[i]);
        const bool continues = *of_station == i;
        if (i > 0 && (is_flag(heading.text) || is_annex(heading.text))) {
            *of_station += continues;
            FCAST_TRY(is_annex(heading.text) ? add_annex(table, heading.text, error)
                                             : add_flag(table, record->cells[i], error));
            continue;
        }
        const bool is_typed = cut_type(heading.text), is_declared = ++variables <= declared;
        if (is_typed || is_declared || (continues && fcast_has_word(heading.text, station_words)) ||
            fcast_same_letters(heading.text, "Bot. Depth", strlen("Bot. Depth")))
            *of_station = i + 1;
        FCAST_TRY(fcast_text_add_heading(table, heading.text, error));
    }
    return FCAST_OK;
}

// A row's own flag counts as that of its position, which drops all its values.
static fcast_status describe(fcast_table *table, size_t index, fcast_error *error) {
    fcast_table_column *column = &table->columns[index];
    if (fcast_same_letters(column->label.name, "yyyy-mm-dd", strlen("yyyy-mm-dd")))
        return fcast_text_set(&column->label.long_name, "time", error);
    if (fcast_is_one_of(column->label.name, "Longitude Lon"))
        return fcast_attributes_set_text(&column->hints, "ancillary_variables", "sample_QC station_QC",
                                         error);
    if (fcast_is_one_of(column->label.name, "Cruise Station Type LOCAL_CDI_ID EDMO_code"))
        column->kind = FCAST_COLUMN_AUXILIARY;
    return FCAST_OK;
}

static fcast_status read_header(fcast_table *table, fcast_text_reader *reader, fcast_error *error) {
    const fcast_record *record = &reader->source.record;
    preamble about = {0};
    fcast_cell line;
    do {
        FCAST_TRY(fcast_text_line(&reader->source, &line, error));
        take_comment(line, &about);
    } while ((line.at == line.end || fcast_cell_starts_with(line, "//")) &&
             !fcast_text_is_over(&reader->source));
    const char delimiter = delimiter_of(line);
    const size_t number = reader->source.next_line - 1;
    if (!delimiter)
        return FCAST_OK;
    FCAST_TRY(fcast_text_seek(&reader->source, delimiter, number, error));
    if (record->count < 3 || !fcast_cell_starts_with(record->cells[1], "Station"))
        return FCAST_OK;
    size_t of_station = 0;
    FCAST_TRY(add_columns(table, record, about.station_variables, &of_station, error));
    reader->layout = (fcast_text_layout){.delimiter = delimiter,
                                         .width = table->column_count,
                                         .header_line = number,
                                         .first_line = number + 1};
    reader->station_cells = LEADING_CELLS;
    reader->headings = calloc(table->column_count + 1, sizeof *reader->headings);
    if (!reader->headings)
        return fcast_out_of_memory(error, "the list of columns");
    for (size_t i = 0; i < table->column_count; i++) {
        reader->headings[i] = fcast_cell_code(record->cells[i]);
        reader->recipes[i].is_carried = i < of_station;
        for (size_t k = 0; k < about.coding.missing_count; k++)
            fcast_text_add_marker(&reader->recipes[i].coding, about.coding.missing[k]);
        FCAST_TRY(describe(table, i, error));
    }
    return FCAST_OK;
}

const fcast_text_header fcast_odv_header = {.name = "ODV", .recognise = recognise, .read = read_header};
