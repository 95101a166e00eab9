// What a column's name says of it, in any format.
#ifndef FCAST_IO_BASE_VOCABULARY_H
#define FCAST_IO_BASE_VOCABULARY_H

#include <stdbool.h>

typedef enum fcast_quantity {
    FCAST_NO_POSITION = 0,
    FCAST_LONGITUDE,
    FCAST_LATITUDE,
    FCAST_EASTING,
    FCAST_NORTHING,
    FCAST_DEPTH,
    FCAST_HEIGHT,
    FCAST_PRESSURE,
    FCAST_QUANTITIES
} fcast_quantity;

// Whether the name is a usual one for the quantity, with or without a unit: "lat", "depth_ft".
bool fcast_is_usual_name(const char *name, fcast_quantity quantity);

// Whether a word of the name stands for the quantity: "gps_lat", "XCOLLAR", but also "wind_x".
bool fcast_name_suggests(const char *name, fcast_quantity quantity);

// The first quantity that the name suggests.
fcast_quantity fcast_quantity_named(const char *name);

// Whether the name is that of a vertical position and says no more: "Depth water", but not "snow_depth".
bool fcast_is_plain_vertical(const char *name);

// The units that end a name such as "depth_ft", or NULL. The text is static.
const char *fcast_units_in_name(const char *name);

// 'N', 'S', 'E' or 'W' where the units of a longitude or a latitude say so, as "°W" and "degrees_north" do,
// or else its name, as "lon_W" does. Otherwise 0. The units may be NULL.
char fcast_hemisphere_named(const char *name, const char *units);

// The hint of a column such as a year or an hour, which names the column of the whole moment.
#define FCAST_HINT_PART_OF_TIME "part_of_time"

// The hint of a vertical that belongs to the station rather than to the sample. Its text says what shows
// that.
#define FCAST_HINT_OF_STATION "of_station"

#endif
