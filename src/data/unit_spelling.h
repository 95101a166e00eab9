// From units as people write them to units as UDUNITS reads them.
#ifndef FCAST_SRC_DATA_UNIT_SPELLING_H
#define FCAST_SRC_DATA_UNIT_SPELLING_H

#include <stdbool.h>

// UDUNITS takes all ratios and angles for plain numbers, and would turn degrees into per cent.
typedef enum fcast_unit_kind {
    FCAST_UNIT_OTHER = 0,
    FCAST_UNIT_NUMBER,       // "1" or "1e-3", which also stand for salinity
    FCAST_UNIT_PERCENT,      // may be relative to anything, such as saturation
    FCAST_UNIT_MASS_RATIO,   // "g/kg"
    FCAST_UNIT_VOLUME_RATIO, // "ml/l", "ppmv", "mol/mol"
    FCAST_UNIT_ANGLE,        // holds an angle, as "degree/s" does
    FCAST_UNIT_OPAQUE        // a scale of its own, such as "psu", or an ambiguous one, such as "ppt"
} fcast_unit_kind;

typedef struct fcast_unit {
    char text[160];
    fcast_unit_kind kind;
} fcast_unit;

// False for NULL, and for text that is blank or too long to be a unit.
bool fcast_unit_respell(const char *units, fcast_unit *unit);

// The same, and true, only where a program that uses UDUNITS would misread the units as they stand or not
// know them: "C", "deg F", "db", "UMOL/KG". It is told without loading UDUNITS.
bool fcast_unit_correct(const char *units, fcast_unit *unit);

#endif
