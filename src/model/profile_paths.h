// The paths from profiles to the columns of a target, as the kernel that blends by level asks for them.
#ifndef FCAST_SRC_MODEL_PROFILE_PATHS_H
#define FCAST_SRC_MODEL_PROFILE_PATHS_H

#include "kernels/levels/levels.h"
#include "src/space/paths.h"

// Zero is that of a field without barriers.
typedef struct fcast_profile_paths {
    const fcast_paths *paths;
    const fcast_origin **origins; // of each profile
    double (*places)[2];
} fcast_profile_paths;

// Free them on failure too.
fcast_status fcast_profile_paths_open(const fcast_paths *paths, const fcast_samples *map, int threads,
                                      fcast_profile_paths *profiles, fcast_error *error);
void fcast_profile_paths_free(fcast_profile_paths *profiles);

// Columns of a target, each with a list of k profiles.
typedef struct fcast_column_paths {
    fcast_detouring detouring;
    const fcast_profile_paths *profiles;
    bool are_points;
    const double *z; // of each level, or of each point
    fcast_step *steps;
    fcast_foothold *footholds;
} fcast_column_paths;

// `places` are the columns as points. Where many of a list are cut off, it takes farther profiles in their
// place. Free them on failure too.
fcast_status fcast_column_paths_open(const fcast_profile_paths *profiles, const fcast_index *index,
                                     const fcast_target *places, const fcast_columns *columns,
                                     const double *z, const fcast_neighbor_lists *lists,
                                     fcast_column_paths *paths, fcast_error *error);
void fcast_column_paths_free(fcast_column_paths *paths);

#endif
