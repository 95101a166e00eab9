// Conditions such as "PRES<=500", "TIME>=2024-01-04" and "DATA_MODE==D".
#ifndef FCAST_IO_READ_FILTER_H
#define FCAST_IO_READ_FILTER_H

#include "io/base/table.h"

#include <math.h>

enum { FCAST_MAX_FILTER_BYTES = 1024 };

// A cell passes where it lies in [low, high], or where it does not.
typedef struct fcast_filter {
    size_t column;
    double low, high;
    bool outside;
    bool single;   // cells are rounded to float32 first, so that a stored 5.1 equals 5.1
    bool is_daily; // cells are seconds since a midnight, and only their time of day is compared
} fcast_filter;

// Fails with FCAST_ERROR_ARGUMENT where the text is no condition, whatever the file.
fcast_status fcast_filter_check(const char *text, fcast_error *error);

fcast_status fcast_filter_make(const char *text, const fcast_table *table, fcast_filter *filter,
                               fcast_error *error);

static inline double fcast_time_of_day(double seconds) {
    return seconds - 86400 * floor(seconds / 86400);
}

// A missing cell passes nothing.
static inline bool fcast_filter_passes(const fcast_filter *filter, double cell) {
    const double number = filter->single     ? (double)(float)cell
                          : filter->is_daily ? fcast_time_of_day(cell)
                                             : cell;
    return filter->outside ? number < filter->low || number > filter->high
                           : number >= filter->low && number <= filter->high;
}

#endif
