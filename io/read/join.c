#include "io/read/join.h"

#include "io/crs/projection.h"
#include "src/data/udunits.h"
#include "src/data/units.h"

#include <math.h>
#include <stdlib.h>

// ---- Agreement ----

// One column of the whole, and the same of the part that joins it.
typedef struct pair {
    const fcast_samples *whole, *part;
    fcast_column *first, *next;
    bool is_axis;
    const fcast_monitor *monitor;
} pair;

static fcast_status refuse_units(const pair *both, fcast_error *error) {
    const fcast_label *first = &both->first->label, *next = &both->next->label;
    return fcast_fail(
        error, FCAST_ERROR_INPUT, "%s is in %s in %s, but %s is in %s in %s, and %s%s", first->name,
        first->units, both->whole->source, next->name, next->units, both->part->source,
        fcast_udunits_available() ? "no fixed factor is known between them; convert one of the files"
                                  : "UDUNITS-2 cannot be loaded to convert them; install it",
        both->is_axis ? ", or name a coordinate that they share with --x, --y or --z" : "");
}

// Negative where the two ranges overlap.
static double gap_between(fcast_summary a, fcast_summary b) {
    return fmax(a.min, b.min) - fmin(a.max, b.max);
}

// A label may be wrong, and a difference of temperatures takes no offset. Then the numbers agree until they
// are converted.
static void warn_if_torn_apart(const pair *both, fcast_summary before, fcast_summary after) {
    enum { ROWS_COMPARED = 1 << 16 }; // so that many files do not each scan all the earlier ones
    const size_t count = both->whole->count < ROWS_COMPARED ? both->whole->count : ROWS_COMPARED;
    const fcast_summary first = fcast_summarise(both->first->data, count);
    const double widths = first.max - first.min + before.max - before.min;
    if (first.count > 0 && before.count > 0 && gap_between(first, before) <= widths &&
        gap_between(first, after) > 3 * (first.max - first.min))
        fcast_warn(
            both->monitor,
            "converted from %s, %s in %s runs from %g to %g %s, far from the %g to %g of %s; if its numbers "
            "were right as they stood, give both files the same units",
            both->next->label.units, both->next->label.name, both->part->source, after.min, after.max,
            both->first->label.units, first.min, first.max, both->whole->source);
}

static fcast_status convert(const pair *both, fcast_error *error) {
    const char *from = both->next->label.units, *to = both->first->label.units;
    double scale, offset, *data = both->next->data;
    if (!fcast_units_convert(from, to, &scale, &offset))
        return refuse_units(both, error);
    if (scale == 1 && offset == 0)
        return FCAST_OK;
    if (strstr(from, " since ")) // the calendars are not known here
        return refuse_units(both, error);
    const size_t count = both->part->count;
    const fcast_summary before = fcast_summarise(data, count);
    for (size_t row = 0; row < count; row++)
        data[row] = scale * data[row] + offset;
    const fcast_summary after = fcast_summarise(data, count);
    if (after.count > 0 && !(isfinite(after.min) && isfinite(after.max)))
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "%s in %s is too large to hold in %s; leave such values out with --where",
                          both->next->label.name, both->part->source, to);
    both->next->storage = FCAST_FLOAT64;
    fcast_note(both->monitor, "%s in %s is converted from %s to %s", both->next->label.name,
               both->part->source, from, to);
    if (!both->is_axis)
        warn_if_torn_apart(both, before, after);
    return FCAST_OK;
}

static fcast_status match_units(const pair *both, fcast_error *error) {
    fcast_label *first = &both->first->label;
    const fcast_label *next = &both->next->label;
    if (!next->name)
        return FCAST_OK;
    if (!first->name)
        return fcast_label_copy(first, next, error);
    if (both->part->count == 0 || (!first->units && !next->units))
        return FCAST_OK;
    if (first->units && next->units)
        return convert(both, error);
    const char *with = (first->units ? both->whole : both->part)->source;
    const char *without = (first->units ? both->part : both->whole)->source;
    fcast_warn(both->monitor, "%s gives %s no units; they are taken to be %s, as in %s", without, next->name,
               first->units ? first->units : next->units, with);
    // From here on, later files are converted to these.
    if (!first->units && !(first->units = strdup(next->units)))
        return fcast_out_of_memory(error, "a label");
    return FCAST_OK;
}

// A time that was only glimpsed is dropped where the files disagree.
static fcast_status match_clocks(fcast_samples *whole, fcast_samples *part, bool needs_time,
                                 fcast_error *error) {
    if (fcast_is_timed(whole) && fcast_is_timed(part) && fcast_clocks_agree(whole->clock, part->clock))
        return FCAST_OK;
    if (needs_time)
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "%s has %s, but %s has %s; convert one of the files, or grid them apart",
                          whole->source, fcast_clock_name(whole->clock), part->source,
                          fcast_clock_name(part->clock));
    fcast_column_free(&whole->axes[FCAST_TIME]);
    fcast_column_free(&part->axes[FCAST_TIME]);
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
    // Longitudes and latitudes are degrees east and north by now, however their files put it.
    for (size_t i = whole->geographic ? 2 : 0; i < fcast_column_count(whole); i++) {
        const pair both = {whole, part, fcast_column_at(whole, i), fcast_column_at(part, i), i < 3, monitor};
        if (both.first != &whole->axes[FCAST_TIME]) // which is in seconds by now
            FCAST_TRY(match_units(&both, error));
    }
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

// A variable keeps its scan only while all its values are gates. One that a file lacks has no name there.
static fcast_status join_scans(const fcast_part *whole, const fcast_samples *more, fcast_error *error) {
    for (size_t i = 0; i < more->variable_count; i++) {
        fcast_column *column = &whole->samples->variables[i];
        const fcast_column *added = &more->variables[i];
        if (added->label.name && !added->scan) {
            fcast_scan_free(column->scan);
            column->scan = NULL;
        } else if (column->scan || !column->label.name) {
            FCAST_TRY(fcast_scan_append(&column->scan, added->scan, (int64_t)whole->elements, error));
        }
    }
    return FCAST_OK;
}

fcast_status fcast_conform(fcast_samples *whole, fcast_samples *part, fcast_error *error) {
    FCAST_TRY(match_clocks(whole, part, fcast_is_timed(whole), error));
    return reconcile(whole, part, NULL, error);
}

fcast_status fcast_join(fcast_part *whole, fcast_part *part, bool needs_time, const fcast_monitor *monitor,
                        fcast_error *error) {
    fcast_samples *samples = whole->samples, *more = part->samples;
    FCAST_TRY(match_clocks(samples, more, needs_time, error));
    FCAST_TRY(join_scans(whole, more, error));
    FCAST_TRY(reconcile(samples, more, monitor, error));
    FCAST_TRY(fcast_table_check_size("the list of files", samples->count + more->count,
                                     8 * (4 + (double)samples->variable_count), error));
    FCAST_TRY(append_indices(whole, more, error));
    for (size_t i = 0; i < fcast_column_count(samples); i++)
        FCAST_TRY(append_column(fcast_column_at(samples, i), samples->count, fcast_column_at(more, i),
                                more->count, error));
    samples->count += more->count;
    whole->elements += part->elements;
    return add_counts(&whole->losses, &part->losses, error);
}
