// The ticks along one of the box's axes, and their words.
#ifndef FCAST_RENDER_SCALES_H
#define FCAST_RENDER_SCALES_H

#include "render/box.h"
#include "render/ticks.h"

enum { FCAST_MAX_TICKS = 32 };

// In the data's coordinates.
typedef struct fcast_tick_list {
    int count;
    double values[FCAST_MAX_TICKS];
    double step; // the least between two
} fcast_tick_list;

fcast_tick_list fcast_tick_list_of(fcast_ticks ticks);

fcast_scale fcast_scale_of(const fcast_box *box, int axis);

// Along z, in steps that widen where the ruler is a root.
fcast_tick_list fcast_ticks_down(const fcast_box *box, const fcast_ruler *ruler, double intervals);

fcast_words fcast_axis_tick_words(const fcast_box *box, int axis, double value, double step);
fcast_words fcast_axis_name(const fcast_box *box, int axis);

// A coordinate with its unit, as finely as a picture of the box shows it; and a place on the map.
fcast_words fcast_coordinate_words(const fcast_box *box, int axis, double value);
fcast_words fcast_place_words(const fcast_box *box, const double place[2]);

// The unit of the box's lengths; may be NULL.
const char *fcast_box_length_units(const fcast_box *box);

#endif
