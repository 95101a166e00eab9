// What the chosen coordinates mean: whether they are degrees, and which way each one counts.
#include "io/base/vocabulary.h"
#include "io/base/words.h"
#include "io/read/axis_scores.h"
#include "io/read/coordinates.h"
#include "src/data/units.h"

#include <math.h>

enum { JUDGED_ROWS = 4096 }; // evenly spread

typedef struct signs {
    size_t below, above; // zero
} signs;

static signs count_signs(const double *numbers, size_t count) {
    signs found = {0};
    for (size_t i = 0; i < count; i++) {
        found.below += numbers[i] < 0;
        found.above += numbers[i] > 0;
    }
    return found;
}

// ---- x and y ----

static bool may_be_angle(const fcast_label *label) {
    const bool named = fcast_is_angle(label, FCAST_AS_LONGITUDE) || fcast_is_angle(label, FCAST_AS_LATITUDE);
    return fcast_declares_angle(label) || (named && fcast_metres_in(label->units) == 0);
}

static bool mostly_on_earth(const double *longitudes, const double *latitudes, size_t count) {
    size_t on = 0, off = 0;
    for (size_t i = 0; i < count; i += count / JUDGED_ROWS + 1)
        if (isfinite(longitudes[i]) && isfinite(latitudes[i]))
            ++*(fcast_is_on_earth(longitudes[i], latitudes[i]) ? &on : &off);
    return on >= off;
}

static void to_degrees(fcast_column *axis, size_t count) {
    if (!fcast_is_in_radians(&axis->label))
        return;
    for (size_t i = 0; i < count; i++)
        axis->data[i] *= 180 / M_PI;
    axis->storage = FCAST_FLOAT64;
}

// A heading such as "Longitude (°W)" counts westward. Some write it over numbers that have their minus
// already.
static void count_north_and_east(const fcast_table *table, fcast_column *axis, size_t count) {
    const char *name = axis->label.name;
    const char side = fcast_hemisphere_named(fcast_leaf_name(name), axis->label.units);
    if (side != (fcast_is_angle(&axis->label, FCAST_AS_LATITUDE) ? 'S' : 'W'))
        return;
    const char *toward = side == 'S' ? "south" : "west", *away = side == 'S' ? "north" : "east";
    const signs found = count_signs(axis->data, count);
    if (found.below > 0)
        fcast_warn(
            table->monitor,
            "in %s, %s is said to count to the %s, but has minus signs, which are taken to mean %s; if that "
            "is wrong, save it in degrees %s",
            table->path, name, toward, found.above > 0 ? away : toward, away);
    else if (!fcast_hemisphere_named(NULL, axis->label.units)) // lat_s may be where a track starts
        fcast_warn(
            table->monitor,
            "in %s, %s is taken by its name to count to the %s, so its sign is changed; if that is wrong, "
            "give it the units degrees_%s",
            table->path, name, toward, away);
    else
        fcast_note(table->monitor, "%s counts to the %s, so its sign is changed", name, toward);
    for (size_t i = 0; i < count && found.above > 0; i++)
        axis->data[i] = isnan(axis->data[i]) ? axis->data[i] : 0 - axis->data[i];
}

static fcast_status label_angle(fcast_label *label, const char *units, const char *standard_name,
                                fcast_error *error) {
    fcast_label made = {0};
    const fcast_status status =
        fcast_label_set(&made, label->name, units, standard_name, label->long_name, error);
    fcast_label_free(label);
    *label = made;
    return status;
}

static fcast_status interpret_horizontal(const fcast_table *table, fcast_samples *samples,
                                         fcast_error *error) {
    fcast_column *x = &samples->axes[0], *y = &samples->axes[1];
    if (!may_be_angle(&x->label) || !may_be_angle(&y->label))
        return FCAST_OK;
    to_degrees(x, samples->count);
    to_degrees(y, samples->count);
    const bool possible = mostly_on_earth(x->data, y->data, samples->count);
    if (!possible && mostly_on_earth(y->data, x->data, samples->count))
        fcast_warn(table->monitor, "in %s, %s passes 90 degrees; if it is the longitude, give --x %s --y %s",
                   table->path, y->label.name, y->label.name, x->label.name);
    else if (possible && fcast_is_angle(&x->label, FCAST_AS_LATITUDE))
        fcast_warn(table->monitor, "%s is taken as the longitude, as --x asks, though %s calls it a latitude",
                   x->label.name, table->path);
    if (!possible && !fcast_declares_angle(&x->label) && !fcast_declares_angle(&y->label)) {
        fcast_warn(table->monitor,
                   "in %s, %s and %s cannot be degrees, so they are taken as plain x and y; if their unit is "
                   "not that of z, give --stretch",
                   table->path, x->label.name, y->label.name);
        return FCAST_OK;
    }
    samples->geographic = true;
    count_north_and_east(table, x, samples->count);
    count_north_and_east(table, y, samples->count);
    FCAST_TRY(label_angle(&x->label, "degrees_east", "longitude", error));
    return label_angle(&y->label, "degrees_north", "latitude", error);
}

// ---- z ----

// A few readings may lie across the surface, from noise or tides.
static bool outnumber(size_t many, size_t few) {
    return many > 9 * few;
}

// Files declare a depth's direction from habit, so its own signs can overrule that.
static bool depth_points_down(const fcast_table *table, const fcast_table_column *column, signs found) {
    const char *name = column->label.name;
    if (column->positive > 0 && outnumber(found.above, found.below))
        fcast_warn(
            table->monitor,
            "in %s, %s is declared to grow upward, so its positive values lie above the surface; if they "
            "lie below it, set its attribute positive to down",
            table->path, name);
    if (column->positive > 0 || !outnumber(found.below, found.above))
        return column->positive <= 0;
    if (column->positive < 0 || found.above > 0)
        fcast_warn(
            table->monitor,
            "in %s, %s is negative%s, so it is taken to grow upward; if the samples lie above the surface, "
            "save them as a height",
            table->path, name,
            column->positive < 0 ? " though it is declared to grow downward" : " nearly everywhere");
    else
        fcast_note(table->monitor, "%s is never positive, so it is taken to grow upward", name);
    return false;
}

static bool points_down(const fcast_table *table, const fcast_table_column *column, const fcast_column *z,
                        size_t count) {
    const bool is_pressure = fcast_is_pressure(&z->label) || fcast_is_in_pressure_units(&z->label);
    if (!is_pressure && fcast_is_depth(&z->label))
        return depth_points_down(table, column, count_signs(z->data, count));
    if (column->positive < 0 && !is_pressure) {
        const signs found = count_signs(z->data, count);
        if (outnumber(found.below, found.above))
            fcast_warn(
                table->monitor,
                "in %s, %s is declared to grow downward, so its negative values lie above the surface; if "
                "they lie below it, set its attribute positive to up",
                table->path, z->label.name);
    }
    return column->positive != 0 ? column->positive < 0 : is_pressure;
}

static fcast_status take_units_from_name(fcast_label *label, fcast_error *error) {
    const char *units = label->units ? NULL : fcast_units_in_name(label->name);
    if (units && !(label->units = strdup(units)))
        return fcast_out_of_memory(error, "a label");
    return FCAST_OK;
}

fcast_status fcast_interpret_axes(const fcast_table *table, const size_t axes[3], fcast_samples *samples,
                                  fcast_error *error) {
    for (int axis = 0; axis < 3; axis++)
        FCAST_TRY(take_units_from_name(&samples->axes[axis].label, error));
    samples->z_down = axes[2] != FCAST_FLAT_COLUMN &&
                      points_down(table, &table->columns[axes[2]], &samples->axes[2], samples->count);
    return interpret_horizontal(table, samples, error);
}
