// The default reach. It comes from how far the grid's nodes and the groups are from the samples, never from
// the distances between samples, whose nearest neighbours may all be in their own profile.
#ifndef FCAST_SRC_CHOOSE_REACH_H
#define FCAST_SRC_CHOOSE_REACH_H

#include "src/choose/survey.h"

typedef struct fcast_reach {
    double radius;
    bool is_uneven; // the samples crowd in places, so that the radius is far too wide there
} fcast_reach;

// For the settings' stretch, method, min_samples and by_level, and any time scale.
fcast_status fcast_choose_reach(const fcast_survey *survey, const fcast_field_options *settings,
                                fcast_reach *reach, fcast_error *error);

// The distance on the map, under the stretch of x and y, that reaches several groups from most places.
fcast_status fcast_reach_on_map(const fcast_survey *survey, const double stretch[3], int min_samples,
                                double *radius, fcast_error *error);

// How many groups lie at about one place on the map, on average.
fcast_status fcast_groups_per_station(const fcast_survey *survey, double *crowding, fcast_error *error);

#endif
