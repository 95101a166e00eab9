#include "src/model/barriers.h"

#include "kernels/memory.h"
#include "src/base/number.h"
#include "src/base/quantile.h"
#include "src/data/places.h"

#include <math.h>
#include <stdlib.h>

enum {
    PROBES_ALONG = 8,
    PROBES = PROBES_ALONG * PROBES_ALONG * PROBES_ALONG,
    LEAST_IN_REACH = 16,
    FEW_PLACES = 100, // so few can each afford to reach across their whole box
    MOST_POSTS = 1 << 15,
    MOST_RUNGS_IN_ALL = 1 << 19,
    // Kriging solves a system at each post by level, and else at each rung.
    KRIGED_POSTS_PER_PROFILE = 4,
    LEAST_KRIGED_POSTS = 1 << 12,
    KRIGED_RUNGS = 1 << 15,
    GAPS_AT_ONCE = 1 << 18
};

// ---- The reach ----

static double diagonal_of(const fcast_samples *places, const fcast_field_options *settings) {
    double min[3], max[3], sides[3], square = 0;
    fcast_samples_bounds(places, min, max);
    fcast_side_lengths(places, min, max, sides);
    for (int axis = 0; axis < 3; axis++)
        square += pow(sides[axis] * settings->stretch[axis], 2);
    return sqrt(square);
}

// Points all over the places' box that are inside the domain. By level they are at `top`.
static fcast_target spread_probes(const fcast_samples *places, const fcast_field_options *settings,
                                  double top, double at[3][PROBES]) {
    double min[3], max[3];
    fcast_samples_bounds(places, min, max);
    size_t count = 0;
    for (size_t i = 0; i < PROBES; i++) {
        for (size_t axis = 0, rest = i; axis < 3; axis++, rest /= PROBES_ALONG)
            at[axis][count] =
                min[axis] + (max[axis] - min[axis]) * (double)(rest % PROBES_ALONG) / (PROBES_ALONG - 1);
        const double z = settings->by_level == FCAST_ON ? top : at[2][count];
        count += fcast_domain_holds(settings->domain, (const double[]){at[0][count], at[1][count], z});
    }
    return fcast_target_points(count, at[0], at[1], at[2]);
}

// How far it is to enough places, from all but the emptiest parts of their box.
static fcast_status measure_gaps(const fcast_samples *places, const fcast_field_options *settings, double top,
                                 double *gap, fcast_error *error) {
    const fcast_field_options plain = {
        .stretch = {settings->stretch[0], settings->stretch[1], settings->stretch[2]},
        .backend = FCAST_BACKEND_CPU,
        .threads = settings->threads};
    const size_t k = (size_t)fmin(fmin(fmax(settings->neighbors + 1, LEAST_IN_REACH), FCAST_MAX_NEIGHBORS),
                                  (double)places->count);
    double at[3][PROBES], last[PROBES];
    const fcast_target probes = spread_probes(places, settings, top, at);
    fcast_index index;
    *gap = 0;
    if (probes.size[2] == 0)
        return FCAST_OK;
    FCAST_TRY(fcast_index_build(places, NULL, &plain, &index, error));
    uint32_t *rows = fcast_allocate(PROBES, k * sizeof *rows);
    float *distances = fcast_allocate(PROBES, k * sizeof *distances);
    const fcast_status status = rows && distances
                                    ? fcast_index_nearest(&index, &probes, (int)k, rows, distances, error)
                                    : fcast_out_of_memory(error, "the paths");
    for (size_t i = 0; status == FCAST_OK && i < probes.size[2]; i++)
        last[i] = distances[(i + 1) * k - 1];
    *gap = status == FCAST_OK ? fcast_quantile(last, probes.size[2], 0.95) : 0;
    free(rows);
    free(distances);
    fcast_index_free(&index);
    return status;
}

// Paths are followed only so far, so a method without a radius needs one here.
static fcast_status choose_reach(const fcast_samples *places, fcast_errand *errand, fcast_error *error) {
    const fcast_field_options *settings = errand->settings;
    const double diagonal = diagonal_of(places, settings);
    if (settings->radius > 0 && settings->method != FCAST_KRIGING) {
        errand->reach = diagonal > 0 ? fmin(settings->radius, 16 * diagonal) : settings->radius;
        return FCAST_OK;
    }
    double gap = 0;
    FCAST_TRY(measure_gaps(places, settings, errand->z[!places->z_down], &gap, error));
    const double of_few = diagonal * fmin(sqrt(FEW_PLACES / (double)places->count), 2);
    errand->reach = fmax(fmax((fcast_uses_time(settings) ? 3 : 1.5) * gap, of_few),
                         fmin(settings->radius, 16 * diagonal));
    errand->reach = errand->reach > 0 ? errand->reach : places->geographic ? FCAST_EARTH_RADIUS / 6 : 1000;
    return FCAST_OK;
}

// ---- The survey ----

static void note_paths(const fcast_paths *paths, const fcast_samples *places,
                       const fcast_field_options *settings) {
    const fcast_roads *roads = &paths->roads;
    const char *own = fcast_distance_units(places), *units = places->geographic ? "km" : own ? own : "units";
    const double unit = places->geographic ? 1000 : 1;
    fcast_note(&settings->monitor,
               "paths are followed for up to %g %s, on a lattice of %zu x %zu x %zu with a spacing of %g %s",
               fcast_round_setting(paths->outlook.reach / unit), units, roads->size[0], roads->size[1],
               roads->size[2],
               fcast_round_setting(fcast_road_length(roads, 0, FCAST_NORTH) / settings->stretch[1] / unit),
               units);
    if (paths->stranded > 0)
        fcast_warn(&settings->monitor,
                   "%zu of the %zu places with samples are in spaces too narrow for that lattice, and count "
                   "only there; "
                   "a smaller region, chosen with --where, gets a finer one",
                   paths->stranded, places->count);
}

static fcast_status find_paths(const fcast_samples *places, const double z[2],
                               const fcast_field_options *settings, fcast_paths *paths, fcast_error *error) {
    fcast_errand errand = {settings, .z = {z[0], z[1]}, .most_posts = MOST_POSTS,
                           .most_rungs_in_all = MOST_RUNGS_IN_ALL};
    if (settings->method == FCAST_KRIGING && settings->by_level == FCAST_ON)
        errand.most_posts = (size_t)fmin(
            fmax(KRIGED_POSTS_PER_PROFILE * (double)places->count, LEAST_KRIGED_POSTS), MOST_POSTS);
    else if (settings->method == FCAST_KRIGING)
        errand.most_rungs_in_all = KRIGED_RUNGS;
    FCAST_TRY(choose_reach(places, &errand, error));
    FCAST_TRY(fcast_paths_find(places, &errand, paths, error));
    note_paths(paths, places, settings);
    return FCAST_OK;
}

static fcast_status list_places(const fcast_samples *samples, const double *values, fcast_place_axes axes,
                                fcast_samples **listed, fcast_error *error) {
    const fcast_samples timeless = fcast_timeless(samples);
    fcast_places places;
    fcast_status status = fcast_places_draw(&timeless, values, axes, FCAST_ALL_PLACES, &places, error);
    if (status == FCAST_OK)
        status = fcast_samples_like(&timeless, places.count, 0, listed, error);
    for (size_t i = 0; status == FCAST_OK && i < places.count; i++)
        for (int axis = 0; axis < 3; axis++)
            (*listed)->axes[axis].data[i] = axis < (int)axes ? samples->axes[axis].data[places.row[i]] : 0;
    fcast_places_free(&places);
    return status;
}

static fcast_status survey(const fcast_samples *samples, const double *values,
                           const fcast_field_options *settings, fcast_barriers *barriers,
                           fcast_error *error) {
    double z[] = {INFINITY, -INFINITY};
    for (size_t row = 0; row < samples->count; row++)
        if (!isnan(values[row]))
            z[0] = fmin(z[0], samples->axes[2].data[row]), z[1] = fmax(z[1], samples->axes[2].data[row]);
    fcast_samples *places = NULL;
    FCAST_TRY(list_places(samples, values, settings->by_level == FCAST_ON ? FCAST_ON_THE_MAP : FCAST_IN_SPACE,
                          &places, error));
    const fcast_status status = find_paths(places, z, settings, &barriers->paths, error);
    fcast_samples_free(places);
    if (status != FCAST_OK || settings->fill != FCAST_FILL_NEAREST)
        return status;
    FCAST_TRY(list_places(samples, values, FCAST_IN_SPACE, &places, error));
    return fcast_refuges_find(&barriers->paths.roads, places, settings, &barriers->refuges, error);
}

fcast_status fcast_barriers_survey(const fcast_samples *samples, const double *values,
                                   const fcast_field_options *settings, fcast_barriers **barriers,
                                   fcast_error *error) {
    fcast_barriers *made = calloc(1, sizeof *made);
    if (!made)
        return fcast_out_of_memory(error, "the paths");
    made->monitor = settings->monitor;
    const fcast_status status = survey(samples, values, settings, made, error);
    if (status == FCAST_OK)
        *barriers = made;
    else
        fcast_barriers_free(made);
    return status;
}

void fcast_barriers_free(fcast_barriers *barriers) {
    if (!barriers)
        return;
    fcast_refuges_free(&barriers->refuges);
    fcast_paths_free(&barriers->paths);
    free(barriers);
}

// ---- Filling ----

typedef struct gaps {
    size_t count, nodes[GAPS_AT_ONCE];
    double at[FCAST_AXES][GAPS_AT_ONCE];
    float values[GAPS_AT_ONCE];
} gaps;

static fcast_status fill_listed(fcast_barriers *barriers, fcast_estimator *nearest, bool is_timed,
                                gaps *listed, float *values, fcast_error *error) {
    size_t cut_off = 0;
    FCAST_TRY(fcast_refuges_seek(&barriers->refuges,
                                 (double *const[]){listed->at[0], listed->at[1], listed->at[2]},
                                 listed->count, &cut_off, error));
    const fcast_target moved = {
        FCAST_POINTS,
        {1, 1, listed->count},
        .at = {listed->at[0], listed->at[1], listed->at[2], is_timed ? listed->at[FCAST_TIME] : NULL}};
    FCAST_TRY(nearest->kind->estimate(nearest, &moved, &(fcast_results){.values = listed->values}, error));
    for (size_t i = 0; i < listed->count; i++)
        values[listed->nodes[i]] = listed->values[i];
    if (cut_off > 0 && !barriers->has_warned)
        fcast_warn(&barriers->monitor,
                   "from some gaps no path leads to any sample, as in a closed room or basin, so they "
                   "take the nearest across the barrier; without --fill they show as gaps");
    barriers->has_warned |= cut_off > 0;
    listed->count = 0;
    return FCAST_OK;
}

fcast_status fcast_barriers_fill(fcast_barriers *barriers, fcast_estimator *nearest,
                                 const fcast_target *target, float *values, fcast_error *error) {
    gaps *listed = malloc(sizeof *listed);
    if (!listed)
        return fcast_out_of_memory(error, "the gaps");
    listed->count = 0;
    fcast_status status = FCAST_OK;
    for (size_t node = 0, count = fcast_target_count(target); status == FCAST_OK && node < count; node++) {
        if (isnan(values[node])) {
            double place[FCAST_AXES];
            fcast_target_place(target, node, place);
            for (int axis = 0; axis < FCAST_AXES; axis++)
                listed->at[axis][listed->count] = place[axis];
            listed->nodes[listed->count] = node;
            listed->count += fcast_domain_holds(barriers->paths.roads.domain, place);
        }
        if (listed->count == GAPS_AT_ONCE || (listed->count > 0 && node + 1 == count))
            status = fill_listed(barriers, nearest, target->at[FCAST_TIME] != NULL, listed, values, error);
    }
    free(listed);
    return status;
}
