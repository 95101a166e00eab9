// The grid job: each variable in turn becomes a field, and is evaluated and written slab by slab.
#ifndef FCAST_JOBS_GRID_H
#define FCAST_JOBS_GRID_H

#include "src/data/samples.h"

// How a grid is stored. Zero is the plain form of the format that the path's ending names.
typedef struct fcast_grid_encoding {
    const char *format; // one of fcast_grid_format_name's; NULL: from the ending
    int compression;    // NetCDF: deflate level, 1 to 9
    bool float64;       // raw
    bool big_endian;    // raw
    bool flip_z;        // raw: the layer with the greatest z comes first
} fcast_grid_encoding;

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

// Refuses, before the inputs are read, an unknown format or an encoding that it lacks (FCAST_ERROR_ARGUMENT),
// and what fcast_output_check refuses.
fcast_status fcast_export_check(const char *path, const fcast_grid_encoding *encoding,
                                const char *const *inputs, size_t input_count, fcast_error *error);

// "netcdf", "vti", "nrrd", "raw", "openfoam"; NULL past the last.
const char *fcast_grid_format_name(size_t index);

#endif
