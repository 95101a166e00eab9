#include "io/read/time_column.h"

#include "io/base/words.h"

#include <math.h>
#include <string.h>

// ---- Finding it ----

static bool is_duration(const char *units) {
    return units && fcast_time_unit(units, strlen(units)).amount > 0;
}

static bool is_years(const fcast_table_column *column) {
    return fcast_is_one_of(fcast_leaf_name(column->label.name),
                           "year yr decimal_year decimalyear dec_year") &&
           (!column->label.units || fcast_is_one_of(column->label.units, "year years yr"));
}

static bool is_declared(const fcast_table_column *column) {
    return fcast_same_text(column->label.standard_name, "time") ||
           fcast_same_text(fcast_table_hint(column, "axis"), "T") ||
           fcast_same_text(fcast_table_hint(column, "_CoordinateAxisType"), "Time");
}

// 0 for a column that is no time. Dates come before bare numbers, and a reading's own time before its file's.
static int merit_of(const fcast_table_column *column) {
    const char *name = fcast_leaf_name(column->label.name);
    const bool is_named =
        fcast_is_one_of(name, "time times juld datetime date_time timestamp gps_time gpstime solutiontime") ||
        fcast_has_only_words(name, "time date utc gmt obs observation sample iso unix epoch elapsed");
    const bool is_aside =
        fcast_has_word(name, "base reference creation update launch bnds bounds nominal location") ||
        fcast_same_text(column->label.standard_name, "forecast_reference_time");
    const int clues = 4 * is_declared(column) + 2 * is_named;
    if (column->kind == FCAST_COLUMN_TIME)
        return is_aside && !is_declared(column) ? 10 : 20 + clues;
    const bool is_elapsed =
        is_duration(column->label.units) &&
        (fcast_has_word(name, "time elapsed") || fcast_has_only_words(name, "t s sec secs seconds"));
    return clues > 0 || is_elapsed ? 2 + clues + is_elapsed : is_years(column);
}

size_t fcast_likely_time(const fcast_table *table, const fcast_read_options *options, size_t frame,
                         const size_t *taken, size_t taken_count) {
    size_t best = FCAST_NO_COLUMN;
    if (options->time)
        return fcast_table_find(table, options->time, "--time", &best, NULL) == FCAST_OK ? best
                                                                                         : FCAST_NO_COLUMN;
    int most = 0;
    for (size_t i = 0; i < table->column_count; i++) {
        int merit = merit_of(&table->columns[i]);
        for (size_t k = 0; k < taken_count; k++)
            merit = taken[k] == i ? 0 : merit;
        if (merit == 0 || merit < most || (frame != FCAST_NO_COLUMN && !fcast_table_reaches(table, i, frame)))
            continue;
        if (merit > most || table->columns[i].size > table->columns[best].size)
            best = i;
        most = merit;
    }
    return best;
}

static fcast_status require_time(const fcast_table *table, const fcast_read_request *request,
                                 fcast_read_plan *plan, fcast_error *error) {
    if (request->options.time)
        FCAST_TRY(fcast_table_find(table, request->options.time, request->like ? "--at-time" : "--time",
                                   &plan->time, error));
    if (plan->time == FCAST_NO_COLUMN)
        return fcast_fail(error, FCAST_ERROR_INPUT, "found no time in %s; %s", table->path,
                          request->like
                              ? "name the points' with --at-time, or give all of them one with --times"
                              : "name it with --time=NAME ('fieldcast info' lists everything), or leave the "
                                "time options out");
    if (!fcast_table_reaches(table, plan->time, plan->frame))
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "in %s, %s has no value for each element of %s; name another time", table->path,
                          table->columns[plan->time].label.name, table->columns[plan->frame].label.name);
    return FCAST_OK;
}

fcast_status fcast_choose_time(const fcast_table *table, const fcast_read_request *request,
                               fcast_read_plan *plan, fcast_error *error) {
    plan->needs_time = fcast_asks_for_time(&request->options);
    plan->time = plan->needs_time || request->glimpses_time
                     ? fcast_likely_time(table, &request->options, plan->frame, plan->axes, 3)
                     : FCAST_NO_COLUMN;
    return plan->needs_time ? require_time(table, request, plan, error) : FCAST_OK;
}

// ---- Reading it ----

#define UNIX_TIMES_FROM 3e8 // 1979, and ten years as a duration
#define UNIX_TIMES_TO 4.2e9

static const char *assumed_units(const fcast_table *table, const fcast_read_request *request,
                                 const fcast_table_column *column, const fcast_samples *samples) {
    const fcast_summary range = fcast_summarise(samples->axes[FCAST_TIME].data, samples->count);
    // Lidar's GPS time is as large, but counts from another day.
    const bool may_be_unix = !fcast_mentions(column->label.name, "gps");
    const char *units =
        request->like && request->like->clock.elapsed_unit > 0 ? request->like->axes[FCAST_TIME].label.units
        : may_be_unix && range.min >= UNIX_TIMES_FROM && range.max <= UNIX_TIMES_TO
            ? "seconds since 1970-01-01"
        : may_be_unix && range.min >= 1e3 * UNIX_TIMES_FROM && range.max <= 1e3 * UNIX_TIMES_TO
            ? "milliseconds since 1970-01-01"
            : "s";
    if (fcast_asks_for_time(&request->options))
        (may_be_unix && !request->like ? fcast_warn : fcast_note)(
            table->monitor, "%s gives %s no units; they are taken to be %s", table->path, column->label.name,
            units);
    return units;
}

// A text cell holds its date's time, or a code. Digits alone, as in 20240131, would pass for a day of 1970.
static void keep_dates(double *cells, size_t count) {
    for (size_t row = 0; row < count; row++)
        if (cells[row] <= FCAST_TEXT_CODE_MAX ||
            (cells[row] > 0 && cells[row] < 1e8 && fmod(cells[row], 60) != 0))
            cells[row] = INFINITY;
}

static fcast_status convert(const fcast_table *table, const fcast_read_request *request,
                            const fcast_table_column *column, fcast_samples *samples, fcast_error *error) {
    fcast_column *time = &samples->axes[FCAST_TIME];
    if (column->kind == FCAST_COLUMN_TEXT)
        keep_dates(time->data, samples->count);
    const char *units = column->kind == FCAST_COLUMN_TEXT ? FCAST_EPOCH_UNITS
                        : is_years(column)                ? "years since 0000-01-01"
                        : column->label.units && *column->label.units
                            ? column->label.units
                            : assumed_units(table, request, column, samples);
    if (fcast_clock_convert(column->label.name, units, fcast_table_hint(column, "calendar"), time->data,
                            samples->count, &samples->clock, error) != FCAST_OK)
        return error ? fcast_fail(error, error->status, "in %s, %s", table->path, error->message)
                     : FCAST_ERROR_INPUT;
    size_t readable = 0;
    for (size_t row = 0; row < samples->count; row++) {
        readable += isfinite(time->data[row]) != 0;
        time->data[row] = isinf(time->data[row]) ? fcast_out_of_range() : time->data[row];
    }
    if (readable == 0 && samples->count > 0)
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "in %s, no value of %s can be read as a time; write dates like 2024-01-04T12:00, "
                          "or name another time",
                          table->path, column->label.name);
    time->storage = FCAST_FLOAT64;
    return fcast_label_set(&time->label, column->label.name, units, NULL, NULL, error);
}

fcast_status fcast_interpret_time(const fcast_table *table, const fcast_read_request *request, size_t column,
                                  fcast_samples *samples, fcast_error *error) {
    const fcast_status status = convert(table, request, &table->columns[column], samples, error);
    if (status != FCAST_ERROR_INPUT || fcast_asks_for_time(&request->options))
        return status;
    fcast_column_free(&samples->axes[FCAST_TIME]);
    return FCAST_OK;
}
