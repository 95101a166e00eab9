// A search along one setting at a time, by held-out error. Each setting has a ladder of values, and a step
// must gain enough not to be chance. The defaults and tuning are two routes through the same ladders.
#ifndef FCAST_SRC_CHOOSE_SEARCH_H
#define FCAST_SRC_CHOOSE_SEARCH_H

#include "src/choose/trials.h"

typedef enum fcast_knob {
    FCAST_KNOB_VERTICAL = 0, // the stretches, in half octaves from where they start
    FCAST_KNOB_HORIZONTAL,
    FCAST_KNOB_TIME, // its scale, likewise
    FCAST_KNOB_BALANCE,
    FCAST_KNOB_DETREND,
    FCAST_KNOB_POWER,     // Shepard's, from 1 to 4
    FCAST_KNOB_METHOD,    // an fcast_method
    FCAST_KNOB_GROWTH,    // of the radius, in half octaves from what fcast_choose_reach gives
    FCAST_KNOB_NEIGHBORS, // none, and then 4, 8, 16 and so on
    FCAST_KNOBS
} fcast_knob;

typedef enum fcast_route { FCAST_ROUTE_DEFAULTS = 0, FCAST_ROUTE_TUNING } fcast_route;

typedef struct fcast_search {
    fcast_field_options settings; // resolved: where it starts, and afterwards the best
    bool is_free[FCAST_KNOBS];    // the others stay as they are; a free growth sets the radius
    double growth;                // likewise
    double least_vertical;        // stretch that may be tried
    double most_time_scale;       // likewise; 0 for any
    bool has_judged;              // false where the survey has too few groups, and nothing was changed
} fcast_search;

fcast_status fcast_search_run(const fcast_survey *survey, fcast_route route, fcast_search *search,
                              fcast_error *error);

#endif
