// Numbers as text, with a decimal point whatever the locale.
#ifndef FCAST_SRC_BASE_NUMBER_H
#define FCAST_SRC_BASE_NUMBER_H

#include "src/base/error.h"

static inline bool fcast_is_digit(char c) {
    return c >= '0' && c <= '9';
}

// Reads the decimal number at the start of [text, end), correctly rounded: a sign, digits with or without a
// point, an exponent. Returns the first byte after it, or NULL where there is none. Spaces, hexadecimal,
// "nan" and "inf" are not numbers; one that is too large for a double reads as infinity.
const char *fcast_scan_number(const char *text, const char *end, double *number);

// Whether the whole string is one finite number.
bool fcast_parse_number(const char *text, double *number);

// Returned by value, so that fcast_double_text(x).text can be an argument of printf.
typedef struct fcast_number_text {
    char text[32];
} fcast_number_text;

// Short text that reads back as the same number; "nan", "inf" or "-inf" for those.
fcast_number_text fcast_double_text(double number);
fcast_number_text fcast_float_text(float number);

// To two significant digits, so that a choice is easy to read and to type again.
double fcast_round_setting(double number);

// snprintf in the C locale.
int fcast_format(char *buffer, size_t size, const char *format, ...) FCAST_PRINTF(3);

// The same into a new string for free(); NULL when memory is short.
char *fcast_format_new(const char *format, ...) FCAST_PRINTF(1);

#endif
