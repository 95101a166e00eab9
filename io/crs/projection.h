// Map projections, through PROJ. Nothing here touches PROJ unless samples really have to be projected.
#ifndef FCAST_IO_CRS_PROJECTION_H
#define FCAST_IO_CRS_PROJECTION_H

#include "src/data/samples.h"

// Projects x and y in place, and replaces their labels and the grid mapping. The samples are in longitude
// and latitude (WGS 84), or their grid mapping defines their system. `crs` is a projected system in any
// form that PROJ reads, or "local" for an azimuthal equidistant one about the samples' middle.
fcast_status fcast_project(fcast_samples *samples, const char *crs, const fcast_monitor *monitor,
                           fcast_error *error);

// Where `like` is projected, and the samples are in degrees or another projection, brings them into its
// system. Positions that are NaN stay so.
fcast_status fcast_project_like(fcast_samples *samples, const fcast_samples *like, fcast_error *error);

// Turns the x and y of projected samples into longitude and latitude, in place. What lies off the earth
// becomes NaN.
fcast_status fcast_unproject(fcast_samples *samples, fcast_error *error);

// Where a file defines its projected system, makes crs_wkt and the CF attributes both describe x and y in
// the unit that they have. Axes that state no unit get the system's.
fcast_status fcast_complete_mapping(fcast_samples *samples, fcast_error *error);

// The CF attributes of the azimuthal equidistant projection about a point of the spherical earth.
fcast_status fcast_equidistant_mapping(double longitude, double latitude, fcast_attributes *mapping,
                                       fcast_error *error);

#endif
