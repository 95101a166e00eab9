// Taking PROJ's coordinate systems apart. Each PJ that is returned is new, for fcast_proj.destroy(), and
// each function accepts NULL for a system.
#ifndef FCAST_IO_CRS_SYSTEM_H
#define FCAST_IO_CRS_SYSTEM_H

#include "io/crs/proj_library.h"
#include "src/data/samples.h"

// What PROJ can read of the samples' system, or NULL.
const char *fcast_crs_definition(const fcast_samples *samples);

// From WKT, a code or a PROJ string; NULL where PROJ cannot read it.
PJ *fcast_crs_create(PJ_CONTEXT *context, const char *definition);

// The part of this type inside a system that may have several, or a datum shift; NULL where there is none.
PJ *fcast_crs_part(PJ_CONTEXT *context, const PJ *system, PJ_TYPE type);

typedef struct fcast_crs_axis {
    double metres;     // in its unit; 0 where there is no such axis
    char direction[8]; // "east", "down" and so on
} fcast_crs_axis;

// An axis of the system's part of this type, in the system's own order.
fcast_crs_axis fcast_crs_axis_of(PJ_CONTEXT *context, const PJ *system, PJ_TYPE type, int index);

// The system without its vertical part, and with this many metres in the unit of its projected axes.
PJ *fcast_crs_plane_in(PJ_CONTEXT *context, const PJ *system, double metres);

// The name of a unit of this length, as UDUNITS reads it; NULL for an unusual one.
const char *fcast_crs_unit_name(double metres);

// Sets crs_wkt.
fcast_status fcast_crs_set_wkt(PJ_CONTEXT *context, const PJ *system, fcast_attributes *mapping,
                               fcast_error *error);

#endif
