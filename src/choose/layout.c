#include "src/choose/layout.h"

#include "kernels/memory.h"
#include "src/base/moments.h"
#include "src/choose/spacing.h"
#include "src/data/places.h"

#include <math.h>
#include <stdlib.h>

enum {
    LINKS = 8, // the neighbours that show a track, and join it
    COUNTED_COLUMNS = 1 << 14,
    LEAST_TRACK_SAMPLES = 40,
    LEAST_SEGMENTS = 20, // a lone track is cut into about this many
    LONGEST_SEGMENT = 8192
};

// A track whose position is logged less often than its depth makes columns too, but under this share of the
// height.
#define LEAST_PROFILE 0.03

// ---- Profiles ----

static bool stand_in_columns(const fcast_profiles *profiles) {
    const size_t count = profiles->map->count;
    double low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < count; i++) {
        low = fmin(low, profiles->readings[profiles->first[i]].z);
        high = fmax(high, profiles->readings[profiles->first[i + 1] - 1].z);
    }
    size_t standing = 0;
    for (size_t i = 0; i < count; i++)
        standing += fcast_profile_span(profiles, i) > LEAST_PROFILE * (high - low)
                        ? fcast_profile_length(profiles, i)
                        : 0;
    return count > 1 && 2 * standing > profiles->first[count];
}

fcast_status fcast_find_profiles(const fcast_samples *samples, const double *values, double place_count,
                                 fcast_profiles *profiles, fcast_error *error) {
    *profiles = (fcast_profiles){0};
    // A quick count spares scattered samples the gathering.
    fcast_places columns;
    const fcast_status status =
        fcast_places_draw(samples, values, FCAST_ON_THE_MAP, COUNTED_COLUMNS, &columns, error);
    const bool plausible = columns.total < 0.8 * place_count;
    fcast_places_free(&columns);
    if (status != FCAST_OK || !plausible)
        return status;
    FCAST_TRY(fcast_profiles_gather(samples, values, FCAST_POOL_MEAN, profiles, error));
    if (!stand_in_columns(profiles))
        fcast_profiles_free(profiles);
    return FCAST_OK;
}

// ---- Tracks ----

static bool neighbors_on_a_line(const fcast_spacing *spacing, size_t query) {
    double m[6] = {0};
    for (int rank = 0; rank < spacing->k; rank++) {
        double d[3];
        fcast_spacing_offset(spacing, query, rank, d);
        const double moments[6] = {d[0] * d[0], d[0] * d[1], d[0] * d[2],
                                   d[1] * d[1], d[1] * d[2], d[2] * d[2]};
        for (int i = 0; i < 6; i++)
            m[i] += moments[i];
    }
    return fcast_on_a_line(m[0], m[1], m[2], m[3], m[4], m[5]);
}

static fcast_status share_on_lines(const fcast_index *index, const fcast_samples *places, double *share,
                                   fcast_error *error) {
    fcast_spacing spacing;
    const fcast_status status = fcast_spacing_measure(index, places, NULL, LINKS, &spacing, error);
    for (size_t i = 0; status == FCAST_OK && i < spacing.queries.size[2]; i++)
        *share += neighbors_on_a_line(&spacing, i) ? 1.0 / (double)spacing.queries.size[2] : 0;
    fcast_spacing_free(&spacing);
    return status;
}

typedef struct forest {
    uint32_t *parents, *sizes;
} forest;

static uint32_t root_of(const forest *sets, uint32_t row) {
    while (sets->parents[row] != row)
        row = sets->parents[row] = sets->parents[sets->parents[row]];
    return row;
}

// The lowest row stays the root.
static void join(const forest *sets, uint32_t a, uint32_t b, size_t limit) {
    a = root_of(sets, a);
    b = root_of(sets, b);
    if (a == b || sets->sizes[a] + sets->sizes[b] > limit)
        return;
    sets->parents[a < b ? b : a] = a < b ? a : b;
    sets->sizes[a < b ? a : b] = sets->sizes[a] + sets->sizes[b];
}

// Joins every sample to its nearest neighbour, then to its second nearest and so on, while the segment stays
// short enough. Short tracks so end up whole.
static void grow_segments(size_t count, const uint32_t *links, const forest *sets, fcast_layout *layout) {
    const size_t limit = (size_t)fmin(fmax((double)count / LEAST_SEGMENTS, 4), LONGEST_SEGMENT);
    for (uint32_t row = 0; row < count; row++) {
        sets->parents[row] = row;
        sets->sizes[row] = 1;
    }
    for (size_t rank = 0; rank < LINKS; rank++)
        for (uint32_t row = 0; row < count; row++)
            join(sets, row, links[(size_t)row * LINKS + rank], limit);
    layout->group_count = 0;
    for (uint32_t row = 0; row < count; row++) {
        const uint32_t root = root_of(sets, row);
        layout->group[row] = root == row ? (uint32_t)layout->group_count++ : layout->group[root];
    }
}

static fcast_status cut_tracks(const fcast_index *index, fcast_layout *layout, fcast_error *error) {
    uint32_t *links = fcast_allocate(index->count, LINKS * sizeof *links);
    float *distances = fcast_allocate(index->count, LINKS * sizeof *distances);
    const forest sets = {fcast_allocate(index->count, sizeof(uint32_t)),
                         fcast_allocate(index->count, sizeof(uint32_t))};
    fcast_status status = links && distances && sets.parents && sets.sizes
                              ? FCAST_OK
                              : fcast_out_of_memory(error, "the search for tracks");
    if (status == FCAST_OK)
        status = fcast_index_neighbors(index, LINKS, links, distances, error);
    if (status == FCAST_OK) {
        grow_segments(index->count, links, &sets, layout);
        layout->kind = FCAST_TRACKS;
    }
    free(links);
    free(distances);
    free(sets.parents);
    free(sets.sizes);
    return status;
}

// Makes the layout one of tracks if, at this vertical stretch, most samples' neighbours lie on a line.
static fcast_status try_tracks(const fcast_samples *samples, double stretch, int threads,
                               fcast_layout *layout, fcast_error *error) {
    fcast_index index;
    FCAST_TRY(fcast_index_for_choosing(samples, (const double[]){1, 1, stretch}, threads, &index, error));
    double share = 0;
    fcast_status status = share_on_lines(&index, samples, &share, error);
    if (status == FCAST_OK && share > 0.5)
        status = cut_tracks(&index, layout, error);
    fcast_index_free(&index);
    return status;
}

// A glider's close dives part in true distance; a sonde whose position jitters shows in a box made a cube.
static fcast_status find_tracks(const fcast_samples *samples, int threads, fcast_layout *layout,
                                fcast_error *error) {
    if (samples->count < LEAST_TRACK_SAMPLES)
        return FCAST_OK;
    FCAST_TRY(try_tracks(samples, 1, threads, layout, error));
    double min[3], max[3], extent[3];
    fcast_samples_bounds(samples, min, max);
    fcast_side_lengths(samples, min, max, extent);
    const double cube = fmax(extent[0], extent[1]) / extent[2];
    if (layout->kind == FCAST_TRACKS || !isnormal(cube) || fabs(log2(cube)) < 2)
        return FCAST_OK;
    return try_tracks(samples, cube, threads, layout, error);
}

// ---- Groups ----

// Takes over the places' numbers.
static void group_by(fcast_places *places, fcast_layout *layout) {
    free(layout->group);
    layout->group = places->of_row;
    layout->group_count = places->count;
    places->of_row = NULL;
}

static fcast_status group_by_position(const fcast_samples *samples, fcast_place_axes axes,
                                      fcast_layout *layout, fcast_error *error) {
    fcast_places places;
    const fcast_status status = fcast_places_draw(samples, NULL, axes, FCAST_ALL_PLACES, &places, error);
    group_by(&places, layout);
    fcast_places_free(&places);
    return status;
}

static fcast_status group_places(const fcast_samples *places, int threads, fcast_layout *layout,
                                 fcast_error *error) {
    FCAST_TRY(find_tracks(places, threads, layout, error));
    if (layout->kind == FCAST_TRACKS)
        return FCAST_OK;
    FCAST_TRY(group_by_position(places, FCAST_ON_THE_MAP, layout, error));
    // A lone station can only be held out level by level.
    return layout->group_count > 1 ? FCAST_OK : group_by_position(places, FCAST_IN_SPACE, layout, error);
}

static fcast_status deliver(fcast_status status, fcast_layout *layout) {
    if (status != FCAST_OK) {
        free(layout->group);
        layout->group = NULL;
    }
    return status;
}

fcast_status fcast_layout_of_places(const fcast_samples *places, int threads, fcast_layout *layout,
                                    fcast_error *error) {
    *layout = (fcast_layout){.group = fcast_allocate(places->count, sizeof *layout->group)};
    if (!layout->group)
        return fcast_out_of_memory(error, "the search for tracks");
    return deliver(group_places(places, threads, layout, error), layout);
}

static fcast_status group_rows(const fcast_samples *samples, fcast_places *places, int threads,
                               fcast_layout *layout, fcast_error *error) {
    fcast_profiles profiles;
    fcast_status status = fcast_find_profiles(samples, NULL, places->total, &profiles, error);
    const bool are_profiles = profiles.map != NULL;
    fcast_profiles_free(&profiles);
    FCAST_TRY(status);
    if (are_profiles) {
        layout->kind = FCAST_PROFILES;
        return group_by_position(samples, FCAST_ON_THE_MAP, layout, error);
    }
    fcast_samples *distinct = NULL;
    FCAST_TRY(fcast_places_average(samples, NULL, places, &distinct, error));
    status = fcast_layout_of_places(distinct, threads, layout, error);
    fcast_samples_free(distinct);
    FCAST_TRY(status);
    for (size_t row = 0; row < samples->count; row++)
        places->of_row[row] = layout->group[places->of_row[row]];
    places->count = layout->group_count;
    group_by(places, layout);
    return FCAST_OK;
}

fcast_status fcast_layout_of_rows(const fcast_samples *samples, int threads, fcast_layout *layout,
                                  fcast_error *error) {
    *layout = (fcast_layout){0};
    fcast_places places;
    fcast_status status = fcast_places_draw(samples, NULL, FCAST_IN_SPACE, FCAST_ALL_PLACES, &places, error);
    if (status == FCAST_OK)
        status = group_rows(samples, &places, threads, layout, error);
    fcast_places_free(&places);
    return deliver(status, layout);
}
