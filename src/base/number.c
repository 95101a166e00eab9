#include "src/base/number.h"

#include <float.h>
#include <locale.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    EXACT_POWERS = 22,    // 1e22 is the last power of ten that a double holds exactly
    MANTISSA_DIGITS = 19, // fit in 64 bits
    DECIDING_DIGITS = 780 // later digits cannot change how a double rounds, except by not being zero
};

static const double powers_of_ten[EXACT_POWERS + 1] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                                       1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                                       1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};

// Makes the C locale this thread's own, and returns the one to restore. The C library keeps that locale as
// a constant, so asking for it neither allocates nor fails.
static locale_t enter_c_locale(void) {
    return uselocale(newlocale(LC_ALL_MASK, "C", (locale_t)0));
}

static void restore_locale(locale_t earlier) {
    freelocale(uselocale(earlier));
}

int fcast_format(char *buffer, size_t size, const char *format, ...) {
    const locale_t earlier = enter_c_locale();
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(buffer, size, format, arguments);
    va_end(arguments);
    restore_locale(earlier);
    return length;
}

char *fcast_format_new(const char *format, ...) {
    const locale_t earlier = enter_c_locale();
    char *text = NULL;
    va_list arguments;
    va_start(arguments, format);
    const int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    restore_locale(earlier);
    return length < 0 ? NULL : text;
}

// One rounding, where the mantissa and the power are both exact.
static double times_power_of_ten(double mantissa, int exponent) {
    return exponent < 0 ? mantissa / powers_of_ten[-exponent] : mantissa * powers_of_ten[exponent];
}

// The digits of [text, end), as an integer, times 10^exponent. strtod is shown no decimal point, so the
// locale does not matter.
static double convert_slowly(const char *text, const char *end, int64_t exponent) {
    char digits[DECIDING_DIGITS + 32];
    size_t count = 0;
    for (; text < end; text++) {
        if (!fcast_is_digit(*text) || (count == 0 && *text == '0'))
            continue;
        if (count < DECIDING_DIGITS) {
            digits[count++] = *text;
            continue;
        }
        exponent++;
        if (*text != '0')
            digits[count - 1] = '1';
    }
    snprintf(digits + count, sizeof digits - count, "e%lld", (long long)exponent);
    return strtod(digits, NULL);
}

// For the 17 to 19 digits that programs write to keep a double exact. The wider type holds the mantissa and
// the power, and rounding twice is harmless unless the first lands midway between two doubles.
static bool convert_widely(uint64_t mantissa, int exponent, double *number) {
    if (LDBL_MANT_DIG != 64 && LDBL_MANT_DIG != 113) // the IEEE formats
        return false;
    const long double power = powers_of_ten[abs(exponent)];
    const long double wide = exponent < 0 ? (long double)mantissa / power : (long double)mantissa * power;
    *number = (double)wide;
    const long double beyond = wide + (wide - *number);
    return beyond == wide || (double)beyond != beyond;
}

// Adds an exponent such as "e-7", where one starts at `text`, and returns what follows.
static const char *scan_exponent(const char *text, const char *end, int64_t *exponent) {
    if (text == end || (*text != 'e' && *text != 'E'))
        return text;
    const char *at = text + 1;
    const bool negative = at < end && *at == '-';
    at += at < end && (*at == '-' || *at == '+');
    if (at == end || !fcast_is_digit(*at))
        return text;
    int64_t power = 0;
    for (; at < end && fcast_is_digit(*at); at++)
        power = power < INT32_MAX ? power * 10 + (*at - '0') : power;
    *exponent += negative ? -power : power;
    return at;
}

static ptrdiff_t leading_zeros(const char *text, const char *end) {
    ptrdiff_t count = 0;
    for (; text < end && (*text == '0' || *text == '.'); text++)
        count += *text == '0';
    return count;
}

const char *fcast_scan_number(const char *text, const char *end, double *number) {
    const bool negative = text < end && *text == '-';
    text += text < end && (*text == '-' || *text == '+');
    const char *at = text, *point = NULL;
    uint64_t mantissa = 0;
    for (; at < end; at++) {
        if (fcast_is_digit(*at))
            mantissa = mantissa * 10 + (uint64_t)(*at - '0');
        else if (*at == '.' && !point)
            point = at;
        else
            break;
    }
    const ptrdiff_t digit_count = at - text - (point != NULL);
    if (digit_count == 0)
        return NULL;
    int64_t exponent = point ? point + 1 - at : 0;
    const char *after = scan_exponent(at, end, &exponent);
    const bool fits =
        digit_count - leading_zeros(text, at) <= MANTISSA_DIGITS && llabs(exponent) <= EXACT_POWERS;
    double size = 0;
    if (fits && mantissa >> DBL_MANT_DIG == 0)
        size = times_power_of_ten((double)mantissa, (int)exponent);
    else if (!fits || !convert_widely(mantissa, (int)exponent, &size))
        size = convert_slowly(text, at, exponent);
    *number = negative ? -size : size;
    return after;
}

bool fcast_parse_number(const char *text, double *number) {
    const char *end = text + strlen(text);
    return fcast_scan_number(text, end, number) == end && isfinite(*number);
}

// Writes mantissa / 10^decimals without trailing zeros.
static fcast_number_text fixed_point_text(bool negative, uint64_t mantissa, int decimals) {
    for (; decimals > 0 && mantissa % 10 == 0; decimals--)
        mantissa /= 10;
    char reversed[sizeof(fcast_number_text)];
    size_t count = 0;
    for (int place = 0; mantissa > 0 || place <= decimals; place++, mantissa /= 10) {
        if (place > 0 && place == decimals)
            reversed[count++] = '.';
        reversed[count++] = (char)('0' + mantissa % 10);
    }
    fcast_number_text result = {"-"};
    for (char *at = result.text + negative; count > 0; at++)
        *at = reversed[--count];
    return result;
}

// Writes a number of everyday size with the fewest digits, from `fewest` to `most` (at most 15), that read
// back the same. It is many times faster than printf, which tables of millions of numbers feel.
static bool everyday_text(double number, int fewest, int most, bool single, fcast_number_text *result) {
    const double size = fabs(number);
    if (!(size >= 1e-4 && size < 1e6 * (single ? 1 : 1e9)))
        return false;
    const int whole_digits = (int)floor(log10(size)) + 1;
    for (int digits = fewest; digits <= most; digits++) {
        const int decimals = digits - whole_digits;
        const double mantissa = rint(times_power_of_ten(size, decimals));
        const double read = times_power_of_ten(mantissa, -decimals);
        if (decimals >= 0 && (single ? (double)(float)read : read) == size) {
            *result = fixed_point_text(number < 0, (uint64_t)mantissa, decimals);
            return true;
        }
    }
    return false;
}

static fcast_number_text number_text(double number, bool single) {
    const int fewest = single ? FLT_DIG : DBL_DIG, most = single ? FLT_DECIMAL_DIG : DBL_DECIMAL_DIG;
    fcast_number_text result = {"nan"};
    if (isnan(number) || everyday_text(number, fewest, single ? most : DBL_DIG, single, &result))
        return result;
    for (int digits = fewest; digits <= most; digits++) {
        double read = 0;
        fcast_format(result.text, sizeof result.text, "%.*g", digits, number);
        if (digits < most && fcast_parse_number(result.text, &read) &&
            (single ? (double)(float)read : read) == number)
            break;
    }
    return result;
}

fcast_number_text fcast_double_text(double number) {
    return number_text(number, false);
}

fcast_number_text fcast_float_text(float number) {
    return number_text(number, true);
}

double fcast_round_setting(double number) {
    char text[32];
    double rounded = 0;
    fcast_format(text, sizeof text, "%.1e", number);
    return fcast_parse_number(text, &rounded) ? rounded : number;
}
