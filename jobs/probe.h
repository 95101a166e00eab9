// The probe job.
#ifndef FCAST_JOBS_PROBE_H
#define FCAST_JOBS_PROBE_H

#include "io/read/points.h"
#include "jobs/job.h"

// `axes` is as for fcast_point_list_read. `times` is as the command's --times, and where it is NULL there are
// no steps. Free the points and the steps on failure too.
fcast_status fcast_read_probe_points(const char *path, const char *const axes[FCAST_AXES],
                                     const fcast_samples *samples, const char *times,
                                     const fcast_field_options *options, fcast_steps *steps,
                                     fcast_point_list *points, fcast_error *error);

// Writes a table with a row for each point.
fcast_status fcast_job_write_probe(fcast_job *job, const fcast_point_list *points, const fcast_steps *steps,
                                   const fcast_destination *to, fcast_error *error);

#endif
