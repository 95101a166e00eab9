// The sites that kriging takes around a place: the nearest, and the nearest of ever thinner draws. Without
// those a track or a drill hole would fill the list, and nothing would tell of the longer scales.
#ifndef FCAST_SRC_MODEL_VICINITY_H
#define FCAST_SRC_MODEL_VICINITY_H

#include "src/space/index.h"

enum { FCAST_MOST_DRAWS = 5, FCAST_THINNING = 8 };

typedef struct fcast_vicinity {
    int draw_count; // the first has all the sites, and each other an eighth of the one before
    fcast_index draws[FCAST_MOST_DRAWS];
} fcast_vicinity;

// How many sites to take from the first draw, and from the others together.
typedef struct fcast_quota {
    int near, far;
} fcast_quota;

// The sites are in the order of fcast_places, and those where `present` is NaN are left out; NULL means all.
// Free it on failure too.
fcast_status fcast_vicinity_build(const fcast_samples *sites, const double *present,
                                  const double stretch[FCAST_AXES], fcast_cycle cycle, int threads,
                                  fcast_vicinity *vicinity, fcast_error *error);
void fcast_vicinity_free(fcast_vicinity *vicinity);

// For each point, near + far entries: distinct rows of the sites, the near ones first and in order, padded
// with FCAST_NO_SAMPLE. The sum is at most FCAST_MAX_NEIGHBORS.
fcast_status fcast_vicinity_list(const fcast_vicinity *vicinity, const fcast_target *points,
                                 fcast_quota quota, uint32_t *rows, fcast_error *error);

// About how far each point is from the last of that many nearest sites.
fcast_status fcast_vicinity_reach(const fcast_vicinity *vicinity, const fcast_target *points, int near,
                                  float *reach, fcast_error *error);

#endif
