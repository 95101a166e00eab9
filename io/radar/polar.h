// A radar volume as a table, for the formats that store it sweep by sweep. A reader lists the fields, the
// sweeps and their rays; placing the gates and keeping those with an echo are done here.
#ifndef FCAST_IO_RADAR_POLAR_H
#define FCAST_IO_RADAR_POLAR_H

#include "io/base/table.h"

#include <math.h>

// What a gate holds in place of a value.
#define FCAST_NO_ECHO NAN
#define FCAST_UNSEEN INFINITY

typedef enum fcast_ray_item { // in degrees, seconds since 1970, m/s and metres
    FCAST_RAY_AZIMUTH,
    FCAST_RAY_ELEVATION,
    FCAST_RAY_TIME,
    FCAST_RAY_NYQUIST,
    FCAST_RAY_TRANSITION,
    FCAST_RAY_LONGITUDE,
    FCAST_RAY_LATITUDE,
    FCAST_RAY_ALTITUDE,
    FCAST_RAY_ITEMS
} fcast_ray_item;

// A sweep as its file stores it.
typedef struct fcast_cut {
    size_t ray_count, gate_count;  // every ray has all the gates
    double *rays[FCAST_RAY_ITEMS]; // NaN where they are not known
    double *ranges;                // of the gates' middles, in metres
    size_t key;                    // the reader's own
} fcast_cut;

typedef struct fcast_polar {
    // Sets each gate of a field, ray after ray. They start as FCAST_UNSEEN, and stay so where the cut lacks
    // it.
    fcast_status (*read)(void *reader, const fcast_cut *cut, const char *field, double *gates,
                         fcast_error *error);
    void (*close)(void *reader);
    void *reader;

    fcast_cut *cuts;
    size_t cut_count, gate_total;
    size_t field_count; // they are the table's first columns
    double origin[2];
    bool flags_transitions;
    fcast_scan **scans; // of each field that was loaded
} fcast_polar;

// Makes the table's state, which takes over the reader, after a failure too.
fcast_status fcast_polar_start(fcast_table *table, fcast_polar with_reader, fcast_error *error);

// Adds a column, unless the field has one. What the label leaves out is known for ODIM's and NEXRAD's names.
fcast_status fcast_polar_add_field(fcast_table *table, const fcast_label *label, fcast_error *error);

// Adds a cut with room for its rays and ranges. It is valid until the next call.
fcast_status fcast_polar_add_cut(fcast_table *table, size_t ray_count, size_t gate_count, fcast_cut **cut,
                                 fcast_error *error);

static inline void fcast_cut_set_all(const fcast_cut *cut, fcast_ray_item item, double number) {
    for (size_t ray = 0; ray < cut->ray_count; ray++)
        cut->rays[item][ray] = number;
}

// Adds the other columns, and the projection.
fcast_status fcast_polar_finish(fcast_table *table, fcast_error *error);

// After the fields and x, y and z.
enum { FCAST_POLAR_RANGE = FCAST_RAY_TRANSITION + 1, FCAST_POLAR_SWEEP, FCAST_POLAR_OTHERS };

// The members of such a format. polar_load.c has the first two.
fcast_status fcast_polar_load(fcast_table *table, const size_t *columns, size_t count, double **data,
                              size_t *row_count, fcast_error *error);
fcast_status fcast_polar_scan(fcast_table *table, size_t column, fcast_scan **scan, fcast_error *error);
void fcast_polar_close(void *state);

#define FCAST_POLAR_MEMBERS .load = fcast_polar_load, .scan = fcast_polar_scan, .close = fcast_polar_close

#endif
