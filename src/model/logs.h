// Fixed sensors' logs as curves in time. At any moment each sensor gives one sample, however often it reads.
#ifndef FCAST_SRC_MODEL_LOGS_H
#define FCAST_SRC_MODEL_LOGS_H

#include "src/data/places.h"
#include "src/data/profiles.h"
#include "src/data/windows.h"

typedef struct fcast_logs {
    fcast_profiles sensors; // a reading's z is its time, or its phase in a cycle
    // A row for each sensor, whose time is its lag: how far the moment lies outside what its log covers.
    fcast_samples *snapshot;

    fcast_window averaged; // in a cycle
    bool stepwise;
    double *sums;          // in a cycle: of all the readings before each
    fcast_places stations; // by level: the sensors that share x and y
    double *least_lags;    // of each station
} fcast_logs;

// Of the rows where `values` is not NaN. Of the settings it uses cycle, method and by_level. Free them on
// failure too.
fcast_status fcast_logs_open(const fcast_samples *samples, const double *values,
                             const fcast_field_options *settings, fcast_logs *logs, fcast_error *error);
void fcast_logs_free(fcast_logs *logs);

// Fills the snapshot. By level, a sensor that is silent while others of its station read is a gap.
void fcast_logs_take(const fcast_logs *logs, double time);

// How many of the ascending readings come before a time.
size_t fcast_readings_before(const fcast_reading *readings, size_t count, double time);

// The nearest in time, the earlier of two, where `next` is that number.
static inline size_t fcast_nearest_reading(const fcast_reading *readings, size_t count, size_t next,
                                           double time) {
    return next == count || (next > 0 && time - readings[next - 1].z <= readings[next].z - time) ? next - 1
                                                                                                 : next;
}

// A sensor's usual step around the one before reading `next`, which may be an outage; 0 where it has too few.
double fcast_usual_step(const fcast_reading *at, size_t count, size_t next);

#endif
