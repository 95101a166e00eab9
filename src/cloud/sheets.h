// Neighbour searches for samples that lie on sheets: ellipsoidal, approximate, or both.
#ifndef FCAST_SRC_CLOUD_SHEETS_H
#define FCAST_SRC_CLOUD_SHEETS_H

#include "src/space/index.h"

enum { FCAST_MAX_FLATTEN = 100 };

typedef struct fcast_sheet_search {
    int k;
    double flatten;       // 1 to FCAST_MAX_FLATTEN: distance along the query's normal counts this many times
    const float *normals; // from fcast_estimate_normals; may be NULL where flatten is 1
    bool approximate;     // take candidates from shifted Morton orders, not from the tree
} fcast_sheet_search;

// As fcast_index_neighbors, but lists are ordered by the flattened distance, and `distances` holds that.
fcast_status fcast_sheet_neighbors(const fcast_index *index, const fcast_sheet_search *search,
                                   uint32_t *indices, float *distances, fcast_error *error);

#endif
