// The grid job: each variable in turn becomes a field, and is evaluated and written slab by slab.
#ifndef FCAST_JOBS_GRID_H
#define FCAST_JOBS_GRID_H

#include "io/write/grid_file.h"

typedef struct fcast_export_variable {
    fcast_field_options options;
    fcast_attributes attributes; // added to the variable's own; the caller frees them
} fcast_export_variable;

typedef struct fcast_export_job {
    const fcast_samples *samples;
    fcast_field_options options;            // for every variable; its monitor follows the whole job
    const fcast_export_variable *variables; // NULL, or one for each variable, in place of `options`
    fcast_grid grid;
    const char *path;
    fcast_grid_encoding encoding;
    bool quality;        // adds NAME_count and NAME_distance to each variable
    const char *history; // the command line; may be NULL
    const char *const *inputs;
    size_t input_count;
} fcast_export_job;

typedef struct fcast_export_result {
    fcast_field_options settings; // with every automatic choice made
    double filled;                // the share of nodes that hold a number
    char backend[32], device[256];
} fcast_export_result;

typedef struct fcast_export_seconds {
    double settings, build, interpolate, write; // over all variables
} fcast_export_seconds;

// `results` has room for one for each variable. It and `seconds` may be NULL.
fcast_status fcast_export(const fcast_export_job *job, fcast_export_result *results,
                          fcast_export_seconds *seconds, fcast_error *error);

#endif
