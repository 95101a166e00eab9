// The CPU's members of fcast_cloud_stages that have files of their own.
#ifndef FCAST_KERNELS_CPU_CLOUD_STAGES_H
#define FCAST_KERNELS_CPU_CLOUD_STAGES_H

#include "kernels/cloud/stages.h"

fcast_outcome fcast_cpu_search_tree(const fcast_cloud *cloud, const fcast_flattening *flattening,
                                    const fcast_neighbor_lists *lists);
fcast_outcome fcast_cpu_search_orders(const fcast_cloud *cloud, const fcast_flattening *flattening,
                                      const fcast_neighbor_lists *lists);

// Stores a ranking (kernels/cloud/nearest.h) as a sample's list.
void fcast_store_ranking(const uint64_t *ranking, size_t sample, const fcast_neighbor_lists *lists);

#endif
