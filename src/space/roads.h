// The lattice that paths run on. Upright posts stand evenly over the map, and have rungs at the same z. A
// road joins a rung to that of each of the eight posts around, and to the next on its own, where no barrier
// is between them.
#ifndef FCAST_SRC_SPACE_ROADS_H
#define FCAST_SRC_SPACE_ROADS_H

#include "src/space/domain.h"

enum { FCAST_MOST_RUNGS = 64 };

// The roads that a post keeps. The other four are its neighbours'.
enum { FCAST_EAST, FCAST_NORTH_EAST, FCAST_NORTH, FCAST_NORTH_WEST, FCAST_WAYS };

static inline int fcast_way_east(int way) {
    return way < FCAST_NORTH ? 1 : FCAST_NORTH - way;
}

static inline int fcast_way_north(int way) {
    return way != FCAST_EAST;
}

// Each set has a bit for each rung.
typedef struct fcast_post {
    double place[2]; // near its node of the lattice, where the water is deepest
    uint64_t inside;
    uint64_t roads[FCAST_WAYS];
    uint64_t rises; // to the next rung
} fcast_post;

typedef struct fcast_roads {
    const fcast_domain *domain;
    size_t size[3]; // at least 2 x 2 posts, and 1 rung
    double first[2], step[2];
    bool wraps;                     // round the earth
    double rungs[FCAST_MOST_RUNGS]; // ascending
    double scales[3];               // stretched distance in a unit of each axis; for x on the equator
    fcast_post *posts;              // x fastest, for free()
} fcast_roads;

// Makes the posts of a lattice that has all else.
fcast_status fcast_roads_lay(fcast_roads *roads, int threads, fcast_error *error);

// The stretched length of a road from a post in this row.
double fcast_road_length(const fcast_roads *roads, size_t row, int way);

// The post at an offset from another; SIZE_MAX where there is none.
size_t fcast_post_beside(const fcast_roads *roads, size_t post, int east, int north);

// Where a coordinate lies along x or y, counting posts from 0. It is held within the lattice.
double fcast_roads_locate(const fcast_roads *roads, int axis, double coordinate);
// The cell of posts that this is in.
size_t fcast_roads_cell(const fcast_roads *roads, int axis, double at);

// The rung at or before a z, and how far that is on to the next.
typedef struct fcast_step {
    int rung;
    float share;
} fcast_step;

fcast_step fcast_roads_step(const fcast_roads *roads, double z);

// How a place on the map stands to the four posts around it.
typedef struct fcast_foothold {
    double place[2];
    uint32_t cell[2], posts[4]; // x fastest
    float weights[4];           // bilinear
    uint64_t sights[4], in_sight,
        rises; // the rungs at which it sees each, and any; and those it can rise from
} fcast_foothold;

fcast_foothold fcast_roads_foothold(const fcast_roads *roads, const double place[2]);

// How a place joins the roads: the weights of its four posts at this rung, and then at the next. They add up
// to 1.
typedef struct fcast_link {
    int rung; // -1 where it sees none of them
    float weights[8];
} fcast_link;

fcast_link fcast_roads_link(const fcast_roads *roads, const fcast_foothold *foothold, double z,
                            fcast_step step);

#endif
