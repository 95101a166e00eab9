// The jobs on surface clouds.
#ifndef FCAST_JOBS_CLOUD_H
#define FCAST_JOBS_CLOUD_H

#include "jobs/job.h"
#include "src/cloud/fairing.h"

enum { FCAST_MOST_PASSES = 100 };

// Fills `passes` with what each found, and notes it. The options have no zero but the noise.
fcast_status fcast_smooth(fcast_samples *samples, const fcast_smooth_options *options,
                          const fcast_field_options *running, fcast_fairing *passes, fcast_error *error);

// Refuses a format that holds no positions, and what fcast_table_check refuses.
fcast_status fcast_check_samples_destination(const fcast_destination *to, fcast_error *error);
fcast_status fcast_write_samples(const fcast_samples *samples, const fcast_destination *to,
                                 const fcast_monitor *monitor, fcast_error *error);

typedef struct fcast_lod_result {
    size_t stored_points, nodes;
    int levels;
    const char *backend;
    double build_seconds, write_seconds;
} fcast_lod_result;

// Refuses options that do not go together, and what fcast_potree_check refuses.
fcast_status fcast_check_lod(const fcast_lod_options *options, const fcast_destination *to,
                             fcast_error *error);
fcast_status fcast_write_lod(const fcast_samples *samples, const fcast_lod_options *options,
                             const fcast_field_options *running, const fcast_destination *to,
                             fcast_lod_result *result, fcast_error *error);

#endif
