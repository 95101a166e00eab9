// An index's samples, as the per-point stages take them.
#ifndef FCAST_SRC_CLOUD_CLOUD_H
#define FCAST_SRC_CLOUD_CLOUD_H

#include "kernels/cloud/stages.h"
#include "src/space/index.h"

// The cloud borrows the index's engine. Free it after a failure too.
fcast_status fcast_cloud_of(const fcast_index *index, fcast_cloud *cloud, fcast_error *error);
void fcast_cloud_free(fcast_cloud *cloud);

// Sets *indices, for free(), to the k nearest others of every sample.
fcast_status fcast_cloud_neighbors(const fcast_index *index, int k, uint32_t **indices, fcast_error *error);

// Sets *planes, for free(), to the plane at every sample.
fcast_status fcast_cloud_planes(const fcast_cloud *cloud, const fcast_neighborhoods *near,
                                fcast_plane **planes, fcast_error *error);

#endif
