// Field options, as a caller gives them and as they are once resolved.
#ifndef FCAST_SRC_MODEL_SETTINGS_H
#define FCAST_SRC_MODEL_SETTINGS_H

#include "src/base/method.h"
#include "src/data/samples.h"

// Takes a caller's options, of any release or NULL, to this release's struct, and checks their ranges.
fcast_status fcast_field_options_import(const fcast_field_options *given, fcast_field_options *options,
                                        fcast_error *error);
void fcast_field_options_export(const fcast_field_options *options, fcast_field_options *given);

static inline bool fcast_has_reach(const fcast_field_options *options) {
    return options->radius > 0 || options->neighbors > 0 || options->method == FCAST_NEAREST ||
           options->method == FCAST_KRIGING || options->by_beam == FCAST_ON;
}

// What the options ask for that going by beam excludes, for a message; NULL for nothing.
const char *fcast_beam_rival(const fcast_field_options *options);
// Refuses options that ask for both.
fcast_status fcast_check_beam(const fcast_field_options *options, fcast_error *error);

static inline bool fcast_has_power(const fcast_field_options *options) {
    return options->method == FCAST_SHEPARD && options->by_beam != FCAST_ON;
}

static inline bool fcast_gives_nugget(const fcast_field_options *options) {
    return options->has_nugget || options->nugget > 0;
}

// Whether they give any of kriging's covariance, and whether all.
static inline bool fcast_shapes_covariance(const fcast_field_options *options) {
    return options->covariance || options->length > 0 || options->sill > 0 || fcast_gives_nugget(options);
}

static inline bool fcast_gives_covariance(const fcast_field_options *options) {
    return options->covariance && options->length > 0 && options->sill > 0 && fcast_gives_nugget(options);
}

static inline fcast_duration fcast_window_width(const fcast_field_options *options) {
    return (fcast_duration){options->window, options->window_in_months};
}

// Leaves Shepard's method, without the options that only kriging takes.
void fcast_settings_drop_kriging(fcast_field_options *options);

// Whether resolved settings are for samples with times.
static inline bool fcast_uses_time(const fcast_field_options *settings) {
    return settings->time_scale > 0 || settings->window > 0;
}

// The same settings for the samples of one moment.
fcast_field_options fcast_settings_timeless(const fcast_field_options *settings);

// Refuses time options for samples that have no times, and a yearly cycle for those that have no dates.
fcast_status fcast_settings_suit(const fcast_field_options *options, const fcast_samples *samples,
                                 fcast_error *error);

// Gives each choice that is still open its plain value, which is off for a switch, and turns off the stages
// that would break the method's promises. The reach stays as it is. `label` is the variable's, or NULL.
void fcast_settings_resolve(fcast_field_options *options, const fcast_label *label);

// Copies backend, threads and monitor, which say how a job runs and not what it gives.
void fcast_settings_run_as(fcast_field_options *settings, const fcast_field_options *running);

#endif
