#include "src/choose/layout.h"

#include "kernels/memory.h"
#include "src/base/moments.h"
#include "src/base/random.h"
#include "src/choose/scouts.h"

#include <stdlib.h>
#include <string.h>

enum {
    LINKS = 8, // the neighbours that show a track, and join it
    LEAST_TRACK_SAMPLES = 40,
    LEAST_SEGMENTS = 20, // a lone track is cut into about this many
    LONGEST_SEGMENT = 8192
};

void fcast_samples_extent(const fcast_samples *samples, double extent[3]) {
    double min[3], max[3];
    fcast_samples_bounds(samples, min, max);
    fcast_axis_lengths(samples, extent);
    for (int axis = 0; axis < 3; axis++)
        extent[axis] *= max[axis] - min[axis];
    if (samples->geographic)
        extent[0] *= fmax(cos((min[1] + max[1]) * M_PI / 360), 0.01);
}

fcast_span *fcast_layout_spans(const fcast_samples *samples, const fcast_layout *layout) {
    fcast_span *spans = calloc(layout->group_count, sizeof *spans);
    for (size_t row = 0; spans && row < samples->count; row++) {
        fcast_span *span = &spans[layout->group[row]];
        const double z = samples->axes[2].data[row];
        const bool first = span->count++ == 0;
        span->low = first || z < span->low ? z : span->low;
        span->high = first || z > span->high ? z : span->high;
    }
    return spans;
}

// ---- Rows that share a position ----

static bool same_place(const fcast_samples *samples, int axes, size_t a, size_t b) {
    for (int axis = 0; axis < axes; axis++)
        if (samples->axes[axis].data[a] != samples->axes[axis].data[b])
            return false;
    return true;
}

static uint64_t hash_place(const fcast_samples *samples, int axes, size_t row) {
    uint64_t hash = 0;
    for (int axis = 0; axis < axes; axis++) {
        const double coordinate = samples->axes[axis].data[row] + 0.0; // no -0
        uint64_t bits = 0;
        memcpy(&bits, &coordinate, sizeof bits);
        hash = fcast_hash(hash + bits);
    }
    return hash;
}

// Groups the rows whose first `axes` coordinates are equal.
static fcast_status group_equal(const fcast_samples *samples, int axes, fcast_layout *layout,
                                fcast_error *error) {
    size_t slots = 2;
    while (slots < 2 * samples->count)
        slots *= 2;
    uint32_t *first_rows = calloc(slots, sizeof *first_rows); // plus one; 0 is a free slot
    if (!first_rows)
        return fcast_out_of_memory(error, "the search for profiles");
    layout->group_count = 0;
    for (size_t row = 0; row < samples->count; row++) {
        size_t slot = hash_place(samples, axes, row) & (slots - 1);
        while (first_rows[slot] && !same_place(samples, axes, row, first_rows[slot] - 1))
            slot = (slot + 1) & (slots - 1);
        if (first_rows[slot]) {
            layout->group[row] = layout->group[first_rows[slot] - 1];
        } else {
            first_rows[slot] = (uint32_t)row + 1;
            layout->group[row] = (uint32_t)layout->group_count++;
        }
    }
    free(first_rows);
    return FCAST_OK;
}

// Whether most rows stand in columns of some height. A track whose position is logged less often than its
// depth makes only short ones.
static fcast_status are_profiles(const fcast_samples *samples, const fcast_layout *columns, bool *profiles,
                                 fcast_error *error) {
    *profiles = false;
    if (columns->group_count < 2 || 3 * columns->group_count > 2 * samples->count)
        return FCAST_OK;
    fcast_span *spans = fcast_layout_spans(samples, columns);
    if (!spans)
        return fcast_out_of_memory(error, "the search for profiles");
    const fcast_summary heights = fcast_summarise(samples->axes[2].data, samples->count);
    size_t rows = 0;
    for (size_t i = 0; i < columns->group_count; i++)
        if (spans[i].count >= 3 && spans[i].high - spans[i].low > 0.03 * (heights.max - heights.min))
            rows += spans[i].count;
    free(spans);
    *profiles = 2 * rows > samples->count;
    return FCAST_OK;
}

// ---- Tracks ----

static bool neighbors_on_a_line(const fcast_scouts *scouts, const fcast_index *index, size_t scout) {
    double m[6] = {0};
    for (int rank = 0; rank < scouts->k; rank++) {
        double d[3];
        fcast_scouts_offset(scouts, index, scout, rank, d);
        const double moments[6] = {d[0] * d[0], d[0] * d[1], d[0] * d[2],
                                   d[1] * d[1], d[1] * d[2], d[2] * d[2]};
        for (int i = 0; i < 6; i++)
            m[i] += moments[i];
    }
    return fcast_on_a_line(m[0], m[1], m[2], m[3], m[4], m[5]);
}

static fcast_status share_on_lines(const fcast_index *index, double *share, fcast_error *error) {
    fcast_scouts scouts = {0};
    const fcast_status status = fcast_scouts_on_samples(index, LINKS, &scouts, error);
    for (size_t i = 0; status == FCAST_OK && i < FCAST_SCOUTS; i++)
        *share += neighbors_on_a_line(&scouts, index, i) ? 1.0 / FCAST_SCOUTS : 0;
    fcast_scouts_free(&scouts);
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
    FCAST_TRY(fcast_scouts_index(samples, (const double[]){1, 1, stretch}, threads, &index, error));
    double share = 0;
    fcast_status status = share_on_lines(&index, &share, error);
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
    double extent[3];
    fcast_samples_extent(samples, extent);
    const double cube = fmax(extent[0], extent[1]) / extent[2];
    if (layout->kind == FCAST_TRACKS || !isnormal(cube) || fabs(log2(cube)) < 2)
        return FCAST_OK;
    return try_tracks(samples, cube, threads, layout, error);
}

static fcast_status classify(const fcast_samples *samples, int threads, fcast_layout *layout,
                             fcast_error *error) {
    bool profiles = false;
    FCAST_TRY(group_equal(samples, 2, layout, error));
    FCAST_TRY(are_profiles(samples, layout, &profiles, error));
    if (profiles) {
        layout->kind = FCAST_PROFILES;
        return FCAST_OK;
    }
    FCAST_TRY(find_tracks(samples, threads, layout, error));
    if (layout->kind == FCAST_TRACKS || layout->group_count == samples->count)
        return FCAST_OK;
    return group_equal(samples, 3, layout, error);
}

fcast_status fcast_layout_find(const fcast_samples *samples, int threads, fcast_layout *layout,
                               fcast_error *error) {
    *layout = (fcast_layout){.group = fcast_allocate(samples->count, sizeof *layout->group)};
    if (!layout->group)
        return fcast_out_of_memory(error, "the search for profiles");
    const fcast_status status = classify(samples, threads, layout, error);
    if (status != FCAST_OK) {
        free(layout->group);
        layout->group = NULL;
    }
    return status;
}
