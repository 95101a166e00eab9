#include "src/cloud/cloud.h"

#include "kernels/memory.h"

#include <stdlib.h>

fcast_status fcast_cloud_of(const fcast_index *index, fcast_cloud *cloud, fcast_error *error) {
    const fcast_points *points = &index->placed.points;
    *cloud = (fcast_cloud){.engine = index->engine,
                           .count = index->count,
                           .sites = fcast_allocate(index->count, sizeof *cloud->sites),
                           .fine = index->fine ? fcast_allocate(index->count, sizeof *cloud->fine) : NULL,
                           .sphere = index->metric.sphere,
                           .threads = index->threads};
    if (!cloud->sites || (index->fine && !cloud->fine))
        return fcast_out_of_memory(error, "the points");
#pragma omp parallel for num_threads(index->threads)
    for (size_t i = 0; i < index->count; i++) {
        cloud->sites[i] = (fcast_site){points->at[0][i], points->at[1][i], points->at[2][i],
                                       points->x_scale ? points->x_scale[i] : 1};
        if (cloud->fine)
            cloud->fine[i] = (fcast_fine_site){points->fine[0][i], points->fine[1][i], points->fine[2][i]};
    }
    return FCAST_OK;
}

void fcast_cloud_free(fcast_cloud *cloud) {
    free(cloud->sites);
    free(cloud->fine);
    cloud->sites = NULL;
    cloud->fine = NULL;
}

fcast_status fcast_cloud_neighbors(const fcast_index *index, int k, uint32_t **indices, fcast_error *error) {
    *indices = fcast_allocate(index->count, (size_t)k * sizeof **indices);
    float *distances = fcast_allocate(index->count, (size_t)k * sizeof *distances);
    fcast_status status;
    if (*indices && distances)
        status = fcast_index_neighbors(index, k, *indices, distances, error);
    else
        status = fcast_out_of_memory(error, "the neighbours");
    free(distances);
    return status;
}

fcast_status fcast_cloud_planes(const fcast_cloud *cloud, const fcast_neighborhoods *near,
                                fcast_plane **planes, fcast_error *error) {
    *planes = fcast_allocate(cloud->count, sizeof **planes);
    if (!*planes)
        return fcast_out_of_memory(error, "the normals");
    const fcast_outcome outcome = fcast_cloud_stages_of(cloud->engine)->planes(cloud, near, *planes);
    return fcast_engine_status(cloud->engine, outcome, error);
}
