// What a column says of itself: how well it could play each part in a position.
#ifndef FCAST_IO_READ_AXIS_SCORES_H
#define FCAST_IO_READ_AXIS_SCORES_H

#include "io/base/table.h"

typedef enum fcast_axis_part {
    FCAST_AS_LONGITUDE,
    FCAST_AS_LATITUDE,
    FCAST_AS_EASTING,
    FCAST_AS_NORTHING,
    FCAST_AS_VERTICAL,
    FCAST_AXIS_PARTS
} fcast_axis_part;

// The evidence adds up.
enum {
    FCAST_AS_LAST_RESORT = 1,
    FCAST_BY_PLAIN_NAME = 5,
    FCAST_BY_WORD = 10,
    FCAST_BY_DIRECTION = 20,
    FCAST_BY_AXIS = 35,
    FCAST_BY_UNITS = 40,
    FCAST_BY_STANDARD_NAME = 40,
    FCAST_BY_NAME = 50
};

// 0 where nothing speaks for it.
int fcast_axis_score(const fcast_table_column *column, fcast_axis_part part);

// 0, 1 or 2 for x, y or z.
static inline int fcast_axis_of(fcast_axis_part part) {
    return part == FCAST_AS_VERTICAL ? 2 : (int)part % 2;
}

// Whether it is a longitude rather than a latitude, or the reverse.
bool fcast_is_angle(const fcast_label *label, fcast_axis_part part);

// Whether its units are those of an angle, or of radians in particular.
bool fcast_declares_angle(const fcast_label *label);
bool fcast_is_in_radians(const fcast_label *label);

bool fcast_is_pressure(const fcast_label *label); // by its names, whatever its units
bool fcast_is_in_pressure_units(const fcast_label *label);
bool fcast_is_depth(const fcast_label *label);

// Whether it is the height of the land, or of a borehole's collar.
bool fcast_is_terrain(const fcast_table_column *column);

#endif
