// Which of a table's columns are x, y and z, and what kind of space they span.
#ifndef FCAST_IO_READ_COORDINATES_H
#define FCAST_IO_READ_COORDINATES_H

#include "io/base/table.h"

// Stands for z where the user asked for none: every sample lies at 0.
#define FCAST_FLAT_COLUMN (SIZE_MAX - 1)

typedef struct fcast_axis_finder {
    const fcast_table *table;
    struct fcast_axis_candidate *candidates; // for free()
    size_t count;
    size_t named[3]; // by the user, or FCAST_NO_COLUMN
    bool wants_degrees;
} fcast_axis_finder;

fcast_status fcast_axis_finder_make(const fcast_table *table, const fcast_read_options *options,
                                    fcast_axis_finder *finder, fcast_error *error);

// The likeliest coordinates of a variable, which may be FCAST_NO_COLUMN. False where an axis has none.
bool fcast_find_axes(const fcast_axis_finder *finder, size_t variable, size_t axes[3]);

// The same, with a failure that names the candidates, a note of the choice, and a warning of each doubt.
fcast_status fcast_choose_axes(const fcast_axis_finder *finder, size_t variable, size_t axes[3],
                               fcast_error *error);

// Whether the column is surely some position, though perhaps not the chosen one.
bool fcast_is_position(const fcast_table_column *column);

// Sets `geographic` and `z_down` from the metadata, checked against the samples' loaded axes, and makes
// angles degrees east and north.
fcast_status fcast_interpret_axes(const fcast_table *table, const size_t axes[3], fcast_samples *samples,
                                  fcast_error *error);

// Tracks that are unwrapped across the date line pass 360.
static inline bool fcast_is_on_earth(double longitude, double latitude) {
    return longitude >= -360 && longitude <= 720 && latitude >= -90 && latitude <= 90;
}

#endif
