// UDUNITS-2, loaded when it is first needed. Most runs convert nothing, and are spared reading its database.
#ifndef FCAST_SRC_DATA_UDUNITS_H
#define FCAST_SRC_DATA_UDUNITS_H

#include <stdbool.h>

// As fcast_units_convert, for units in UDUNITS' own spelling. False too where the conversion is no straight
// line, as from a logarithm or a reciprocal, and where the library cannot be loaded.
bool fcast_udunits_convert(const char *from, const char *to, double *scale, double *offset);

// Whether the library and its database can be loaded.
bool fcast_udunits_available(void);

#endif
