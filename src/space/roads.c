#include "src/space/roads.h"

#include "kernels/memory.h"
#include "src/space/metric.h"

#include <string.h>

#define LEAST_WEIGHT 1e-4f // of a post in sight, so that it serves even where the others are hidden

double fcast_road_length(const fcast_roads *roads, size_t row, int way) {
    const double y = roads->first[1] + ((double)row + 0.5 * fcast_way_north(way)) * roads->step[1];
    const double parallel = roads->domain->geographic ? fcast_parallel_share(y) : 1;
    return hypot(fcast_way_east(way) * roads->step[0] * roads->scales[0] * parallel,
                 fcast_way_north(way) * roads->step[1] * roads->scales[1]);
}

size_t fcast_post_beside(const fcast_roads *roads, size_t post, int east, int north) {
    const size_t width = roads->size[0], y = post / width + (size_t)north;
    const size_t x =
        roads->wraps ? (post % width + width + (size_t)east) % width : post % width + (size_t)east;
    return x < width && y < roads->size[1] ? y * width + x : SIZE_MAX;
}

// ---- Laying them ----

static uint64_t all_rungs(const fcast_roads *roads) {
    return UINT64_MAX >> (FCAST_MOST_RUNGS - roads->size[2]);
}

static uint64_t open_rungs(const fcast_roads *roads, const double from[2], const double to[2]) {
    return fcast_domain_open_levels(roads->domain, from, to, roads->rungs, roads->size[2]) & all_rungs(roads);
}

// A post ashore moves to water within its cell, so that roads follow channels that are narrower than that.
static void plant(const fcast_roads *roads, size_t x, size_t y, fcast_post *post) {
    static const double shifts[] = {0, -0.2, 0.2, -0.4, 0.4};
    enum { SHIFTS = sizeof shifts / sizeof *shifts };
    for (int i = 0; i < SHIFTS * SHIFTS; i++) {
        const double place[] = {roads->first[0] + ((double)x + shifts[i % SHIFTS]) * roads->step[0],
                                roads->first[1] + ((double)y + shifts[i / SHIFTS]) * roads->step[1]};
        const uint64_t inside = open_rungs(roads, place, place);
        if (i == 0 || __builtin_popcountll(inside) > __builtin_popcountll(post->inside))
            *post = (fcast_post){{place[0], place[1]}, inside, {0}, 0};
        if (i == 0 && inside)
            break;
    }
}

static void connect(const fcast_roads *roads, size_t index) {
    fcast_post *post = &roads->posts[index];
    if (!post->inside)
        return;
    post->rises = post->inside & post->inside >> 1 &
                  fcast_domain_open_rises(roads->domain, post->place, roads->rungs, roads->size[2]);
    for (int way = 0; way < FCAST_WAYS; way++) {
        const size_t other = fcast_post_beside(roads, index, fcast_way_east(way), fcast_way_north(way));
        const uint64_t both = other != SIZE_MAX ? post->inside & roads->posts[other].inside : 0;
        post->roads[way] = both ? both & open_rungs(roads, post->place, roads->posts[other].place) : 0;
    }
}

fcast_status fcast_roads_lay(fcast_roads *roads, int threads, fcast_error *error) {
    const size_t count = roads->size[0] * roads->size[1];
    if (!(roads->posts = fcast_allocate(count, sizeof *roads->posts)))
        return fcast_out_of_memory(error, "the paths");
#pragma omp parallel num_threads(threads)
    {
#pragma omp for schedule(dynamic, 256)
        for (size_t i = 0; i < count; i++)
            plant(roads, i % roads->size[0], i / roads->size[0], &roads->posts[i]);
#pragma omp for schedule(dynamic, 256)
        for (size_t i = 0; i < count; i++)
            connect(roads, i);
    }
    return FCAST_OK;
}

// ---- Joining them ----

double fcast_roads_locate(const fcast_roads *roads, int axis, double coordinate) {
    const double last = (double)(roads->size[axis] - (axis == 0 && roads->wraps ? 0 : 1));
    if (axis == 0 && roads->domain->geographic)
        coordinate = fcast_longitude_near(coordinate, roads->first[0] + 0.5 * last * roads->step[0]);
    const double at = (coordinate - roads->first[axis]) / roads->step[axis];
    return at > last ? last : at > 0 ? at : 0;
}

size_t fcast_roads_cell(const fcast_roads *roads, int axis, double at) {
    const size_t last = roads->size[axis] - (axis == 0 && roads->wraps ? 1 : 2);
    return (size_t)at < last ? (size_t)at : last;
}

fcast_step fcast_roads_step(const fcast_roads *roads, double z) {
    const double *rungs = roads->rungs;
    size_t at = 0;
    for (size_t left = roads->size[2] - 1; left > 1; left -= left / 2)
        at += rungs[at + left / 2] <= z ? left / 2 : 0;
    const double share = roads->size[2] > 1 ? (z - rungs[at]) / (rungs[at + 1] - rungs[at]) : 0;
    return (fcast_step){(int)at, share > 1 ? 1 : share > 0 ? (float)share : 0};
}

fcast_foothold fcast_roads_foothold(const fcast_roads *roads, const double place[2]) {
    fcast_foothold foothold = {0};
    double moved[3] = {place[0], place[1], 0}, shares[2];
    fcast_domain_leave_wall(roads->domain, moved);
    for (int axis = 0; axis < 2; axis++) {
        const double at = fcast_roads_locate(roads, axis, place[axis]);
        foothold.place[axis] = moved[axis];
        foothold.cell[axis] = (uint32_t)fcast_roads_cell(roads, axis, at);
        shares[axis] = at - foothold.cell[axis];
    }
    for (int i = 0; i < 4; i++) {
        foothold.posts[i] = (uint32_t)fcast_post_beside(
            roads, foothold.cell[1] * roads->size[0] + foothold.cell[0], i % 2, i / 2);
        foothold.weights[i] =
            (float)((i % 2 ? shares[0] : 1 - shares[0]) * (i / 2 ? shares[1] : 1 - shares[1]));
        const fcast_post *post = &roads->posts[foothold.posts[i]];
        foothold.sights[i] = post->inside ? post->inside & open_rungs(roads, moved, post->place) : 0;
        foothold.in_sight |= foothold.sights[i];
    }
    if (foothold.in_sight)
        foothold.rises = fcast_domain_open_rises(roads->domain, moved, roads->rungs, roads->size[2]);
    return foothold;
}

static bool reaches_rung(const fcast_roads *roads, const fcast_foothold *foothold, double z, fcast_step step,
                         int rung) {
    const bool is_between = step.share > 0 && step.share < 1;
    if ((size_t)rung >= roads->size[2] || !(foothold->in_sight >> rung & 1))
        return false;
    if ((is_between && (foothold->rises >> step.rung & 1)) || !roads->domain->walls)
        return true;
    double from[3] = {0, 0, z};
    fcast_domain_leave_wall(roads->domain, from);
    memcpy(from, foothold->place, sizeof foothold->place);
    return fcast_walls_see(roads->domain->walls, from,
                           (const double[]){from[0], from[1], roads->rungs[rung]});
}

// From a pit in the floor, the first rung above it that is in sight; else -1.
static int rung_above(const fcast_roads *roads, const fcast_foothold *foothold, int rung) {
    const int up = roads->domain->z_down ? -1 : 1;
    while (rung >= 0 && (size_t)rung < roads->size[2] && !(foothold->in_sight >> rung & 1))
        rung += up;
    return roads->domain->walls || (size_t)rung >= roads->size[2] ? -1 : rung;
}

static float weigh(const fcast_foothold *foothold, int rung, float share, float weights[4]) {
    float sum = 0;
    for (int i = 0; i < 4; i++)
        sum += weights[i] = foothold->sights[i] >> rung & 1
                                ? (share + LEAST_WEIGHT) * (foothold->weights[i] + LEAST_WEIGHT)
                                : 0;
    return sum;
}

fcast_link fcast_roads_link(const fcast_roads *roads, const fcast_foothold *foothold, double z,
                            fcast_step step) {
    fcast_link link = {.rung = step.rung};
    float sum = 0;
    for (int next = 0; next < 2; next++)
        if (reaches_rung(roads, foothold, z, step, step.rung + next))
            sum += weigh(foothold, step.rung + next, next ? step.share : 1 - step.share,
                         link.weights + 4 * next);
    if (sum == 0 && (link.rung = rung_above(roads, foothold, step.rung)) >= 0)
        sum = weigh(foothold, link.rung, 1, link.weights);
    const float scale = sum > 0 ? 1 / sum : 0;
    for (int i = 0; i < 8; i++)
        link.weights[i] *= scale;
    return link;
}
