// The ways are found by sweeping the box to and fro until nothing changes, eight rungs at a time, in whole
// numbers.
#include "src/space/detours.h"

#include "kernels/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    LANES = 8,
    UNITS = 2048,  // in the reach, or in a road that is longer
    CLOSED = 16000 // twice this is still an int16
};

// By level, a path that leaves its level pays this share of the reach for each rung. Water behind a sill is
// then another basin, two rungs below its top.
#define CLIMB 0.5

typedef int16_t lanes __attribute__((vector_size(LANES * sizeof(int16_t))));

// ---- Joining ----

typedef struct seeds {
    fcast_foothold foothold;
    uint64_t rungs[4]; // of each post
} seeds;

static seeds seeds_of(const fcast_outlook *outlook, const double place[3]) {
    seeds found = {.foothold = fcast_roads_foothold(outlook->roads, place)};
    if (outlook->by_level) {
        memcpy(found.rungs, found.foothold.sights, sizeof found.rungs);
        return found;
    }
    const fcast_link link = fcast_roads_link(outlook->roads, &found.foothold, place[2],
                                             fcast_roads_step(outlook->roads, place[2]));
    for (int i = 0; i < 8; i++)
        found.rungs[i % 4] |= link.weights[i] > 0 ? (uint64_t)1 << (link.rung + i / 4) : 0;
    return found;
}

uint64_t fcast_origin_key(const fcast_outlook *outlook, const double place[3]) {
    const seeds found = seeds_of(outlook, place);
    uint64_t hash = 0, any = 0;
    for (int i = 0; i < 4; i++) {
        hash = (hash ^ found.rungs[i]) * UINT64_C(0x9e3779b97f4a7c15);
        hash = (hash ^ hash >> 31) * UINT64_C(0xbf58476d1ce4e5b9);
        any |= found.rungs[i];
    }
    return any ? (uint64_t)(found.foothold.posts[0] + 1) << 44 | hash >> 20 : 0;
}

// ---- The box ----

static void span_posts(const fcast_roads *roads, int axis, uint32_t cell, double posts,
                       fcast_origin *origin) {
    const double count = (double)roads->size[axis], each_way = fmin(ceil(posts), count);
    if (axis == 0 && roads->wraps) {
        origin->size[0] = (uint32_t)fmin(2 * each_way + 2, count);
        origin->first[0] = (uint32_t)((cell + roads->size[0] - (origin->size[0] - 1) / 2) % roads->size[0]);
        return;
    }
    origin->first[axis] = (uint32_t)fmax(cell - each_way, 0);
    origin->size[axis] = (uint32_t)fmin(cell + 2 + each_way, count) - origin->first[axis];
}

static void choose_box(const fcast_outlook *outlook, const seeds *from, fcast_origin *origin) {
    const fcast_roads *roads = outlook->roads;
    span_posts(roads, 1, from->foothold.cell[1], outlook->reach / fcast_road_length(roads, 0, FCAST_NORTH),
               origin);
    const double shortest =
        fmin(fcast_road_length(roads, origin->first[1], FCAST_EAST),
             fcast_road_length(roads, origin->first[1] + origin->size[1] - 1, FCAST_EAST));
    span_posts(roads, 0, from->foothold.cell[0], outlook->reach / shortest, origin);
    const uint64_t seeded = from->rungs[0] | from->rungs[1] | from->rungs[2] | from->rungs[3];
    const double reach = outlook->by_level ? INFINITY : outlook->reach / roads->scales[2];
    const int low = fcast_roads_step(roads, roads->rungs[__builtin_ctzll(seeded)] - reach).rung,
              high = fcast_roads_step(roads, roads->rungs[63 - __builtin_clzll(seeded)] + reach).rung;
    origin->first[2] = (uint32_t)low;
    origin->size[2] = roads->size[2] > 1 ? (uint32_t)(high + 2 - low) : 1;
}

static const fcast_post *post_in(const fcast_roads *roads, const fcast_origin *origin, size_t x, size_t y) {
    x += origin->first[0];
    return &roads->posts[(origin->first[1] + y) * roads->size[0] +
                         (x < roads->size[0] ? x : x - roads->size[0])];
}

static bool has_road(const fcast_origin *origin, size_t x, size_t y, int way) {
    return x + (size_t)fcast_way_east(way) < origin->size[0] &&
           y + (size_t)fcast_way_north(way) < origin->size[1];
}

static bool is_all_open(const fcast_roads *roads, const fcast_origin *origin) {
    const uint64_t rungs = UINT64_MAX >> (64 - origin->size[2]) << origin->first[2],
                   rises = rungs & rungs >> 1;
    for (size_t y = 0; y < origin->size[1]; y++)
        for (size_t x = 0; x < origin->size[0]; x++) {
            const fcast_post *post = post_in(roads, origin, x, y);
            uint64_t closed = rises & ~post->rises;
            for (int way = 0; way < FCAST_WAYS; way++)
                closed |= has_road(origin, x, y, way) ? rungs & ~post->roads[way] : 0;
            if (closed)
                return false;
        }
    return true;
}

// ---- Sweeping ----

typedef struct sweeper {
    const fcast_roads *roads;
    const fcast_origin *origin;
    int16_t (*lengths)[FCAST_WAYS];   // for each row
    int16_t climbs[FCAST_MOST_RUNGS]; // to the next rung
    int16_t reach;
    size_t depth; // vectors at each post
    bool ignores_barriers;
    lanes *ways;
    uint8_t *news; // for each post: how many more sweeps must look at its roads
} sweeper;

static inline lanes shorter(lanes a, lanes b) {
    const lanes is_less = a < b;
    return (a & is_less) | (b & ~is_less);
}

static inline bool is_any(lanes bits) {
    uint64_t halves[2];
    memcpy(halves, &bits, sizeof halves);
    return halves[0] | halves[1];
}

// Takes the ways at one post on to another, by the rungs that are open.
static inline bool extend(const sweeper *s, size_t from, size_t to, uint64_t open, int16_t length) {
    const lanes bits = {1, 2, 4, 8, 16, 32, 64, 128}, *before = s->ways + from * s->depth;
    lanes *after = s->ways + to * s->depth, changes = {0};
    for (size_t i = 0; i < s->depth && open; i++, open >>= LANES) {
        const lanes is_closed = ((int16_t)(open & 0xff) & bits) == 0;
        const lanes way = shorter(after[i], before[i] + (length + (is_closed & (int16_t)(CLOSED - length))));
        changes |= way ^ after[i];
        after[i] = way;
    }
    return is_any(changes);
}

static void climb(const sweeper *s, size_t post, uint64_t rises) {
    int16_t *ways = (int16_t *)(s->ways + post * s->depth);
    const size_t count = s->origin->size[2];
    for (size_t i = 0; i + 1 < count; i++)
        if (ways[i] + s->climbs[i] < ways[i + 1] && (rises >> i & 1))
            ways[i + 1] = (int16_t)(ways[i] + s->climbs[i]);
    for (size_t i = count; i-- > 1;)
        if (ways[i] + s->climbs[i - 1] < ways[i - 1] && (rises >> (i - 1) & 1))
            ways[i - 1] = (int16_t)(ways[i] + s->climbs[i - 1]);
}

// A post with news passes them on to the four that the sweep has yet to reach. True if it had any.
static bool visit(const sweeper *s, size_t x, size_t y, int forward) {
    const fcast_origin *origin = s->origin;
    const size_t index = y * origin->size[0] + x;
    if (s->news[index] == 0)
        return false;
    const fcast_post *post = post_in(s->roads, origin, x, y);
    if (s->news[index]-- == 2 && !s->ignores_barriers)
        climb(s, index, post->rises >> origin->first[2]);
    for (int way = 0; way < FCAST_WAYS; way++) {
        const size_t to_x = x + (size_t)(forward * fcast_way_east(way)),
                     to_y = y + (size_t)(forward * fcast_way_north(way));
        if (to_x >= origin->size[0] || to_y >= origin->size[1])
            continue;
        const fcast_post *keeper = forward > 0 ? post : post_in(s->roads, origin, to_x, to_y);
        const size_t to = to_y * origin->size[0] + to_x;
        if (extend(s, index, to, s->ignores_barriers ? 1 : keeper->roads[way] >> origin->first[2],
                   s->lengths[forward > 0 ? y : to_y][way]))
            s->news[to] = 2;
    }
    return true;
}

static void sweep(const sweeper *s) {
    const size_t width = s->origin->size[0], height = s->origin->size[1];
    for (bool had_news = true; had_news;) {
        had_news = false;
        for (size_t y = 0; y < height; y++)
            for (size_t x = 0; x < width; x++)
                had_news |= visit(s, x, y, 1);
        for (size_t y = height; y-- > 0;)
            for (size_t x = width; x-- > 0;)
                had_news |= visit(s, x, y, -1);
    }
}

// ---- One origin ----

static int16_t in_units(double length, double unit) {
    return (int16_t)fmin(fmax(round(length / unit), 1), UNITS);
}

static void measure(const fcast_outlook *outlook, sweeper *s) {
    const fcast_roads *roads = s->roads;
    const fcast_origin *origin = s->origin;
    const double unit =
        fmax(outlook->reach, fcast_road_length(roads, origin->first[1], FCAST_NORTH_EAST)) / UNITS;
    s->reach = in_units(outlook->reach, unit);
    for (size_t y = 0; y < origin->size[1]; y++)
        for (int way = 0; way < FCAST_WAYS; way++)
            s->lengths[y][way] = in_units(fcast_road_length(roads, origin->first[1] + y, way), unit);
    for (size_t i = 0; i + 1 < origin->size[2]; i++) {
        const double *rung = &roads->rungs[origin->first[2] + i];
        s->climbs[i] = in_units(
            outlook->by_level ? CLIMB * outlook->reach : (rung[1] - rung[0]) * roads->scales[2], unit);
    }
}

static void sow(const sweeper *s, const seeds *from) {
    const size_t width = s->roads->size[0];
    for (int i = 0; i < 4; i++) {
        const uint32_t post = from->foothold.posts[i];
        const size_t index = fcast_origin_post(s->roads, s->origin, post % width, post / width);
        const uint64_t rungs =
            s->ignores_barriers ? from->rungs[i] != 0 : from->rungs[i] >> s->origin->first[2];
        for (size_t rung = 0; rung < s->origin->size[2] && index != SIZE_MAX; rung++)
            if (rungs >> rung & 1) {
                ((int16_t *)(s->ways + index * s->depth))[rung] = 0;
                s->news[index] = 2;
            }
    }
}

// Were all roads open, the way to a post would be that over the map, plus this for each rung.
static void open_climbs(const fcast_outlook *outlook, const sweeper *s, const seeds *from, lanes *heights) {
    const uint64_t seeded =
        (from->rungs[0] | from->rungs[1] | from->rungs[2] | from->rungs[3]) >> s->origin->first[2];
    sweeper upright = *s;
    upright.ways = heights;
    for (size_t rung = 0; rung < s->depth * LANES; rung++)
        ((int16_t *)heights)[rung] = outlook->by_level || (seeded >> rung & 1) ? 0 : CLOSED / 4;
    climb(&upright, 0, UINT64_MAX);
}

static void store(const sweeper *s, const lanes *level, const lanes *heights, fcast_origin *origin) {
    const size_t rungs = origin->size[2];
    const float scale = (float)FCAST_NO_WAY / (float)s->reach;
    for (size_t post = 0; post < (size_t)origin->size[0] * origin->size[1]; post++) {
        const int16_t *ways = (const int16_t *)(s->ways + post * s->depth), *rises = (const int16_t *)heights;
        uint8_t *detours = origin->detours + post * rungs;
        for (size_t rung = 0; rung < rungs; rung++)
            detours[rung] = (uint8_t)((float)(ways[rung] - level[post][0] - rises[rung]) * scale + 0.5f);
        uint64_t lengthened = 0;
        for (size_t rung = 0; rung < rungs; rung++)
            lengthened |= (uint64_t)(detours[rung] != 0) << rung;
        origin->lengthened[post] = lengthened << origin->first[2];
    }
}

// `level` has room for a vector at each post.
static void trace(const fcast_outlook *outlook, const seeds *from, sweeper *s, lanes *level,
                  fcast_origin *origin) {
    const size_t posts = (size_t)origin->size[0] * origin->size[1];
    measure(outlook, s);
    sweeper open = *s;
    open.ignores_barriers = true, open.depth = 1, open.ways = level;
    for (size_t post = 0; post < posts; post++)
        level[post] = (lanes){0} + CLOSED / 2;
    sow(&open, from);
    sweep(&open);
    lanes heights[FCAST_MOST_RUNGS / LANES] = {0};
    open_climbs(outlook, s, from, heights);
    for (size_t i = 0; i < posts * s->depth; i++) // a longer way than this is none
        s->ways[i] = heights[i % s->depth] + (int16_t)(level[i / s->depth][0] + s->reach);
    sow(s, from);
    sweep(s);
    store(s, level, heights, origin);
}

bool fcast_origin_trace(const fcast_outlook *outlook, fcast_origin *origin) {
    const seeds from = seeds_of(outlook, origin->place);
    choose_box(outlook, &from, origin);
    if (is_all_open(outlook->roads, origin))
        return true;
    const size_t posts = (size_t)origin->size[0] * origin->size[1],
                 depth = (origin->size[2] + LANES - 1) / LANES;
    sweeper s = {.roads = outlook->roads,
                 .origin = origin,
                 .lengths = calloc(origin->size[1], sizeof *s.lengths),
                 .depth = depth,
                 .ways = fcast_allocate(posts, (depth + 1) * sizeof(lanes)),
                 .news = calloc(posts, 1)};
    origin->lengthened = malloc(posts * (sizeof *origin->lengthened + origin->size[2]));
    const bool had_memory = s.lengths && s.ways && s.news && origin->lengthened;
    if (had_memory) {
        origin->detours = (uint8_t *)(origin->lengthened + posts);
        trace(outlook, &from, &s, s.ways + posts * depth, origin);
    }
    free(s.lengths);
    free(s.ways);
    free(s.news);
    return had_memory;
}
