// Units of measure.
#ifndef FCAST_SRC_DATA_UNITS_H
#define FCAST_SRC_DATA_UNITS_H

// Metres in one of these units; 0 where they are not a length. NULL is accepted.
double fcast_metres_in(const char *units);

#endif
