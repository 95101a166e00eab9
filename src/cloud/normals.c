#include "src/cloud/normals.h"

#include "src/cloud/cloud.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { FEWEST_NEIGHBORS = 8 }; // fewer leave the constrained neighbourhood nothing to choose from

static fcast_status fit_normals(const fcast_index *index, const fcast_neighborhoods *near, float *normals,
                                fcast_error *error) {
    fcast_cloud cloud;
    fcast_plane *planes = NULL;
    fcast_status status = fcast_cloud_of(index, &cloud, error);
    if (status == FCAST_OK)
        status = fcast_cloud_planes(&cloud, near, &planes, error);
    if (status == FCAST_OK) {
#pragma omp parallel for num_threads(index->threads)
        for (size_t i = 0; i < index->count; i++)
            memcpy(normals + 3 * i, planes[i].normal, sizeof planes->normal);
    }
    free(planes);
    fcast_cloud_free(&cloud);
    return status;
}

fcast_status fcast_estimate_normals(const fcast_index *index, int k, const uint32_t *neighbors,
                                    float *normals, fcast_error *error) {
    if (neighbors && k >= FEWEST_NEIGHBORS)
        return fit_normals(index, &(fcast_neighborhoods){k, neighbors}, normals, error);
    const int most = FCAST_PATCH_NEIGHBORS, used = k < FEWEST_NEIGHBORS ? FEWEST_NEIGHBORS
                                                   : k < most           ? k
                                                                        : most;
    uint32_t *found;
    fcast_status status = fcast_cloud_neighbors(index, used, &found, error);
    if (status == FCAST_OK)
        status = fit_normals(index, &(fcast_neighborhoods){used, found}, normals, error);
    free(found);
    return status;
}

// A normal is a gradient, so undoing a stretch multiplies it by that stretch.
void fcast_normals_unstretch(const fcast_index *index, const double stretch[3], const float *normals,
                             float *const columns[3]) {
#pragma omp parallel for num_threads(index->threads)
    for (size_t i = 0; i < index->count; i++) {
        double normal[3], squared = 0, largest = 0;
        for (size_t axis = 0; axis < 3; axis++) {
            normal[axis] = normals[3 * i + axis] * (stretch[axis] > 0 ? stretch[axis] : 1);
            squared += normal[axis] * normal[axis];
            largest = fabs(normal[axis]) > fabs(largest) ? normal[axis] : largest;
        }
        const double scale = squared > 0 ? copysign(1 / sqrt(squared), largest) : NAN;
        for (size_t axis = 0; axis < 3; axis++)
            columns[axis][i] = (float)(normal[axis] * scale);
    }
}
