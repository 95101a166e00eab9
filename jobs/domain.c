#include "jobs/domain.h"

#include "io/base/words.h"
#include "io/crs/projection.h"
#include "io/crs/system.h"
#include "io/domain/gridded.h"
#include "io/domain/mask_file.h"
#include "io/domain/stl.h"
#include "io/read/axis_scores.h"
#include "src/base/growing.h"
#include "src/choose/earth.h"
#include "src/space/metric.h"
#include "src/space/relief.h"

#include <math.h>
#include <stdlib.h>
#include <sys/stat.h>

#define OTHER_UNIT 100.0 // walls this many times larger or smaller than the samples' box are likely in one

static bool is_named(const char *name, const char *word) {
    return name && strcmp(name, word) == 0;
}

static bool has_heights(const fcast_samples *samples) {
    return fcast_has_heights(fcast_vertical_of(samples->axes[2].label.units, samples->z_down));
}

// ---- Masks ----

// It covers the samples' box, and half as much again on each side.
static fcast_status draw_chart(const fcast_samples *samples, fcast_domain *domain, fcast_error *error) {
    if (samples->geographic)
        return FCAST_OK;
    if (!fcast_crs_definition(samples))
        return fcast_fail(
            error, FCAST_ERROR_INPUT,
            "the mask %s is in longitude and latitude, but the samples' %s and %s are not, and name no "
            "projection; give a mask in their coordinates",
            domain->mask_name, samples->axes[0].label.name, samples->axes[1].label.name);
    fcast_chart *chart = domain->chart = malloc(sizeof *chart);
    if (!chart)
        return fcast_out_of_memory(error, "the mask");
    const fcast_samples timeless = fcast_timeless(samples);
    fcast_samples *nodes = NULL;
    FCAST_TRY(fcast_samples_like(&timeless, FCAST_CHART_NODES, 0, &nodes, error));
    double min[3], max[3];
    fcast_samples_bounds(samples, min, max);
    const double side = fmax(fmax(max[0] - min[0], max[1] - min[1]), 1);
    for (int axis = 0; axis < 2; axis++) {
        chart->first[axis] = 0.5 * (min[axis] + max[axis]) - side;
        chart->step[axis] = 2 * side / (FCAST_CHART_SIDE - 1);
        for (int i = 0; i < FCAST_CHART_NODES; i++) {
            const int index = axis ? i / FCAST_CHART_SIDE : i % FCAST_CHART_SIDE;
            nodes->axes[axis].data[i] = chart->first[axis] + chart->step[axis] * index;
        }
    }
    const fcast_status status = fcast_unproject(nodes, error);
    for (int i = 0; i < FCAST_CHART_NODES; i++)
        fcast_chart_set(chart, i, nodes->axes[0].data[i], nodes->axes[1].data[i]);
    fcast_samples_free(nodes);
    return status;
}

static fcast_status require_heights(const fcast_samples *samples, const fcast_domain *domain,
                                    fcast_error *error) {
    return has_heights(samples) || (domain->mask && domain->mask->is_of_columns)
               ? FCAST_OK
               : fcast_fail(error, FCAST_ERROR_INPUT,
                            "the mask %s is in heights, but the samples' %s is in %s, which stands for no "
                            "one height; name "
                            "a height with --z, or give a map of 0s and 1s",
                            domain->mask_name, samples->axes[2].label.name, samples->axes[2].label.units);
}

static fcast_status yield(const fcast_samples *samples, const fcast_monitor *monitor, fcast_domain *domain,
                          fcast_error *error) {
    size_t buried = 0;
    FCAST_TRY(fcast_yield_to_samples(domain, samples, &buried, error));
    if (buried > 0)
        (domain->only_blanks || 2 * buried < samples->count ? fcast_note : fcast_warn)(
            monitor,
            "%zu of the %zu samples lie outside the built-in relief's %s, so it gives way around them",
            buried, samples->count, domain->mask->kind == FCAST_MASK_SEA ? "water" : "air");
    return FCAST_OK;
}

static fcast_status open_earth(const fcast_samples *samples, const fcast_monitor *monitor,
                               fcast_domain *domain, fcast_error *error) {
    if (!fcast_has_relief())
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "this build has no built-in relief; give --mask a file, or build again with "
                          "ferret-datasets installed");
    FCAST_TRY(require_heights(samples, domain, error));
    FCAST_TRY(draw_chart(samples, domain, error));
    FCAST_TRY(fcast_earth_mask(domain, samples, !is_named(domain->mask_name, "land"), error));
    return yield(samples, monitor, domain, error);
}

static bool may_be_at_sea(const fcast_samples *samples) {
    return fcast_has_relief() && has_heights(samples) &&
           (samples->z_down || fcast_is_depth(&samples->axes[2].label)) && fcast_crs_definition(samples);
}

// Leaves no mask where the samples are not plainly in the sea.
static fcast_status try_sea(const fcast_samples *samples, const fcast_monitor *monitor, fcast_domain *domain,
                            fcast_error *error) {
    if (!may_be_at_sea(samples))
        return FCAST_OK;
    const fcast_status charted = draw_chart(samples, domain, error);
    if (charted != FCAST_OK) // a system that PROJ does not know is no fault of a job that asked nothing of it
        return charted == FCAST_ERROR_MEMORY ? charted : FCAST_OK;
    FCAST_TRY(fcast_earth_mask(domain, samples, true, error));
    if (!fcast_are_at_sea(domain, samples)) {
        fcast_mask_free(domain->mask);
        domain->mask = NULL;
        return FCAST_OK;
    }
    fcast_note(monitor,
               "chose --mask auto, as the samples lie in the sea: land and the sea floor get no values; "
               "--mask sea makes them barriers too");
    return yield(samples, monitor, domain, error);
}

static fcast_status open_mask(const fcast_samples *samples, const fcast_domain_request *request,
                              fcast_domain *domain, fcast_error *error) {
    const char *name = domain->mask_name;
    domain->only_blanks = is_named(name, "auto");
    if (!name || is_named(name, "none"))
        return FCAST_OK;
    if (domain->only_blanks && !request->is_decided)
        return try_sea(samples, request->monitor, domain, error);
    if (domain->only_blanks || is_named(name, "sea") || is_named(name, "land"))
        return open_earth(samples, request->monitor, domain, error);
    FCAST_TRY(fcast_mask_read(name, samples, request->monitor, &domain->mask, error));
    FCAST_TRY(require_heights(samples, domain, error));
    return domain->mask->geographic ? draw_chart(samples, domain, error) : FCAST_OK;
}

static fcast_status count_outside(const fcast_samples *samples, const fcast_monitor *monitor,
                                  const fcast_domain *domain, fcast_error *error) {
    if (domain->vertical.decibars > 0 && !domain->mask->is_of_columns)
        fcast_note(monitor, "the mask's heights are converted to %s, by latitude",
                   samples->axes[2].label.units);
    for (size_t i = 0; i < samples->variable_count; i++) {
        fcast_admitted admitted;
        FCAST_TRY(fcast_domain_admit(domain, samples, i, &admitted, error));
        free(admitted.column.data);
        if (admitted.left_out > 0)
            fcast_warn(monitor, "%s: %zu of the %zu samples lie outside the mask, and are left out",
                       samples->variables[i].label.name, admitted.left_out,
                       fcast_summarise(samples->variables[i].data, samples->count).count);
    }
    return FCAST_OK;
}

// ---- Walls ----

static fcast_status open_walls(const fcast_samples *samples, const fcast_monitor *monitor,
                               fcast_domain *domain, fcast_error *error) {
    if (samples->geographic)
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "walls are in the samples' x, y and z, and these are degrees; project them with "
                          "--crs, or use --mask");
    FCAST_TRY(fcast_stl_read(domain->walls_name, &domain->walls, error));
    const fcast_wall_box *box = domain->walls->boxes;
    double min[3], max[3], own = 0, theirs = 0, apart = 0;
    fcast_samples_bounds(samples, min, max);
    for (int axis = 0; axis < 3; axis++) {
        domain->middle[axis] =
            min[axis] + (0.4713 + 0.0217 * axis) * (max[axis] - min[axis]); // where no wall is likely
        own = fmax(own, box->max[axis] - box->min[axis]);
        theirs = fmax(theirs, max[axis] - min[axis]);
        apart = fmax(apart, fmax(box->min[axis] - max[axis], min[axis] - box->max[axis]));
    }
    fcast_note(monitor, "the walls are %zu triangles over %g,%g,%g,%g,%g,%g", domain->walls->count,
               box->min[0], box->max[0], box->min[1], box->max[1], box->min[2], box->max[2]);
    if (theirs > 0 && (apart > 0.5 * theirs || own > OTHER_UNIT * theirs || theirs > OTHER_UNIT * own))
        fcast_warn(monitor,
                   "the walls do not seem to fit the samples, which lie over %g,%g,%g,%g,%g,%g; STL has no "
                   "unit, so export "
                   "them in that of the samples, and about the same origin",
                   min[0], max[0], min[1], max[1], min[2], max[2]);
    return FCAST_OK;
}

// ---- The whole ----

static fcast_status open_parts(const fcast_samples *samples, const fcast_domain_request *request,
                               fcast_domain *domain, fcast_error *error) {
    fcast_domain_adopt(domain, samples);
    domain->is_open = true;
    FCAST_TRY(open_mask(samples, request, domain, error));
    if (domain->mask)
        FCAST_TRY(count_outside(samples, request->monitor, domain, error));
    if (domain->only_blanks && !domain->mask) { // so that a plan does not try it again, on other samples
        free(domain->mask_name);
        domain->mask_name = request->mask ? strdup("none") : NULL;
        if (request->mask && !domain->mask_name)
            return fcast_out_of_memory(error, "the domain");
    }
    return domain->walls_name ? open_walls(samples, request->monitor, domain, error) : FCAST_OK;
}

fcast_status fcast_domain_make(const fcast_samples *samples, const fcast_domain_request *request,
                               fcast_domain **domain, fcast_error *error) {
    fcast_domain *made = *domain = NULL;
    const char *mask = request->mask || !request->tries_sea ? request->mask : "auto";
    if (!mask && !request->walls)
        return FCAST_OK;
    FCAST_TRY(fcast_domain_named(mask, request->walls, &made, error));
    const fcast_status status = open_parts(samples, request, made, error);
    if (status == FCAST_OK && (made->mask_name || made->walls_name))
        *domain = made;
    else
        fcast_domain_free(made);
    return status;
}

fcast_status fcast_spare_file(const char *output, const char *name, fcast_error *error) {
    struct stat written, read;
    if (!name || stat(output, &written) != 0)
        return FCAST_OK;
    char *path = fcast_gridded_path(name);
    if (!path)
        return fcast_out_of_memory(error, "names");
    const bool is_same =
        stat(path, &read) == 0 && read.st_dev == written.st_dev && read.st_ino == written.st_ino;
    free(path);
    return is_same ? fcast_fail(error, FCAST_ERROR_ARGUMENT,
                                "the output %s would replace the input %s; choose another name", output, name)
                   : FCAST_OK;
}

fcast_status fcast_spare_domain(const char *output, const fcast_domain *domain, fcast_error *error) {
    FCAST_TRY(fcast_spare_file(output, domain ? domain->mask_name : NULL, error));
    return fcast_spare_file(output, domain ? domain->walls_name : NULL, error);
}

// ---- The public calls ----

fcast_status fcast_domain_open(const fcast_samples *samples, const fcast_domain_options *options,
                               fcast_domain **domain, fcast_error *error) {
    if (domain)
        *domain = NULL;
    if (!samples || !domain)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "samples and domain must not be NULL");
    fcast_domain_options own;
    FCAST_TRY(fcast_struct_import(options, FCAST_SIZE_THROUGH(fcast_domain_options, monitor),
                                  "fcast_domain_defaults", &own, sizeof own, error));
    const fcast_domain_request request = {own.mask    ? own.mask
                                          : own.walls ? NULL
                                                      : "auto",
                                          own.walls, .monitor = &own.monitor};
    return fcast_domain_make(samples, &request, domain, error);
}

bool fcast_domain_contains(const fcast_domain *domain, double x, double y, double z) {
    return isfinite(x + y + z) && (!domain || fcast_domain_holds(domain, (const double[]){x, y, z}));
}
