#include "io/read/filter.h"

#include "io/base/vocabulary.h"
#include "io/text/date_order.h"
#include "src/base/number.h"
#include "src/data/dates.h"

#include <float.h>
#include <math.h>

enum { BELOW = 1, EQUAL = 2, ABOVE = 4 };

typedef struct condition {
    char name[FCAST_MAX_FILTER_BYTES], value[FCAST_MAX_FILTER_BYTES];
    unsigned accepts; // where a cell may lie, relative to the value
} condition;

// Copies the text without the blanks and the quotes around it.
static void copy_bare(char *target, const char *start, const char *end) {
    while (start < end && fcast_is_cell_blank(*start))
        start++;
    while (end > start && fcast_is_cell_blank(end[-1]))
        end--;
    if (end - start >= 2 && (*start == '"' || *start == '\'') && end[-1] == *start) {
        start++;
        end--;
    }
    memcpy(target, start, (size_t)(end - start));
    target[end - start] = '\0';
}

static unsigned comparison_of(const char *sign, size_t length) {
    static const struct {
        const char *sign;
        unsigned accepts;
    } comparisons[] = {{"<", BELOW}, {"<=", BELOW | EQUAL}, {">", ABOVE},         {">=", ABOVE | EQUAL},
                       {"=", EQUAL}, {"==", EQUAL},         {"!=", BELOW | ABOVE}};
    for (size_t i = 0; i < sizeof comparisons / sizeof *comparisons; i++)
        if (strlen(comparisons[i].sign) == length && memcmp(comparisons[i].sign, sign, length) == 0)
            return comparisons[i].accepts;
    return 0;
}

static fcast_status parse(const char *text, condition *parsed, fcast_error *error) {
    static const char signs[] = "<>=!";
    if (strlen(text) >= FCAST_MAX_FILTER_BYTES)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "--where takes at most %d bytes; give one condition to each",
                          FCAST_MAX_FILTER_BYTES - 1);
    const char *sign = text + strcspn(text, signs), *value = sign + strspn(sign, signs);
    copy_bare(parsed->name, text, sign);
    copy_bare(parsed->value, value, value + strlen(value));
    parsed->accepts = comparison_of(sign, (size_t)(value - sign));
    if (!parsed->accepts || !parsed->name[0] || !parsed->value[0])
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "--where needs a name, one of < <= > >= == != and a value, in quotes as in "
                          "'PRES<=500', not '%s'",
                          text);
    if (isnan(fcast_text_code(parsed->value, strlen(parsed->value))))
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "--where cannot compare %s with a blank, which is a missing value and passes no "
                          "condition; name the value to keep",
                          parsed->name);
    if (strpbrk(value, "<>="))
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "--where takes one comparison, not '%s'; repeat the option, and all must hold",
                          text);
    return FCAST_OK;
}

fcast_status fcast_filter_check(const char *text, fcast_error *error) {
    condition parsed;
    return parse(text, &parsed, error);
}

static bool is_ordering(const condition *parsed) {
    return parsed->accepts != EQUAL && parsed->accepts != (BELOW | ABOVE);
}

// A date without a time is its midnight, but equals every moment of its day.
static bool date_span(const condition *parsed, const char *units, const char *calendar, double span[2]) {
    if (!fcast_date_in_units(parsed->value, units, calendar, &span[0]))
        return false;
    span[1] = span[0];
    char noon_text[FCAST_MAX_FILTER_BYTES + sizeof "T12:00"];
    double noon;
    fcast_format(noon_text, sizeof noon_text, "%sT12:00", parsed->value);
    if (!is_ordering(parsed) && fcast_date_in_units(noon_text, units, calendar, &noon))
        span[1] = nextafter(2 * noon - span[0], -INFINITY);
    return true;
}

static fcast_cell value_of(const condition *parsed) {
    return (fcast_cell){parsed->value, parsed->value + strlen(parsed->value), false};
}

// For a date that is written as a text file may write it, such as "25/02/2024" or "4 Jan 2024 12:30".
static fcast_status written_span(const condition *parsed, const fcast_table *table, double span[2],
                                 fcast_error *error) {
    enum { DAY = 86400, EITHER = 1U << FCAST_DAY_FIRST | 1U << FCAST_MONTH_FIRST };
    const fcast_cell_date date = fcast_cell_as_date(value_of(parsed));
    unsigned orders = 0;
    FCAST_TRY(fcast_asked_date_orders(table->options, &orders, error));
    orders &= date.orders & EITHER;
    if (orders == 0 || (date.has_short_year && !date.is_fixed) ||
        (orders == EITHER && date.midnight[FCAST_DAY_FIRST] != date.midnight[FCAST_MONTH_FIRST]))
        return fcast_fail(
            error, FCAST_ERROR_ARGUMENT,
            "--where cannot tell the day, the month and the year of '%s' apart; write a date like "
            "2024-01-04",
            parsed->value);
    span[0] = span[1] = date.midnight[orders & 1U << FCAST_DAY_FIRST ? FCAST_DAY_FIRST : FCAST_MONTH_FIRST] +
                        date.clock.seconds;
    if (!is_ordering(parsed) && !date.clock.is_given)
        span[1] = nextafter(span[0] + DAY, -INFINITY);
    return FCAST_OK;
}

static fcast_status time_span(const condition *parsed, const fcast_table *table, fcast_filter *filter,
                              double span[2], fcast_error *error) {
    const fcast_table_column *column = &table->columns[filter->column];
    if (date_span(parsed, column->label.units, fcast_table_hint(column, "calendar"), span))
        return FCAST_OK;
    const bool is_from_text = column->label.units && strcmp(column->label.units, FCAST_EPOCH_UNITS) == 0;
    const fcast_wall_clock clock = fcast_cell_as_clock(value_of(parsed));
    if (is_from_text && fcast_cell_as_date(value_of(parsed)).orders)
        return written_span(parsed, table, span, error);
    if (is_from_text && clock.is_given) {
        filter->is_daily = true;
        span[0] = span[1] = fcast_time_of_day(clock.seconds);
        if (!clock.has_zone)
            fcast_note(table->monitor, "--where takes %s as a time of day in UTC", parsed->value);
        return FCAST_OK;
    }
    return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                      "--where cannot express '%s' in the units and calendar of %s (%s); write a date like "
                      "2024-01-04 or 2024-01-04T12:30Z, or a number",
                      parsed->value, parsed->name, column->label.units);
}

// The numbers that count as equal to the condition's value.
static fcast_status span_of(const condition *parsed, const fcast_table *table, fcast_filter *filter,
                            double span[2], fcast_error *error) {
    const fcast_table_column *column = &table->columns[filter->column];
    const bool is_text = column->kind == FCAST_COLUMN_TEXT, is_time = column->kind == FCAST_COLUMN_TIME;
    if (is_text && date_span(parsed, FCAST_EPOCH_UNITS, NULL, span))
        return FCAST_OK;
    if (is_text) {
        span[0] = span[1] = fcast_text_code(parsed->value, strlen(parsed->value));
        if (is_ordering(parsed) && !(span[0] > FCAST_TEXT_CODE_MAX))
            return fcast_fail(error, FCAST_ERROR_INPUT,
                              "%s in %s holds text, which --where compares only by == and !=", parsed->name,
                              table->path);
        return FCAST_OK;
    }
    if (fcast_parse_number(parsed->value, &span[0])) {
        filter->single = column->storage == FCAST_FLOAT32 && fabs(span[0]) <= FLT_MAX;
        span[0] = span[1] = filter->single ? (double)(float)span[0] : span[0];
        if (is_time)
            fcast_note(table->monitor, "--where takes %s as %s; a date is written like 2024-01-04",
                       parsed->value, column->label.units);
        return FCAST_OK;
    }
    const char *whole = fcast_table_hint(column, FCAST_HINT_PART_OF_TIME);
    if (whole) // a date cannot be compared with the digits 20240104, but with the moment that they are part
               // of
        FCAST_TRY(fcast_table_find(table, whole, "--where", &filter->column, error));
    if (is_time || whole)
        return time_span(parsed, table, filter, span, error);
    return fcast_fail(
        error, FCAST_ERROR_ARGUMENT,
        "--where needs a number for %s, not '%s'; dates work where the units are 'UNIT since DATE'",
        parsed->name, parsed->value);
}

fcast_status fcast_filter_make(const char *text, const fcast_table *table, fcast_filter *filter,
                               fcast_error *error) {
    condition parsed;
    double span[2];
    *filter = (fcast_filter){0};
    FCAST_TRY(parse(text, &parsed, error));
    FCAST_TRY(fcast_table_find(table, parsed.name, "--where", &filter->column, error));
    FCAST_TRY(span_of(&parsed, table, filter, span, error));
    filter->low = span[0];
    filter->high = span[1];
    filter->outside = parsed.accepts == (BELOW | ABOVE);
    if (is_ordering(&parsed) && (parsed.accepts & BELOW)) {
        // The codes of words lie below all numbers, but are not less than them.
        filter->low =
            table->columns[filter->column].kind == FCAST_COLUMN_TEXT ? FCAST_TEXT_CODE_MAX + 1 : -INFINITY;
        filter->high = parsed.accepts & EQUAL ? span[1] : nextafter(span[0], -INFINITY);
    } else if (is_ordering(&parsed)) {
        filter->low = parsed.accepts & EQUAL ? span[0] : nextafter(span[1], INFINITY);
        filter->high = INFINITY;
    }
    return FCAST_OK;
}
