// Round numbers along a scale, and the words around them.
#ifndef FCAST_RENDER_TICKS_H
#define FCAST_RENDER_TICKS_H

#include "src/data/samples.h"

// The values (first + i) * step, for i below count.
typedef struct fcast_ticks {
    double first, step;
    int count;
} fcast_ticks;

typedef enum fcast_scale { FCAST_SCALE_PLAIN = 0, FCAST_SCALE_LONGITUDE, FCAST_SCALE_LATITUDE } fcast_scale;

typedef struct fcast_words {
    char text[256];
} fcast_words;

// The least of 1, 2 or 5 times a power of ten that is at least `size`, which is positive.
double fcast_round_step(double size);

// The multiples of a round step in [low, high], at most `intervals` steps apart from end to end.
fcast_ticks fcast_ticks_between(double low, double high, double intervals);

// The same, but degrees step by 15, 30, 60 or 90 in place of 20, 50 or 100.
fcast_ticks fcast_ticks_on(fcast_scale scale, double low, double high, double intervals);

static inline double fcast_tick(const fcast_ticks *ticks, int i) {
    return (ticks->first + i) * ticks->step;
}

// A value with as many digits as tell apart values that are `step` apart: "−2.5", "20°W".
fcast_words fcast_tick_words(double value, double step, fcast_scale scale);

// Units as they are printed: "°C" for "degree_Celsius". Empty for none.
fcast_words fcast_unit_words(const char *units);

// "Name (units)".
fcast_words fcast_label_words(const char *name, const char *units);

// A number of so many significant digits, and its units: "−2.5 °C".
fcast_words fcast_amount_words(double amount, int digits, const char *units);

// The same for a distance, which turns from metres to kilometres where it is long.
fcast_words fcast_length_words(double length, const char *units);

// A count with commas between its thousands.
fcast_words fcast_count_words(size_t count);

#endif
