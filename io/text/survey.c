#include "io/text/survey.h"

#include "io/base/vocabulary.h"
#include "io/base/words.h"
#include "io/text/markers.h"
#include "io/text/places.h"
#include "src/data/dates.h"
#include "src/data/units.h"

#include <math.h>

enum { SURVEYED_CELLS = 1 << 16, LEAST_SURVEYED_ROWS = 50 };

static const char date_names[] = "date time day datum zeit fecha data jour when stamp sampled yy dt";

size_t fcast_surveyed_rows(size_t width) {
    return LEAST_SURVEYED_ROWS + SURVEYED_CELLS / (width > 0 ? width : 1);
}

// ---- Cells ----

static void count_number(fcast_tally *seen, const fcast_recipe *recipe, fcast_cell cell,
                         fcast_cell_number number) {
    const double value = number.marks == FCAST_DECIMAL_COMMA ? number.with_comma : number.with_point;
    if (seen->numbers++ == 0) {
        seen->least = INFINITY;
        seen->most = -INFINITY;
    }
    if (!seen->first_mark && number.marks != FCAST_EITHER_MARK)
        seen->first_mark = number.marks;
    if (fcast_is_declared_marker(&recipe->coding, value))
        return;
    seen->least = value < seen->least ? value : seen->least;
    seen->most = value > seen->most ? value : seen->most;
    seen->longest = fcast_cell_length(cell) > seen->longest ? fcast_cell_length(cell) : seen->longest;
    seen->has_fraction |= value != floor(value);
    seen->passes_sixty = seen->passes_sixty || (fabs(value) >= 60 && fmod(fabs(value), 100) >= 60);
}

static void count_hemisphere(fcast_tally *seen, char letter) {
    seen->north_south += letter == 'N' || letter == 'S';
    seen->east_west += letter == 'E' || letter == 'W';
}

// "3.5W" may be watts, so an angle needs a degree sign, or a column that is named as a position or not at
// all.
static bool count_angle(fcast_tally *seen, const fcast_recipe *recipe, const char *name, fcast_cell cell) {
    fcast_cell_angle angle;
    if (!fcast_cell_as_angle(cell, &angle))
        return false;
    if (recipe->hemispheres
            ? !strchr(recipe->hemispheres, angle.hemisphere)
            : !angle.hemisphere || !(angle.is_marked || ((!name || fcast_is_one_of(name, "x y")) &&
                                                         fcast_cell_coordinates(cell))))
        return false;
    seen->angles++;
    count_hemisphere(seen, angle.hemisphere);
    return true;
}

// "10-11-12" and "1.2.10" are labels, unless the heading speaks of dates.
static bool count_date(fcast_tally *seen, const char *name, fcast_cell cell) {
    const fcast_cell_date date = fcast_cell_as_date(cell);
    if (!date.orders || (date.has_short_year && !date.is_fixed && date.separator != '/' &&
                         !date.clock.is_given && seen->dates == 0 && !fcast_mentions(name, date_names)))
        return false;
    seen->dates++;
    seen->has_time_of_day |= date.clock.is_given;
    return true;
}

static bool count_point(fcast_tally *seen, fcast_cell cell) {
    fcast_cell_point point;
    if (!fcast_cell_as_point(cell, &point))
        return false;
    seen->srid = seen->points++ == 0 ? point.srid : seen->srid;
    seen->has_z |= !isnan(point.at[2]);
    seen->leaves_the_earth |= fabs(point.at[0]) > 360 || fabs(point.at[1]) > 90;
    return true;
}

static void count_label(fcast_tally *seen, fcast_cell cell) {
    if (seen->labels_differ)
        return;
    const double label = fcast_cell_code(cell);
    seen->labels_differ = seen->words + seen->others > 0 && label != seen->label;
    seen->label = label;
}

static void count_word(fcast_tally *seen, fcast_cell cell) {
    const double word = fcast_cell_code(cell);
    count_label(seen, cell);
    seen->words_differ |= seen->words++ > 0 && word != seen->word;
    seen->word = word;
    count_hemisphere(seen, fcast_cell_as_hemisphere(cell));
    if (seen->lengths + 1 == seen->words && fcast_metres_in(fcast_cell_as_text(cell).text) > 0)
        seen->lengths++;
    seen->half_days += fcast_is_listed(cell.at, fcast_cell_length(cell), "AM PM");
    seen->has_limit_sign |= fcast_is_listed(cell.at, fcast_cell_length(cell), "< > <= >=");
}

static void count_other(fcast_tally *seen, fcast_cell cell) {
    count_label(seen, cell);
    seen->others++;
    if (!seen->example.text[0] && fcast_cell_looks_numeric(cell))
        seen->example = fcast_cell_as_text(cell);
}

// The name is NULL where the file has no header.
static void count_cell(fcast_tally *seen, const fcast_recipe *recipe, const char *name, fcast_cell cell) {
    const fcast_cell_number number = fcast_cell_as_number(cell);
    if (number.marks != FCAST_NOT_A_NUMBER) {
        count_number(seen, recipe, cell, number);
    } else if (!fcast_cell_has_digit(cell)) {
        if (!fcast_cell_is_missing(cell) && !count_point(seen, cell))
            count_word(seen, cell);
    } else if (count_angle(seen, recipe, name, cell) || count_date(seen, name, cell) ||
               count_point(seen, cell) || fcast_cell_is_missing(cell)) {
        return;
    } else if (fcast_cell_as_clock(cell).is_given) {
        seen->clocks++;
    } else {
        count_other(seen, cell);
    }
}

static void count_ending(fcast_text_ending *ending, const fcast_record *record) {
    const fcast_cell last = record->cells[record->count - 1];
    const size_t length = fcast_cell_length(last), decimals = fcast_cell_decimals(last);
    if (record->is_unended)
        return;
    if (ending->rows == 0 || length < ending->least_length)
        ending->least_length = length;
    if (ending->rows == 0 || decimals < ending->least_decimals)
        ending->least_decimals = decimals;
    ending->rows++;
}

// ---- Columns ----

// One word among numbers, however common, is the file's own word for a missing value.
static fcast_origin origin_of(const fcast_tally *seen) {
    const size_t numbers = seen->numbers + seen->angles, values = numbers + seen->dates;
    const size_t text =
        seen->others + seen->clocks + seen->points + (seen->words_differ || values == 0 ? seen->words : 0);
    return text > values ? FCAST_FROM_TEXT : seen->dates > numbers ? FCAST_FROM_DATE : FCAST_FROM_NUMBER;
}

static void settle_kind(fcast_table *table, size_t index, const fcast_tally *seen, bool seen_whole) {
    fcast_table_column *column = &table->columns[index];
    fcast_recipe *recipe = fcast_recipe_of(table, index);
    if (recipe->is_declared)
        return;
    recipe->origin = origin_of(seen);
    if (recipe->origin == FCAST_FROM_TEXT)
        column->kind = FCAST_COLUMN_TEXT;
    else if (recipe->origin == FCAST_FROM_DATE || fcast_is_time_units(column->label.units))
        column->kind = FCAST_COLUMN_TIME;
    else if (seen->numbers + seen->angles == 0 && seen_whole)
        column->kind = FCAST_COLUMN_AUXILIARY;
    if (column->kind == FCAST_COLUMN_TEXT && seen->example.text[0])
        fcast_note(table->monitor,
                   "%s: %s is read as text, since '%.40s' is neither a plain number nor a date", table->path,
                   column->label.name, seen->example.text);
}

// A column that does not show its decimal mark has that of the others, where they agree.
static void settle_marks(fcast_table *table, fcast_text_reader *reader, const fcast_tally *seen) {
    fcast_marks shown = FCAST_NOT_A_NUMBER;
    for (size_t i = 0; i < reader->layout.width; i++)
        if (table->columns[i].kind == FCAST_COLUMN_NUMBER)
            shown |= seen[i].first_mark;
    for (size_t i = 0; i < reader->layout.width; i++)
        reader->recipes[i].marks = seen[i].first_mark ? seen[i].first_mark
                                   : shown            ? shown
                                                      : FCAST_EITHER_MARK;
    if (!reader->header)
        fcast_note(table->monitor, "%s: text with %s between the columns%s", table->path,
                   fcast_delimiter_name(reader->layout.delimiter),
                   shown & FCAST_DECIMAL_COMMA ? ", and decimal commas" : "");
}

static void count_row(const fcast_table *table, fcast_text_reader *reader, fcast_tally *seen) {
    const fcast_record *record = &reader->source.record;
    for (size_t i = 0; i < record->count && i < reader->layout.width; i++)
        count_cell(
            &seen[i], &reader->recipes[i], reader->layout.header_line ? table->columns[i].label.name : NULL,
            reader->layout.has_typed_numbers ? fcast_cell_untyped(record->cells[i]) : record->cells[i]);
    count_ending(&reader->ending, record);
}

fcast_status fcast_text_survey(fcast_table *table, fcast_tally *seen, fcast_error *error) {
    fcast_text_reader *reader = table->state;
    const fcast_record *record = &reader->source.record;
    const size_t width = reader->layout.width;
    for (size_t i = 0; i < width; i++) {
        const fcast_quantity named = fcast_quantity_named(table->columns[i].label.name);
        reader->recipes[i].hemispheres = named == FCAST_LONGITUDE  ? "EW"
                                         : named == FCAST_LATITUDE ? "NS"
                                                                   : NULL;
    }
    FCAST_TRY(fcast_text_seek(&reader->source, reader->layout.delimiter, reader->layout.first_line, error));
    for (size_t row = 0; row < fcast_surveyed_rows(width) && record->count > 0; row += !record->is_comment) {
        if (!record->is_comment && fcast_text_is_row(record, width))
            count_row(table, reader, seen);
        FCAST_TRY(fcast_text_next(&reader->source, error));
    }
    for (size_t i = 0; i < width; i++)
        settle_kind(table, i, &seen[i], record->count == 0);
    settle_marks(table, reader, seen);
    return FCAST_OK;
}
