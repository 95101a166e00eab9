// Sea-Bird's converted casts, .cnv: a header of "* key = value" and "# key = value" lines, down to *END*.
#include "io/base/words.h"
#include "io/text/header.h"
#include "io/text/places.h"
#include "src/base/number.h"

#include <math.h>

enum { CELL_BYTES = 11 };

static const struct {
    const char *start, *standard_name; // how the description starts
} quantities[] = {
    {"Pressure,", "sea_water_pressure"}, {"Pressure [", "sea_water_pressure"}, {"Depth [", "depth"}};

static const struct {
    const char *written, *units;
} spellings[] = {{"db", "dbar"}, {"deg C", "degC"}, {"deg F", "degF"}};

// The navigation's own lines come before those that the operator typed.
static const struct {
    const char *name, *units, *hemispheres, *words;
} angles[2] = {{"longitude", "degrees_east", "EW", "nmea longitude lon long start"},
               {"latitude", "degrees_north", "NS", "nmea latitude lat start"}};

typedef struct cast {
    fcast_cell_angle place[2];
    bool has_place[2], from_navigation[2];
    double start, bad_flag, rows;
    bool is_binary;
} cast;

static bool recognise(fcast_cell head) {
    return (fcast_cell_starts_with(head, "*") || fcast_cell_starts_with(head, "#") ||
            fcast_cell_starts_with(head, FCAST_UTF8_MARK "*")) &&
           fcast_cell_holds(head, "# name 0 =");
}

// "t090C: Temperature [ITS-90, deg C]", where the units are the last item between the brackets.
static fcast_status add_column(fcast_table *table, fcast_cell value, fcast_error *error) {
    const fcast_cell_text name = fcast_cell_as_text(fcast_cell_take_item(&value, ':'));
    fcast_cell_trim(&value);
    fcast_cell rest = value, last = {value.at, value.at, false};
    fcast_cell_take_item(&rest, '[');
    for (fcast_cell inner = fcast_cell_take_item(&rest, ']'); inner.at < inner.end;)
        last = fcast_cell_take_item(&inner, ',');
    const fcast_cell_text written = fcast_cell_as_text(last);
    const char *units = written.text;
    for (size_t i = 0; i < sizeof spellings / sizeof *spellings; i++)
        units = fcast_same_text(written.text, spellings[i].written) ? spellings[i].units : units;
    FCAST_TRY(fcast_text_add(table, name.text, units, fcast_cell_as_text(value).text, error));
    fcast_table_column *column = &table->columns[table->column_count - 1];
    if (fcast_has_word(name.text, "scan nbin nbf bpos pumps"))
        column->kind = FCAST_COLUMN_AUXILIARY;
    for (size_t i = 0; i < sizeof quantities / sizeof *quantities; i++)
        if (fcast_cell_starts_with(value, quantities[i].start))
            FCAST_TRY(fcast_text_set(&column->label.standard_name, quantities[i].standard_name, error));
    return FCAST_OK;
}

static void take_place(const char *key, fcast_cell value, cast *about) {
    fcast_cell_angle angle;
    for (int axis = 0; axis < 2; axis++)
        if (!about->from_navigation[axis] && fcast_has_only_words(key, angles[axis].words) &&
            fcast_mentions(key, axis == 0 ? "lon" : "lat") && fcast_cell_as_angle(value, &angle) &&
            strchr(angles[axis].hemispheres, angle.hemisphere)) {
            about->place[axis] = angle;
            about->has_place[axis] = true;
            about->from_navigation[axis] = fcast_has_word(key, "nmea");
        }
}

static fcast_status take_line(fcast_table *table, fcast_cell line, cast *about, fcast_error *error) {
    const bool is_setting = fcast_cell_starts_with(line, "#");
    while (line.at < line.end && (*line.at == '*' || *line.at == '#'))
        line.at++;
    const fcast_cell_text key =
        fcast_cell_as_text(fcast_cell_take_item(&line, fcast_cell_holds(line, "=") ? '=' : ':'));
    fcast_cell_trim(&line);
    if (!is_setting) {
        take_place(key.text, line, about);
    } else if (fcast_same_letters(key.text, "name ", strlen("name "))) {
        return add_column(table, line, error);
    } else if (fcast_same_text(key.text, "bad_flag")) {
        fcast_cell_numbers(line, &about->bad_flag, 1);
    } else if (fcast_same_text(key.text, "nvalues")) {
        fcast_cell_numbers(line, &about->rows, 1);
    } else if (fcast_same_text(key.text, "file_type")) {
        about->is_binary = fcast_cell_starts_with(line, "binary");
    } else if (fcast_same_text(key.text, "start_time")) {
        const fcast_cell_date date = fcast_cell_as_date(fcast_cell_take_item(&line, '['));
        if (date.is_fixed)
            about->start = date.midnight[FCAST_MONTH_FIRST] + date.clock.seconds;
    }
    return FCAST_OK;
}

// In the column called flag, the marker condemns the whole scan, as the flag of a position does.
static fcast_status mark_bad(fcast_table *table, double marker, fcast_error *error) {
    const size_t flag = fcast_text_column(table, "flag");
    for (size_t i = 0; i < table->column_count; i++) {
        const fcast_label *label = &table->columns[i].label;
        if (i != flag)
            fcast_text_add_marker(&fcast_recipe_of(table, i)->coding, marker);
        if (flag != FCAST_NO_COLUMN && (label->standard_name || fcast_is_one_of(label->name, "longitude")))
            FCAST_TRY(
                fcast_attributes_set_text(&table->columns[i].hints, "ancillary_variables", "flag", error));
    }
    if (flag == FCAST_NO_COLUMN)
        return FCAST_OK;
    char values[64];
    fcast_format(values, sizeof values, "0 %s", fcast_double_text(marker).text);
    FCAST_TRY(fcast_attributes_set_text(&table->columns[flag].hints, "flag_values", values, error));
    return fcast_attributes_set_text(&table->columns[flag].hints, "flag_meanings", "good bad", error);
}

static fcast_status add_cast(fcast_table *table, const cast *about, fcast_error *error) {
    for (int axis = 0; axis < 2; axis++) {
        const fcast_cell_angle angle = about->place[axis];
        if (!about->has_place[axis] || fcast_text_column(table, angles[axis].name) != FCAST_NO_COLUMN)
            continue;
        FCAST_TRY(
            fcast_text_add_constant(table, angles[axis].name, angles[axis].units, angle.degrees, error));
        if (about->from_navigation[axis])
            FCAST_TRY(fcast_text_set(&table->columns[table->column_count - 1].label.long_name,
                                     axis == 0 ? "NMEA Longitude" : "NMEA Latitude", error));
        if (!angle.hemisphere && angle.degrees > 0)
            FCAST_TRY(
                fcast_text_doubt(table, table->column_count - 1, error,
                                 "has no hemisphere in the header, so it is taken as %c; add %c there if "
                                 "that is wrong",
                                 angles[axis].hemispheres[0], angles[axis].hemispheres[1]));
    }
    if (isnan(about->start))
        return FCAST_OK;
    FCAST_TRY(fcast_text_add_constant(table, "time", NULL, about->start, error));
    return fcast_text_mark_time(&table->columns[table->column_count - 1], error);
}

static fcast_status read_header(fcast_table *table, fcast_text_reader *reader, fcast_error *error) {
    cast about = {.start = NAN, .bad_flag = -9.99e-29};
    for (fcast_cell line;;) {
        FCAST_TRY(fcast_text_line(&reader->source, &line, error));
        if (fcast_cell_starts_with(line, "*END*"))
            break;
        if (fcast_text_is_over(&reader->source))
            return fcast_header_fault(reader, "the line *END*", error);
        FCAST_TRY(take_line(table, line, &about, error));
    }
    if (about.is_binary)
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "%s is a binary Sea-Bird cast; make it ASCII with SBE Data Processing's Translate",
                          table->path);
    if (table->column_count == 0)
        return FCAST_OK;
    reader->layout = (fcast_text_layout){.delimiter = ' ',
                                         .width = table->column_count,
                                         .header_line = 1,
                                         .first_line = reader->source.next_line};
    reader->source.fixed_count = table->column_count;
    reader->source.fixed_bytes = CELL_BYTES;
    reader->ending.declared_rows = fcast_is_count(about.rows, FCAST_MAX_ROWS) ? (size_t)about.rows : 0;
    FCAST_TRY(add_cast(table, &about, error));
    return mark_bad(table, about.bad_flag, error);
}

const fcast_text_header fcast_seabird_header = {
    .name = "Sea-Bird", .recognise = recognise, .read = read_header};
