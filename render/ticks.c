#include "render/ticks.h"

#include "src/base/number.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

double fcast_round_step(double size) {
    const double power = pow(10, floor(log10(size))), lead = size / power * (1 - 1e-9);
    if (lead <= 2)
        return lead <= 1 ? power : 2 * power;
    return lead <= 5 ? 5 * power : 10 * power;
}

static double round_degrees(double size) {
    static const double steps[] = {10, 15, 30, 60};
    for (size_t i = 0; i < sizeof steps / sizeof *steps; i++)
        if (size <= steps[i])
            return i == 0 ? fcast_round_step(size) : steps[i];
    return 90;
}

fcast_ticks fcast_ticks_on(fcast_scale scale, double low, double high, double intervals) {
    if (!(high - low > 1e-13 * fabs(low)) || !isnormal(high - low))
        return (fcast_ticks){0};
    const bool in_degrees = scale != FCAST_SCALE_PLAIN && high - low <= 720;
    const double step = (in_degrees ? round_degrees : fcast_round_step)((high - low) / fmax(intervals, 1));
    const double first = ceil(low / step - 1e-6), last = floor(high / step + 1e-6);
    return (fcast_ticks){first, step, (int)(last - first) + 1};
}

fcast_ticks fcast_ticks_between(double low, double high, double intervals) {
    return fcast_ticks_on(FCAST_SCALE_PLAIN, low, high, intervals);
}

static const char *hemisphere(double degrees, fcast_scale scale) {
    if (degrees == 0 || fabs(degrees) == 180)
        return "°";
    if (scale == FCAST_SCALE_LONGITUDE)
        return degrees > 0 ? "°E" : "°W";
    return degrees > 0 ? "°N" : "°S";
}

fcast_words fcast_tick_words(double value, double step, fcast_scale scale) {
    fcast_words words;
    value = scale == FCAST_SCALE_LONGITUDE ? remainder(value, 360) : value;
    value = fabs(value) < 1e-6 * step ? 0 : value;
    const char *sign = value < 0 && scale == FCAST_SCALE_PLAIN ? "−" : "";
    const char *suffix = scale == FCAST_SCALE_PLAIN ? "" : hemisphere(value, scale);
    const int last_digit = (int)floor(log10(step) + 1e-9);
    if (value != 0 && (last_digit < -5 || last_digit > 5 || fabs(value) >= 1e9)) {
        const int digits = (int)fmin(floor(log10(fabs(value)) + 1e-9) - last_digit + 1, 15);
        fcast_format(words.text, sizeof words.text, "%s%.*g%s", sign, digits, fabs(value), suffix);
    } else {
        const int decimals = last_digit < 0 && last_digit >= -5 ? -last_digit : 0;
        fcast_format(words.text, sizeof words.text, "%s%.*f%s", sign, decimals, fabs(value), suffix);
    }
    return words;
}

// CF writes "m s-1" for "m s⁻¹".
static void raise_powers(const char *units, fcast_words *words) {
    static const char *const powers[] = {"¹", "²", "³"};
    size_t used = 0;
    *words->text = '\0';
    for (const char *at = units; *at && used + 8 < sizeof words->text; at++) {
        const char *digit = at + (*at == '-');
        const bool follows_unit = at > units && strchr("gKlLms", at[-1]);
        const bool is_power =
            follows_unit && *digit >= '1' && *digit <= '3' && (!digit[1] || digit[1] == ' ');
        char *end = words->text + used;
        used += (size_t)(is_power ? sprintf(end, "%s%s", digit > at ? "⁻" : "", powers[*digit - '1'])
                                  : sprintf(end, "%c", *at));
        at = is_power ? digit : at;
    }
}

fcast_words fcast_unit_words(const char *units) {
    static const char *const spellings[][2] = {{"degree_Celsius", "°C"},
                                               {"degrees_Celsius", "°C"},
                                               {"Celsius", "°C"},
                                               {"degC", "°C"},
                                               {"deg_C", "°C"},
                                               {"degree_C", "°C"},
                                               {"degrees_C", "°C"},
                                               {"decibar", "dbar"},
                                               {"meters", "m"},
                                               {"metres", "m"},
                                               {"meter", "m"},
                                               {"metre", "m"},
                                               {"1", ""}};
    const char *shown = units ? units : "";
    for (size_t i = 0; i < sizeof spellings / sizeof *spellings; i++)
        if (strcasecmp(shown, spellings[i][0]) == 0)
            shown = spellings[i][1];
    fcast_words words;
    raise_powers(shown, &words);
    return words;
}

fcast_words fcast_label_words(const char *name, const char *units) {
    const fcast_words unit = fcast_unit_words(units);
    fcast_words words;
    snprintf(words.text, sizeof words.text, *unit.text ? "%.160s (%.80s)" : "%.160s%.80s", name ? name : "",
             unit.text);
    return words;
}

fcast_words fcast_amount_words(double amount, int digits, const char *units) {
    const fcast_words unit = fcast_unit_words(units);
    const char *space = *unit.text && strcmp(unit.text, "°") != 0 ? " " : "";
    // Whole digits are written out, where they are not too many.
    const int whole = fabs(amount) >= 1 && fabs(amount) < 1e7 ? (int)log10(fabs(amount) + 0.5) + 1 : 0;
    fcast_words words;
    fcast_format(words.text, sizeof words.text, "%s%.*g%s%.80s", amount < 0 ? "−" : "",
                 whole > digits ? whole : digits, fabs(amount), space, unit.text);
    return words;
}

fcast_words fcast_length_words(double length, const char *units) {
    if (length >= 2000 && strcmp(fcast_unit_words(units).text, "m") == 0)
        return fcast_amount_words(length / 1000, 3, "km");
    return fcast_amount_words(length, 3, units);
}

fcast_words fcast_count_words(size_t count) {
    char digits[32];
    const int length = snprintf(digits, sizeof digits, "%zu", count);
    fcast_words words = {""};
    for (int i = 0, used = 0; i < length; i++) {
        if (i > 0 && (length - i) % 3 == 0)
            words.text[used++] = ',';
        words.text[used++] = digits[i];
    }
    return words;
}
