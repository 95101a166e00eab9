// Interpolation by level. On a lattice the lanes are levels of one column, and a curve's values there are
// remembered for the columns beside it. For points each lane is a point, with a list of its own.
#include "kernels/cpu/vector/entry.h"
#include "kernels/cpu/vector/wide_formulas.h"
#include "kernels/levels/curve.h"

#include "kernels/levels/blending.h"

#include <stdlib.h>

enum { REMEMBERED = 2048, TASK_COLUMNS = 1024 };

typedef struct job {
    const fcast_curves *curves;
    fcast_level_blend blend;
    const fcast_columns *columns;
    float *values, *counts;
} job;

// One entry of a list, in each lane.
typedef struct entry {
    wide distance, value, presence, mass;
} entry;

typedef struct workspace {
    entry listed[FCAST_MAX_NEIGHBORS];
    entry known[REMEMBERED]; // curves at the task's levels
    uint32_t known_curve[REMEMBERED];
    float z[LANES];
    fcast_detour_room rooms[LANES]; // for points each lane has one
    unsigned wet;                   // a bit for each of those that stands in the domain
} workspace;

// The lanes past the last level or point repeat it.
WIDE_INLINE size_t held_below(size_t position, size_t count) {
    return position < count ? position : count - 1;
}

WIDE_INLINE void read_lane(const job *j, uint32_t index, float z, int lane, entry *read) {
    const fcast_profile_curve curve = j->curves->curves[index];
    const Level level =
        curve_at(j->curves->knots, j->curves->runs, curve, z, j->blend.weight == FCAST_WEIGHT_NEAREST);
    read->value[lane] = level.value;
    read->presence[lane] = level.presence;
    read->mass[lane] = curve.mass;
}

WIDE_INLINE size_t list_of_lane(const job *j, size_t column, int lane) {
    return held_below(column + (size_t)lane, j->columns->count) * j->blend.k;
}

WIDE_INLINE wide distances_of(const job *j, size_t column, size_t rank, bool points) {
    wide distances = wide_of(j->columns->distances[column * j->blend.k + rank]);
    for (int lane = 1; points && lane < LANES; lane++)
        distances[lane] = j->columns->distances[list_of_lane(j, column, lane) + rank];
    return distances;
}

WIDE_INLINE void read_entry(const job *j, workspace *w, size_t column, size_t rank, bool points,
                            entry *read) {
    if (points) {
        for (int lane = 0; lane < LANES; lane++)
            read_lane(j, j->columns->indices[list_of_lane(j, column, lane) + rank], w->z[lane], lane, read);
        return;
    }
    const uint32_t index = j->columns->indices[column * j->blend.k + rank], slot = index % REMEMBERED;
    for (int lane = 0; w->known_curve[slot] != index && lane < LANES; lane++)
        read_lane(j, index, w->z[lane], lane, &w->known[slot]);
    w->known_curve[slot] = index;
    *read = w->known[slot];
}

// False where no lane is inside the domain.
static bool take_stand(const job *j, workspace *w, size_t column, bool points, size_t level, size_t lanes) {
    const fcast_detouring *way = j->columns->detouring;
    w->wet = points ? 0 : way->stand(way, column, level, lanes, w->rooms);
    for (size_t lane = 0; points && lane < lanes; lane++)
        w->wet |= (unsigned)way->stand(way, column + lane, 0, 1, &w->rooms[lane]) << lane;
    return w->wet != 0;
}

// Turns an entry's distance into its path. Returns how much it counts towards the reach: that is as on a map
// where it lay its path away, among others like it.
WIDE_INLINE wide follow_path(const job *j, workspace *w, size_t column, size_t rank, bool points,
                             entry *read) {
    const fcast_detouring *way = j->columns->detouring;
    float detours[LANES] = {0};
    bool has_any = false;
    for (int lane = 0; lane < (points ? LANES : 1); lane++)
        if (w->wet >> lane & 1)
            has_any |=
                way->measure(way, &w->rooms[lane], j->columns->indices[list_of_lane(j, column, lane) + rank],
                             detours + lane);
    const wide straight = read->distance, path = straight + wide_load(detours);
    read->presence = wide_keep(wide_at_most(path, wide_of(way->longest)), read->presence);
    if (!has_any)
        return read->presence;
    read->distance = wide_min(path, wide_of(FCAST_NO_DISTANCE));
    const wide share = wide_select(wide_less(straight, path), straight / read->distance, wide_of(1));
    return read->presence * share * share;
}

// Lane i of the results goes to `first` + i * `step`, for the first `lanes`.
WIDE_INLINE void blend_lanes(const job *j, workspace *w, size_t column, bool points, bool detoured,
                             size_t first, size_t step, size_t lanes) {
    lanes = lanes < LANES ? lanes : LANES;
    const bool is_wet = !detoured || take_stand(j, w, column, points, (first - column) / step, lanes);
    const fcast_level_blend blend = j->blend;
    const wide farthest = distances_of(j, column, blend.k - 1, points);
    LevelSearch search = level_search_start(blend, farthest);
    entry *end = w->listed;
    for (size_t rank = 0; is_wet && rank < blend.k; rank++) {
        const wide distance = distances_of(j, column, rank, points);
        const wide_mask going = wide_equal(level_search_is_over(&search, blend, distance), wide_of(0));
        if (!mask_any(going))
            break;
        entry *read = end;
        read_entry(j, w, column, rank, points, read);
        read->distance = distance;
        read->presence = wide_keep(going, read->presence); // so that no lane depends on the others
        if (!mask_any(wide_less(wide_of(0), read->presence)))
            continue;
        level_search_reach(&search, blend, distance,
                           detoured ? follow_path(j, w, column, rank, points, read) : read->presence);
        level_search_nearest(&search, read->distance, read->value, read->presence);
        end++;
    }
    LevelSums sums = level_sums_start(&search, blend, farthest);
    for (const entry *read = w->listed; read < end; read++)
        level_add(&sums, blend, read->distance, read->value, read->presence, read->mass);
    const wide values = level_value(&search, &sums, blend), counts = level_count(&sums, blend);
    for (size_t lane = 0; lane < lanes; lane++) {
        j->values[first + lane * step] = values[lane];
        if (j->counts)
            j->counts[first + lane * step] = counts[lane];
    }
}

static void blend_point_range(const job *j, workspace *w, size_t first, size_t end) {
    for (size_t column = first; column < end; column += LANES) {
        for (size_t lane = 0; lane < LANES; lane++)
            w->z[lane] = j->columns->z[held_below(column + lane, end)];
        blend_lanes(j, w, column, true, j->columns->detouring != NULL, column, 1, end - column);
    }
}

static void blend_column_range(const job *j, workspace *w, size_t first, size_t end, size_t level) {
    const fcast_columns *columns = j->columns;
    for (size_t lane = 0; lane < LANES; lane++)
        w->z[lane] = columns->z[held_below(level + lane, columns->level_count)];
    memset(w->known_curve, 0xff, sizeof w->known_curve);
    for (size_t column = first, at = level * columns->stride + first; column < end; column++, at++)
        if (columns->detouring)
            blend_lanes(j, w, column, false, true, at, columns->stride, columns->level_count - level);
        else
            blend_lanes(j, w, column, false, false, at, columns->stride, columns->level_count - level);
}

bool blend_levels(const fcast_curves *curves, const fcast_level_blend *blend, const fcast_columns *columns,
                  float *values, float *counts, int threads) {
    const job j = {curves, *blend, columns, values, counts};
    const size_t ranges = (columns->count + TASK_COLUMNS - 1) / TASK_COLUMNS;
    const size_t tasks = ranges * ((columns->level_count + LANES - 1) / LANES);
    bool had_memory = true;
#pragma omp parallel num_threads(threads) reduction(&& : had_memory) if (tasks > 1)
    {
        workspace *w = aligned_alloc(_Alignof(workspace), sizeof *w);
        had_memory = w != NULL;
#pragma omp for schedule(dynamic)
        for (size_t task = 0; task < tasks; task++) {
            const size_t first = task % ranges * TASK_COLUMNS,
                         end = held_below(first + TASK_COLUMNS, columns->count + 1);
            if (w && columns->are_points)
                blend_point_range(&j, w, first, end);
            else if (w)
                blend_column_range(&j, w, first, end, task / ranges * LANES);
        }
        free(w);
    }
    return had_memory;
}
