// Where a grid is doubtful: how remote each node is, and at what distance or error doubt begins.
#include "render/moment.h"
#include "render/solid.h"
#include "src/model/settings.h"
#include "src/space/index.h"

#include <stdlib.h>

enum { NEAR_PROFILES = 48 };

// Set by eye. Of samples that are strewn at random, hardly a place is as far as FAR_MEDIANS.
#define FAR_MEDIANS 2.5
#define FAR_REACH 0.5
#define SWARM_REACH 0.2   // whose reach is set by the few samples between the swarms
#define GREAT_MEDIANS 1.5 // of the errors, within these shares of the field's range:
#define LEAST_GREAT 0.06
#define MOST_GREAT 0.2

// ---- By profiles ----

bool fcast_is_remote_by_profiles(const fcast_subject *subject, const fcast_field_options *settings) {
    return settings->by_level == FCAST_ON && subject->profiles.map;
}

typedef struct lookout {
    const fcast_profiles *profiles;
    const fcast_grid *grid;
    fcast_index index;
    double z_scale;
    int k;
    uint32_t *rows; // k for each column of a row of the grid, and their distances
    float *distances;
    double *places;
} lookout;

static float remoteness_at(const lookout *from, size_t column, double z) {
    const fcast_profiles *profiles = from->profiles;
    double least = INFINITY;
    for (size_t i = column * (size_t)from->k; i < (column + 1) * (size_t)from->k; i++) {
        const double across = (double)from->distances[i] * from->distances[i];
        if (across >= least || from->rows[i] == FCAST_NO_SAMPLE)
            break;
        const size_t profile = from->index.rows ? from->index.rows[from->rows[i]] : from->rows[i];
        const double below = profiles->readings[profiles->first[profile]].z - z,
                     above = z - profiles->readings[profiles->first[profile + 1] - 1].z;
        const double beyond = from->z_scale * (below > 0 ? below : above > 0 ? above : 0);
        least = across + beyond * beyond < least ? across + beyond * beyond : least;
    }
    return (float)sqrt(least);
}

static fcast_status look_along_rows(lookout *from, const fcast_solid *solid, fcast_error *error) {
    const fcast_grid *grid = from->grid;
    const size_t width = grid->size[0];
    double *at = from->places;
    fcast_target row = fcast_target_points(width, at, at + width, at + 2 * width);
    row.at[FCAST_TIME] = solid->settings.time_scale > 0 ? at + 3 * width : NULL;
    for (size_t y = 0; y < grid->size[1]; y++) {
        for (size_t x = 0; x < width; x++) {
            at[x] = fcast_grid_node(grid, 0, x);
            at[width + x] = fcast_grid_node(grid, 1, y);
            at[3 * width + x] = solid->time;
        }
        FCAST_TRY(fcast_index_nearest(&from->index, &row, from->k, from->rows, from->distances, error));
#pragma omp parallel for
        for (size_t z = 0; z < grid->size[2]; z++)
            for (size_t x = 0, node = (z * grid->size[1] + y) * width; x < width; x++, node++)
                solid->own_remoteness[node] = isnan(solid->shown.values[node])
                                                  ? NAN
                                                  : remoteness_at(from, x, fcast_grid_node(grid, 2, z));
    }
    return FCAST_OK;
}

// Without a time scale, only the profiles in the window count. `counted` gets a NaN for each of the others.
static fcast_status index_profiles(const fcast_subject *subject, const fcast_solid *solid, double *counted,
                                   fcast_index *index, fcast_error *error) {
    const fcast_samples *map = subject->profiles.map, timeless = fcast_timeless(map);
    const fcast_present present = fcast_present_of(&subject->data, &solid->settings, solid->time);
    const bool is_timed = solid->settings.time_scale > 0;
    size_t count = 0;
    for (size_t i = 0; i < map->count; i++) {
        counted[i] = is_timed || fcast_is_present(&present, map, i) ? 0 : NAN;
        count += counted[i] == 0;
    }
    fcast_field_options options = is_timed ? solid->settings : fcast_settings_timeless(&solid->settings);
    options.backend = FCAST_BACKEND_CPU;
    return fcast_index_build(is_timed ? map : &timeless, count > 0 ? counted : NULL, &options, index, error);
}

static fcast_status measure_by_profiles(const fcast_subject *subject, fcast_solid *solid,
                                        fcast_error *error) {
    const fcast_grid *grid = &solid->shown.grid;
    double lengths[3];
    fcast_axis_lengths(subject->data.samples, lengths);
    lookout from = {&subject->profiles, grid, .z_scale = lengths[2] * solid->settings.stretch[2],
                    .k = NEAR_PROFILES};
    double *counted = malloc(subject->profiles.map->count * sizeof *counted);
    from.rows = calloc(grid->size[0], NEAR_PROFILES * sizeof *from.rows);
    from.distances = calloc(grid->size[0], NEAR_PROFILES * sizeof *from.distances);
    from.places = calloc(grid->size[0], FCAST_AXES * sizeof *from.places);
    solid->remoteness = solid->own_remoteness = malloc(fcast_grid_nodes(grid) * sizeof(float));
    fcast_status status = counted && from.rows && from.distances && from.places && solid->remoteness
                              ? index_profiles(subject, solid, counted, &from.index, error)
                              : fcast_out_of_memory(error, "the distances to the profiles");
    if (status == FCAST_OK) {
        status = look_along_rows(&from, solid, error);
        fcast_index_free(&from.index);
    }
    free(counted);
    free(from.rows);
    free(from.distances);
    free(from.places);
    return status;
}

// ---- The limits ----

// Over the nodes that hold a value. It works in the solid's distribution, which is filled afterwards.
static fcast_status spread_where_filled(fcast_solid *solid, const float *layer, fcast_error *error) {
    const size_t nodes = fcast_grid_nodes(&solid->shown.grid);
    float *numbers = malloc(nodes * sizeof *numbers);
    if (!numbers)
        return fcast_out_of_memory(error, "the distances to the samples");
    for (size_t i = 0; i < nodes; i++)
        numbers[i] = isnan(solid->shown.values[i]) ? NAN : layer[i];
    fcast_distribution_of(numbers, nodes, &solid->spread);
    free(numbers);
    return FCAST_OK;
}

static double rounded(double amount) {
    const double step = amount > 0 ? fcast_round_step(amount / 20) : 1;
    return step * round(amount / step);
}

static bool has_gaps(const fcast_volume *volume) {
    for (size_t i = 0; i < fcast_grid_nodes(&volume->grid); i++)
        if (isnan(volume->values[i]) && isfinite(volume->nearest[i]))
            return true;
    return false;
}

// A finished grid's gaps begin at its reach.
static void find_far(const fcast_subject *subject, fcast_solid *solid) {
    const double reach = subject->data.samples     ? solid->settings.radius
                         : has_gaps(&solid->shown) ? solid->spread.max
                                                   : 0;
    const double median = fcast_distribution_at(&solid->spread, 0.5);
    solid->far =
        rounded(fmin(median > 0 ? FAR_MEDIANS * median : solid->spread.max,
                     reach > 0 ? (subject->is_in_swarms ? SWARM_REACH : FAR_REACH) * reach : INFINITY));
}

static void find_great_error(fcast_solid *solid) {
    const size_t nodes = fcast_grid_nodes(&solid->shown.grid);
    fcast_distribution_of(solid->shown.values, nodes, &solid->spread);
    const double range =
        fcast_distribution_at(&solid->spread, 0.99) - fcast_distribution_at(&solid->spread, 0.01);
    fcast_distribution_of(solid->shown.errors, nodes, &solid->spread);
    const double usual = fcast_distribution_at(&solid->spread, 0.5),
                 least = fcast_distribution_at(&solid->spread, 0.02);
    // The readings' own noise is no reason to doubt the whole field.
    solid->great_error = rounded(fmax(
        fmin(fmax(GREAT_MEDIANS * usual, LEAST_GREAT * range), MOST_GREAT * range), GREAT_MEDIANS * least));
}

fcast_status fcast_solid_measure_trust(const fcast_subject *subject, const fcast_recipe *recipe,
                                       fcast_solid *solid, fcast_error *error) {
    solid->remoteness = solid->shown.nearest;
    if (solid->shown.nearest) {
        FCAST_TRY(spread_where_filled(solid, solid->shown.nearest, error));
        solid->typical_gap = fcast_distribution_at(&solid->spread, 0.6);
    }
    if (recipe->with_trust && fcast_is_remote_by_profiles(subject, &solid->settings)) {
        FCAST_TRY(measure_by_profiles(subject, solid, error));
        fcast_distribution_of(solid->remoteness, fcast_grid_nodes(&solid->shown.grid), &solid->spread);
    }
    if (solid->remoteness)
        find_far(subject, solid);
    if (solid->shown.errors)
        find_great_error(solid);
    return FCAST_OK;
}
