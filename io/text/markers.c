#include "io/text/markers.h"

#include "io/base/words.h"
#include "src/base/number.h"

#include <math.h>

enum { MOST_SUSPECTS = 16 };

static const double float_precision = 1e-7; // a float's marker may be written with more digits, or fewer
static const double huge = 1e20;            // from here on, as 1E31 and 9.96921e36 are, any number is suspect

// ---- Declared ----

static bool is_marker(double value, double marker) {
    return value == marker ||
           (fabs(marker) > 0x1p24 && fabs(value - marker) <= float_precision * fabs(marker));
}

bool fcast_is_declared_marker(const fcast_text_coding *coding, double value) {
    for (size_t i = 0; i < coding->missing_count; i++)
        if (is_marker(value, coding->missing[i]))
            return true;
    return false;
}

static void drop_declared(const fcast_table *table, size_t column, double *values, size_t rows) {
    const fcast_text_coding *coding = &fcast_recipe_of(table, column)->coding;
    size_t beyond[2] = {0, 0};
    for (size_t row = 0; row < rows && coding->missing_count > 0; row++) {
        const bool below = values[row] == coding->beyond_detection[0],
                   above = values[row] == coding->beyond_detection[1];
        if (fcast_is_declared_marker(coding, values[row])) {
            values[row] = NAN;
        } else if (below || above) {
            beyond[above]++;
            values[row] = fcast_out_of_range();
        }
    }
    if (beyond[0] + beyond[1] > 0)
        fcast_warn(
            table->monitor,
            "%s: %zu readings of %s lie below the limit of detection and %zu above it; they are dropped, "
            "which biases the rest",
            table->path, beyond[0], table->columns[column].label.name, beyond[1]);
}

// As for NetCDF, a range that excludes every value is left for the caller to judge.
static void drop_invalid(fcast_table_column *column, const double valid[2], double *values, size_t rows) {
    size_t inside = 0, outside = 0;
    if (isinf(valid[0]) && isinf(valid[1]))
        return;
    for (size_t row = 0; row < rows; row++) {
        inside += values[row] >= valid[0] && values[row] <= valid[1];
        outside += values[row] < valid[0] || values[row] > valid[1];
    }
    column->range_excludes_all = inside == 0 && outside > 0;
    memcpy(column->valid_range, valid, sizeof column->valid_range);
    for (size_t row = 0; row < rows && inside > 0; row++)
        if (values[row] < valid[0] || values[row] > valid[1])
            values[row] = fcast_out_of_range();
}

// ---- Undeclared ----

// Nines, or a row of sevens or eights, with nothing or more nines after the point; and the ends of integers.
static bool looks_like_marker(double value) {
    static const double others[] = {-999.25,     32767,         -32767,   -32768, 65535, 2147483647,
                                    -2147483647, -2147483648.0, -9966699, -1e10,  1e10};
    for (size_t i = 0; i < sizeof others / sizeof *others; i++)
        if (value == others[i])
            return true;
    const double size = fabs(value);
    if (size >= huge || size < 9)
        return size >= huge;
    const uint64_t whole = size < 1e15 ? (uint64_t)size : 0, digit = whole % 10;
    uint64_t rest = whole;
    while (rest > 0 && rest % 10 == digit)
        rest /= 10;
    if (rest > 0 || digit < 7 || (digit < 9 && (whole < 777 || value > 0)) || (whole == 9 && value > 0))
        return false;
    const fcast_number_text text = fcast_double_text(size);
    const char *point = strchr(text.text, '.');
    return !point || point[1 + strspn(point + 1, "9")] == '\0';
}

typedef struct suspects {
    double values[MOST_SUSPECTS];
    size_t count;
    double least, most; // of all other values
} suspects;

static suspects find_suspects(const double *values, size_t rows) {
    suspects found = {.least = INFINITY, .most = -INFINITY};
    for (size_t row = 0; row < rows; row++) {
        const double value = values[row];
        if (!(value < found.least || value > found.most) || !isfinite(value))
            continue;
        size_t i = 0;
        while (i < found.count && found.values[i] != value)
            i++;
        if (i < found.count)
            continue;
        if (found.count < MOST_SUSPECTS && looks_like_marker(value)) {
            found.values[found.count++] = value;
        } else {
            found.least = fmin(found.least, value);
            found.most = fmax(found.most, value);
        }
    }
    return found;
}

// A short marker such as 99 is often a true value, so it must lie further out, or alone below zero.
static bool stands_apart(const suspects *found, double value) {
    const double gap = fmax(found->least - value, value - found->most), range = found->most - found->least;
    if (found->least > found->most)
        return found->count == 1 && fabs(value) >= 999;
    if (fabs(value) >= huge)
        return fmax(fabs(found->least), fabs(found->most)) < 1e-9 * fabs(value);
    if (value < 0 && found->least >= 0)
        return true;
    return gap > 0.25 * fabs(value) && gap > (fabs(value) < 999 ? 1 : 0.25) * range;
}

// -999 may be a true depth, so this only warns.
static void warn_of_undeclared(const fcast_table *table, size_t column, const double *values, size_t rows) {
    const fcast_text_coding *coding = &fcast_recipe_of(table, column)->coding;
    const char *name = table->columns[column].label.name;
    const suspects found = find_suspects(values, rows);
    for (int side = -1; side <= 1; side += 2) {
        fcast_phrase markers = {0};
        double nearest = side < 0 ? -INFINITY : INFINITY;
        for (size_t i = 0; i < found.count; i++) {
            const double value = found.values[i];
            const bool is_below = found.least > found.most ? value < 0 : value < found.least;
            if (is_below != (side < 0) || !stands_apart(&found, value))
                continue;
            fcast_phrase_add(&markers, fcast_double_text(value).text);
            nearest = side < 0 ? fmax(nearest, value) : fmin(nearest, value);
        }
        if (markers.count > 0)
            fcast_warn(
                table->monitor,
                "%s: %s holds %s, far %s its other values; if that means missing, add --where '%s%c%s'",
                table->path, name, markers.text, side < 0 ? "below" : "above", name,
                side * coding->scale < 0 ? '>' : '<',
                fcast_double_text(nearest * coding->scale + coding->offset).text);
    }
}

void fcast_text_decode(fcast_table *table, size_t column, double *values, size_t rows) {
    const fcast_recipe *recipe = fcast_recipe_of(table, column);
    const fcast_text_coding *coding = &recipe->coding;
    if (recipe->origin == FCAST_FROM_TEXT || recipe->origin == FCAST_FROM_DATE ||
        recipe->origin == FCAST_FROM_TIME_PARTS)
        return;
    drop_declared(table, column, values, rows);
    drop_invalid(&table->columns[column], coding->valid, values, rows);
    if (table->columns[column].kind == FCAST_COLUMN_NUMBER && table->glimpsed != &table->columns[column])
        warn_of_undeclared(table, column, values, rows);
    for (size_t row = 0; row < rows && (coding->scale != 1 || coding->offset != 0); row++)
        if (!isnan(values[row]))
            values[row] = values[row] * coding->scale + coding->offset;
}
