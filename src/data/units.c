#include "src/data/units.h"

#include <math.h>
#include <stdbool.h>
#include <string.h>
#include <strings.h>

typedef struct length_unit {
    const char *symbol, *names[2]; // names may take a plural s
    double metres;
} length_unit;

static const length_unit length_units[] = {
    {"m", {"metre", "meter"}, 1},
    {"km", {"kilometre", "kilometer"}, 1e3},
    {"dm", {"decimetre", "decimeter"}, 1e-1},
    {"cm", {"centimetre", "centimeter"}, 1e-2},
    {"mm", {"millimetre", "millimeter"}, 1e-3},
    {"um", {"micrometre", "micrometer"}, 1e-6},
    {"ft", {"foot", "feet"}, 0.3048},
    {"in", {"inch", "inche"}, 0.0254},
    {"yd", {"yard", "yard"}, 0.9144},
    {"mi", {"mile", "statute_mile"}, 1609.344},
    {"nmi", {"nautical_mile", "nmile"}, 1852},
    {"fathom", {"fathom", "fathom"}, 1.8288},
    {"us-ft", {"US_survey_foot", "US_survey_feet"}, 1200.0 / 3937},
};

// Instruments often add a datum, as in "m MSL" or "meters above ground".
static bool is_datum(const char *rest) {
    static const char *const datums[] = {"msl", "amsl", "asl", "agl", "above", "below", "(msl)", "(agl)"};
    rest += strspn(rest, " _");
    const size_t length = strcspn(rest, " _");
    for (size_t i = 0; i < sizeof datums / sizeof *datums; i++)
        if (strlen(datums[i]) == length && strncasecmp(rest, datums[i], length) == 0)
            return true;
    return *rest == '\0';
}

static bool spells(const char *units, const char *word, bool plural) {
    const size_t length = strlen(word);
    if (strncasecmp(units, word, length) != 0)
        return false;
    const char *rest = units + length;
    rest += plural && (*rest == 's' || *rest == 'S');
    return (*rest == '\0' || *rest == ' ' || *rest == '_') && is_datum(rest);
}

double fcast_metres_in(const char *units) {
    if (!units)
        return 0;
    units += strspn(units, " ");
    for (size_t i = 0; i < sizeof length_units / sizeof *length_units; i++) {
        const length_unit *unit = &length_units[i];
        if (spells(units, unit->symbol, false) || spells(units, unit->names[0], true) ||
            spells(units, unit->names[1], true))
            return unit->metres;
    }
    return 0;
}
