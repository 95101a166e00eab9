#include "src/model/profile_paths.h"

#include "kernels/memory.h"

#include <math.h>
#include <stdlib.h>

enum { SEARCHED_AT_ONCE = 1024 };

fcast_status fcast_profile_paths_open(const fcast_paths *paths, const fcast_samples *map, int threads,
                                      fcast_profile_paths *profiles, fcast_error *error) {
    *profiles =
        (fcast_profile_paths){.paths = paths, .places = fcast_allocate(map->count, sizeof *profiles->places)};
    if (!profiles->places)
        return fcast_out_of_memory(error, "the paths");
    for (size_t i = 0; i < map->count; i++) {
        double place[3] = {map->axes[0].data[i], map->axes[1].data[i], 0};
        fcast_domain_leave_wall(paths->roads.domain, place);
        profiles->places[i][0] = place[0], profiles->places[i][1] = place[1];
    }
    return fcast_paths_origins(paths, map, NULL, map->count, threads, &profiles->origins, error);
}

void fcast_profile_paths_free(fcast_profile_paths *profiles) {
    free((void *)profiles->origins);
    free(profiles->places);
}

// ---- What the kernel asks ----

// Some levels of one column.
typedef struct stance {
    const fcast_foothold *foothold;
    size_t first, count;
    uint64_t rungs; // that their links may have
    bool has_links;
    fcast_link links[FCAST_MOST_DETOURED];
} stance;

_Static_assert(sizeof(stance) <= sizeof(fcast_detour_room), "the kernel's room holds a stance");

static bool stand(const fcast_detouring *detouring, size_t column, size_t level, size_t count,
                  fcast_detour_room *room) {
    const fcast_column_paths *self = (const fcast_column_paths *)detouring;
    const fcast_roads *roads = &self->profiles->paths->roads;
    stance *s = (stance *)room;
    s->foothold = &self->footholds[column];
    s->first = self->are_points ? column : level;
    s->count = count;
    s->has_links = false;
    const int low = self->steps[s->first].rung, high = self->steps[s->first + count - 1].rung;
    s->rungs = UINT64_MAX << low & (high < 62 ? ((uint64_t)4 << high) - 1 : UINT64_MAX);
    if ((s->foothold->in_sight & s->rungs) == (s->rungs & (UINT64_MAX >> (64 - roads->size[2]))))
        return true;
    const bool may_be_dry = !(s->foothold->in_sight & s->rungs);
    s->rungs = UINT64_MAX;
    const double *place = s->foothold->place;
    // Above a floor, the highest level is the last to be dry.
    for (size_t i = 0; may_be_dry && i < count; i++)
        if ((i == (roads->domain->z_down ? 0 : count - 1) || !roads->domain->mask ||
             roads->domain->mask->cells) &&
            fcast_domain_holds(roads->domain, (const double[]){place[0], place[1], self->z[s->first + i]}))
            return true;
    return !may_be_dry;
}

// A column that sees no post takes the profiles in its sight.
static void look_for(const fcast_column_paths *self, const stance *s, uint32_t profile, float *detours) {
    const uint64_t open =
        fcast_domain_open_levels(self->profiles->paths->roads.domain, s->foothold->place,
                                 self->profiles->places[profile], self->z + s->first, s->count);
    for (size_t i = 0; i < s->count; i++)
        detours[i] = open >> i & 1 ? 0 : INFINITY;
}

static bool is_straight(const fcast_origin *origin, const stance *s, const size_t posts[4]) {
    uint64_t lengthened = 0;
    for (int i = 0; i < 4; i++)
        lengthened |= s->foothold->sights[i] & (posts[i] == SIZE_MAX ? UINT64_MAX
                                                : origin->detours    ? origin->lengthened[posts[i]]
                                                                     : 0);
    return !(lengthened & s->rungs) && !(s->rungs == UINT64_MAX && s->foothold->rises != UINT64_MAX);
}

static bool measure(const fcast_detouring *detouring, fcast_detour_room *room, uint32_t profile,
                    float *detours) {
    const fcast_column_paths *self = (const fcast_column_paths *)detouring;
    const fcast_roads *roads = &self->profiles->paths->roads;
    const fcast_origin *origin = self->profiles->origins[profile];
    stance *s = (stance *)room;
    if (!s->foothold->in_sight || !origin) {
        look_for(self, s, profile, detours);
        return true;
    }
    size_t posts[4];
    fcast_posts_of_origin(roads, origin, s->foothold, posts);
    if (is_straight(origin, s, posts))
        return false;
    for (size_t i = 0; !s->has_links && i < s->count; i++)
        s->links[i] = fcast_roads_link(roads, s->foothold, self->z[s->first + i], self->steps[s->first + i]);
    s->has_links = true;
    static const uint8_t none[FCAST_MOST_RUNGS] = {0};
    const uint8_t *rungs[4];
    float beyond[4];
    for (int i = 0; i < 4; i++) {
        rungs[i] =
            posts[i] != SIZE_MAX && origin->detours ? origin->detours + posts[i] * origin->size[2] : none;
        beyond[i] = posts[i] == SIZE_MAX ? FCAST_NO_WAY : 0;
    }
    const float unit = fcast_detour_unit(self->profiles->paths);
    for (size_t i = 0; i < s->count; i++) {
        const fcast_link *link = &s->links[i];
        const int low = link->rung < 0 ? 0 : link->rung, high = low + ((size_t)low + 1 < roads->size[2]);
        float sum = link->rung < 0 ? FCAST_NO_WAY : 0;
        for (int post = 0; post < 4; post++)
            sum += link->weights[post] * ((float)rungs[post][low] + beyond[post]) +
                   link->weights[4 + post] * ((float)rungs[post][high] + beyond[post]);
        detours[i] = unit * sum;
    }
    return true;
}

// ---- Lists ----

static bool is_cut_off(const fcast_profile_paths *profiles, const fcast_foothold *foothold,
                       uint32_t profile) {
    const fcast_roads *roads = &profiles->paths->roads;
    const fcast_origin *origin = profiles->origins[profile];
    if (!origin || !origin->detours)
        return false;
    size_t posts[4];
    fcast_posts_of_origin(roads, origin, foothold, posts);
    for (int i = 0; i < 4; i++) {
        const uint64_t sights = foothold->sights[i];
        if (sights &&
            fcast_origin_detour(origin, posts[i],
                                roads->domain->z_down ? __builtin_ctzll(sights)
                                                      : 63 - __builtin_clzll(sights)) < FCAST_NO_WAY)
            return false;
    }
    return true;
}

static bool needs_more(const fcast_column_paths *self, const fcast_neighbor_lists *lists, size_t column) {
    const size_t k = (size_t)lists->k;
    if (!self->footholds[column].in_sight ||
        lists->distances[(column + 1) * k - 1] > self->profiles->paths->outlook.reach)
        return false;
    size_t lost = 0;
    for (size_t i = 0; i < k / 2; i++)
        lost += is_cut_off(self->profiles, &self->footholds[column], lists->indices[column * k + i]);
    return lost > k / 8;
}

typedef struct second_search {
    size_t count, columns[SEARCHED_AT_ONCE];
    double at[FCAST_AXES][SEARCHED_AT_ONCE];
    uint32_t indices[SEARCHED_AT_ONCE * FCAST_MAX_NEIGHBORS];
    float distances[SEARCHED_AT_ONCE * FCAST_MAX_NEIGHBORS];
} second_search;

static fcast_status search_again(const fcast_column_paths *self, const fcast_index *index, second_search *s,
                                 const fcast_neighbor_lists *lists, fcast_error *error) {
    const size_t k = (size_t)lists->k,
                 most = index->count < FCAST_MAX_NEIGHBORS ? index->count : FCAST_MAX_NEIGHBORS;
    const fcast_target points = {
        FCAST_POINTS, {1, 1, s->count}, .at = {s->at[0], s->at[1], s->at[2], s->at[FCAST_TIME]}};
    FCAST_TRY(fcast_index_nearest(index, &points, (int)most, s->indices, s->distances, error));
    for (size_t i = 0; i < s->count; i++)
        for (size_t from = 0, kept = 0, column = s->columns[i]; kept < k; from++) {
            lists->indices[column * k + kept] = s->indices[i * most + from];
            lists->distances[column * k + kept] = s->distances[i * most + from];
            kept += most - from == k - kept ||
                    !is_cut_off(self->profiles, &self->footholds[column], s->indices[i * most + from]);
        }
    s->count = 0;
    return FCAST_OK;
}

// Else a sea with few profiles would get none beside one with many.
static fcast_status replenish(const fcast_column_paths *self, const fcast_index *index,
                              const fcast_target *places, const bool *is_short,
                              const fcast_neighbor_lists *lists, fcast_error *error) {
    second_search *s = malloc(sizeof *s);
    if (!s)
        return fcast_out_of_memory(error, "the lists of profiles");
    s->count = 0;
    fcast_status status = FCAST_OK;
    for (size_t column = 0; status == FCAST_OK && column < places->size[2]; column++) {
        for (int axis = 0; axis < FCAST_AXES; axis++)
            s->at[axis][s->count] = places->at[axis][column];
        s->columns[s->count] = column;
        s->count += is_short[column];
        if (s->count == SEARCHED_AT_ONCE || (s->count > 0 && column + 1 == places->size[2]))
            status = search_again(self, index, s, lists, error);
    }
    free(s);
    return status;
}

fcast_status fcast_column_paths_open(const fcast_profile_paths *profiles, const fcast_index *index,
                                     const fcast_target *places, const fcast_columns *columns,
                                     const double *z, const fcast_neighbor_lists *lists,
                                     fcast_column_paths *paths, fcast_error *error) {
    const fcast_roads *roads = &profiles->paths->roads;
    const size_t levels = columns->are_points ? columns->count : columns->level_count;
    *paths = (fcast_column_paths){{stand, measure, (float)profiles->paths->outlook.reach},
                                  profiles,
                                  columns->are_points,
                                  z,
                                  fcast_allocate(levels, sizeof *paths->steps),
                                  fcast_allocate(columns->count, sizeof *paths->footholds)};
    bool *is_short =
        paths->steps && paths->footholds ? fcast_allocate(columns->count, sizeof *is_short) : NULL;
    if (!is_short)
        return fcast_out_of_memory(error, "the paths");
    for (size_t i = 0; i < levels; i++)
        paths->steps[i] = fcast_roads_step(roads, z[i]);
    const bool has_more = (size_t)lists->k < index->count && lists->k < FCAST_MAX_NEIGHBORS;
#pragma omp parallel for num_threads(index->threads) schedule(dynamic, 256)
    for (size_t i = 0; i < columns->count; i++) {
        paths->footholds[i] =
            fcast_roads_foothold(roads, (const double[]){places->at[0][i], places->at[1][i]});
        is_short[i] = has_more && needs_more(paths, lists, i);
    }
    const fcast_status status = replenish(paths, index, places, is_short, lists, error);
    free(is_short);
    return status;
}

void fcast_column_paths_free(fcast_column_paths *paths) {
    free(paths->steps);
    free(paths->footholds);
}
