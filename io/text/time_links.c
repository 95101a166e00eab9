#include "io/base/vocabulary.h"
#include "io/base/words.h"
#include "io/text/columns.h"
#include "io/text/links.h"
#include "src/data/dates.h"

// Columns of numbers that hold a part of a moment, and the numbers that they may hold.
static const struct {
    fcast_cell_part part;
    const char *names;
    double least, most;
} numbered_parts[] = {{FCAST_PART_YEAR, "year yr yy yyyy jahr", 1000, 9999},
                      {FCAST_PART_MONTH, "month mon mo mm monat", 1, 12},
                      {FCAST_PART_DAY, "day dy dd tag", 1, 31},
                      {FCAST_PART_DAY_OF_YEAR, "doy day_of_year dayofyear yearday yday", 1, 366},
                      {FCAST_PART_HOUR, "hour hr hh stunde", 0, 24}};

static const char zone_words[] = "utc gmt ut z local lt";
static const char zone_names[] = "tz tz_cd timezone time_zone utc_offset";
static const char local_words[] = "local lt lst ldt ist";

typedef struct linker {
    fcast_table *table;
    const fcast_tally *seen;
    size_t width;
    fcast_error *error;
} linker;

// ---- Finding the parts ----

static bool holds_numbers(const linker *self, size_t column, double least, double most) {
    const fcast_tally *seen = &self->seen[column];
    return fcast_recipe_of(self->table, column)->origin == FCAST_FROM_NUMBER &&
           self->table->columns[column].kind != FCAST_COLUMN_TIME && seen->numbers > 0 &&
           seen->least >= least && seen->most <= most;
}

static bool is_called(const linker *self, size_t column, const char *names) {
    char list[128];
    const char *name = self->table->columns[column].label.name;
    snprintf(list, sizeof list, "%s %s", names, zone_words);
    return fcast_is_one_of(name, names) || (fcast_has_word(name, names) && fcast_has_only_words(name, list));
}

static bool is_day(const linker *self, size_t column) {
    if (fcast_recipe_of(self->table, column)->origin == FCAST_FROM_DATE)
        return !self->seen[column].has_time_of_day;
    return holds_numbers(self, column, 10000101, 29991231) && !self->seen[column].has_fraction &&
           fcast_mentions(self->table->columns[column].label.name, "date yyyymmdd");
}

static bool is_written_clock(const linker *self, size_t column) {
    return self->table->columns[column].kind == FCAST_COLUMN_TEXT &&
           self->seen[column].clocks > self->seen[column].others;
}

static bool is_clock_in_digits(const linker *self, size_t column) {
    const fcast_tally *seen = &self->seen[column];
    const char *units = self->table->columns[column].label.units;
    return holds_numbers(self, column, 0, seen->longest == 4 ? 2400 : 240000) && !seen->has_fraction &&
           !seen->passes_sixty && (seen->longest == 4 || seen->longest == 6) &&
           is_called(self, column, "time hhmm hhmmss hour") &&
           (!units || fcast_mentions(units, "hhmm utc gmt"));
}

// A duration is written like a time of day, so a clock is named as one, or follows its date.
static size_t find_clock(const linker *self, size_t day) {
    for (size_t step = 1; step < self->width; step++) {
        const size_t i = (day + step) % self->width;
        const char *name = self->table->columns[i].label.name;
        if (is_clock_in_digits(self, i) ||
            (is_written_clock(self, i) && !fcast_mentions(name, "duration elapsed") &&
             (step == 1 || fcast_mentions(name, "time zeit hh: hour hora heure utc gmt"))))
            return i;
    }
    return FCAST_NO_COLUMN;
}

// "min" and "sec" mean other things elsewhere, so they must follow the hour.
static void find_numbered_parts(const linker *self, size_t parts[FCAST_CELL_PARTS]) {
    for (size_t k = 0; k < sizeof numbered_parts / sizeof *numbered_parts; k++)
        for (size_t i = 0; i < self->width && parts[numbered_parts[k].part] == FCAST_NO_COLUMN; i++)
            if (holds_numbers(self, i, numbered_parts[k].least, numbered_parts[k].most) &&
                is_called(self, i, numbered_parts[k].names))
                parts[numbered_parts[k].part] = i;
    for (fcast_cell_part part = FCAST_PART_MINUTE; part <= FCAST_PART_SECOND; part++) {
        const size_t before = parts[part - 1];
        if (before < self->width - 1 && holds_numbers(self, before + 1, 0, 60) &&
            is_called(self, before + 1, part == FCAST_PART_MINUTE ? "minute min mn mm" : "second sec ss"))
            parts[part] = before + 1;
    }
}

// ---- Zones ----

// Looks in the heading of `from` for the zone of `column`.
static fcast_status take_zone(const linker *self, size_t column, size_t from) {
    const fcast_label *label = &self->table->columns[from].label;
    fcast_recipe *recipe = fcast_recipe_of(self->table, column);
    if (recipe->parts[FCAST_PART_ZONE] != FCAST_NO_COLUMN || fcast_zone_in(label->units, &recipe->zone) ||
        fcast_zone_in(label->name, &recipe->zone) ||
        !(fcast_has_word(label->name, local_words) || fcast_has_word(label->units, local_words)))
        return FCAST_OK;
    return fcast_text_doubt(self->table, column, self->error,
                            "is a local time, and is read as UTC; name its zone in the heading, as in "
                            "'time (UTC-5)'");
}

static size_t find_zone_column(const linker *self) {
    const size_t column = fcast_text_column(self->table, zone_names);
    if (column >= self->width || self->table->columns[column].kind != FCAST_COLUMN_TEXT)
        return FCAST_NO_COLUMN;
    return column;
}

static fcast_status describe_date(const linker *self, size_t column) {
    const fcast_label *label = &self->table->columns[column].label;
    fcast_recipe *recipe = fcast_recipe_of(self->table, column);
    recipe->orders = fcast_orders_in(label->units);
    if (recipe->orders == FCAST_ANY_ORDER)
        recipe->orders = fcast_orders_in(label->name);
    recipe->parts[FCAST_PART_ZONE] = find_zone_column(self);
    return take_zone(self, column, column);
}

// ---- Joining ----

static bool has_part(const size_t parts[FCAST_CELL_PARTS], fcast_cell_part part) {
    return parts[part] != FCAST_NO_COLUMN;
}

// A written clock becomes the moment itself. Columns of numbers stay as they are, beside a new one.
static fcast_status join(const linker *self, const size_t parts[FCAST_CELL_PARTS]) {
    fcast_table *table = self->table;
    size_t column = parts[FCAST_PART_CLOCK];
    if (column == FCAST_NO_COLUMN || !is_written_clock(self, column)) {
        const char *name = fcast_text_column(table, "time") == FCAST_NO_COLUMN ? "time" : "datetime";
        if (fcast_text_column(table, name) != FCAST_NO_COLUMN)
            return FCAST_OK;
        column = table->column_count;
        FCAST_TRY(fcast_text_add(table, name, NULL, NULL, self->error));
    }
    fcast_recipe *recipe = fcast_recipe_of(table, column);
    recipe->origin = FCAST_FROM_TIME_PARTS;
    memcpy(recipe->parts, parts, sizeof recipe->parts);
    recipe->cell = parts[has_part(parts, FCAST_PART_DATE) ? FCAST_PART_DATE : FCAST_PART_YEAR];
    recipe->is_carried = fcast_recipe_of(table, recipe->cell)->is_carried;
    recipe->is_packed = has_part(parts, FCAST_PART_CLOCK) && self->seen[parts[FCAST_PART_CLOCK]].longest == 6;
    for (fcast_cell_part part = FCAST_PART_DATE; part <= FCAST_PART_SECOND; part++) {
        if (!has_part(parts, part))
            continue;
        fcast_table_column *source = &table->columns[parts[part]];
        FCAST_TRY(take_zone(self, column, parts[part]));
        if (source->kind == FCAST_COLUMN_TIME || parts[part] == column)
            continue;
        source->kind = FCAST_COLUMN_AUXILIARY;
        FCAST_TRY(fcast_attributes_set_text(&source->hints, FCAST_HINT_PART_OF_TIME,
                                            table->columns[column].label.name, self->error));
    }
    return fcast_text_mark_time(&table->columns[column], self->error);
}

static fcast_status link_parts(const linker *self) {
    size_t parts[FCAST_CELL_PARTS];
    for (size_t part = 0; part < FCAST_CELL_PARTS; part++)
        parts[part] = FCAST_NO_COLUMN;
    find_numbered_parts(self, parts);
    for (size_t i = 0; i < self->width && !has_part(parts, FCAST_PART_DATE); i++)
        parts[FCAST_PART_DATE] = is_day(self, i) ? i : FCAST_NO_COLUMN;
    const bool has_month = has_part(parts, FCAST_PART_MONTH) && has_part(parts, FCAST_PART_DAY);
    if (has_part(parts, FCAST_PART_DATE))
        parts[FCAST_PART_YEAR] = FCAST_NO_COLUMN;
    else if (!has_part(parts, FCAST_PART_YEAR) || !(has_month || has_part(parts, FCAST_PART_DAY_OF_YEAR)))
        return FCAST_OK;
    if (has_part(parts, FCAST_PART_DATE) || !has_month)
        parts[FCAST_PART_MONTH] = parts[FCAST_PART_DAY] = FCAST_NO_COLUMN;
    if (has_part(parts, FCAST_PART_DATE) || has_month)
        parts[FCAST_PART_DAY_OF_YEAR] = FCAST_NO_COLUMN;
    size_t day = 0; // the last column of the day's parts
    for (fcast_cell_part part = FCAST_PART_DATE; part < FCAST_PART_CLOCK; part++)
        day = has_part(parts, part) && parts[part] > day ? parts[part] : day;
    parts[FCAST_PART_CLOCK] = find_clock(self, day);
    if (has_part(parts, FCAST_PART_CLOCK))
        parts[FCAST_PART_HOUR] = parts[FCAST_PART_MINUTE] = parts[FCAST_PART_SECOND] = FCAST_NO_COLUMN;
    else if (!has_part(parts, FCAST_PART_HOUR) && self->table->columns[day].kind == FCAST_COLUMN_TIME)
        return FCAST_OK; // a date alone is whole already
    const size_t clock = parts[FCAST_PART_CLOCK];
    if (clock < self->width - 1 && self->seen[clock + 1].half_days > 0)
        parts[FCAST_PART_HALF_DAY] = clock + 1;
    parts[FCAST_PART_ZONE] = find_zone_column(self);
    return join(self, parts);
}

fcast_status fcast_link_times(fcast_table *table, const fcast_tally *seen, fcast_error *error) {
    const linker self = {table, seen, ((const fcast_text_reader *)table->state)->layout.width, error};
    for (size_t i = 0; i < self.width; i++)
        if (fcast_recipe_of(table, i)->origin == FCAST_FROM_DATE)
            FCAST_TRY(describe_date(&self, i));
    FCAST_TRY(link_parts(&self));
    // The units held the zone or the pattern until now.
    for (size_t i = 0; i < self.width; i++)
        if (fcast_recipe_of(table, i)->origin == FCAST_FROM_DATE)
            FCAST_TRY(fcast_text_set(&table->columns[i].label.units, FCAST_EPOCH_UNITS, error));
    return FCAST_OK;
}
