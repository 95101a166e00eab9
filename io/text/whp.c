// WHP-exchange bottle and CTD files, as the CCHDO describes them.
#include "io/base/words.h"
#include "io/text/header.h"
#include "src/base/number.h"

#include <math.h>

enum { MISSING = -999 };

static const struct {
    const char *names, *standard_name;
    char axis;
    bool is_bookkeeping;
} parameters[] = {{"CTDPRS", "sea_water_pressure", 'z', false},
                  {"DEPTH", "sea_floor_depth_below_sea_surface", 0, true},
                  {"EXPOCODE SECT_ID STNNBR CASTNO SAMPNO BTLNBR CTDNOBS CTDRAW DATE TIME", NULL, 0, true}};

static const struct {
    const char *written, *units;
} spellings[] = {{"DBAR", "dbar"},       {"DBARS", "dbar"},      {"DECIBARS", "dbar"},
                 {"METERS", "m"},        {"ITS-90", "degC"},     {"DEG C", "degC"},
                 {"DEG_C", "degC"},      {"UMOL/KG", "umol/kg"}, {"NMOL/KG", "nmol/kg"},
                 {"PMOL/KG", "pmol/kg"}, {"FMOL/KG", "fmol/kg"}, {"UMOL/L", "umol/L"},
                 {"UG/L", "ug/L"},       {"ML/L", "mL/L"},       {"MG/M^3", "mg/m3"}};

// A CTD file gives its cast in lines such as "LATITUDE = 32.5".
typedef struct cast {
    double latitude, longitude, date, time;
} cast;

static bool recognise(fcast_cell head) {
    fcast_cell line = fcast_cell_take_line(&head);
    const fcast_cell_text stamp = fcast_cell_as_text(fcast_cell_take_item(&line, ','));
    const bool is_dated = fcast_cell_looks_numeric(fcast_cell_take_item(&line, ','));
    while (line.at < line.end && *line.at == ',') // a spreadsheet pads the line
        line.at++;
    return (strcmp(stamp.text, "BOTTLE") == 0 || strcmp(stamp.text, "CTD") == 0) &&
           (line.at == line.end || (is_dated && fcast_cell_holds(head, "CTDPRS")));
}

static void take_cast_line(fcast_cell line, cast *about) {
    const fcast_cell_text key = fcast_cell_as_text(fcast_cell_take_item(&line, '='));
    const struct {
        const char *key;
        double *number;
    } members[] = {{"LATITUDE", &about->latitude},
                   {"LONGITUDE", &about->longitude},
                   {"DATE", &about->date},
                   {"TIME", &about->time}};
    double number;
    for (size_t i = 0; i < sizeof members / sizeof *members; i++)
        if (fcast_same_text(key.text, members[i].key) && fcast_cell_numbers(line, &number, 1) == 1 &&
            number != MISSING)
            *members[i].number = number;
}

static double moment_of(const cast *about) {
    char text[32];
    if (!fcast_is_count(about->date, 99991231))
        return NAN;
    fcast_format(text, sizeof text, "%08.0fT%04.0f", about->date,
                 fcast_is_count(about->time, 2400) ? about->time : 0);
    const fcast_cell_date date = fcast_cell_as_date((fcast_cell){text, text + strlen(text), false});
    return date.orders ? date.midnight[FCAST_YEAR_FIRST] + date.clock.seconds : NAN;
}

static fcast_status add_cast(fcast_table *table, const cast *about, fcast_error *error) {
    if (!isnan(about->longitude) && fcast_text_column(table, "LONGITUDE") == FCAST_NO_COLUMN)
        FCAST_TRY(fcast_text_add_constant(table, "LONGITUDE", "degrees_east", about->longitude, error));
    if (!isnan(about->latitude) && fcast_text_column(table, "LATITUDE") == FCAST_NO_COLUMN)
        FCAST_TRY(fcast_text_add_constant(table, "LATITUDE", "degrees_north", about->latitude, error));
    if (isnan(moment_of(about)) || fcast_text_column(table, "time") != FCAST_NO_COLUMN)
        return FCAST_OK;
    FCAST_TRY(fcast_text_add_constant(table, "time", NULL, moment_of(about), error));
    return fcast_text_mark_time(&table->columns[table->column_count - 1], error);
}

static fcast_status describe(fcast_table_column *column, fcast_error *error) {
    for (size_t i = 0; i < sizeof spellings / sizeof *spellings; i++)
        if (fcast_same_text(column->label.units, spellings[i].written))
            FCAST_TRY(fcast_text_set(&column->label.units, spellings[i].units, error));
    for (size_t i = 0; i < sizeof parameters / sizeof *parameters; i++)
        if (fcast_is_one_of(column->label.name, parameters[i].names)) {
            column->axis = parameters[i].axis;
            column->kind = parameters[i].is_bookkeeping ? FCAST_COLUMN_AUXILIARY : column->kind;
            FCAST_TRY(fcast_text_set(&column->label.standard_name, parameters[i].standard_name, error));
        }
    return FCAST_OK;
}

// The line of units may be all commas, and is then passed over like any blank one.
static fcast_status read_names(fcast_table *table, fcast_text_reader *reader, size_t line,
                               fcast_error *error) {
    const fcast_record *record = &reader->source.record;
    FCAST_TRY(fcast_text_seek(&reader->source, ',', line, error));
    if (record->count == 0)
        return fcast_header_fault(reader, "the names of the parameters", error);
    reader->layout = (fcast_text_layout){
        .delimiter = ',', .width = fcast_record_used(record), .header_line = line, .first_line = line + 1};
    FCAST_TRY(fcast_text_take_headings(table, error));
    FCAST_TRY(fcast_text_next(&reader->source, error));
    if (record->count > 0 && record->line == line + 1 && !fcast_text_is_row(record, 0)) {
        reader->layout.units_line = reader->layout.first_line++;
        FCAST_TRY(fcast_text_take_units(table, error));
    }
    return FCAST_OK;
}

static fcast_status read_header(fcast_table *table, fcast_text_reader *reader, fcast_error *error) {
    cast about = {NAN, NAN, NAN, NAN};
    fcast_cell line;
    FCAST_TRY(fcast_text_line(&reader->source, &line, error));
    do {
        if (fcast_text_is_over(&reader->source))
            return fcast_header_fault(reader, "the names of the parameters", error);
        FCAST_TRY(fcast_text_line(&reader->source, &line, error));
        if (fcast_cell_holds(line, "="))
            take_cast_line(line, &about);
    } while (line.at == line.end || *line.at == '#' || *line.at == ',' ||
             fcast_cell_starts_with(line, "\"#") || fcast_cell_holds(line, "="));
    FCAST_TRY(read_names(table, reader, reader->source.next_line - 1, error));
    for (size_t i = 0; i < table->column_count; i++) {
        fcast_text_add_marker(&reader->recipes[i].coding, MISSING);
        FCAST_TRY(describe(&table->columns[i], error));
    }
    reader->ending.mark = "END_DATA";
    FCAST_TRY(fcast_text_set(&table->conventions, "WHP-exchange", error));
    return add_cast(table, &about, error);
}

const fcast_text_header fcast_whp_header = {
    .name = "WHP-exchange", .recognise = recognise, .read = read_header};
