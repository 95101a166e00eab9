#include "io/read/points.h"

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
} reading;

static void pass_on_warning(void *monitor, bool warning, const char *text) {
    if (warning)
        fcast_warn(monitor, "%s", text);
}

static fcast_status read_points(reading *p, fcast_error *error) {
    fcast_read_request found = {.options = fcast_read_defaults(),
                                .unnamed = FCAST_UNNAMED_NONE,
                                .keep_every_row = true,
                                .like = p->samples};
    fcast_read_request alike = found;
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
    if (status != FCAST_OK && (strstr(error->message, "--x") || strstr(error->message, "--z")))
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

static fcast_status match_unit(reading *p, int axis, fcast_error *error) {
    const fcast_column *given = &p->list->table->axes[axis];
    const char *wanted = p->samples->axes[axis].label.units;
    const double from = fcast_metres_in(given->label.units), to = fcast_metres_in(wanted);
    p->list->at[axis] = given->data;
    if (from == 0 || to == 0 || from == to)
        return FCAST_OK;
    double *converted = fcast_allocate(p->list->table->count, sizeof *converted);
    if (!converted)
        return fcast_out_of_memory(error, "the points");
    for (size_t i = 0; i < p->list->table->count; i++)
        converted[i] = given->data[i] * from / to;
    p->list->at[axis] = p->list->converted[axis] = converted;
    fcast_note(p->monitor, "the points' %s is converted from %s to %s", given->label.name, given->label.units,
               wanted);
    return FCAST_OK;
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

fcast_status fcast_point_list_read(const char *path, const char *const axes[3], const fcast_samples *samples,
                                   const fcast_monitor *monitor, fcast_point_list *points,
                                   fcast_error *error) {
    *points = (fcast_point_list){0};
    reading p = {path, axes, samples, monitor, points};
    FCAST_TRY(read_points(&p, error));
    FCAST_TRY(check_kind(&p, error));
    for (int axis = 0; axis < 3; axis++)
        FCAST_TRY(match_unit(&p, axis, error));
    warn_of_opposite_z(&p);
    return FCAST_OK;
}

void fcast_point_list_free(fcast_point_list *points) {
    for (int axis = 0; axis < 3; axis++)
        free(points->converted[axis]);
    fcast_samples_free(points->table);
    *points = (fcast_point_list){0};
}
