// The Sink that stores a grid in a file, in any of the grid formats.
#ifndef FCAST_IO_WRITE_GRID_FILE_H
#define FCAST_IO_WRITE_GRID_FILE_H

#include "src/space/mesh.h"
#include "src/space/sink.h"
#include "src/space/steps.h"

// How a grid is stored. Zero is the plain form of the format that the path's ending names.
typedef struct fcast_grid_encoding {
    const char *format; // one of fcast_grid_format_name's; NULL: from the ending
    int compression;    // NetCDF: deflate level, 1 to 9
    bool float64;       // raw
    bool big_endian;    // raw
    bool flip_z;        // raw: the layer with the greatest z comes first
} fcast_grid_encoding;

// What a file is to hold. It borrows all that it points to, and must outlive the file.
typedef struct fcast_grid_contents {
    const fcast_samples *samples;       // for the labels of the axes and variables, and the projection
    const fcast_attributes *attributes; // one list for each variable, added to those of its label
    fcast_grid grid;                    // the size; and the nodes too, if they are even
    const fcast_mesh *mesh;             // for the formats that hold one; NULL for a plain box
    bool is_even;
    bool descends;      // the mesh has the grid's layers from the last to the first
    bool has_dry_nodes; // it may have
    fcast_steps steps;  // none for a grid of three dimensions
    const char *path;
    fcast_grid_encoding encoding;
    bool quality;              // adds NAME_count and NAME_distance to each variable
    bool has_errors;           // and with those NAME_error
    const char *history;       // the command line; may be NULL
    const char *const *inputs; // the files that were read, which nothing may replace
    size_t input_count;
    fcast_monitor monitor;
    const fcast_receiver *receiver; // NetCDF: in place of the file; may be NULL
} fcast_grid_contents;

// On failure nothing is left to close.
fcast_status fcast_grid_file_open(const fcast_grid_contents *contents, fcast_sink **file, fcast_error *error);

// Puts the file in place where status is FCAST_OK, and otherwise removes it and returns that status.
fcast_status fcast_grid_file_close(fcast_sink *file, fcast_status status, fcast_error *error);

// Refuses, before the inputs are read, an unknown format or an encoding that it lacks (FCAST_ERROR_ARGUMENT),
// and what fcast_output_check refuses.
fcast_status fcast_grid_file_check(const char *path, const fcast_grid_encoding *encoding,
                                   const char *const *inputs, size_t input_count, fcast_error *error);

// Whether the file is for a solver, and so holds a number at every node.
bool fcast_grid_file_is_for_solver(const char *path, const fcast_grid_encoding *encoding);

// "netcdf", "vti", "vtr", "vts", "pvd", "nrrd", "raw", "openfoam"; NULL past the last.
const char *fcast_grid_format_name(size_t index);

#endif
