// Builds the octree from the root down, with one stable counting sort for each inner node.
//
// The points are shuffled once. After that the first point to reach a cell is a fair random sample of it, so
// sampling needs no random numbers, and no result depends on the order of threads.
#include "src/cloud/octree_cells.h"

#include "kernels/memory.h"
#include "src/base/random.h"
#include "src/space/index.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>

enum {
    DEFAULT_LEAF_POINTS = 10000,
    DEEPEST_LEVEL = FCAST_OCTREE_BITS - FCAST_OCTREE_GRID_BITS,
    SMALL_CHILD_DIVISOR = 16, // a child with under this fraction of a full leaf is not worth a request
    SHUFFLE_BLOCK = 512,
    BUCKETS = 9,
    KEPT = 8 // the bucket after the eight octants
};

// The points under one node of the level being built.
typedef struct span {
    size_t first, count;
    bool splits;
    size_t spare_first;      // where it splits, its part of the spare points
    size_t buckets[BUCKETS]; // how many go to each child, and how many the node keeps
} span;

// Three columns of doubles, or else rows of three floats.
typedef struct source {
    const double *const *columns;
    const float *packed;
    size_t count;
} source;

typedef struct builder {
    fcast_octree_options options;
    fcast_octree *octree;
    fcast_octree_point *points;
    fcast_octree_point *spare; // half of each span that splits, rounded up
    span *spans;               // of the nodes from level_first on
    size_t level_first, level_count;
    uint8_t *marks;       // of each point, from the sample_cells stage
    uint16_t *row_colors; // with a filter
} builder;

// ---- Points ----

static inline double coordinate(source from, size_t row, int axis) {
    return from.columns ? from.columns[axis][row] : from.packed[3 * row + (size_t)axis];
}

static fcast_status fit_cube(const builder *build, source from, fcast_error *error) {
    fcast_octree *octree = build->octree;
    double side = 0, factor[3];
    for (int axis = 0; axis < 3; axis++) {
        double low = INFINITY, high = -INFINITY;
#pragma omp parallel for num_threads(build->options.threads) reduction(min : low) reduction(max : high)
        for (size_t row = 0; row < from.count; row++) {
            const double at = coordinate(from, row, axis);
            low = at < low ? at : low;
            high = at > high ? at : high;
        }
        factor[axis] = build->options.stretch[axis] > 0 ? build->options.stretch[axis] : 1;
        octree->origin[axis] = low + 0.0; // never -0, whichever zero came first
        side = fmax(side, (high - low) * factor[axis]);
    }
    for (int axis = 0; axis < 3; axis++) {
        octree->step[axis] = (side > 0 ? side : 1) / factor[axis] / ((1 << FCAST_OCTREE_BITS) - 1);
        if (!isnormal(octree->step[axis]))
            return fcast_fail(error, FCAST_ERROR_INPUT,
                              "the points span %g units, which no octree can hold; rescale them", side);
    }
    return FCAST_OK;
}

// A seeded bijection on the numbers under count: one on `bits` bits, repeated until it lands in range.
static uint32_t permuted(uint64_t place, size_t count, int bits, const uint64_t keys[3]) {
    const uint64_t mask = ((uint64_t)1 << bits) - 1;
    do {
        for (int round = 0; round < 3; round++) {
            place = (place * (keys[round] | 1) + (keys[round] >> 32)) & mask;
            place ^= place >> (bits + 1) / 2;
        }
    } while (place >= count);
    return (uint32_t)place;
}

static void quantise_and_shuffle(const builder *build, source from) {
    const size_t count = from.count;
    fcast_random random = {build->options.seed};
    uint64_t keys[3];
    for (int round = 0; round < 3; round++)
        keys[round] = fcast_random_bits(&random);
    int bits = 1;
    while ((uint64_t)1 << bits < count)
        bits++;
#pragma omp parallel for num_threads(build->options.threads)
    for (size_t first = 0; first < count; first += SHUFFLE_BLOCK) {
        // Addresses come first, so that the cache misses of a block overlap.
        const size_t length = count - first < SHUFFLE_BLOCK ? count - first : SHUFFLE_BLOCK;
        fcast_octree_point *targets[SHUFFLE_BLOCK];
        for (size_t i = 0; i < length; i++) {
            targets[i] = &build->points[permuted(first + i, count, bits, keys)];
            __builtin_prefetch(targets[i], 1);
        }
        for (size_t i = 0; i < length; i++) {
            fcast_octree_point point = {.row = (uint32_t)(first + i)};
            for (int axis = 0; axis < 3; axis++)
                point.at[axis] = fcast_octree_steps(build->octree, axis, coordinate(from, first + i, axis));
            *targets[i] = point;
        }
    }
}

static void pack_colors(const builder *build, size_t count) {
#pragma omp parallel for num_threads(build->options.threads)
    for (size_t row = 0; row < count; row++)
        for (size_t channel = 0; channel < 3; channel++)
            build->row_colors[3 * row + channel] = fcast_color_channel(build->options.colors[channel][row]);
}

// ---- One node ----

static bool coincide(const fcast_octree_point *points, size_t count) {
    for (size_t i = 1; i < count; i++)
        if (memcmp(points[i].at, points[0].at, sizeof points->at) != 0)
            return false;
    return true;
}

static bool should_split(const builder *build, int level, const span *part) {
    return part->count > build->options.leaf_points && level < DEEPEST_LEVEL &&
           !coincide(build->points + part->first, part->count);
}

static void count_buckets(const builder *build, span *part) {
    if (!part->splits) {
        part->buckets[KEPT] = part->count;
        return;
    }
    const bool additive = build->options.scheme == FCAST_LOD_ADDITIVE;
    size_t marked[2 * FCAST_SAMPLED] = {0}, children[8], kept = 0;
    for (size_t i = part->first; i < part->first + part->count; i++)
        marked[build->marks[i]]++;
    for (size_t octant = 0; octant < 8; octant++) {
        kept += marked[octant + FCAST_SAMPLED];
        children[octant] = marked[octant] + (additive ? 0 : marked[octant + FCAST_SAMPLED]);
    }
    for (int octant = 0; octant < 8; octant++) {
        const bool merged = additive && children[octant] < build->options.leaf_points / SMALL_CHILD_DIVISOR;
        part->buckets[octant] = merged ? 0 : children[octant];
        kept += merged ? children[octant] : 0;
    }
    part->buckets[KEPT] = kept;
}

// Where the first child's points begin: an additive node keeps the front of its span.
static size_t children_start(const builder *build, const span *part) {
    return part->first + (build->options.scheme == FCAST_LOD_ADDITIVE ? part->buckets[KEPT] : 0);
}

// Sorts some points into `to`, keeping their order within a bucket, and gives each bucket's size.
static void sort_part(const builder *build, size_t first, size_t count, const uint8_t *bucket_of,
                      fcast_octree_point *to, size_t sizes[BUCKETS]) {
    const fcast_octree_point *points = build->points + first;
    const uint8_t *marks = build->marks + first;
    memset(sizes, 0, BUCKETS * sizeof *sizes);
    for (size_t i = 0; i < count; i++)
        sizes[bucket_of[marks[i]]]++;
    fcast_octree_point *next[BUCKETS] = {to};
    for (int bucket = 1; bucket < BUCKETS; bucket++)
        next[bucket] = next[bucket - 1] + sizes[bucket - 1];
    for (size_t i = 0; i < count; i++)
        *next[bucket_of[marks[i]]]++ = points[i];
}

// Puts the points that the node keeps first, and then each child's. To need only half as many spare points,
// it sorts the back half into those, the front half into the room that leaves, and merges the two.
static void sort_span(const builder *build, const fcast_octree_node *node, const span *part) {
    uint8_t bucket_of[2 * FCAST_SAMPLED];
    for (unsigned mark = 0; mark < 2 * FCAST_SAMPLED; mark++) {
        const unsigned child = build->options.scheme == FCAST_LOD_ADDITIVE ? mark : mark % FCAST_SAMPLED;
        bucket_of[mark] = (uint8_t)(node->child_mask >> child & 1 ? 1 + child : 0);
    }
    const size_t half = part->count / 2;
    fcast_octree_point *to = build->points + part->first, *front = to + part->count - half;
    fcast_octree_point *back = build->spare + part->spare_first;
    size_t front_sizes[BUCKETS], back_sizes[BUCKETS];
    sort_part(build, part->first + half, part->count - half, bucket_of, back, back_sizes);
    sort_part(build, part->first, half, bucket_of, front, front_sizes);
    for (int bucket = 0; bucket < BUCKETS; bucket++) {
        memmove(to, front, front_sizes[bucket] * sizeof *to);
        memcpy(to + front_sizes[bucket], back, back_sizes[bucket] * sizeof *to);
        to += front_sizes[bucket] + back_sizes[bucket];
        front += front_sizes[bucket];
        back += back_sizes[bucket];
    }
}

// Stores the entries of an inner node of the replacing scheme. False where memory is short.
static bool copy_samples(const builder *build, const fcast_octree_node *node, const span *part) {
    const fcast_octree *octree = build->octree;
    uint32_t *rows = octree->rows + node->first;
    for (size_t i = part->first; i < part->first + part->count; i++)
        if (build->marks[i] >= FCAST_SAMPLED)
            *rows++ = build->points[i].row;
    return !build->row_colors ||
           fcast_filter_colors(build->options.filter, node, build->points + part->first, part->count,
                               build->row_colors, octree->colors + (node->first - octree->first_copy));
}

static bool fill_node(const builder *build, const fcast_octree_node *node, const span *part) {
    if (!node->child_mask)
        return true;
    if (build->options.scheme == FCAST_LOD_REPLACING && !copy_samples(build, node, part))
        return false;
    sort_span(build, node, part);
    return true;
}

// ---- One level ----

static void add_children(const builder *build, size_t parent, const span *part, span *child_spans) {
    fcast_octree *octree = build->octree;
    fcast_octree_node *node = &octree->nodes[parent];
    const uint32_t half = 1U << (FCAST_OCTREE_BITS - 1 - node->level);
    size_t first = children_start(build, part);
    node->first_child = (uint32_t)octree->node_count;
    for (uint32_t octant = 0; octant < 8; octant++) {
        if (!part->buckets[octant])
            continue;
        node->child_mask |= (uint8_t)(1U << octant);
        child_spans[octree->node_count - build->level_first - build->level_count] =
            (span){.first = first, .count = part->buckets[octant]};
        first += part->buckets[octant];
        fcast_octree_node *child = &octree->nodes[octree->node_count++];
        *child = (fcast_octree_node){.level = (uint8_t)(node->level + 1)};
        for (int axis = 0; axis < 3; axis++)
            child->corner[axis] = node->corner[axis] + (octant >> (2 - axis) & 1) * half;
    }
}

static bool grow_entries(const builder *build) {
    fcast_octree *octree = build->octree;
    if (octree->entry_count == octree->first_copy)
        return true;
    uint32_t *rows = realloc(octree->rows, octree->entry_count * sizeof *rows);
    if (!rows)
        return false;
    octree->rows = rows;
    if (!build->row_colors)
        return true;
    uint16_t(*colors)[3] =
        realloc(octree->colors, (octree->entry_count - octree->first_copy) * sizeof *colors);
    if (colors)
        octree->colors = colors;
    return colors != NULL;
}

// Gives this level's nodes their entries and their children.
static bool link_level(const builder *build, span *child_spans) {
    fcast_octree *octree = build->octree;
    fcast_octree_node *nodes =
        realloc(octree->nodes, (octree->node_count + 8 * build->level_count) * sizeof *nodes);
    if (!nodes)
        return false;
    octree->nodes = nodes;
    for (size_t i = 0; i < build->level_count; i++) {
        fcast_octree_node *node = &nodes[build->level_first + i];
        add_children(build, build->level_first + i, &build->spans[i], child_spans);
        node->first = build->spans[i].first;
        node->count = build->spans[i].buckets[KEPT];
        if (node->child_mask && octree->scheme == FCAST_LOD_REPLACING) {
            node->first = octree->entry_count;
            octree->entry_count += node->count;
        }
    }
    return grow_entries(build);
}

static bool fill_level(const builder *build) {
    bool filled = true;
#pragma omp parallel for schedule(dynamic) num_threads(build->options.threads) reduction(&& : filled)
    for (size_t i = 0; i < build->level_count; i++)
        filled = fill_node(build, &build->octree->nodes[build->level_first + i], &build->spans[i]) && filled;
    return filled;
}

static fcast_status sample_level(const builder *build, int level, fcast_error *error) {
    fcast_octree_run *runs = fcast_allocate(build->level_count, sizeof *runs);
    if (!runs)
        return fcast_out_of_memory(error, "the octree");
    fcast_octree_level job = {.points = build->points,
                              .runs = runs,
                              .shift = fcast_cell_shift(level),
                              .coarsening = (uint32_t)build->options.coarsening,
                              .threads = build->options.threads};
    size_t spare_used = 0;
    for (span *part = build->spans; part < build->spans + build->level_count; part++) {
        part->splits = should_split(build, level, part);
        if (!part->splits)
            continue;
        runs[job.run_count++] = (fcast_octree_run){(uint32_t)part->first, (uint32_t)part->count};
        part->spare_first = spare_used;
        spare_used += (part->count + 1) / 2;
    }
    fcast_engine *engine = build->options.engine;
    const fcast_outcome outcome = fcast_cloud_stages_of(engine)->sample_cells(engine, &job, build->marks);
    free(runs);
    if (outcome == FCAST_NO_MEMORY)
        return fcast_out_of_memory(error, "the octree");
    return engine ? fcast_engine_status(engine, outcome, error) : FCAST_OK;
}

static bool build_level(builder *build) {
#pragma omp parallel for schedule(dynamic) num_threads(build->options.threads)
    for (size_t i = 0; i < build->level_count; i++)
        count_buckets(build, &build->spans[i]);

    span *child_spans = calloc(8 * build->level_count, sizeof *child_spans);
    const bool built = child_spans && link_level(build, child_spans) && fill_level(build);
    free(build->spans);
    build->spans = child_spans;
    build->level_first += build->level_count;
    build->level_count = build->octree->node_count - build->level_first;
    return built;
}

// ---- The tree ----

static bool allocate(builder *build, size_t count) {
    fcast_octree *octree = build->octree;
    build->points = fcast_allocate(count, sizeof *build->points);
    build->spare = fcast_allocate(count / 2 + count / build->options.leaf_points + 1, sizeof *build->spare);
    build->marks = fcast_allocate(count, sizeof *build->marks);
    build->spans = calloc(1, sizeof *build->spans);
    octree->rows = fcast_allocate(count, sizeof *octree->rows);
    octree->nodes = calloc(1, sizeof *octree->nodes);
    if (build->options.filter != FCAST_FILTER_NONE) {
        build->row_colors = fcast_allocate(count, 3 * sizeof *build->row_colors);
        if (!build->row_colors)
            return false;
    }
    return build->points && build->spare && build->marks && build->spans && octree->rows && octree->nodes;
}

static double fraction_placed(const builder *build, size_t count) {
    size_t left = 0;
    for (size_t i = 0; i < build->level_count; i++)
        left += build->spans[i].count;
    return 1 - (double)left / (double)count;
}

// The spare points go first, so that the rows take their place in memory.
static void store_rows(builder *build, size_t count) {
    free(build->spare);
    build->spare = NULL;
#pragma omp parallel for num_threads(build->options.threads)
    for (size_t i = 0; i < count; i++)
        build->octree->rows[i] = build->points[i].row;
}

static fcast_status build_tree(builder *build, source from, fcast_error *error) {
    const size_t count = from.count;
    FCAST_TRY(fit_cube(build, from, error));
    if (!allocate(build, count))
        return fcast_out_of_memory(error, "the octree");
    quantise_and_shuffle(build, from);
    if (build->row_colors)
        pack_colors(build, count);
    build->spans[0].count = build->octree->entry_count = build->octree->first_copy = count;
    build->level_count = build->octree->node_count = 1;
    for (int level = 0; build->level_count > 0; level++) {
        FCAST_TRY(sample_level(build, level, error));
        if (!build_level(build))
            return fcast_out_of_memory(error, "the octree");
        FCAST_TRY(fcast_progress(&build->options.monitor, "octree", fraction_placed(build, count), error));
    }
    store_rows(build, count);
    return FCAST_OK;
}

static fcast_status build_from(source from, const fcast_octree_options *options, fcast_octree *octree,
                               fcast_error *error) {
    *octree =
        (fcast_octree){.scheme = options->scheme, .grid_side = (int)FCAST_GRID_SIDE >> options->coarsening};
    const size_t most = options->engine ? FCAST_MAX_SAMPLES : UINT32_MAX;
    if (from.count == 0 || from.count > most)
        return fcast_fail(error, FCAST_ERROR_INPUT, "an octree holds 1 to %zu points, not %zu", most,
                          from.count);
    if (options->filter != FCAST_FILTER_NONE &&
        (options->scheme != FCAST_LOD_REPLACING || !options->colors[0] || options->coarsening))
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "a colour filter needs colours, the replacing scheme and the full grid");

    builder build = {.options = *options, .octree = octree};
    build.options.threads = fcast_thread_count(options->threads);
    if (!options->leaf_points)
        build.options.leaf_points = DEFAULT_LEAF_POINTS;
    const fcast_status status = build_tree(&build, from, error);
    free(build.points);
    free(build.spare);
    free(build.spans);
    free(build.marks);
    free(build.row_colors);
    if (status != FCAST_OK)
        fcast_octree_free(octree);
    return status;
}

fcast_status fcast_octree_build(const double *const columns[3], size_t count,
                                const fcast_octree_options *options, fcast_octree *octree,
                                fcast_error *error) {
    return build_from((source){.columns = columns, .count = count}, options, octree, error);
}

fcast_status fcast_octree_build_packed(const float *positions, size_t count,
                                       const fcast_octree_options *options, fcast_octree *octree,
                                       fcast_error *error) {
    return build_from((source){.packed = positions, .count = count}, options, octree, error);
}

void fcast_octree_free(fcast_octree *octree) {
    free(octree->nodes);
    free(octree->rows);
    free(octree->colors);
    *octree = (fcast_octree){0};
}
