// Samples as profiles: those that share x and y, in order of z. With time, each cast is one. A fixed sensor's
// log has the same form, with time in place of z.
#ifndef FCAST_SRC_DATA_PROFILES_H
#define FCAST_SRC_DATA_PROFILES_H

#include "src/data/samples.h"

typedef struct fcast_reading {
    double z, value;
} fcast_reading;

// What becomes of several readings at one place. Categories have no mean.
typedef enum fcast_pooling { FCAST_POOL_MEAN = 0, FCAST_POOL_MEDIAN } fcast_pooling;

// In the order of fcast_places.
typedef struct fcast_profiles {
    fcast_samples *map; // a row for each profile, at z = 0 and at its middle time
    size_t *first;      // profile i has the readings from first[i] up to first[i + 1]
    fcast_reading *readings;
} fcast_profiles;

// Of the rows where `values` is not NaN; NULL means all, with values of 0. Free them on failure too.
fcast_status fcast_profiles_gather(const fcast_samples *samples, const double *values, fcast_pooling pooling,
                                   fcast_profiles *profiles, fcast_error *error);
// The logs of the rows that share x, y and z, where `times` has one for each row. The map keeps z, and has no
// time.
fcast_status fcast_logs_gather(const fcast_samples *samples, const double *values, const double *times,
                               fcast_pooling pooling, fcast_profiles *logs, fcast_error *error);
void fcast_profiles_free(fcast_profiles *profiles);

static inline size_t fcast_profile_length(const fcast_profiles *profiles, size_t profile) {
    return profiles->first[profile + 1] - profiles->first[profile];
}

static inline double fcast_profile_span(const fcast_profiles *profiles, size_t profile) {
    return profiles->readings[profiles->first[profile + 1] - 1].z -
           profiles->readings[profiles->first[profile]].z;
}

#endif
