// The radials of NEXRAD Level II: its messages of type 31. No length or pointer in them is trusted.
#ifndef FCAST_IO_RADAR_LEVEL2_RADIALS_H
#define FCAST_IO_RADAR_LEVEL2_RADIALS_H

#include "io/radar/level2_records.h"

typedef struct fcast_radial {
    const unsigned char *bytes; // from its own header on
    size_t size;
    size_t block_count;
    unsigned number, cut; // in its sweep, and that sweep's in the volume
    bool starts_sweep, ends_sweep, ends_volume;
    double azimuth, elevation, time, nyquist, site[3];
} fcast_radial;

typedef struct fcast_radials {
    fcast_radial *items; // for free()
    size_t count;
    size_t legacy; // radials of message type 1, which are not read
} fcast_radials;

// They point into the records. A damaged radial is left out.
fcast_status fcast_radials_list(const fcast_level2_records *records, fcast_radials *radials,
                                fcast_error *error);

// One field along one radial.
typedef struct fcast_moment {
    char name[4];
    size_t count, word_bytes;
    double first_range, spacing, scale, offset;
    const unsigned char *words;
} fcast_moment;

// False where the block is no moment.
bool fcast_radial_moment(const fcast_radial *radial, size_t block, fcast_moment *moment);

#endif
