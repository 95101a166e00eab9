// The grid job.
#ifndef FCAST_JOBS_GRID_H
#define FCAST_JOBS_GRID_H

#include "io/write/grid_file.h"
#include "jobs/job.h"
#include "jobs/nodes.h"

// Refuses what the destination cannot be, before the inputs are read.
fcast_status fcast_check_grid_destination(const fcast_destination *to, fcast_error *error);

// Writes every variable slab by slab, and says why a grid is mostly empty. The job is of the nodes' samples.
fcast_status fcast_job_write_grid(fcast_job *job, const fcast_node_plan *nodes, const fcast_steps *steps,
                                  const fcast_destination *to, fcast_error *error);

// Gives the destination's receiver all of that but the values, which it defers.
fcast_status fcast_job_describe_grid(const fcast_job *job, const fcast_node_plan *nodes,
                                     const fcast_steps *steps, const fcast_destination *to,
                                     fcast_error *error);

#endif
