#include "src/choose/reach.h"

#include "src/base/quantile.h"
#include "src/choose/spacing.h"
#include "src/data/places.h"

#include <math.h>

enum {
    // How many samples, or groups on the map, a radius holds where they are spread evenly. The errors of
    // cubics are
    // small enough to cancel, so blending more of them pays.
    IN_RANGE = 48,
    CUBICS_IN_RANGE = 80,
    GROUPS_IN_RANGE = 16,
    SURROUNDING = 16 // the neighbours that tell whether a node lies among the samples
};

#define MOST_GROWTH 3.0 // of a radius, to close gaps. The work grows with its cube.
#define LEAST_FILL 0.45 // of the box, by the reach between groups
#define OPEN_SIDE 0.6   // a node is outside the samples where the mean direction to them is this long

// Stretched distances from nodes to their nearest samples.
typedef struct gaps {
    double typical; // of the nodes, LEAST_FILL are nearer
    double inner;   // the widest but for a few, among nodes with samples on all sides
    double wide;    // the widest but for a few, in the whole box
    double widest;
} gaps;

// The radius that would hold in_range of `count` samples spread evenly over a box, which may be thin or flat.
static double even_radius(const double sides[3], double count, double in_range) {
    static const double ball[] = {0, 2, M_PI, 4 * M_PI / 3}; // the volume at radius 1, by dimension
    const double longest = fmax(sides[0], fmax(sides[1], sides[2]));
    const double shortest = fmin(sides[0], fmin(sides[1], sides[2]));
    const double middle = fmax(fmin(sides[0], sides[1]), fmin(fmax(sides[0], sides[1]), sides[2]));
    if (longest == 0)
        return 0;
    const double share = fmin(in_range / count, 0.5), area = middle / longest,
                 volume = area * shortest / longest;
    return longest *
           fmax(share / ball[1], fmax(sqrt(share * area / ball[2]), cbrt(share * volume / ball[3])));
}

static bool is_surrounded(const fcast_spacing *nodes, size_t node) {
    double pull[3] = {0};
    for (int rank = 0; rank < nodes->k; rank++) {
        double offset[3];
        fcast_spacing_offset(nodes, node, rank, offset);
        const double length = sqrt(offset[0] * offset[0] + offset[1] * offset[1] + offset[2] * offset[2]);
        for (int axis = 0; length > 0 && axis < 3; axis++)
            pull[axis] += offset[axis] / length / nodes->k;
    }
    return pull[0] * pull[0] + pull[1] * pull[1] + pull[2] * pull[2] < OPEN_SIDE * OPEN_SIDE;
}

static gaps gaps_of(const fcast_spacing *nodes) {
    double inner[FCAST_SPACING_QUERIES];
    size_t count = 0;
    for (size_t node = 0; node < FCAST_SPACING_QUERIES; node++)
        if (is_surrounded(nodes, node))
            inner[count++] = nodes->distances[node * (size_t)nodes->k];
    // A handful of such nodes lie between clusters, not within one.
    return (gaps){.typical = fcast_spacing_quantile(nodes, 0, LEAST_FILL),
                  .inner = count > FCAST_SPACING_QUERIES / 8 ? fcast_quantile(inner, count, 0.98) : 0,
                  .wide = fcast_spacing_quantile(nodes, 0, 0.98),
                  .widest = fcast_spacing_quantile(nodes, 0, 1)};
}

static fcast_status measure_gaps(const fcast_index *index, const fcast_samples *samples, gaps *found,
                                 fcast_error *error) {
    double min[3], max[3], at[3][FCAST_SPACING_QUERIES];
    fcast_samples_bounds(samples, min, max);
    const fcast_target spread = fcast_spread_nodes(min, max, at);
    fcast_spacing nodes;
    const fcast_status status = fcast_spacing_measure(index, samples, &spread, SURROUNDING, &nodes, error);
    if (status == FCAST_OK)
        *found = gaps_of(&nodes);
    fcast_spacing_free(&nodes);
    return status;
}

// Twice the distance from a typical group to its fourth nearest, or from a lonely one to its nearest.
static fcast_status measure_between(const fcast_index *index, const fcast_samples *map, double *between,
                                    fcast_error *error) {
    // Among few groups the fourth nearest is across the whole map.
    const int several = (int)fmin(4, ceil((double)map->count / 8));
    fcast_spacing groups;
    const fcast_status status = fcast_spacing_measure(index, map, NULL, 1 + several, &groups, error);
    if (status == FCAST_OK)
        *between =
            2 * fmax(fcast_spacing_quantile(&groups, several, 0.5), fcast_spacing_quantile(&groups, 1, 0.9));
    fcast_spacing_free(&groups);
    return status;
}

// Profiles and tracks sample a medium that goes on between them. So the reach fills a good part of the box,
// and all of it where that takes little more.
static double fill_the_box(double radius, gaps found) {
    radius = fmax(radius, found.typical);
    return found.widest <= 1.5 * radius ? fmax(radius, 1.1 * found.widest) : radius;
}

// Casts that return to a station never hit quite the same spot. So the map is rounded to cells, a few for
// each group, and each cell counts once.
static fcast_status stations_of(const fcast_survey *survey, const double stretch[3], fcast_samples **stations,
                                fcast_error *error) {
    const fcast_samples *map = survey->map;
    const double sides[3] = {survey->extent[0] * stretch[0], survey->extent[1] * stretch[1], 0};
    const double cell = even_radius(sides, (double)map->count, 1);
    double lengths[3];
    fcast_axis_lengths(map, lengths);
    const double cell_sides[FCAST_AXES] = {cell / (lengths[0] * stretch[0]), cell / (lengths[1] * stretch[1]),
                                           0};
    fcast_places cells;
    fcast_samples *middles = NULL;
    fcast_status status = fcast_places_in_cells(map, cell_sides, &cells, &middles, error);
    // A group's own position, since a cell's middle may lie off a line of stations.
    if (status == FCAST_OK)
        status = fcast_places_average(map, NULL, &cells, stations, error);
    fcast_places_free(&cells);
    fcast_samples_free(middles);
    return status;
}

fcast_status fcast_groups_per_station(const fcast_survey *survey, double *crowding, fcast_error *error) {
    fcast_samples *stations = NULL;
    FCAST_TRY(stations_of(survey, (const double[]){1, 1, 1}, &stations, error));
    *crowding = (double)survey->map->count / (double)stations->count;
    fcast_samples_free(stations);
    return FCAST_OK;
}

static fcast_status measure_map(const fcast_samples *stations, const double stretch[3], int threads,
                                double *between, gaps *found, fcast_error *error) {
    fcast_index index;
    FCAST_TRY(fcast_index_for_choosing(stations, (const double[]){stretch[0], stretch[1], 1}, threads, &index,
                                       error));
    fcast_status status = measure_between(&index, stations, between, error);
    if (status == FCAST_OK)
        status = measure_gaps(&index, stations, found, error);
    fcast_index_free(&index);
    return status;
}

fcast_status fcast_reach_on_map(const fcast_survey *survey, const double stretch[3], int min_samples,
                                double *radius, fcast_error *error) {
    const double sides[3] = {survey->extent[0] * stretch[0], survey->extent[1] * stretch[1], 0};
    fcast_samples *stations = NULL;
    FCAST_TRY(stations_of(survey, stretch, &stations, error));
    double between = 0;
    gaps found = {0};
    const fcast_status status = measure_map(stations, stretch, survey->threads, &between, &found, error);
    fcast_samples_free(stations);
    const double even = even_radius(sides, survey->group_total, fmax(GROUPS_IN_RANGE, 4.0 * min_samples));
    const double several = fmax(between * sqrt((double)survey->map->count / survey->group_total), even);
    // A hole among the groups is closed, but not one as wide as a continent.
    *radius = fill_the_box(fmax(several, fmin(1.25 * found.inner, 2 * several)), found);
    return status;
}

// Scattered samples stop where the thing that they measure stops, as radar echoes do. So gaps among them are
// closed, but the rest of the box is filled only where that takes little more.
static double scattered_radius(const fcast_survey *survey, const double sides[3], double even, gaps found) {
    const double from_thinning = even_radius(sides, (double)survey->places->count, SURROUNDING) -
                                 even_radius(sides, survey->place_total, SURROUNDING);
    const double whole = 1.1 * (found.widest - from_thinning), inner = 1.25 * (found.inner - from_thinning);
    const double most = MOST_GROWTH * even;
    return fmax(even, fmin(found.wide - from_thinning <= most ? fmax(whole, inner) : inner, most));
}

static fcast_status reach_in_space(const fcast_survey *survey, const fcast_field_options *settings,
                                   fcast_reach *reach, fcast_error *error) {
    double sides[3];
    for (int axis = 0; axis < 3; axis++)
        sides[axis] = survey->extent[axis] * settings->stretch[axis];
    const double in_range = settings->method == FCAST_CUBIC ? CUBICS_IN_RANGE : IN_RANGE;
    const double even = even_radius(sides, survey->place_total, fmax(in_range, 4.0 * settings->min_samples));
    fcast_index index;
    FCAST_TRY(fcast_index_for_choosing(survey->places, settings->stretch, survey->threads, &index, error));
    gaps found = {0};
    double between = 0;
    fcast_status status = measure_gaps(&index, survey->places, &found, error);
    if (status == FCAST_OK && settings->by_sensor == FCAST_ON) // so that others can stand in for a silent one
        status = measure_between(&index, survey->places, &between, error);
    fcast_index_free(&index);
    FCAST_TRY(status);
    if (survey->layout.kind != FCAST_SCATTERED) {
        FCAST_TRY(fcast_reach_on_map(survey, settings->stretch, 1, &reach->radius, error));
        reach->radius = fill_the_box(fmax(reach->radius, even), found);
        return FCAST_OK;
    }
    reach->radius = fmax(scattered_radius(survey, sides, even, found), between);
    reach->is_uneven = reach->radius > 1.5 * even ||
                       found.typical > 1.5 * even_radius(sides, (double)survey->places->count, 1);
    return FCAST_OK;
}

// The distance in space and time that holds as many samples as a radius in space does, or several groups.
static fcast_status measure_in_time(const fcast_survey *survey, const fcast_field_options *settings,
                                    double *radius, fcast_error *error) {
    const bool scattered = survey->layout.kind == FCAST_SCATTERED;
    const fcast_samples *events = scattered ? survey->places : survey->map;
    const int several = (int)fmin(fmax(4, settings->min_samples), ceil((double)events->count / 8));
    const int many = (int)fmin(fmin(fmax(IN_RANGE, 4.0 * settings->min_samples), FCAST_MAX_NEIGHBORS - 1),
                               (double)events->count / 2);
    fcast_index index;
    FCAST_TRY(fcast_index_in_time(events, settings, survey->threads, &index, error));
    fcast_spacing near;
    const fcast_status status = fcast_spacing_measure(
        &index, events, NULL, 1 + (int)fmin(scattered ? many : several, FCAST_MAX_NEIGHBORS - 1), &near,
        error);
    if (status == FCAST_OK) {
        const double drawn = (double)events->count / (scattered ? survey->place_total : survey->group_total);
        *radius = pow(drawn, 0.25) * fmax(scattered ? fcast_spacing_quantile(&near, many, 0.5) : 0,
                                          1.25 * fcast_spacing_quantile(&near, several, 0.95));
    }
    fcast_spacing_free(&near);
    fcast_index_free(&index);
    return status;
}

// The reach in space must be left in the middle of a usual pause, too.
static fcast_status widen_for_time(const fcast_survey *in_time, const fcast_field_options *settings,
                                   double *radius, fcast_error *error) {
    double between = 0;
    FCAST_TRY(measure_in_time(in_time, settings, &between, error));
    *radius = fmax(between, hypot(*radius, 0.55 * in_time->pause * settings->time_scale));
    return FCAST_OK;
}

fcast_status fcast_choose_reach(const fcast_survey *survey, const fcast_field_options *settings,
                                fcast_reach *reach, fcast_error *error) {
    *reach = (fcast_reach){0};
    FCAST_TRY(
        settings->by_level == FCAST_ON
            ? fcast_reach_on_map(survey, settings->stretch, settings->min_samples, &reach->radius, error)
            : reach_in_space(survey, settings, reach, error));
    if (survey->in_time && settings->by_sensor != FCAST_ON)
        FCAST_TRY(widen_for_time(survey->in_time, settings, &reach->radius, error));
    if (!isnormal(reach->radius)) // all at one position, where any radius will do
        reach->radius = 1;
    return FCAST_OK;
}
