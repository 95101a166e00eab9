// A made-up survey of a room on a sunny day: two warm windows, a cold vent in the ceiling, a partition with a
// door between them, and sensors that were put wherever there was a place for them.
#ifndef FCAST_SAMPLES_ROOM_H
#define FCAST_SAMPLES_ROOM_H

#include "src/data/samples.h"

#include <stdio.h>

// The room reaches from 0 to these, in metres.
#define FCAST_ROOM_LENGTH 8.0
#define FCAST_ROOM_WIDTH 5.0
#define FCAST_ROOM_HEIGHT 3.0

// What the sensors measure, before their noise, in degrees Celsius.
double fcast_room_temperature(const double at[3]);

// The partition, as STL.
void fcast_room_put_walls(FILE *stream);

// `count` sensors with the variables temperature and humidity. A seed always gives the same survey.
fcast_status fcast_room_survey(size_t count, uint64_t seed, fcast_samples **samples, fcast_error *error);

#endif
