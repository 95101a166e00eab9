// How much the barriers lengthen the way from a sample to the posts around it.
//
// A detour is the shortest way along the roads, less what that would be were they all open. So it is exactly
// 0 in open water, whatever the lattice's own errors, and grows from 0 at a shadow's edge. A path is the
// straight distance plus the detour.
#ifndef FCAST_SRC_SPACE_DETOURS_H
#define FCAST_SRC_SPACE_DETOURS_H

#include "src/space/roads.h"

// Detours are counted in 255ths of the reach. The last means that there is no way within it.
enum { FCAST_NO_WAY = 255 };

// The samples that join the roads alike, with the box of posts and rungs that is in their reach.
typedef struct fcast_origin {
    uint64_t key;
    double place[3];            // of one of them
    uint32_t first[3], size[3]; // x may wrap
    uint8_t *detours;           // rungs fastest, and then x; NULL where all are 0
    uint64_t *lengthened; // for each post, the rungs whose detour is not 0; for free(), with the detours
} fcast_origin;

// How far detours are followed, and from what.
typedef struct fcast_outlook {
    const fcast_roads *roads;
    double reach;
    bool by_level; // an origin is a profile, and so is at every rung
} fcast_outlook;

// The same for places that join the roads alike; 0 for one that does not join them.
uint64_t fcast_origin_key(const fcast_outlook *outlook, const double place[3]);

// Fills an origin that has its place. False when memory is short.
bool fcast_origin_trace(const fcast_outlook *outlook, fcast_origin *origin);

// A post's index within the origin's box; SIZE_MAX where it is not in it.
static inline size_t fcast_origin_post(const fcast_roads *roads, const fcast_origin *origin, size_t x,
                                       size_t y) {
    x += x < origin->first[0] && roads->wraps ? roads->size[0] : 0;
    x -= origin->first[0], y -= origin->first[1];
    return x < origin->size[0] && y < origin->size[1] ? y * origin->size[0] + x : SIZE_MAX;
}

// `post` is within the box.
static inline unsigned fcast_origin_detour(const fcast_origin *origin, size_t post, int rung) {
    const size_t at = (size_t)rung - origin->first[2];
    return post == SIZE_MAX || at >= origin->size[2] ? FCAST_NO_WAY
           : origin->detours                         ? origin->detours[post * origin->size[2] + at]
                                                     : 0;
}

#endif
