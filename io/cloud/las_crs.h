// The coordinate system of a LAS file, from its WKT record or its GeoTIFF keys.
#ifndef FCAST_IO_CLOUD_LAS_CRS_H
#define FCAST_IO_CLOUD_LAS_CRS_H

#include "io/base/table.h"

// Sets the units of the table's first three columns, and its grid mapping where it is projected. Either
// record may be NULL. A system that is not understood leaves the coordinates as plain numbers.
fcast_status fcast_las_describe_crs(const char *wkt, const unsigned char *geo_keys, size_t geo_key_bytes,
                                    fcast_table *table, fcast_error *error);

#endif
