#include "io/read/vertical_doubts.h"

#include "io/base/vocabulary.h"
#include "io/base/words.h"
#include "io/read/axis_scores.h"

#include <stdio.h>

static const char level_dimensions[] =
    "level levels lev lvl nlev nlevels layer layers siglay siglev sigma depth "
    "height altitude z nz k top rho plev isobaric hybrid bin bins";
static const char sensor_words[] = "sensor transducer instrument adcp head antenna lidar";

// ---- Levels that the vertical does not tell apart ----

// Copies a dimension of the variable that is named like a stack of levels, and that z lacks.
static bool find_levels(const fcast_table_column *variable, const fcast_table_column *z, char name[128]) {
    const char *at = fcast_table_hint(variable, "dimensions"), *spanned = fcast_table_hint(z, "dimensions");
    if (!at || variable->size <= z->size || z->is_dimension || z->axis == 'z')
        return false;
    for (size_t length; (length = strcspn(at += strspn(at, ", "), ",")) > 0; at += length) {
        snprintf(name, 128, "%.*s", (int)length, at);
        if (fcast_has_word(name, level_dimensions) && !fcast_is_one_of(name, spanned) &&
            !fcast_has_word(name, "eta xi"))
            return !fcast_has_word(spanned, "obs");
    }
    return false;
}

// A filter may pick one of the levels.
static fcast_status review_levels(const fcast_table *table, const fcast_table_column *variable,
                                  const fcast_table_column *z, fcast_error *error) {
    char levels[128];
    if (!find_levels(variable, z, levels))
        return FCAST_OK;
    if (fcast_is_terrain(z) && !(table->options && table->options->filter_count > 0))
        return fcast_fail(
            error, FCAST_ERROR_INPUT,
            "in %s, %s has levels along %s, and the only height found, %s, is the ground's; name the "
            "height of the levels with --z, or give --z %s to put them all on the ground",
            table->path, variable->label.name, levels, z->label.name, z->label.name);
    fcast_warn(
        table->monitor,
        "in %s, %s has levels along %s, which z = %s does not tell apart, so they share one height; name "
        "the height of the levels with --z",
        table->path, variable->label.name, levels, z->label.name);
    return FCAST_OK;
}

// ---- Datums ----

// "height_above_sensor", but not "sensor_height_above_ground".
static bool counts_from(const char *text, const char *datums) {
    for (size_t length; text && (length = fcast_next_word(&text)) > 0; text += length)
        if (fcast_is_listed(text, length, "above below from relative"))
            return fcast_has_word(text, datums);
    return false;
}

static bool has_datum(const fcast_table_column *z, const char *datums) {
    return fcast_has_word(fcast_table_hint(z, "reference_datum"), datums) ||
           counts_from(fcast_leaf_name(z->label.name), datums) || counts_from(z->label.long_name, datums) ||
           counts_from(z->label.units, datums) || counts_from(fcast_table_hint(z, "description"), datums);
}

static bool counts_from_the_ground(const fcast_table_column *z) {
    return fcast_is_depth(&z->label) || fcast_has_word(z->label.name, "agl") ||
           fcast_has_word(z->label.units, "agl") || has_datum(z, "ground");
}

static void review_ground(const fcast_table *table, size_t variable, size_t z) {
    const fcast_table_column *vertical = &table->columns[z];
    for (size_t i = 0; i < table->column_count; i++) {
        const fcast_table_column *other = &table->columns[i];
        if (i == z || i == variable || other->size == 1 || other->kind != FCAST_COLUMN_NUMBER)
            continue;
        const char *of_station = fcast_table_hint(other, FCAST_HINT_OF_STATION);
        if (of_station || (counts_from_the_ground(vertical) && fcast_is_terrain(other) &&
                           fcast_axis_score(other, FCAST_AS_VERTICAL) > 0 &&
                           (variable == FCAST_NO_COLUMN || fcast_table_reaches(table, i, variable)))) {
            fcast_warn(
                table->monitor,
                "in %s, %s %s, so it is taken for the ground's or the sea floor's, and is not added to "
                "z = %s; --z settles the vertical",
                table->path, other->label.name, of_station ? of_station : "is named like a terrain's height",
                vertical->label.name);
            return;
        }
    }
}

// ---- Weak evidence ----

static bool is_listed_by(const fcast_table *table, size_t variable, const fcast_table_column *z) {
    return variable != FCAST_NO_COLUMN &&
           fcast_mentions(fcast_table_hint(&table->columns[variable], "coordinates"),
                          fcast_leaf_name(z->label.name));
}

// "snow_depth" and "vapour_pressure" are measurements; a station's height is a fair place for its readings.
static bool may_be_a_measurement(const fcast_table_column *z) {
    const char *name = fcast_leaf_name(z->label.name);
    return fcast_axis_score(z, FCAST_AS_VERTICAL) <= FCAST_BY_WORD && !z->is_dimension &&
           !fcast_is_plain_vertical(name) && !fcast_is_terrain(z) &&
           !fcast_has_word(name, "station site adjusted above below");
}

static bool has_intervals(const fcast_table *table) {
    for (size_t i = 0; i < table->column_count; i++)
        if (fcast_has_word(table->columns[i].label.name, "from"))
            return true;
    return false;
}

// Depths such as "0-10" or "1.5 m" make their column text, and another vertical then wins by default.
static void review_text(const fcast_table *table, size_t z) {
    for (size_t i = 0; i < table->column_count; i++)
        if (table->columns[i].kind == FCAST_COLUMN_TEXT &&
            fcast_is_plain_vertical(table->columns[i].label.name) &&
            !fcast_has_word(table->columns[i].label.name, "level"))
            fcast_warn(
                table->monitor,
                "in %s, %s holds text, so z = %s; write it as plain numbers if it is the vertical, or give "
                "--z %s",
                table->path, table->columns[i].label.name, table->columns[z].label.name,
                table->columns[z].label.name);
}

fcast_status fcast_review_vertical(const fcast_table *table, size_t variable, size_t z, fcast_error *error) {
    const fcast_table_column *vertical = &table->columns[z];
    const char *name = vertical->label.name;
    if (variable != FCAST_NO_COLUMN)
        FCAST_TRY(review_levels(table, &table->columns[variable], vertical, error));
    review_text(table, z);
    if (has_datum(vertical, sensor_words))
        fcast_warn(
            table->monitor,
            "in %s, z = %s counts from the sensor, whose own depth or height is not added to it; name a "
            "vertical that counts from the surface with --z, or give --z %s to keep this one",
            table->path, name, name);
    else if (fcast_table_hint(vertical, FCAST_HINT_OF_STATION) ||
             (fcast_is_terrain(vertical) && has_intervals(table)))
        fcast_warn(
            table->monitor,
            "in %s, z = %s seems to be the ground's or the collar's, so the samples of a hole share one "
            "point; name their own height or depth with --z",
            table->path, name);
    else if (may_be_a_measurement(vertical) && !is_listed_by(table, variable, vertical) && z != variable)
        fcast_warn(
            table->monitor,
            "in %s, z = %s rests on one word of its name; if it is no position, name another with --z, "
            "or give --z none",
            table->path, name);
    else
        review_ground(table, variable, z);
    return FCAST_OK;
}
