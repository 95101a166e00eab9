// The estimator that blends the profiles around a point, each at the point's own level. Its index is a flat
// map of the profiles, with their times.
#include "kernels/memory.h"
#include "src/model/balance.h"
#include "src/model/estimator.h"
#include "src/model/profile_paths.h"

#include <math.h>
#include <stdlib.h>

enum {
    // For each neighbour that is wanted, this many profiles are listed, since some do not reach every level.
    LISTED_PER_NEIGHBOR = 5,
    BATCH_ENTRIES = 1 << 21 // of the lists that are held at once
};

typedef struct levels_estimator {
    fcast_estimator base;
    fcast_curves curves;
    fcast_depths depths;
    fcast_profile_paths paths;
    fcast_monitor monitor;
    bool has_warned;
} levels_estimator;

static fcast_status balance(levels_estimator *self, const fcast_samples *map,
                            const fcast_field_options *settings, fcast_error *error) {
    float *masses = fcast_allocate(map->count, sizeof *masses);
    if (!masses)
        return fcast_out_of_memory(error, "the profiles' masses");
    const fcast_status status = fcast_balance_masses(&self->base.index, map, settings, masses, error);
    for (size_t i = 0; status == FCAST_OK && i < map->count; i++)
        self->curves.curves[i].mass = masses[i];
    free(masses);
    return status;
}

static fcast_status fit(fcast_estimator *base, const fcast_evidence *evidence, const fcast_fitted_plan *plan,
                        fcast_error *error) {
    levels_estimator *self = (levels_estimator *)base;
    const bool stepwise = plan->settings.method == FCAST_NEAREST;
    self->depths = plan->depths;
    self->monitor = plan->settings.monitor;
    fcast_profiles profiles;
    fcast_status status =
        fcast_profiles_gather(evidence->samples, evidence->values,
                              stepwise ? FCAST_POOL_MEDIAN : FCAST_POOL_MEAN, &profiles, error);
    if (status == FCAST_OK)
        status = fcast_curves_fit(&profiles, &self->depths, stepwise, base->offset, base->scale,
                                  &self->curves, error);
    if (status == FCAST_OK)
        status = fcast_index_build(profiles.map, NULL, &plan->settings, &base->index, error);
    if (status == FCAST_OK && plan->settings.balance)
        status = balance(self, profiles.map, &plan->settings, error);
    if (status == FCAST_OK && evidence->paths)
        status =
            fcast_profile_paths_open(evidence->paths, profiles.map, base->index.threads, &self->paths, error);
    fcast_profiles_free(&profiles);
    return status;
}

static void release(fcast_estimator *base) {
    fcast_curves_free(&((levels_estimator *)base)->curves);
    fcast_profile_paths_free(&((levels_estimator *)base)->paths);
}

static fcast_level_blend level_blend_of(const levels_estimator *self) {
    const fcast_blend *blend = &self->base.blend;
    const double wanted =
        blend->neighbors > 0 ? LISTED_PER_NEIGHBOR * (blend->neighbors + 1) : FCAST_MAX_NEIGHBORS;
    return (fcast_level_blend){
        .weight = blend->weight,
        .radius =
            (float)fmin(blend->radius * self->base.index.metric.unit,
                        self->paths.paths && blend->neighbors > 0 ? self->paths.paths->outlook.reach : 1e29),
        .power = blend->power,
        .neighbors = (float)blend->neighbors,
        .min_samples = (float)blend->min_samples,
        .k = (unsigned)fmin(fmin(wanted, FCAST_MAX_NEIGHBORS), (double)self->curves.count),
        .curve_count = (unsigned)self->curves.count,
        .value_offset = blend->value_offset,
        .value_scale = blend->value_scale,
        .value_min = blend->value_min,
        .value_max = blend->value_max};
}

// The memory for some of a target's columns.
typedef struct batch {
    size_t capacity;
    double *x, *y, *zeros, *times;
    float *z, *distances;
    uint32_t *indices;
} batch;

static void place_columns(const levels_estimator *self, const fcast_target *target, size_t first,
                          size_t count, const batch *room) {
    const bool points = target->kind == FCAST_POINTS;
    for (size_t i = 0; i < count; i++) {
        room->x[i] = target->at[0][points ? first + i : (first + i) % target->size[0]];
        room->y[i] = target->at[1][points ? first + i : (first + i) / target->size[0]];
        room->times[i] = target->at[FCAST_TIME] ? target->at[FCAST_TIME][points ? first + i : 0] : 0;
    }
    for (size_t i = 0; i < (points ? count : target->size[2]); i++)
        room->z[i] = fcast_curve_z(&self->depths, target->at[2][points ? first + i : i]);
}

static void warn_of_full_lists(levels_estimator *self, const fcast_level_blend *blend,
                               const fcast_columns *columns) {
    if (blend->neighbors > 0 || blend->k == blend->curve_count || blend->weight == FCAST_WEIGHT_NEAREST)
        return;
    for (size_t i = 1; i <= columns->count && !self->has_warned; i++) {
        self->has_warned = columns->distances[i * blend->k - 1] < blend->radius;
        if (self->has_warned)
            fcast_warn(&self->monitor,
                       "in places the radius holds more profiles than the limit of %d, and only the nearest "
                       "of them count; "
                       "give a smaller radius, or neighbors",
                       FCAST_MAX_NEIGHBORS);
    }
}

static fcast_status estimate_batches(levels_estimator *self, const fcast_level_blend *blend,
                                     const fcast_target *target, size_t total, const batch *room,
                                     const fcast_results *results, fcast_error *error) {
    const fcast_index *index = &self->base.index;
    const bool points = target->kind == FCAST_POINTS;
    for (size_t first = 0; first < total; first += room->capacity) {
        const size_t count = total - first < room->capacity ? total - first : room->capacity;
        place_columns(self, target, first, count, room);
        const fcast_target places = {
            FCAST_POINTS, {1, 1, count}, .at = {room->x, room->y, room->zeros, room->times}};
        FCAST_TRY(fcast_index_nearest(index, &places, (int)blend->k, room->indices, room->distances, error));
        fcast_columns columns = {.count = count,
                                 .indices = room->indices,
                                 .distances = room->distances,
                                 .are_points = points,
                                 .level_count = points ? 1 : target->size[2],
                                 .z = room->z,
                                 .stride = total};
        warn_of_full_lists(self, blend, &columns);
        const fcast_neighbor_lists lists = {
            .k = (int)blend->k, .indices = room->indices, .distances = room->distances};
        fcast_column_paths paths = {0};
        fcast_status status = FCAST_OK;
        if (self->paths.paths) {
            status = fcast_column_paths_open(&self->paths, index, &places, &columns,
                                             target->at[2] + (points ? first : 0), &lists, &paths, error);
            columns.detouring = &paths.detouring;
        }
        if (status == FCAST_OK)
            status = fcast_engine_status(
                index->engine,
                fcast_blend_levels(index->engine, &self->curves, blend, &columns, results->values + first,
                                   results->counts ? results->counts + first : NULL, index->threads),
                error);
        fcast_column_paths_free(&paths);
        FCAST_TRY(status);
    }
    return FCAST_OK;
}

static fcast_status estimate(fcast_estimator *base, const fcast_target *target, const fcast_results *results,
                             fcast_error *error) {
    levels_estimator *self = (levels_estimator *)base;
    const fcast_level_blend blend = level_blend_of(self);
    const bool points = target->kind == FCAST_POINTS;
    const size_t total = points ? target->size[2] : target->size[0] * target->size[1];
    const size_t capacity = total < BATCH_ENTRIES / blend.k ? total : BATCH_ENTRIES / blend.k;
    double *places = calloc(FCAST_AXES * capacity, sizeof *places);
    batch room = {.capacity = capacity,
                  .z = fcast_allocate(points ? capacity : target->size[2], sizeof(float)),
                  .distances = fcast_allocate(capacity, blend.k * sizeof(float)),
                  .indices = fcast_allocate(capacity, blend.k * sizeof(uint32_t))};
    fcast_status status = FCAST_OK;
    if (places && room.z && room.distances && room.indices) {
        room.x = places, room.y = places + capacity, room.zeros = places + 2 * capacity;
        room.times = places + 3 * capacity;
        status = estimate_batches(self, &blend, target, total, &room, results, error);
    } else {
        status = fcast_out_of_memory(error, "the lists of profiles");
    }
    free(places);
    free(room.z);
    free(room.distances);
    free(room.indices);
    return status;
}

// All the levels of a block share one search for each column.
const fcast_estimator_kind fcast_levels_estimator = {.size = sizeof(levels_estimator),
                                                     .most_levels = 1024,
                                                     .fit = fit,
                                                     .estimate = estimate,
                                                     .release = release};
