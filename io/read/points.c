#include "io/read/points.h"

#include "io/crs/projection.h"
#include "io/read/reader.h"
#include "kernels/memory.h"
#include "src/data/units.h"

#include <stdlib.h>
#include <string.h>

typedef struct reading {
    const char *path;
    const char *const *axes;
    const fcast_samples *samples;
    const fcast_monitor *monitor;
    fcast_point_list *list;
    const fcast_input *memory;
} reading;

static void pass_on_warning(void *monitor, bool warning, const char *text) {
    if (warning)
        fcast_warn(monitor, "%s", text);
}

static fcast_status read_points(reading *p, bool timed, fcast_error *error) {
    fcast_read_request found = {.options.unnamed = FCAST_UNNAMED_NONE,
                                .keep_every_row = true,
                                .like = p->samples,
                                .memory = p->memory};
    found.options.timed = timed ? FCAST_ON : FCAST_OFF;
    found.options.time = timed ? p->axes[FCAST_TIME] : NULL;
    fcast_read_request alike = found;
    if (timed && !alike.options.time)
        alike.options.time = p->samples->axes[FCAST_TIME].label.name;
    alike.options.monitor = (fcast_monitor){.note = pass_on_warning, .user = (void *)p->monitor};
    found.options.monitor = *p->monitor;
    for (int axis = 0; axis < 3; axis++) {
        const char *given = p->axes[axis];
        found.options.axes[axis] = given;
        alike.options.axes[axis] = given ? given : p->samples->axes[axis].label.name;
    }
    // The samples' own names come first, so that a file with both depth and pressure gives the right one.
    if (fcast_read(&p->path, 1, &alike, &p->list->table, NULL) == FCAST_OK)
        return FCAST_OK;
    const fcast_status status = fcast_read(&p->path, 1, &found, &p->list->table, error);
    if (status != FCAST_OK && error && (strstr(error->message, "--x") || strstr(error->message, "--z")))
        return fcast_fail(error, status, "%s (for these points: --at-x, --at-y, --at-z)", error->message);
    return status;
}

static fcast_status check_kind(const reading *p, fcast_error *error) {
    const bool in_lengths = fcast_metres_in(p->list->table->axes[0].label.units) > 0;
    if (p->samples->geographic && !p->list->table->geographic && in_lengths)
        return fcast_fail(
            error, FCAST_ERROR_INPUT,
            "the samples are in longitude and latitude, but the points of %s are in %s; project "
            "the samples to the points' system with --crs",
            p->path, p->list->table->axes[0].label.units);
    if (p->list->table->geographic && !p->samples->geographic)
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "the points of %s are in longitude and latitude, but the samples are not; give the "
                          "points in the samples' coordinates",
                          p->path);
    return FCAST_OK;
}

static bool is_flat(const fcast_samples *samples, int axis) {
    const fcast_summary range = fcast_summarise(samples->axes[axis].data, samples->count);
    return range.min == 0 && range.max == 0;
}

// A decibar of sea water is a metre deep, to within 2%. No other pressure stands for a length.
static double metres_of_water(const char *units) {
    return fcast_pascals_in(units) == 1e4 ? 1 : fcast_metres_in(units);
}

static bool is_known(const char *units) {
    return fcast_metres_in(units) > 0 || fcast_pascals_in(units) > 0;
}

static fcast_status find_factor(const reading *p, int axis, double *scale, double *offset,
                                fcast_error *error) {
    const fcast_label *given = &p->list->table->axes[axis].label, *wanted = &p->samples->axes[axis].label;
    if (fcast_units_convert(given->units, wanted->units, scale, offset) || is_flat(p->list->table, axis) ||
        is_flat(p->samples, axis))
        return FCAST_OK;
    if (metres_of_water(given->units) > 0 && metres_of_water(wanted->units) > 0) {
        *scale = metres_of_water(given->units) / metres_of_water(wanted->units);
        fcast_note(p->monitor,
                   "the points' %s is in %s and the samples' %s in %s; a metre is taken for a decibar",
                   given->name, given->units, wanted->name, wanted->units);
    } else if (is_known(given->units) && is_known(wanted->units)) {
        return fcast_fail(
            error, FCAST_ERROR_INPUT,
            "%s of the points in %s is in %s, but the samples' %s is in %s; name coordinates of one "
            "kind with --at-%c or --%c",
            given->name, p->path, given->units, wanted->name, wanted->units, "xyz"[axis], "xyz"[axis]);
    } else {
        fcast_warn(
            p->monitor,
            "the points' %s is in %s, which cannot be converted to the samples' %s; it is used as it stands",
            given->name, given->units, wanted->units);
    }
    return FCAST_OK;
}

static fcast_status match_unit(reading *p, int axis, fcast_error *error) {
    const fcast_column *given = &p->list->table->axes[axis];
    const char *wanted = p->samples->axes[axis].label.units;
    double scale = 1, offset = 0;
    p->list->at[axis] = given->data;
    if (given->label.units && wanted && !(axis < 2 && p->samples->geographic))
        FCAST_TRY(find_factor(p, axis, &scale, &offset, error));
    if (scale == 1 && offset == 0)
        return FCAST_OK;
    double *converted = fcast_allocate(p->list->table->count, sizeof *converted);
    if (!converted)
        return fcast_out_of_memory(error, "the points");
    for (size_t i = 0; i < p->list->table->count; i++)
        converted[i] = scale * given->data[i] + offset;
    p->list->at[axis] = p->list->converted[axis] = converted;
    fcast_note(p->monitor, "the points' %s is converted from %s to %s", given->label.name, given->label.units,
               wanted);
    return FCAST_OK;
}

// What the points leave unsaid was taken to be as the samples have it, and the output says so.
static fcast_status adopt_labels(const reading *p, fcast_error *error) {
    fcast_samples *points = p->list->table;
    const fcast_samples *samples = p->samples;
    if (!points->axes[2].label.units)
        points->z_down = samples->z_down;
    points->geographic = samples->geographic;
    for (int axis = 0; axis < 3; axis++) {
        const char *units = samples->axes[axis].label.units;
        fcast_label *label = &points->axes[axis].label;
        if (units && !label->units && !(label->units = strdup(units)))
            return fcast_out_of_memory(error, "a label");
    }
    const bool is_converted = p->list->converted[0] || p->list->converted[1];
    // CF's attributes alone cannot be restated in another unit.
    if (points->grid_mapping.count > 0 ||
        (is_converted && !fcast_attributes_find(&samples->grid_mapping, "crs_wkt")))
        return FCAST_OK;
    FCAST_TRY(fcast_attributes_merge(&points->grid_mapping, &samples->grid_mapping, error));
    return is_converted ? fcast_complete_mapping(points, error) : FCAST_OK;
}

// A file often leaves unsaid which way z points, so a disagreement is not enough to flip it.
static void warn_of_opposite_z(const reading *p) {
    if (p->list->table->z_down == p->samples->z_down)
        return;
    const double theirs = fcast_summarise(p->list->at[2], p->list->table->count).mean;
    if (theirs * fcast_summarise(p->samples->axes[2].data, p->samples->count).mean < 0)
        fcast_warn(p->monitor,
                   "the points' %s and the samples' %s seem to point opposite ways; they are used as they "
                   "stand, so change the points' sign if that is wrong",
                   p->list->table->axes[2].label.name, p->samples->axes[2].label.name);
}

static fcast_status check_clock(const reading *p, fcast_error *error) {
    const fcast_samples *points = p->list->table;
    if (!fcast_is_timed(points) || fcast_clocks_agree(points->clock, p->samples->clock))
        return FCAST_OK;
    return fcast_fail(error, FCAST_ERROR_INPUT,
                      "the points of %s have %s, but the samples have %s; convert them, or give all of them "
                      "a time with --times",
                      p->path, fcast_clock_name(points->clock), fcast_clock_name(p->samples->clock));
}

static fcast_status repeat_at_steps(const reading *p, const fcast_steps *steps, fcast_error *error) {
    fcast_samples once = *p->list->table, *all = NULL;
    once.axes[FCAST_TIME] = p->samples->axes[FCAST_TIME];
    once.clock = p->samples->clock;
    FCAST_TRY(fcast_samples_like(&once, once.count * steps->count, 0, &all, error));
    for (size_t row = 0; row < all->count; row++) {
        for (int axis = 0; axis < 3; axis++)
            all->axes[axis].data[row] = once.axes[axis].data[row % once.count];
        all->axes[FCAST_TIME].data[row] = steps->times[row / once.count];
    }
    fcast_samples_free(p->list->table);
    p->list->table = all;
    return FCAST_OK;
}

fcast_status fcast_point_list_take(const char *path, const fcast_input *memory,
                                   const char *const axes[FCAST_AXES], const fcast_samples *samples,
                                   const fcast_steps *steps, const fcast_monitor *monitor,
                                   fcast_point_list *points, fcast_error *error) {
    *points = (fcast_point_list){0};
    reading p = {path, axes, samples, monitor, points, memory};
    FCAST_TRY(read_points(&p, fcast_is_timed(samples) && steps->count == 0, error));
    FCAST_TRY(check_kind(&p, error));
    FCAST_TRY(check_clock(&p, error));
    if (steps->count > 0)
        FCAST_TRY(repeat_at_steps(&p, steps, error));
    points->at[FCAST_TIME] = points->table->axes[FCAST_TIME].data;
    for (int axis = 0; axis < 3; axis++)
        FCAST_TRY(match_unit(&p, axis, error));
    warn_of_opposite_z(&p);
    return adopt_labels(&p, error);
}

fcast_status fcast_point_list_read(const char *path, const char *const axes[FCAST_AXES],
                                   const fcast_samples *samples, const fcast_steps *steps,
                                   const fcast_monitor *monitor, fcast_point_list *points,
                                   fcast_error *error) {
    return fcast_point_list_take(path, NULL, axes, samples, steps, monitor, points, error);
}

void fcast_point_list_free(fcast_point_list *points) {
    for (int axis = 0; axis < 3; axis++)
        free(points->converted[axis]);
    fcast_samples_free(points->table);
    *points = (fcast_point_list){0};
}
