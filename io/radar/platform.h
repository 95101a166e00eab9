// A radar on a ship or an aircraft: its beam's direction from the antenna's angles and the platform's
// attitude, after Lee et al. (1994), as CfRadial defines them.
#ifndef FCAST_IO_RADAR_PLATFORM_H
#define FCAST_IO_RADAR_PLATFORM_H

#include "io/base/table.h"

// Where a reader keeps what its file says of the platform.
typedef struct fcast_platform_source {
    void *file;
    // The text of that name; "" without one.
    void (*setting)(void *file, const char *name, char *text, size_t size);
    // The number of that name for each ray, in degrees, for free(); NULL without one.
    fcast_status (*numbers)(void *file, const char *name, double **numbers, fcast_error *error);
    size_t ray_count;
} fcast_platform_source;

// Turns each ray's angles, in degrees, from a moving platform's frame to the earth's, where the file has not.
fcast_status fcast_level_rays(const fcast_table *table, const fcast_platform_source *source, double *azimuths,
                              double *elevations, fcast_error *error);

#endif
