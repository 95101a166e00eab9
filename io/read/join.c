#include "io/read/join.h"

#include "io/base/words.h"
#include "io/crs/projection.h"
#include "src/space/metric.h"

#include <stdlib.h>

// ---- Agreement ----

// Without spaces, underscores, dots and carets: "m s-1", "m.s^-1" and "degree C" need no entries below.
static void squeeze(const char *units, char *bare, size_t size) {
    size_t length = 0;
    for (; *units && length + 1 < size; units++)
        if (!strchr(" _^*", *units) && (*units != '.' || (units[1] >= '0' && units[1] <= '9')))
            bare[length++] = *units;
    bare[length] = '\0';
}

static bool same_units(const char *a, const char *b) {
    static const char *const spellings[] = {
        "degC degreeC degreesC degreeCelsius degreesCelsius Celsius °C C",
        "K kelvin degK degreeK degreesK degreeKelvin degreesKelvin",
        "degF degreeF degreesF degreeFahrenheit degreesFahrenheit Fahrenheit °F",
        "psu pss pss-78 pss78 1e-3 0.001 ppt",
        "psu pss pss-78 pss78 1",
        "dbar dbars decibar decibars",
        "hPa hectopascal mbar mb millibar millibars",
        "Pa pascal pascals",
        "% percent",
        "m/s ms-1 meter/second meters/second meterspersecond metrespersecond",
        "cm/s cms-1",
        "kg/m3 kgm-3",
        "mg/m3 mgm-3 ug/l ugl-1",
        "umol/kg umolkg-1 µmol/kg micromol/kg micromolkg-1 micromole/kg",
        "S/m Sm-1 mhos/m",
        "degree degrees deg °",
        "dBZ"};
    char first[128], second[128];
    squeeze(a, first, sizeof first);
    squeeze(b, second, sizeof second);
    if (strcmp(first, second) == 0 || (fcast_metres_in(a) > 0 && fcast_metres_in(a) == fcast_metres_in(b)))
        return true;
    for (size_t i = 0; i < sizeof spellings / sizeof *spellings; i++)
        if (fcast_is_one_of(first, spellings[i]) && fcast_is_one_of(second, spellings[i]))
            return true;
    return false;
}

static fcast_column *column_at(fcast_samples *samples, size_t i) {
    return i < 3 ? &samples->axes[i] : &samples->variables[i - 3];
}

static fcast_status check_units(fcast_samples *whole, fcast_samples *part, size_t i,
                                const fcast_monitor *monitor, fcast_error *error) {
    fcast_label *first = &column_at(whole, i)->label;
    const fcast_label *next = &column_at(part, i)->label;
    if (first->units && next->units && !same_units(first->units, next->units))
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "%s is in %s in %s, but %s is in %s in %s; convert one of the files%s", first->name,
                          first->units, whole->source, next->name, next->units, part->source,
                          i < 3 ? ", or name a coordinate that they share with --x, --y or --z" : "");
    if (!first->units != !next->units)
        fcast_warn(monitor, "%s gives %s no units; they are taken to be %s, as in %s",
                   first->units ? part->source : whole->source, next->name,
                   first->units ? first->units : next->units, first->units ? whole->source : part->source);
    // From here on, later files are checked against these.
    if (!first->units && next->units && !(first->units = strdup(next->units)))
        return fcast_out_of_memory(error, "a label");
    return FCAST_OK;
}

static fcast_status reconcile(fcast_samples *whole, fcast_samples *part, const fcast_monitor *monitor,
                              fcast_error *error) {
    FCAST_TRY(fcast_project_like(part, whole, error));
    if (whole->geographic != part->geographic)
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "%s is in longitude and latitude, but %s is not; name coordinates of one kind with "
                          "--x and --y",
                          (whole->geographic ? whole : part)->source,
                          (whole->geographic ? part : whole)->source);
    for (size_t i = 0; i < 3 + whole->variable_count; i++)
        FCAST_TRY(check_units(whole, part, i, monitor, error));
    if (whole->z_down != part->z_down && whole->count > 0 && part->count > 0) {
        const fcast_samples *down = whole->z_down ? whole : part, *up = whole->z_down ? part : whole;
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "%s grows downward in %s, but %s grows upward in %s; convert one of the files, or "
                          "name another vertical with --z",
                          down->axes[2].label.name, down->source, up->axes[2].label.name, up->source);
    }
    whole->z_down = whole->count > 0 ? whole->z_down : part->z_down;
    return FCAST_OK;
}

// ---- Appending ----

static fcast_status add_counts(fcast_attributes *total, const fcast_attributes *more, fcast_error *error) {
    for (size_t i = 0; i < more->count; i++)
        FCAST_TRY(fcast_count_dropped(total, more->items[i].name, more->items[i].numbers[0], error));
    return FCAST_OK;
}

// Large arrays grow by remapping their pages, so many files cost no more than one of their total size.
static fcast_status append_column(fcast_column *column, size_t count, fcast_column *more, size_t added,
                                  fcast_error *error) {
    double *grown = realloc(column->data, (count + added + 1) * sizeof *grown);
    if (!grown)
        return fcast_out_of_memory(error, "the samples of all the files");
    column->data = grown;
    memcpy(grown + count, more->data, added * sizeof *grown);
    free(more->data);
    more->data = NULL;
    if (column->storage != more->storage)
        column->storage = FCAST_FLOAT64;
    return add_counts(&column->dropped, &more->dropped, error);
}

static fcast_status append_indices(const fcast_part *whole, const fcast_samples *more, fcast_error *error) {
    fcast_samples *samples = whole->samples;
    const bool implicit = !samples->source_index;
    if (implicit && !more->source_index && samples->count == whole->elements)
        return FCAST_OK;
    int64_t *grown = realloc(samples->source_index, (samples->count + more->count + 1) * sizeof *grown);
    if (!grown)
        return fcast_out_of_memory(error, "the samples of all the files");
    samples->source_index = grown;
    for (size_t row = 0; implicit && row < samples->count; row++)
        grown[row] = (int64_t)row;
    for (size_t row = 0; row < more->count; row++)
        grown[samples->count + row] = (int64_t)whole->elements + fcast_samples_source_index(more, row);
    return FCAST_OK;
}

fcast_status fcast_join(fcast_part *whole, fcast_part *part, const fcast_monitor *monitor,
                        fcast_error *error) {
    fcast_samples *samples = whole->samples, *more = part->samples;
    FCAST_TRY(reconcile(samples, more, monitor, error));
    FCAST_TRY(fcast_table_check_size("the list of files", samples->count + more->count,
                                     8 * (4 + (double)samples->variable_count), error));
    FCAST_TRY(append_indices(whole, more, error));
    for (size_t i = 0; i < 3 + samples->variable_count; i++)
        FCAST_TRY(
            append_column(column_at(samples, i), samples->count, column_at(more, i), more->count, error));
    samples->count += more->count;
    whole->elements += part->elements;
    return add_counts(&whole->losses, &part->losses, error);
}
