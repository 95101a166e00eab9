// The time that a picture shows, among the data's steps.
#ifndef FCAST_RENDER_MOMENT_H
#define FCAST_RENDER_MOMENT_H

#include "render/parts.h"

// The time for a view's show-time: any among the samples', or a finished grid's nearest step. It is NaN where
// the data have no steps, and a time far from all of them is refused.
fcast_status fcast_moment_of(const fcast_data *data, const char *text, double *time, fcast_error *error);

// There is at least one.
size_t fcast_nearest_step(const fcast_steps *steps, double time);

// Sets a view's show-time.
void fcast_view_show_time(fcast_view *view, const fcast_data *data, double time);

// The times, or phases, of the samples that are drawn with a time: its window's, or those nearer to it than
// to the steps beside it.
typedef struct fcast_present {
    fcast_interval interval;
    fcast_clock clock;
    fcast_cycle cycle;
} fcast_present;

fcast_present fcast_present_of(const fcast_data *data, const fcast_field_options *options, double time);

// Every row is, of samples without times.
bool fcast_is_present(const fcast_present *present, const fcast_samples *samples, size_t row);

#endif
