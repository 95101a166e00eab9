// What the parts of the estimator that blends samples round barriers share. over_paths.c walks a target cell
// by cell of the roads, and nearby.c lists the samples for each.
#ifndef FCAST_SRC_MODEL_AROUND_H
#define FCAST_SRC_MODEL_AROUND_H

#include "kernels/detoured.h"
#include "src/model/estimator.h"

typedef struct fcast_resident {
    double place[3]; // as the samples have it
    fcast_position position;
    const fcast_origin *origin;
    uint32_t index; // in the payload
} fcast_resident;

typedef struct fcast_around {
    fcast_estimator base;
    const fcast_paths *paths;
    fcast_payload payload;
    fcast_resident *residents; // bucket by bucket: x fastest, then y, then z
    size_t coarse, buckets[3]; // a bucket has that many cells of the roads along each axis
    uint32_t *first;           // of each bucket's, and one more
} fcast_around;

// Fills the residents, from the index and what it was built of.
fcast_status fcast_around_settle(fcast_around *self, const fcast_samples *samples, fcast_error *error);

// Where some queries are, which share a cell and a rung.
typedef struct fcast_viewpoint {
    const fcast_foothold *foothold;
    double z;
    int rung; // of their links; -1 for a single query that has none, and so takes the samples in its sight
    fcast_position position;
} fcast_viewpoint;

// A thread's own. Zero is empty.
typedef struct fcast_nearby_list {
    fcast_nearby *samples;
    float *room; // for the kernel
    size_t count, capacity;
} fcast_nearby_list;

// The samples within a distance in tree units, about the viewpoint. Their order does not depend on the
// distance. False when memory is short.
bool fcast_list_nearby(const fcast_around *self, const fcast_viewpoint *from, double distance,
                       fcast_nearby_list *list);

#endif
