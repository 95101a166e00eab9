#include "src/cloud/sheets.h"

#include "src/cloud/cloud.h"

fcast_status fcast_sheet_neighbors(const fcast_index *index, const fcast_sheet_search *search,
                                   uint32_t *indices, float *distances, fcast_error *error) {
    const fcast_cloud_stages *stages = fcast_cloud_stages_of(index->engine);
    const fcast_flattening flattening = {(float)search->flatten,
                                         search->flatten > 1 ? search->normals : NULL};
    const fcast_neighbor_lists lists = {.k = search->k,
                                        .of_samples = true,
                                        .unit = (float)index->metric.unit,
                                        .indices = indices,
                                        .distances = distances};
    fcast_cloud cloud;
    fcast_status status = fcast_cloud_of(index, &cloud, error);
    if (status == FCAST_OK) {
        const fcast_outcome outcome =
            (search->approximate ? stages->search_orders : stages->search_tree)(&cloud, &flattening, &lists);
        status = fcast_engine_status(index->engine, outcome, error);
    }
    fcast_cloud_free(&cloud);
    return status;
}
