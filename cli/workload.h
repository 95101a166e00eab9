// The warning before a radius that makes the work very long.
#ifndef FCAST_CLI_WORKLOAD_H
#define FCAST_CLI_WORKLOAD_H

#include "cli/cli.h"

// Where a field will be evaluated: at a grid's nodes or, where `grid` is NULL, at listed points.
typedef struct cli_queries {
    const fcast_grid *grid;
    const double *const *points;
    size_t point_count;
} cli_queries;

// The settings have no automatic choice left in them. The warning goes to their monitor.
fcast_status cli_warn_of_long_work(const fcast_samples *samples, size_t variable,
                                   const fcast_field_options *settings, const cli_queries *queries,
                                   fcast_error *error);

#endif
