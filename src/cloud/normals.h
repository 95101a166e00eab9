// Surface normals of the samples behind an index.
#ifndef FCAST_SRC_CLOUD_NORMALS_H
#define FCAST_SRC_CLOUD_NORMALS_H

#include "src/space/index.h"

// Fills count * 3 floats: x, y and z of each sample's unit normal in the index's (stretched) space. The
// sign makes the largest component positive. A sample whose neighbours span no plane gets zeros.
// `neighbors` holds the lists of fcast_index_neighbors for k. Where it is NULL, or k is too small to fit a
// plane, this call makes a search of its own.
fcast_status fcast_estimate_normals(const fcast_index *index, int k, const uint32_t *neighbors,
                                    float *normals, fcast_error *error);

// Takes those normals to three columns for a file: unit vectors in unstretched space (east, north and z for
// longitude and latitude), NaN where there is none.
void fcast_normals_unstretch(const fcast_index *index, const double stretch[3], const float *normals,
                             float *const columns[3]);

#endif
