// How samples were taken, told from their positions alone.
#ifndef FCAST_SRC_CHOOSE_LAYOUT_H
#define FCAST_SRC_CHOOSE_LAYOUT_H

#include "src/data/profiles.h"

typedef enum fcast_layout_kind { FCAST_SCATTERED = 0, FCAST_PROFILES, FCAST_TRACKS } fcast_layout_kind;

// A group is what must be held out as a whole: a track or a piece of a long one, or else a station, which is
// all that share x and y.
typedef struct fcast_layout {
    fcast_layout_kind kind;
    size_t group_count;
    uint32_t *group; // of each row, numbered from 0; for free()
} fcast_layout;

// Gathers the rows where `values` is not NaN if most of their places stand in columns of some height, and
// otherwise leaves profiles->map NULL. `place_count` is roughly how many places they have. Free the profiles
// on failure too.
fcast_status fcast_find_profiles(const fcast_samples *samples, const double *values, double place_count,
                                 fcast_profiles *profiles, fcast_error *error);

// Of distinct places in the order of fcast_places, which are not profiles. On failure nothing is left to
// free.
fcast_status fcast_layout_of_places(const fcast_samples *places, int threads, fcast_layout *layout,
                                    fcast_error *error);

// Of any samples with at least one row. On failure nothing is left to free.
fcast_status fcast_layout_of_rows(const fcast_samples *samples, int threads, fcast_layout *layout,
                                  fcast_error *error);

#endif
