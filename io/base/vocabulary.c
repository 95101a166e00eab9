#include "io/base/vocabulary.h"

#include "io/base/words.h"

#include <stdio.h>
#include <string.h>

static const struct {
    const char *names, *words;
    const char *letter; // that an affix may join, as in "Xlocation"
} quantities[FCAST_QUANTITIES] = {
    [FCAST_LONGITUDE] = {"longitude lon long lng lons longitudes",
                         "longitude lon lng londd longdd londeg longdeg londec longdec xlong", NULL},
    [FCAST_LATITUDE] = {"latitude lat lats latitudes", "latitude lat latdd latdeg latdec xlat", NULL},
    [FCAST_EASTING] = {"x easting eastings east", "x easting east xc utme", "x"},
    [FCAST_NORTHING] = {"y northing northings north", "y northing north yc utmn", "y"},
    [FCAST_DEPTH] = {"depth deph", "depth deph dep depths ctddepth tvd deptht depthu depthv depthw", NULL},
    [FCAST_HEIGHT] = {"z altitude alt height elevation elev",
                      "z altitude alt height hgt elevation elev ele level lev zlev zc rl", "z"},
    [FCAST_PRESSURE] = {"pressure pres press prs ctdprs plev", "pressure pres press prs ctdprs plev", NULL}};

static const char letter_affixes[] =
    "pos position coord coords coordinate loc location collar utm pt point mid centre center world";

// "Long" is a longitude only among these: not in "long_wave".
static const char angle_words[] = "long deg degs degree degrees d dd dec decimal e w east west gps wgs84 "
                                  "start end ship station site";

// What may stand in the name of a vertical position besides its quantity and its unit.
static const char neutral_words[] = "water sample sampling sampled sensor instrument obs measured ctd gps "
                                    "collar from to top mid msl asl amsl agl in"
                                    " sed sediment soil ice core downhole bgs";

// A short ending is a unit only after the right word: "T_in" is an inlet's, and "u_m" a mean.
#define LENGTHS "x y z easting northing east north depth dep height hgt altitude alt elevation elev rl level"
#define PRESSURES "pressure pres press prs p depth"
#define TEMPERATURES "temperature temp t sst dewpoint"

static const struct {
    const char *endings, *units, *after;
} unit_endings[] = {{"m masl mbsl mbgl mbsf", "m", LENGTHS},
                    {"meter meters metre metres", "m", NULL},
                    {"km kilometers kilometres", "km", NULL},
                    {"cm", "cm", NULL},
                    {"mm", "mm", NULL},
                    {"ft", "ft", LENGTHS},
                    {"feet foot", "ft", NULL},
                    {"in", "inch", "depth height"},
                    {"inch inches", "inch", NULL},
                    {"fm", "fathom", "depth"},
                    {"fathom fathoms", "fathom", NULL},
                    {"dbar dbars decibar decibars", "dbar", NULL},
                    {"db", "dbar", PRESSURES},
                    {"hPa", "hPa", NULL},
                    {"kPa", "kPa", NULL},
                    {"mbar millibar millibars", "mbar", NULL},
                    {"mb", "mbar", PRESSURES},
                    {"Pa", "Pa", PRESSURES},
                    {"psi", "psi", PRESSURES},
                    {"degC deg_C celsius", "degC", NULL},
                    {"degF deg_F fahrenheit", "degF", NULL},
                    {"degK kelvin", "K", NULL},
                    {"C", "degC", TEMPERATURES},
                    {"F", "degF", TEMPERATURES},
                    {"K", "K", TEMPERATURES},
                    {"mg_L mgL mg/L", "mg/L", NULL},
                    {"ug_L ugL ug/L", "ug/L", NULL},
                    {"ug_m3 ugm3 ug/m3", "ug/m3", NULL},
                    {"mg_kg mg/kg", "mg/kg", NULL},
                    {"umol_kg umol/kg", "umol/kg", NULL},
                    {"ppm", "ppm", NULL},
                    {"ppb", "ppb", NULL},
                    {"psu", "psu", NULL},
                    {"pct percent", "%", NULL},
                    {"m_s mps m/s", "m/s", NULL},
                    {"cm_s cm/s", "cm/s", NULL},
                    {"kmh kph km_h km/h", "km/h", NULL},
                    {"mph", "mph", NULL},
                    {"kts knots", "knot", NULL}};

typedef struct split_name {
    char stem[256]; // the name without its unit
    const char *units;
} split_name;

// In "uS_cm" and "degC_per_m" the last word is only a part of the unit.
static bool ends_in_a_numerator(const char *stem) {
    const char *last = stem;
    for (size_t length; (length = fcast_next_word(&stem)) > 0; stem += length)
        last = stem;
    return fcast_is_one_of(last,
                           "per s us ms ds mho umho umhos ohm g mg ug kg w n c k degc db sq square cubic");
}

static split_name split(const char *name) {
    split_name parts = {0};
    const char *at = name;
    for (size_t length = fcast_next_word(&at); length > 0;) {
        snprintf(parts.stem, sizeof parts.stem, "%.*s", (int)(at + length - name), name);
        at += length;
        length = fcast_next_word(&at);
        for (size_t i = 0; length > 0 && i < sizeof unit_endings / sizeof *unit_endings; i++)
            if (fcast_is_one_of(at, unit_endings[i].endings) && !ends_in_a_numerator(parts.stem) &&
                (!unit_endings[i].after || fcast_has_word(parts.stem, unit_endings[i].after))) {
                parts.units = unit_endings[i].units;
                return parts;
            }
    }
    snprintf(parts.stem, sizeof parts.stem, "%s", name);
    return parts;
}

const char *fcast_units_in_name(const char *name) {
    return split(name).units;
}

static bool has_lettered_word(const char *name, const char *letter) {
    for (size_t length; letter && (length = fcast_next_word(&name)) > 0; name += length)
        if ((fcast_same_letters(name, letter, 1) && fcast_is_listed(name + 1, length - 1, letter_affixes)) ||
            (fcast_same_letters(name + length - 1, letter, 1) &&
             fcast_is_listed(name, length - 1, letter_affixes)))
            return true;
    return false;
}

// "depth2" and "lat1"; but z0 is a roughness.
static bool has_numbered_word(const char *name, const char *names) {
    for (size_t length; (length = fcast_next_word(&name)) > 0; name += length)
        if (length > 3 && name[length - 1] >= '1' && name[length - 1] <= '9' &&
            fcast_is_listed(name, length - 1, names))
            return true;
    return false;
}

bool fcast_name_suggests(const char *name, fcast_quantity quantity) {
    return fcast_has_word(name, quantities[quantity].words) ||
           fcast_is_one_of(name, quantities[quantity].names) ||
           has_lettered_word(name, quantities[quantity].letter) ||
           has_numbered_word(name, quantities[quantity].names) ||
           (quantity == FCAST_LONGITUDE && fcast_has_word(name, "long") &&
            fcast_has_only_words(name, angle_words));
}

bool fcast_is_usual_name(const char *name, fcast_quantity quantity) {
    return fcast_name_suggests(name, quantity) &&
           fcast_is_one_of(split(name).stem, quantities[quantity].names);
}

fcast_quantity fcast_quantity_named(const char *name) {
    for (fcast_quantity quantity = FCAST_LONGITUDE; quantity < FCAST_QUANTITIES; quantity++)
        if (fcast_name_suggests(name, quantity))
            return quantity;
    return FCAST_NO_POSITION;
}

bool fcast_is_plain_vertical(const char *name) {
    if (fcast_quantity_named(name) < FCAST_DEPTH)
        return false;
    const split_name parts = split(name);
    const char *at = parts.stem;
    for (size_t length; (length = fcast_next_word(&at)) > 0; at += length) {
        char word[sizeof parts.stem];
        snprintf(word, sizeof word, "%.*s", (int)length, at);
        word[strcspn(word, "0123456789")] = '\0'; // depth2 is a second depth
        // A level alone is a position, but a water level is a measurement.
        const bool is_level = fcast_is_one_of(word, "level") && fcast_has_word(name, "water");
        if (is_level ||
            (word[0] && fcast_quantity_named(word) < FCAST_DEPTH && !fcast_is_one_of(word, neutral_words)))
            return false;
    }
    return true;
}

static char hemisphere_in(const char *text) {
    // "degS" is two words, and "degs" only a plural.
    static const char *const sides[] = {"N north degN", "S south", "E east degE", "W west degW"};
    char found = '\0';
    for (size_t i = 0; i < sizeof sides / sizeof *sides; i++)
        if (fcast_has_word(text, sides[i]))
            found = (char)(found ? '?' : sides[i][0]); // "°N/S" leaves it to the sign
    return found;
}

char fcast_hemisphere_named(const char *name, const char *units) {
    const char *text = hemisphere_in(units) ? units : name;
    const char found = hemisphere_in(text);
    // "West negative" says how the signs are already.
    return (char)(found == '?' || fcast_mentions(text, "neg minus") || fcast_mentions(units, "-W W- -S S-")
                      ? '\0'
                      : found);
}
