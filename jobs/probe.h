// The probe job.
#ifndef FCAST_JOBS_PROBE_H
#define FCAST_JOBS_PROBE_H

#include "io/read/points.h"
#include "jobs/job.h"

// Writes a table with a row for each point.
fcast_status fcast_job_write_probe(fcast_job *job, const fcast_point_list *points,
                                   const fcast_destination *to, fcast_error *error);

#endif
