#include "src/data/unit_spelling.h"

#include "src/base/number.h"

#include <string.h>

typedef struct spelling {
    const char *proper, *others; // others are separated by spaces
} spelling;

// Whole units, in any case and without their spaces, underscores, dots, commas, brackets and carets. UDUNITS
// would read "C" as a coulomb, "deg C" as an angle times that, and "ms-1" as per millisecond.
static const spelling whole_units[] = {
    {"degC", "C °C ºC ˚C ℃ oC degC degreeC degreesC Celsius degCelsius degreeCelsius degreesCelsius °Celsius "
             "centigrade degreeCentigrade degreesCentigrade Cel ITS-90 ITS90 ITS-90degC degCITS-90"},
    {"degF", "F °F ºF ˚F ℉ oF degF degreeF degreesF Fahrenheit degFahrenheit degreeFahrenheit "
             "degreesFahrenheit ITS-90degF"},
    {"K", "K °K kelvin kelvins degK degreeK degreesK degKelvin degreeKelvin degreesKelvin"},
    {"psu", "psu pss pss-78 pss78 pss-1978 practicalsalinityunit practicalsalinityunits"},
    {"ppt", "ppt"},
    {"1e-3", "‰ permil permille ppth"},
    {"percent", "% percent pct %RH RH%"},
    {"degree", "degree degrees deg degs ° º degT degreeT degreesT degreeTrue degreesTrue °T"},
    {"m/s", "m/s ms-1 mps m/sec meter/second meters/second meterspersecond metrespersecond"},
    {"cm/s", "cm/s cms-1 cm/sec"},
    {"mm/s", "mms-1"},
    {"km/h", "km/h kph kmh kmph kmh-1 km/hr"},
    {"mile/h", "mph"},
    {"ft/s", "fps fts-1"},
    {"knot", "kt kts kn knot knots"},
    {"mm/h", "mmh-1 mmhr-1"},
    {"kg/m3", "kg/m3 kgm-3"},
    {"g/m3", "gm-3"},
    {"g/cm3", "g/cc gcm-3"},
    {"mg/m3", "mg/m3 mgm-3"},
    {"ug/m3", "ug/m3 ugm-3 µgm-3 μgm-3"},
    {"mg/L", "mg/l mgl-1"},
    {"ug/L", "ug/l ugl-1 µgl-1 μgl-1"},
    {"mL/L", "ml/l mll-1"},
    {"g/kg", "g/kg gkg-1"},
    {"kg/kg", "kgkg-1"},
    {"g/t", "g/t gpt"},
    {"umol/kg", "umolkg-1 µmolkg-1 μmolkg-1 micromolkg-1"},
    {"umol/L", "umoll-1 µmoll-1 μmoll-1"},
    {"mmol/m3", "mmolm-3"},
    {"W/m2", "W/m2 Wm-2"},
    {"S/m", "Sm-1 mhos/m"},
    {"mS/cm", "mS/cm mScm-1"},
    {"uS/cm", "uS/cm uScm-1"},
    {"inch_Hg", "inHg inchHg inchesHg"},
    {"mm_Hg", "mmHg"},
    {"dBZ", "dBZ"},
};

// Words whose case matters. To UDUNITS "db" and "mb" are parts of a barn, and M is no molarity.
static const spelling exact_words[] = {
    {"dbar", "db"},     {"mbar", "mb mB MB"}, {"(mmol/L)", "mM"}, {"(umol/L)", "uM µM μM"},
    {"(nmol/L)", "nM"}, {"(pmol/L)", "pM"},   {"m", "M"},         {"g", "gm"},
};

// Words in any case, as in the capitals of WHP-exchange.
static const spelling words[] = {
    {"dbar", "dbar dbars decibar decibars"},
    {"mbar", "mbar mbars millibar millibars"},
    {"bar", "bar bars"},
    {"Pa", "Pa pascal pascals"},
    {"hPa", "hPa hectopascal hectopascals"},
    {"kPa", "kPa kilopascal kilopascals"},
    {"psi", "psi psia"},
    {"atm", "atm atmosphere atmospheres"},
    {"uatm", "uatm µatm μatm microatmosphere microatmospheres"},
    {"mol", "mol mole moles"},
    {"mmol", "mmol mmole mmoles millimol millimole millimoles"},
    {"umol", "umol µmol μmol umole umoles micromol micromole micromoles"},
    {"nmol", "nmol nanomol nanomole nanomoles"},
    {"pmol", "pmol picomol picomole picomoles"},
    {"(umol/L)", "micromolar"},
    {"kg", "kg kilogram kilograms"},
    {"ug", "ug µg μg mcg microgram micrograms"},
    {"L", "l liter liters litre litres"},
    {"mL", "ml cc"},
    {"cm", "cm"},
    {"km", "km"},
    {"h", "hr hrs"},
    {"s", "sec secs"},
    {"S", "mho mhos"},
    {"mS", "mmho mmhos"},
    {"uS", "umho umhos µmho µmhos"},
    {"degC", "degC °C"},
    {"degF", "degF °F"},
    {"degree", "deg degs degree degrees °"},
    {"rad", "rad radian radians"},
    {"ppm", "ppm"},
    {"ppb", "ppb"},
    {"ppmv", "ppmv"},
    {"ppbv", "ppbv"},
    {"pptv", "pptv"},
};

static char lower(char c) {
    return (char)(c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c);
}

static bool is_listed(const char *word, size_t length, const char *list, bool any_case) {
    while (*list) {
        const size_t listed = strcspn(list, " ");
        size_t same = 0;
        while (listed == length && same < length &&
               (any_case ? lower(word[same]) == lower(list[same]) : word[same] == list[same]))
            same++;
        if (listed == length && same == length)
            return true;
        list += listed + (list[listed] == ' ');
    }
    return false;
}

#define LOOK_UP(table, word, length, any_case)                                                               \
    look_up(table, sizeof(table) / sizeof *(table), word, length, any_case)

static const char *look_up(const spelling *table, size_t count, const char *word, size_t length,
                           bool any_case) {
    for (size_t i = 0; i < count; i++)
        if (is_listed(word, length, table[i].others, any_case))
            return table[i].proper;
    return NULL;
}

static const char *respell_whole(const char *units) {
    char bare[48];
    size_t length = 0;
    for (; *units; units++) {
        if (strchr(" _^*,()[]", *units) || (*units == '.' && !fcast_is_digit(units[1])))
            continue;
        if (length == sizeof bare)
            return NULL;
        bare[length++] = *units;
    }
    return LOOK_UP(whole_units, bare, length, true);
}

// A word is made of letters and these signs.
static size_t word_length(const char *text) {
    static const char *const signs[] = {"µ", "μ", "°", "_"};
    size_t length = 0;
    for (size_t step = 1; step > 0; length += step) {
        step = lower(text[length]) >= 'a' && lower(text[length]) <= 'z';
        for (size_t i = 0; i < sizeof signs / sizeof *signs; i++)
            if (strncmp(text + length, signs[i], strlen(signs[i])) == 0)
                step = strlen(signs[i]);
    }
    return length;
}

static bool append(fcast_unit *unit, const char *text, size_t length) {
    const size_t used = strlen(unit->text);
    if (used + length >= sizeof unit->text)
        return false;
    memcpy(unit->text + used, text, length);
    unit->text[used + length] = '\0';
    return true;
}

static bool respell_words(const char *units, fcast_unit *unit) {
    while (*units) {
        const size_t length = word_length(units), taken = length ? length : 1;
        const char *proper = LOOK_UP(exact_words, units, length, false);
        proper = proper ? proper : LOOK_UP(words, units, length, true);
        if (!(proper ? append(unit, proper, strlen(proper)) : append(unit, units, taken)))
            return false;
        units += taken;
    }
    return true;
}

// How many of the unit's words are in the list.
static int count_words(const char *text, const char *list) {
    int count = 0;
    for (size_t length; *text; text += length ? length : 1) {
        length = word_length(text);
        count += is_listed(text, length, list, false);
    }
    return count;
}

static fcast_unit_kind kind_of(const char *text) {
    double number;
    if (fcast_parse_number(text, &number))
        return FCAST_UNIT_NUMBER;
    if (strcmp(text, "percent") == 0)
        return FCAST_UNIT_PERCENT;
    if (count_words(text, "psu ppt dB count counts"))
        return FCAST_UNIT_OPAQUE;
    if (count_words(text, "rad arcdeg arcmin arcsec rpm") || strstr(text, "degree"))
        return FCAST_UNIT_ANGLE;
    if (count_words(text, "t kg g mg ug ng pg gram grams milligram milligrams") == 2)
        return FCAST_UNIT_MASS_RATIO;
    if (count_words(text, "ppmv ppbv pptv") || count_words(text, "L mL uL") == 2 ||
        count_words(text, "mol mmol umol nmol pmol") == 2)
        return FCAST_UNIT_VOLUME_RATIO;
    return FCAST_UNIT_OTHER;
}

// "m s⁻¹" becomes "m s-1", without the blanks around it.
static bool lower_powers(const char *units, fcast_unit *unit) {
    static const spelling powers[] = {{"-", "⁻"}, {"-", "−"}, {"1", "¹"}, {"2", "²"}, {"3", "³"}, {" ", "·"}};
    for (units += strspn(units, " "); units[strspn(units, " ")];) {
        const char *proper = units;
        size_t taken = 1;
        for (size_t i = 0; i < sizeof powers / sizeof *powers; i++)
            if (strncmp(units, powers[i].others, strlen(powers[i].others)) == 0) {
                proper = powers[i].proper;
                taken = strlen(powers[i].others);
            }
        if (*proper == '\n' || !append(unit, proper, 1)) // UDUNITS would echo a newline
            return false;
        units += taken;
    }
    return unit->text[0] != '\0';
}

bool fcast_unit_respell(const char *units, fcast_unit *unit) {
    fcast_unit plain = {0};
    *unit = plain;
    if (!units || !lower_powers(units, &plain))
        return false;
    const char *whole = respell_whole(plain.text);
    if (!(whole ? append(unit, whole, strlen(whole)) : respell_words(plain.text, unit)))
        return false;
    unit->kind = kind_of(unit->text);
    return true;
}

static bool is_in_capitals(const char *units) {
    size_t capitals = 0;
    for (; *units; units++) {
        if (*units >= 'a' && *units <= 'z')
            return false;
        capitals += lower(*units) != *units;
    }
    return capitals >= 2;
}

bool fcast_unit_correct(const char *units, fcast_unit *unit) {
    static const char misread[] = "C F db mb mB uM µM μM nM mM pM ms-1 ms^-1 cms-1 mph kph";
    if (!fcast_unit_respell(units, unit) || unit->kind == FCAST_UNIT_OPAQUE || strcmp(units, unit->text) == 0)
        return false;
    const bool is_temperature = is_listed(unit->text, strlen(unit->text), "degC degF K", false);
    return is_in_capitals(units) || (is_temperature && strchr(units, ' ')) ||
           is_listed(units, strlen(units), misread, false);
}
