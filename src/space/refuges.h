// For filling gaps: the sample that is nearest to a place by a path, however far that is.
#ifndef FCAST_SRC_SPACE_REFUGES_H
#define FCAST_SRC_SPACE_REFUGES_H

#include "src/space/index.h"
#include "src/space/roads.h"

// The nearest place to a rung of a post.
typedef struct fcast_refuge {
    float way;
    uint32_t place; // FCAST_NO_SAMPLE where no road leads to any
} fcast_refuge;

typedef struct fcast_refuges {
    const fcast_roads *roads;
    fcast_samples *places;
    fcast_index index;
    bool keeps_z;          // as the samples are profiles
    fcast_refuge *nearest; // rungs fastest
} fcast_refuges;

// Takes over the places, which are distinct and have no times. Free them on failure too.
fcast_status fcast_refuges_find(const fcast_roads *roads, fcast_samples *places,
                                const fcast_field_options *settings, fcast_refuges *refuges,
                                fcast_error *error);
void fcast_refuges_free(fcast_refuges *refuges);

// Moves each of some points to its nearest place. Those from which no path leads to any stay, and are
// counted.
fcast_status fcast_refuges_seek(const fcast_refuges *refuges, double *const points[3], size_t count,
                                size_t *cut_off, fcast_error *error);

#endif
