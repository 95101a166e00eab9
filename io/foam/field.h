// Writing an OpenFOAM scalar field, for a new case or an existing mesh.
#ifndef FCAST_IO_FOAM_FIELD_H
#define FCAST_IO_FOAM_FIELD_H

#include "io/base/output.h"
#include "io/foam/tokens.h"

// The first line of each file that fieldcast made from nothing.
#define FCAST_FOAM_SIGNATURE "// Written by fieldcast"

// Set the first five members and zero the rest.
typedef struct fcast_foam_field {
    const char *units, *history; // may be NULL
    uint64_t cell_count;
    const fcast_monitor *monitor;
    bool is_companion; // the user did not name its file, so it may replace only a field

    FILE *stream;
    char *earlier;           // the file that is being replaced, if any
    fcast_foam_span uniform; // its internal field, where that is one value
    fcast_foam_span tail;    // what follows its internal field
} fcast_foam_field;

// Starts the file. Where it replaces a field, all but that one's internal values is kept: above all its
// boundary conditions.
fcast_status fcast_foam_field_open(fcast_foam_field *field, fcast_output *output, const char *path,
                                   fcast_error *error);

// Adds the next cell's value.
void fcast_foam_field_put(const fcast_foam_field *field, float value);

// Completes the file and frees what the field holds. Accepts a field that failed to open, or is all zero.
void fcast_foam_field_close(fcast_foam_field *field);

// Whether the start of a file is that of a field with a value for each cell, and if so for how many.
bool fcast_foam_lists_cells(const char *head, uint64_t *cell_count);

// The signature and the FoamFile header. history may be NULL.
void fcast_foam_put_header(FILE *stream, const char *class, const char *object, const char *history);

#endif
