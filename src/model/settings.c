#include "src/model/settings.h"

#include "kernels/engine.h"
#include "src/base/growing.h"
#include "src/model/transform.h"
#include "src/space/domain.h"

#include <math.h>

enum { MAX_THREADS = 1024, MAX_POWER = 64 };

#define MOST_NUMBER 1e100 // of a covariance, so that its squares and ratios are finite
#define FIRST_SIZE FCAST_SIZE_THROUGH(fcast_field_options, monitor)

static fcast_status require_range(const char *name, double number, double most, fcast_error *error) {
    if (number >= 0 && number <= most && isfinite(number))
        return FCAST_OK;
    if (isinf(most))
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "%s is %g; give a finite number above 0", name,
                          number);
    return fcast_fail(error, FCAST_ERROR_ARGUMENT, "%s is %g; give a number above 0 and up to %g", name,
                      number, most);
}

static fcast_status check_enums(const fcast_field_options *options, fcast_error *error) {
    const struct {
        const char *name;
        unsigned value, last;
    } enums[] = {{"method", options->method, FCAST_KRIGING},
                 {"covariance", options->covariance, FCAST_GAUSSIAN},
                 {"fill", options->fill, FCAST_FILL_VALUE},
                 {"backend", options->backend, FCAST_BACKEND_OPENCL},
                 {"transform", options->transform, FCAST_TRANSFORM_DIRECTION},
                 {"by_level", options->by_level, FCAST_OFF},
                 {"average_repeats", options->average_repeats, FCAST_OFF},
                 {"may_balance", options->may_balance, FCAST_OFF},
                 {"may_detrend", options->may_detrend, FCAST_OFF},
                 {"tune", options->tune, FCAST_OFF},
                 {"cycle", options->cycle, FCAST_CYCLE_DAY},
                 {"by_sensor", options->by_sensor, FCAST_OFF},
                 {"by_beam", options->by_beam, FCAST_OFF}};
    for (size_t i = 0; i < sizeof enums / sizeof *enums; i++)
        if (enums[i].value > enums[i].last)
            return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                              "%s is %u, which fieldcast %s does not know; use a value of its enum",
                              enums[i].name, enums[i].value, fcast_version());
    return FCAST_OK;
}

static fcast_status check_time(const fcast_field_options *options, fcast_error *error) {
    FCAST_TRY(require_range("time_scale", options->time_scale, INFINITY, error));
    FCAST_TRY(require_range("window", options->window,
                            FCAST_LONGEST_MONTHS * (options->window_in_months ? 1 : FCAST_MEAN_MONTH),
                            error));
    if (options->window > 0 && (options->time_scale > 0 || options->by_sensor == FCAST_ON))
        return fcast_fail(
            error, FCAST_ERROR_ARGUMENT,
            "a window takes its samples alike, whatever their times, so it excludes %s; give only one",
            options->time_scale > 0 ? "a time scale" : "going by sensor");
    return FCAST_OK;
}

static fcast_status check_kriging(const fcast_field_options *options, fcast_error *error) {
    FCAST_TRY(require_range("length", options->length, MOST_NUMBER, error));
    FCAST_TRY(require_range("sill", options->sill, MOST_NUMBER, error));
    FCAST_TRY(require_range("nugget", options->nugget, MOST_NUMBER, error));
    FCAST_TRY(require_range("max_error", options->max_error, INFINITY, error));
    if (options->method != FCAST_KRIGING && (fcast_shapes_covariance(options) || options->max_error > 0))
        return fcast_fail(
            error, FCAST_ERROR_ARGUMENT,
            "only kriging has a covariance and an error; choose that method, or leave them out for %s",
            fcast_method_name(options->method));
    if ((options->length > 0 && options->length < 1 / MOST_NUMBER) ||
        (options->sill > 0 && options->sill < 1 / MOST_NUMBER))
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "the length or the sill is too small to hold; give at least %g", 1 / MOST_NUMBER);
    return FCAST_OK;
}

const char *fcast_beam_rival(const fcast_field_options *options) {
    const struct {
        bool is_asked;
        const char *name;
    } rivals[] = {
        {options->method != FCAST_SHEPARD, "another method"},
        {options->radius > 0 || options->neighbors > 0, "another reach"},
        {(options->power > 0 && options->power != 2) || options->min_samples > 1, "a power and min_samples"},
        {options->balance || options->detrend || options->average_repeats == FCAST_ON,
         "balancing, detrending and averaging repeats"},
        {options->by_level == FCAST_ON || options->by_sensor == FCAST_ON, "going by level or by sensor"},
        {options->cycle != FCAST_CYCLE_NONE && options->window == 0, "a cycle without a window"},
        {fcast_domain_bars(options->domain), "barriers"}};
    for (size_t i = 0; i < sizeof rivals / sizeof *rivals; i++)
        if (rivals[i].is_asked)
            return rivals[i].name;
    return NULL;
}

fcast_status fcast_check_beam(const fcast_field_options *options, fcast_error *error) {
    if (options->by_beam == FCAST_ON && fcast_beam_rival(options))
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "going by beam has its own weights, and excludes %s; give only one",
                          fcast_beam_rival(options));
    return FCAST_OK;
}

static fcast_status check_options(const fcast_field_options *options, fcast_error *error) {
    FCAST_TRY(check_enums(options, error));
    FCAST_TRY(check_time(options, error));
    FCAST_TRY(check_kriging(options, error));
    FCAST_TRY(fcast_check_beam(options, error));
    FCAST_TRY(require_range("radius", options->radius, INFINITY, error));
    FCAST_TRY(require_range("neighbors", options->neighbors, FCAST_MAX_NEIGHBORS, error));
    FCAST_TRY(require_range("power", options->power, MAX_POWER, error));
    FCAST_TRY(require_range("min_samples", options->min_samples, INFINITY, error));
    FCAST_TRY(require_range("threads", options->threads, MAX_THREADS, error));
    for (int axis = 0; axis < 3; axis++)
        FCAST_TRY(require_range("stretch", options->stretch[axis], INFINITY, error));
    if (options->neighbors > 0 && options->min_samples > options->neighbors)
        return fcast_fail(
            error, FCAST_ERROR_ARGUMENT,
            "min_samples is %d, but neighbors lets only %d take part; lower the one or raise the other",
            options->min_samples, options->neighbors);
    return FCAST_OK;
}

fcast_status fcast_field_options_import(const fcast_field_options *given, fcast_field_options *options,
                                        fcast_error *error) {
    fcast_field_options imported;
    FCAST_TRY(
        fcast_struct_import(given, FIRST_SIZE, "fcast_field_defaults", &imported, sizeof imported, error));
    // Such a caller passes tuned or chosen settings back, and would lose a switch that its struct cannot
    // hold.
    if (given && given->struct_size == FIRST_SIZE)
        imported.by_level = imported.average_repeats = FCAST_OFF;
    if (given && given->struct_size < FCAST_SIZE_THROUGH(fcast_field_options, by_beam))
        imported.by_beam = FCAST_OFF;
    imported.balance |= imported.may_balance == FCAST_ON;
    imported.detrend |= imported.may_detrend == FCAST_ON;
    *options = imported;
    return check_options(options, error);
}

void fcast_field_options_export(const fcast_field_options *options, fcast_field_options *given) {
    if (given->struct_size >= FIRST_SIZE)
        fcast_struct_export(options, sizeof *options, given);
}

static fcast_switch switch_of(bool on) {
    return on ? FCAST_ON : FCAST_OFF;
}

void fcast_settings_resolve(fcast_field_options *options, const fcast_label *label) {
    options->power = options->power > 0 ? options->power : 2;
    options->min_samples = options->min_samples > 0 ? options->min_samples : 1;
    for (int axis = 0; axis < 3; axis++)
        options->stretch[axis] = options->stretch[axis] > 0 ? options->stretch[axis] : 1;
    options->by_level = switch_of(options->by_level == FCAST_ON);
    options->average_repeats = switch_of(options->average_repeats == FCAST_ON);
    options->by_sensor = switch_of(options->by_sensor == FCAST_ON);
    options->by_beam = switch_of(options->by_beam == FCAST_ON);
    options->may_balance = options->may_detrend = options->tune = FCAST_AUTO;
    if (options->transform == FCAST_TRANSFORM_AUTO)
        options->transform = fcast_transform_implied(label);
    // Kriging's own equations discount crowded and repeated samples.
    if (options->method == FCAST_KRIGING) {
        options->balance = false;
        options->average_repeats = FCAST_OFF;
    }
    // It promises a sample's own value, which may be a category.
    if (options->method == FCAST_NEAREST) {
        options->detrend = false;
        options->average_repeats = FCAST_OFF;
    }
}

fcast_field_options fcast_settings_timeless(const fcast_field_options *settings) {
    fcast_field_options timeless = *settings;
    timeless.time_scale = timeless.window = 0;
    timeless.window_in_months = false;
    timeless.cycle = FCAST_CYCLE_NONE;
    timeless.by_sensor = FCAST_OFF;
    return timeless;
}

fcast_status fcast_settings_suit(const fcast_field_options *options, const fcast_samples *samples,
                                 fcast_error *error) {
    if (!fcast_is_timed(samples) &&
        (fcast_uses_time(options) || options->cycle || options->by_sensor == FCAST_ON))
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "the settings use time, but the samples have none; read them with their times");
    if (fcast_is_timed(samples) && samples->clock.elapsed_unit > 0 && options->cycle == FCAST_CYCLE_YEAR)
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "%s has no dates, and so no place in the year; give it units such as 'days since "
                          "2024-01-01', or name another time",
                          samples->axes[FCAST_TIME].label.name);
    return FCAST_OK;
}

void fcast_settings_run_as(fcast_field_options *settings, const fcast_field_options *running) {
    settings->backend = running->backend;
    settings->threads = running->threads;
    settings->monitor = running->monitor;
}

void fcast_settings_drop_kriging(fcast_field_options *options) {
    options->method = FCAST_SHEPARD;
    options->covariance = FCAST_SHAPE_AUTO;
    options->length = options->sill = options->nugget = options->max_error = 0;
    options->has_nugget = options->max_error_is_share = false;
}
