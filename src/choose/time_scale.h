// The distance that time counts as, where the search for settings does not decide it.
#ifndef FCAST_SRC_CHOOSE_TIME_SCALE_H
#define FCAST_SRC_CHOOSE_TIME_SCALE_H

#include "src/choose/survey.h"

// To two digits, for each day, hour or second, whichever suits a survey of this duration.
double fcast_round_time_scale(double time_scale, double duration);

// Where a search starts. It makes a survey as long as it is wide, or as much longer as its profiles or tracks
// are dense in time: held-out profiles of one drifting float cannot tell time from space, and a small scale
// would paint its seasons onto the map.
fcast_status fcast_neutral_time_scale(const fcast_survey *survey, const fcast_field_options *settings,
                                      double *time_scale, fcast_error *error);

// By sensor, time matters only where a log has a gap. A stale reading counts as a near neighbour at the age
// when it is as wrong as held-out stations are. The settings are resolved, with a radius, and `values` are
// the survey's.
fcast_status fcast_time_scale_of_logs(const fcast_samples *samples, const double *values,
                                      const fcast_survey *survey, const fcast_field_options *settings,
                                      double *time_scale, fcast_error *error);

#endif
