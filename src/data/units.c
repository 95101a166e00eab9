#include "src/data/units.h"

#include "src/base/number.h"
#include "src/data/udunits.h"
#include "src/data/unit_spelling.h"

#include <math.h>
#include <string.h>
#include <strings.h>

// ---- Lengths and pressures, which need no UDUNITS ----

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

double fcast_pascals_in(const char *units) {
    static const struct {
        const char *symbol;
        double pascals;
    } pressures[] = {{"Pa", 1},
                     {"hPa", 1e2},
                     {"kPa", 1e3},
                     {"MPa", 1e6},
                     {"mbar", 1e2},
                     {"dbar", 1e4},
                     {"bar", 1e5},
                     {"atm", 101325},
                     {"psi", 6894.757293168361},
                     {"mm_Hg", 133.322387415},
                     {"inch_Hg", 3386.388640341}};
    fcast_unit unit;
    if (!fcast_unit_respell(units, &unit))
        return 0;
    for (size_t i = 0; i < sizeof pressures / sizeof *pressures; i++)
        if (strcmp(unit.text, pressures[i].symbol) == 0)
            return pressures[i].pascals;
    return 0;
}

// ---- Any two units ----

// Practical salinity is labelled in all these ways, and its numbers are the same in each.
static bool is_salinity_beside(const fcast_unit *a, const fcast_unit *b) {
    double number = 0;
    fcast_parse_number(b->text, &number);
    if (strcmp(a->text, "psu") == 0)
        return number == 1 || number == 1e-3 || strcmp(b->text, "ppt") == 0;
    return strcmp(a->text, "ppt") == 0 && number == 1e-3;
}

static bool kinds_clash(const fcast_unit *a, const fcast_unit *b) {
    if (a->kind == FCAST_UNIT_OPAQUE || (a->kind == FCAST_UNIT_ANGLE && b->kind != FCAST_UNIT_ANGLE))
        return true;
    // Per cent beside g/kg is relative beside specific humidity as often as not.
    return a->kind == FCAST_UNIT_MASS_RATIO &&
           (b->kind == FCAST_UNIT_VOLUME_RATIO || b->kind == FCAST_UNIT_PERCENT);
}

// Takes off the last bits of rounding, so that mg/m3 is exactly ug/L and 0 degC exactly 32 degF.
static double tidy(double number) {
    char text[32];
    double rounded;
    fcast_format(text, sizeof text, "%.12g", number);
    return fcast_parse_number(text, &rounded) && fabs(rounded - number) <= 1e-14 * fabs(number) ? rounded
                                                                                                : number;
}

// "uM" is no micrometre, although a length may be written in any case.
static double metres_in(const char *units, const fcast_unit *unit) {
    return strstr(unit->text, "mol/L") ? 0 : fcast_metres_in(units);
}

static bool relate(const char *from, const char *to, double *scale, double *offset) {
    fcast_unit a, b;
    if (!fcast_unit_respell(from, &a) || !fcast_unit_respell(to, &b))
        return false;
    if (strcmp(a.text, b.text) == 0 || is_salinity_beside(&a, &b) || is_salinity_beside(&b, &a))
        return true;
    const double metres[2] = {metres_in(from, &a), metres_in(to, &b)};
    const double pascals[2] = {fcast_pascals_in(from), fcast_pascals_in(to)};
    if ((metres[0] > 0 || pascals[0] > 0) && (metres[1] > 0 || pascals[1] > 0)) {
        *scale = (metres[0] + pascals[0]) / (metres[1] + pascals[1]);
        return (metres[0] > 0) == (metres[1] > 0);
    }
    if (kinds_clash(&a, &b) || kinds_clash(&b, &a) || !fcast_udunits_convert(a.text, b.text, scale, offset))
        return false;
    // Between "1" and "1e-3" the numbers may be the same, as salinity's are, or a thousand times apart.
    return a.kind != FCAST_UNIT_NUMBER || b.kind != FCAST_UNIT_NUMBER || tidy(*scale) == 1;
}

bool fcast_units_convert(const char *from, const char *to, double *scale, double *offset) {
    double factor = 1, shift = 0;
    const bool related = from && to && (strcmp(from, to) == 0 || relate(from, to, &factor, &shift));
    *scale = related ? tidy(factor) : 1;
    *offset = related ? tidy(shift) : 0;
    return related;
}
