#include "io/text/values.h"

#include "io/base/words.h"
#include "io/text/markers.h"
#include "io/text/places.h"
#include "src/data/dates.h"

#include <math.h>

enum { MINUTE = 60, HOUR = 3600, DAY = 86400 };

// ---- Reporting ----

void fcast_oddity_notice(fcast_oddity *kind, const fcast_record *record, fcast_cell cell) {
    if (kind->count++ > 0)
        return;
    kind->line = record->line;
    kind->example = fcast_cell_as_text(cell);
}

void fcast_oddity_report(const fcast_oddity *kind, const fcast_table *table, const char *what) {
    char more[48] = "";
    if (kind->count > 1)
        snprintf(more, sizeof more, " (and %zu more like it)", kind->count - 1);
    if (kind->count > 0)
        fcast_warn(table->monitor, "%s, line %zu%s: '%.40s' %s", table->path, kind->line, more,
                   kind->example.text, what);
}

void fcast_text_values_report(const fcast_text_values *self) {
    fcast_oddity_report(&self->words, self->table, "is read as a missing value");
    fcast_oddity_report(&self->labels, self->table,
                        "does not fit its column, and is read as a missing value");
    fcast_oddity_report(
        &self->grouped, self->table,
        "is read with a thousands separator, since other numbers have the other decimal mark");
    fcast_oddity_report(
        &self->guessed, self->table,
        "is read with a decimal mark; if it has a thousands separator, save the file without those");
    fcast_oddity_report(&self->no_dates, self->table, "is part of no date, so its time is missing");
    fcast_oddity_report(&self->no_clocks, self->table, "has no time of day, and is taken at midnight");
}

// A short row's last cells, and a part that a recipe lacks, are empty.
static fcast_cell cell_at(const fcast_text_values *self, size_t cell) {
    static const char nothing[] = "";
    const fcast_record *record = &self->reader->source.record;
    return cell < record->count ? record->cells[cell] : (fcast_cell){nothing, nothing, false};
}

static bool is_only_glimpsed(const fcast_text_values *self, size_t cell) {
    const fcast_table *table = self->table;
    if (!table->glimpsed || !self->reader->recipes[cell].is_optional)
        return false;
    const fcast_recipe *time = &self->reader->recipes[table->glimpsed - table->columns];
    bool feeds_it = time->cell == cell;
    for (size_t part = 0; part < FCAST_CELL_PARTS; part++)
        feeds_it |= time->parts[part] == cell;
    return feeds_it;
}

static void notice(const fcast_text_values *self, fcast_oddity *kind, size_t cell) {
    if (!is_only_glimpsed(self, cell))
        fcast_oddity_notice(kind, &self->reader->source.record, cell_at(self, cell));
}

// The value stays missing where the column is optional.
static fcast_status refuse(fcast_text_values *self, size_t cell, const char *why) {
    if (self->reader->recipes[cell].is_optional) {
        notice(self, &self->labels, cell);
        return FCAST_OK;
    }
    return fcast_fail(self->error, FCAST_ERROR_INPUT, "%s, line %zu: '%.40s' in column %s %s",
                      self->table->path, self->reader->source.record.line,
                      fcast_cell_as_text(cell_at(self, cell)).text, self->table->columns[cell].label.name,
                      why);
}

// For a cell that is not what its column holds.
static fcast_status pass_over(fcast_text_values *self, size_t cell, const char *why) {
    if (fcast_cell_is_missing(cell_at(self, cell)))
        return FCAST_OK;
    if (fcast_cell_has_digit(cell_at(self, cell)))
        return refuse(self, cell, why);
    notice(self, &self->words, cell);
    return FCAST_OK;
}

// ---- Numbers ----

// For a number such as "1,234", which reads differently with each decimal mark.
static fcast_status choose_reading(fcast_text_values *self, size_t cell, fcast_cell_number number,
                                   double *value) {
    const bool has_comma = fcast_cell_holds(cell_at(self, cell), ",");
    const fcast_marks own = has_comma ? FCAST_DECIMAL_COMMA : FCAST_DECIMAL_POINT;
    fcast_marks marks = self->reader->recipes[cell].marks;
    if (marks == FCAST_EITHER_MARK) {
        // Semicolons are what those who write decimal commas put between columns.
        const bool semicolons = self->reader->layout.delimiter == ';';
        if (has_comma && !semicolons)
            return refuse(self, cell,
                          "could have a decimal comma or a thousands separator; save the file with decimal "
                          "points and without separators");
        if (semicolons)
            notice(self, &self->guessed, cell);
        marks = own;
    } else if (marks != own) {
        notice(self, &self->grouped, cell);
    }
    *value = marks == FCAST_DECIMAL_COMMA ? number.with_comma : number.with_point;
    return FCAST_OK;
}

static fcast_status read_number(fcast_text_values *self, size_t cell, double *value) {
    fcast_recipe *recipe = &self->reader->recipes[cell];
    const fcast_cell text = cell_at(self, cell);
    const fcast_cell_number number =
        fcast_cell_as_number(self->reader->layout.has_typed_numbers ? fcast_cell_untyped(text) : text);
    if (number.marks == FCAST_NOT_A_NUMBER) {
        fcast_cell_angle angle;
        if (!recipe->hemispheres || !fcast_cell_as_angle(text, &angle) ||
            !strchr(recipe->hemispheres, angle.hemisphere))
            return pass_over(self, cell, "is not a number; correct it, or leave the cell empty");
        *value = angle.degrees;
        return FCAST_OK;
    }
    if (number.marks == FCAST_EITHER_MARK && number.with_point != number.with_comma)
        return choose_reading(self, cell, number, value);
    if (!(recipe->marks & number.marks))
        return refuse(self, cell,
                      "has another decimal mark than the numbers before it; use only points or only commas");
    recipe->marks &= number.marks;
    *value = number.marks == FCAST_DECIMAL_COMMA ? number.with_comma : number.with_point;
    return FCAST_OK;
}

// Gives `absent` for a part that the recipe lacks, and NaN for one that is missing.
static fcast_status read_part(fcast_text_values *self, size_t cell, double absent, double *value) {
    *value = cell == FCAST_NO_COLUMN ? absent : NAN;
    if (cell == FCAST_NO_COLUMN)
        return FCAST_OK;
    FCAST_TRY(read_number(self, cell, value));
    *value = fcast_is_declared_marker(&self->reader->recipes[cell].coding, *value) ? NAN : *value;
    return FCAST_OK;
}

// ---- Positions ----

static fcast_status read_point(fcast_text_values *self, const fcast_recipe *recipe, double *value) {
    fcast_cell_point point;
    if (!fcast_cell_as_point(cell_at(self, recipe->cell), &point))
        return pass_over(self, recipe->cell,
                         "is not one point, such as POINT Z (1 2 3); keep only the points");
    *value = point.at[recipe->axis];
    return FCAST_OK;
}

static fcast_status apply_hemisphere(fcast_text_values *self, const fcast_recipe *recipe, double *degrees) {
    const size_t cell = recipe->parts[FCAST_PART_HEMISPHERE];
    const char letter = fcast_cell_as_hemisphere(cell_at(self, cell));
    const double given = *degrees;
    *degrees = NAN;
    if (letter == recipe->hemispheres[1])
        *degrees = -fabs(given);
    else if (letter == recipe->hemispheres[0] ? given >= 0
                                              : given <= 0 && fcast_cell_is_missing(cell_at(self, cell)))
        *degrees = given;
    else if (letter == recipe->hemispheres[0])
        return refuse(self, cell, "contradicts the minus sign of its degrees; correct one of them");
    else if (!fcast_cell_is_missing(cell_at(self, cell)))
        return refuse(self, cell, "is not the hemisphere of its degrees; correct it");
    return FCAST_OK;
}

// The minus sign is that of the degrees, even of "-0"; or, where those are 0, of the minutes.
static fcast_status read_angle(fcast_text_values *self, const fcast_recipe *recipe, double *value) {
    double degrees, minutes, seconds;
    FCAST_TRY(read_part(self, recipe->cell, NAN, &degrees));
    FCAST_TRY(read_part(self, recipe->parts[FCAST_PART_MINUTE], 0, &minutes));
    FCAST_TRY(read_part(self, recipe->parts[FCAST_PART_SECOND], 0, &seconds));
    if (recipe->is_packed) {
        minutes = fmod(degrees, 100);
        degrees = trunc(degrees / 100);
    }
    if (!(fabs(degrees) <= 360 && fabs(minutes) <= 60) || fabs(seconds) > 60) {
        *value = isnan(degrees + minutes) ? NAN : fcast_out_of_range();
        return FCAST_OK;
    }
    if (minutes != 0 && degrees != floor(degrees))
        return refuse(self, recipe->cell, "has a fraction as well as minutes; correct it");
    *value = fabs(degrees) + fabs(minutes) / MINUTE + (isnan(seconds) ? 0 : fabs(seconds)) / HOUR;
    *value = signbit(degrees) || minutes < 0 || seconds < 0 ? -*value : *value;
    return recipe->parts[FCAST_PART_HEMISPHERE] == FCAST_NO_COLUMN ? FCAST_OK
                                                                   : apply_hemisphere(self, recipe, value);
}

// ---- Times ----

// Makes a time that names no zone UTC, by its row's zone or its heading's.
static fcast_status shift_to_utc(fcast_text_values *self, const fcast_recipe *recipe, fcast_wall_clock clock,
                                 double *value) {
    const size_t cell = recipe->parts[FCAST_PART_ZONE];
    double ahead = recipe->zone;
    if (!clock.is_given || clock.has_zone)
        return FCAST_OK;
    if (!fcast_cell_is_missing(cell_at(self, cell)) && !fcast_cell_as_zone(cell_at(self, cell), &ahead)) {
        *value = NAN;
        return refuse(self, cell, "is no zone that is known here; write it like UTC-5 or +05:30");
    }
    *value -= ahead;
    return FCAST_OK;
}

static fcast_status read_day(fcast_text_values *self, size_t cell, double *midnight,
                             fcast_wall_clock *clock) {
    static const char *const faults[FCAST_DATE_ORDERS] = {
        "is not a date with the day first; correct it, or give --dates month-first if that fits all",
        "is not a date with the month first; correct it, or give --dates day-first if that fits all",
        "is not a date such as 2024-01-04T12:30; correct it, or leave the cell empty"};
    const fcast_recipe *recipe = &self->reader->recipes[cell];
    const fcast_cell_date date = fcast_cell_as_date(cell_at(self, cell));
    *midnight = NAN;
    *clock = date.clock;
    if (recipe->order == FCAST_DATE_ORDERS)
        return FCAST_OK;
    // Among dates of fixed form, nothing has shown the order of one that is open.
    const bool is_unsettled = !date.is_fixed && recipe->is_all_fixed;
    if (is_unsettled || !(date.orders >> recipe->order & 1U))
        return pass_over(self, cell, faults[date.orders && !is_unsettled ? recipe->order : FCAST_YEAR_FIRST]);
    *midnight = date.midnight[recipe->order];
    return FCAST_OK;
}

static fcast_status read_date(fcast_text_values *self, const fcast_recipe *recipe, double *value) {
    fcast_wall_clock clock;
    FCAST_TRY(read_day(self, recipe->cell, value, &clock));
    *value += clock.seconds;
    return shift_to_utc(self, recipe, clock, value);
}

static fcast_status read_numbered_day(fcast_text_values *self, const size_t *parts, double *midnight) {
    double date, year, month, day, day_of_year;
    FCAST_TRY(read_part(self, parts[FCAST_PART_DATE], 0, &date));
    FCAST_TRY(read_part(self, parts[FCAST_PART_YEAR], floor(date / 10000), &year));
    FCAST_TRY(read_part(self, parts[FCAST_PART_MONTH], date != 0 ? fmod(floor(date / 100), 100) : 1, &month));
    FCAST_TRY(read_part(self, parts[FCAST_PART_DAY], date != 0 ? fmod(date, 100) : 1, &day));
    FCAST_TRY(read_part(self, parts[FCAST_PART_DAY_OF_YEAR], 1, &day_of_year));
    if (fabs(year) + fabs(month) + fabs(day) < 1e5 && year > 0 && day_of_year >= 1 && day_of_year < 367 &&
        fcast_midnight_of((int)year, (int)month, (int)day, midnight)) {
        *midnight += (day - floor(day) + day_of_year - 1) * DAY;
        return FCAST_OK;
    }
    *midnight = NAN;
    if (!isnan(year + month + day + day_of_year))
        notice(self, &self->no_dates,
               parts[parts[FCAST_PART_DATE] != FCAST_NO_COLUMN ? FCAST_PART_DATE : FCAST_PART_YEAR]);
    return FCAST_OK;
}

// The seconds are NaN where the clock is there, and cannot be read.
static fcast_status read_clock(fcast_text_values *self, const fcast_recipe *recipe, fcast_wall_clock *clock) {
    const size_t *parts = recipe->parts, cell = parts[FCAST_PART_CLOCK];
    if (cell != FCAST_NO_COLUMN && self->reader->recipes[cell].origin != FCAST_FROM_NUMBER) {
        *clock = fcast_cell_as_clock(cell_at(self, cell));
        if (clock->is_given || !fcast_cell_has_digit(cell_at(self, cell)))
            return FCAST_OK;
        clock->seconds = NAN;
        return refuse(self, cell, "is not a time of day such as 12:30; correct it, or leave the cell empty");
    }
    double digits, hour, minute, second;
    FCAST_TRY(read_part(self, cell, 0, &digits));
    digits *= recipe->is_packed ? 1 : 100;
    FCAST_TRY(read_part(self, parts[FCAST_PART_HOUR], floor(digits / 10000), &hour));
    FCAST_TRY(read_part(self, parts[FCAST_PART_MINUTE], fmod(floor(digits / 100), 100), &minute));
    FCAST_TRY(read_part(self, parts[FCAST_PART_SECOND], fmod(digits, 100), &second));
    const bool is_given = (cell != FCAST_NO_COLUMN || parts[FCAST_PART_HOUR] != FCAST_NO_COLUMN) &&
                          hour >= 0 && hour <= 24 && minute >= 0 && minute <= 60 && second >= 0 &&
                          second <= 61;
    *clock = (fcast_wall_clock){.seconds = is_given ? hour * HOUR + minute * MINUTE + second : 0,
                                .is_given = is_given};
    return FCAST_OK;
}

static fcast_status read_moment(fcast_text_values *self, const fcast_recipe *recipe, double *value) {
    const size_t *parts = recipe->parts, date = parts[FCAST_PART_DATE];
    fcast_wall_clock clock;
    if (date != FCAST_NO_COLUMN && self->reader->recipes[date].origin == FCAST_FROM_DATE)
        FCAST_TRY(read_day(self, date, value, &clock));
    else
        FCAST_TRY(read_numbered_day(self, parts, value));
    FCAST_TRY(read_clock(self, recipe, &clock));
    const fcast_cell half = cell_at(self, parts[FCAST_PART_HALF_DAY]);
    if (clock.is_given && fcast_is_listed(half.at, fcast_cell_length(half), "AM PM"))
        clock.seconds = fmod(clock.seconds, 12 * HOUR) + (fcast_cell_starts_with(half, "P") ? 12 * HOUR : 0);
    *value += clock.seconds;
    if (!clock.is_given && !isnan(*value) &&
        (parts[FCAST_PART_CLOCK] != FCAST_NO_COLUMN || parts[FCAST_PART_HOUR] != FCAST_NO_COLUMN))
        notice(self, &self->no_clocks, recipe->cell);
    return shift_to_utc(self, recipe, clock, value);
}

fcast_status fcast_text_value(fcast_text_values *self, size_t column, double *value) {
    const fcast_recipe *recipe = &self->reader->recipes[column];
    *value = NAN;
    switch (recipe->origin) {
    case FCAST_FROM_NUMBER:
        return read_number(self, column, value);
    case FCAST_FROM_DATE:
        return read_date(self, recipe, value);
    case FCAST_FROM_POINT:
        return read_point(self, recipe, value);
    case FCAST_FROM_ANGLE_PARTS:
        return read_angle(self, recipe, value);
    case FCAST_FROM_TIME_PARTS:
        return read_moment(self, recipe, value);
    case FCAST_FROM_TEXT:
        *value = fcast_cell_code(cell_at(self, column));
        break;
    case FCAST_FROM_HEADER:
        *value = recipe->constant;
        break;
    }
    return FCAST_OK;
}
