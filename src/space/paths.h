// The paths from all the samples of a field round its domain's barriers. Its estimators share them.
#ifndef FCAST_SRC_SPACE_PATHS_H
#define FCAST_SRC_SPACE_PATHS_H

#include "src/space/detours.h"
#include "src/space/index.h"

// What the paths are wanted for.
typedef struct fcast_errand {
    const fcast_field_options *settings; // resolved, with a domain that bars
    double reach;                        // the longest path that counts
    double z[2];                         // the samples' least and greatest
    size_t most_posts, most_rungs_in_all;
} fcast_errand;

typedef struct fcast_paths {
    fcast_roads roads;
    fcast_outlook outlook;
    fcast_origin *origins; // by ascending key
    size_t origin_count;
    uint64_t *shaded; // for each post, the rungs to which any sample has a detour
    size_t stranded;  // places that see no post
} fcast_paths;

// Chooses the lattice for these places, which are distinct and have no times; by level they are a map.
void fcast_roads_plan(const fcast_samples *places, const fcast_errand *errand, fcast_roads *roads);

// The paths must not move, nor outlive the domain. Free them on failure too.
fcast_status fcast_paths_find(const fcast_samples *places, const fcast_errand *errand, fcast_paths *paths,
                              fcast_error *error);
void fcast_paths_free(fcast_paths *paths);

// The origin of each listed row (NULL: the first count) of some samples that lie at those places, as an array
// for free(). An entry is NULL for one that sees no post, and so counts only where it is in sight.
fcast_status fcast_paths_origins(const fcast_paths *paths, const fcast_samples *samples, const uint32_t *rows,
                                 size_t count, int threads, const fcast_origin ***origins,
                                 fcast_error *error);

// A detour in stretched distance. No way is a little longer than the reach.
static inline float fcast_detour_unit(const fcast_paths *paths) {
    return (float)(1.01 * paths->outlook.reach / FCAST_NO_WAY);
}

// The indices of a foothold's posts within an origin's box.
static inline void fcast_posts_of_origin(const fcast_roads *roads, const fcast_origin *origin,
                                         const fcast_foothold *foothold, size_t posts[4]) {
    const size_t x = foothold->cell[0], next = x + 1 < roads->size[0] ? x + 1 : 0;
    for (size_t i = 0; i < 4; i++)
        posts[i] =
            origin ? fcast_origin_post(roads, origin, i % 2 ? next : x, foothold->cell[1] + i / 2) : SIZE_MAX;
}

#endif
