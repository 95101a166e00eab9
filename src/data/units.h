// Units of measure.
#ifndef FCAST_SRC_DATA_UNITS_H
#define FCAST_SRC_DATA_UNITS_H

#include <stdbool.h>

// Metres in one of these units; 0 where they are not a length. NULL is accepted.
double fcast_metres_in(const char *units);

// Pascals in one of these units; 0 where they are not a pressure. NULL is accepted.
double fcast_pascals_in(const char *units);

// A value in `to` is scale * (the value in `from`) + offset. Two spellings of one unit give exactly 1 and 0.
// False, with 1 and 0, where either is NULL or unknown, or they measure different things: a length and a
// pressure, a ratio of masses and one of volumes, decibels and power. Any thread may call it.
bool fcast_units_convert(const char *from, const char *to, double *scale, double *offset);

#endif
