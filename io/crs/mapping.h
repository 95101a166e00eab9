// A projected system as the attributes of a CF grid mapping.
#ifndef FCAST_IO_CRS_MAPPING_H
#define FCAST_IO_CRS_MAPPING_H

#include "io/crs/system.h"

// Adds crs_wkt and CF's own attributes, whose lengths are in the unit of the system's axes and whose angles
// are degrees from its prime meridian.
fcast_status fcast_mapping_describe(PJ_CONTEXT *context, const PJ *system, fcast_attributes *mapping,
                                    fcast_error *error);

#endif
