// What the automatic choices know about the samples' times.
#ifndef FCAST_SRC_CHOOSE_HISTORY_H
#define FCAST_SRC_CHOOSE_HISTORY_H

#include "src/choose/survey.h"

// Whether the rows where `values` is not NaN are the logs of fixed sensors.
fcast_status fcast_are_logs(const fcast_samples *samples, const double *values, bool *are_logs,
                            fcast_error *error);

// Every sensor's value at each of some moments, whose times become 0, 1, 2 and so on.
fcast_status fcast_snapshots_draw(const fcast_samples *samples, const double *values,
                                  const fcast_field_options *settings, fcast_samples **snapshots,
                                  fcast_error *error);
// The time scale under which each of them stands alone, where their box has these unstretched sides.
double fcast_scale_between_snapshots(const double extent[3], const double stretch[3]);

// As fcast_survey_take, for timed samples, with its `in_time`. By sensor that is of such snapshots. Of the
// settings it uses threads, cycle, method and by_sensor.
fcast_status fcast_survey_with_history(const fcast_samples *samples, const double *values, size_t most,
                                       const fcast_field_options *settings, fcast_survey *survey,
                                       fcast_error *error);

// Settings by sensor, changed so that each of a survey's snapshots stands alone.
fcast_field_options fcast_settings_for_snapshots(const fcast_survey *snapshots,
                                                 const fcast_field_options *settings);

// The samples of a window that is neither among the emptiest nor the fullest, without their times.
fcast_status fcast_typical_window(const fcast_samples *samples, size_t variable,
                                  const fcast_field_options *options, fcast_samples **typical,
                                  fcast_error *error);

#endif
