// Argo keeps each parameter twice, as PSAL and PSAL_ADJUSTED, and a data mode says which of them holds.
#ifndef FCAST_IO_READ_ADJUSTED_H
#define FCAST_IO_READ_ADJUSTED_H

#include "io/read/quality.h"

typedef struct fcast_twin {
    bool exists;
    size_t adjusted; // its column
    size_t modes[2]; // the parameter's data mode and the profile's; each may be FCAST_NO_COLUMN
} fcast_twin;

// Of a raw parameter or of its flag.
fcast_twin fcast_find_twin(const fcast_table *table, size_t raw, size_t frame);

static inline bool fcast_twin_has_mode(const fcast_twin *twin) {
    return twin->exists && (twin->modes[0] != FCAST_NO_COLUMN || twin->modes[1] != FCAST_NO_COLUMN);
}

// Loaded rows. Each of the table's columns has its cells, or NULL.
typedef struct fcast_loaded {
    double *const *cells;
    size_t count;
    const uint8_t *lost; // nonzero for a row that is dropped whatever its values; NULL until that is known
} fcast_loaded;

// Replaces the raw cells with the adjusted ones where the data mode is A or D.
void fcast_take_adjusted(const fcast_twin *twin, fcast_loaded rows, double *raw);

// A raw parameter that is being read, beside its twin.
typedef struct fcast_raw_reading {
    size_t column;
    const fcast_twin *twin;
    const double *values;
    fcast_flag_list flags, adjusted_flags; // that apply
} fcast_raw_reading;

// Warns where --adjusted would change the samples. The pressure may be NULL.
void fcast_warn_of_raw(const fcast_table *table, fcast_loaded rows, const fcast_raw_reading *variable,
                       const fcast_raw_reading *pressure);

#endif
