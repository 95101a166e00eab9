// Neighbouring nodes share almost all their samples. So the tree is asked once for a large cube of nodes, and
// the answer is culled to its eighths, and theirs, down to bricks whose nodes all take one short list.
#include "kernels/cpu/vector/brick.h"
#include "kernels/cpu/vector/entry.h"
#include "kernels/cpu/vector/reach.h"
#include "kernels/memory.h"

#include <omp.h>
#include <stdlib.h>

enum {
    TOP_LEVEL = 3,    // a cube of level L has an edge of BRICK_EDGE << L
    ENOUGH_CUBES = 64 // to share among threads; not a function of their number, which must not change results
};

typedef struct grid_scratch {
    sample_list lists[TOP_LEVEL + 1];
    term_table terms;
    tile_scratch tiles;
    reach_scratch reach;
} grid_scratch;

typedef struct grid_job {
    blend_job blend;
    const fcast_nodes *nodes;
    const fcast_results *results;
    bool lists_help; // else every tile searches the tree for itself
    grid_scratch *scratch;
    float expected_rise; // of an adaptive reach from a brick's centre to its nodes, in half diagonals
} grid_job;

// A cube, and the samples that its nodes may reach.
typedef struct surroundings {
    cube cube;
    region region;
    float half_diagonal;
    float centre_reach;         // at least the distance from the centre to the last of its nearest samples
    const sample_list *samples; // NULL where they are too many
} surroundings;

// Whether lists must hold each node's nearest samples, however far: `neighbors` and one more.
static bool follows_nearest(const grid_job *job) {
    return job->blend.blend.neighbors > 0 || job->blend.uses_nearest;
}

static float greatest_reach(const grid_job *job, const surroundings *around) {
    const fcast_blend *blend = &job->blend.blend;
    if (!follows_nearest(job))
        return blend->radius;
    // The distance to a rank changes no faster than the query moves; the rest allows for rounding. A sphere
    // that is stretched more along x than y breaks that rule, so each tile checks that its list was enough.
    const float bound = (around->centre_reach + around->half_diagonal) * 1.0001f +
                        (job->blend.tree->fine[0] ? 4 * FCAST_FINE_SLACK : 0);
    if (blend->neighbors > 0)
        return lesser(bound, blend->radius);
    return job->blend.takes_all ? bound : greater(bound, blend->radius);
}

static float search_centre_reach(const grid_job *job, const float centre[FCAST_AXES], float x_scale) {
    const packet point = {
        .at = {wide_of(centre[0]), wide_of(centre[1]), wide_of(centre[2]), wide_of(centre[FCAST_TIME])},
        .x_scale = wide_of(x_scale)};
    const int rank = job->blend.blend.neighbors;
    ranking *found = &job->scratch->tiles.ranking;
    find_nearest(job->blend.tree, &point, rank + 1, rank > 0 ? job->blend.radius_square : INFINITY,
                 wide_int_of(NOBODY), found);
    return sqrtf(found->square[rank][0]);
}

// Sets the centre and the widths of the region's occluder, and returns the centre's x scale.
static float find_centre(const grid_job *job, surroundings *around) {
    fcast_box box = around->region.box;
    const float half_turn = job->blend.tree->sphere.half_turn;
    box.high[0] += box.low[0] > box.high[0] ? 2 * half_turn : 0;
    float *centre = around->region.occluder.centre;
    for (int axis = 0; axis < 3; axis++) {
        centre[axis] = 0.5f * (box.low[axis] + box.high[axis]);
        around->region.occluder.widths[axis] =
            2 * greater(box.high[axis] - centre[axis], centre[axis] - box.low[axis]);
    }
    centre[FCAST_TIME] = box.low[FCAST_TIME];
    if (!job->nodes->x_scale)
        return 1;
    centre[0] -= centre[0] > half_turn ? 2 * half_turn : 0;
    const size_t rows = around->cube.first[1] + around->cube.end[1];
    const float south = job->nodes->x_scale[(rows - 1) / 2], north = job->nodes->x_scale[rows / 2];
    return sqrtf(0.5f * (south * south + north * north));
}

static float half_diagonal_of(const grid_job *job, const surroundings *around) {
    const float *widths = around->region.occluder.widths, *x_scale = job->nodes->x_scale;
    float widest = x_scale ? 0 : 1;
    for (size_t y = around->cube.first[1]; x_scale && y < around->cube.end[1]; y++)
        widest = greater(widest, x_scale[y] * x_scale[y]);
    return 0.5f *
           sqrtf(widths[0] * widest * widths[0] * widest + widths[1] * widths[1] + widths[2] * widths[2]);
}

static void bound_centre_reach(const grid_job *job, const surroundings *parent, surroundings *around) {
    const float x_scale = find_centre(job, around), *centre = around->region.occluder.centre;
    around->half_diagonal = half_diagonal_of(job, around);
    if (!parent->samples) {
        around->centre_reach = search_centre_reach(job, centre, x_scale);
        return;
    }
    const float least = greater(parent->centre_reach - parent->half_diagonal, 0);
    around->centre_reach = bound_reach(&job->blend, parent->samples, centre, x_scale, least,
                                       greatest_reach(job, parent), &job->scratch->reach);
}

// An occluder hides only what no node needs, so none is sought where a fixed radius may reach a sample.
static bool may_be_occluded(const grid_job *job, const surroundings *around) {
    const fcast_blend *blend = &job->blend.blend;
    return geometry_of(job->blend.tree) != SPHERE && !job->blend.tree->at[FCAST_TIME] &&
           (blend->neighbors > 0 || job->blend.takes_all ||
            around->centre_reach > 1.0001f * (blend->radius + around->half_diagonal));
}

static void seek_occluder(const grid_job *job, const surroundings *parent, int level, surroundings *around) {
    if (!may_be_occluded(job, around) || (level == 0 && parent->samples && !parent->region.occluded))
        return;
    occluder *occluder = &around->region.occluder;
    const sample_list *near = parent->samples;
    if (!near) {
        region ball = {.x_scale = 1, .reach_square = around->centre_reach * around->centre_reach * 1.00001f};
        for (int axis = 0; axis < 3; axis++)
            ball.box.low[axis] = ball.box.high[axis] = occluder->centre[axis];
        gathering walk = gathering_of(job->blend.tree, &ball);
        gather(&walk, &job->scratch->lists[level]);
        near = &job->scratch->lists[level];
    }
    around->region.occluded = find_occluder(&job->blend, near, around->centre_reach, occluder);
}

// The box of a cube's nodes, and their least x scale.
static void bound_cube(const grid_job *job, const cube *cube, region *region) {
    const fcast_nodes *nodes = job->nodes;
    fcast_box *box = &region->box;
    for (int axis = 0; axis < 3; axis++) {
        box->low[axis] = nodes->at[axis][cube->first[axis]];
        box->high[axis] = nodes->at[axis][cube->end[axis] - 1];
    }
    box->low[FCAST_TIME] = box->high[FCAST_TIME] = nodes->at[FCAST_TIME] ? *nodes->at[FCAST_TIME] : 0;
    region->x_scale = nodes->x_scale ? INFINITY : 1;
    if (!nodes->x_scale)
        return;
    for (size_t y = cube->first[1]; y < cube->end[1]; y++)
        region->x_scale = lesser(region->x_scale, nodes->x_scale[y]);
    int crossings = 0;
    for (size_t x = cube->first[0] + 1; x < cube->end[0]; x++)
        crossings += nodes->at[0][x] < nodes->at[0][x - 1];
    if (crossings > (box->low[0] > box->high[0])) { // the nodes go all the way round
        box->high[0] = job->blend.tree->sphere.half_turn;
        box->low[0] = -box->high[0];
    }
}

static void collect(const grid_job *job, const surroundings *parent, int level, float reach,
                    surroundings *around) {
    sample_list *list = &job->scratch->lists[level];
    around->region.reach_square = reach * reach;
    around->samples = list;
    if (parent->samples) {
        cull(job->blend.tree, parent->samples, &around->region, list);
        return;
    }
    gathering walk = gathering_of(job->blend.tree, &around->region);
    if (!gather(&walk, list))
        around->samples = NULL;
}

static void open_brick(const grid_job *job, const surroundings *around, brick *brick) {
    place_edges(job->nodes, &around->cube, &brick->edges);
    brick->region = &around->region;
    brick->terms = &job->scratch->terms;
    if (around->samples)
        tabulate_terms(job->blend.tree, &brick->edges, around->samples, brick->terms);
}

static size_t rows_of(const cube *cube) {
    return cube->end[1] - cube->first[1];
}

static void finish_tile(const grid_job *job, const surroundings *around, const tile *queries) {
    const cube *cube = &around->cube;
    const size_t row = cube->first[1] + queries->row;
    tile_results results;
    blend_tile(&job->blend, queries, around->samples, &job->scratch->tiles, &results);
    store_tile(job->nodes->size, cube, row, results.values, job->results->values);
    store_tile(job->nodes->size, cube, row, results.counts, job->results->counts);
    store_tile(job->nodes->size, cube, row, results.nearest, job->results->nearest);
}

// Does the tiles from a row on. Where the list falls short of a tile's reach, the rest are streamed.
static void search_tiles(const grid_job *job, surroundings *around, const brick *brick, size_t row) {
    for (; row < rows_of(&around->cube); row += TILE_ROWS) {
        tile queries;
        place_tile(brick, row, &queries);
        search_reach(&job->blend, &queries, &job->scratch->tiles);
        if (job->blend.blend.neighbors > 0 && around->samples &&
            greatest_reach_square(&queries) > around->samples->reach_square)
            around->samples = NULL;
        finish_tile(job, around, &queries);
    }
}

static void blend_brick(const grid_job *job, surroundings *around) {
    brick brick;
    open_brick(job, around, &brick);
    search_tiles(job, around, &brick, 0);
}

// The safe bound on the reach is seldom met, and a list is much shorter for a guess that follows the brick
// before. A tile whose reach turns out to pass the guess is done again with a longer list.
static void blend_adaptive_brick(grid_job *job, const surroundings *parent, surroundings *around) {
    const float bound = greatest_reach(job, around);
    float covered = lesser(around->centre_reach + job->expected_rise * around->half_diagonal, bound),
          greatest = 0;
    brick brick;
    collect(job, parent, 0, covered, around);
    open_brick(job, around, &brick);
    size_t row = 0;
    while (row < rows_of(&around->cube) && around->samples && around->samples->count <= SELECTION_CAPACITY) {
        tile queries;
        place_tile(&brick, row, &queries);
        select_reach(&job->blend, around->samples, around->centre_reach, &queries, &job->scratch->reach);
        const float square = greatest_reach_square(&queries), reach = sqrtf(square);
        if (square <= around->samples->reach_square) {
            finish_tile(job, around, &queries);
            greatest = greater(greatest, reach);
            row += TILE_ROWS;
        } else if (covered < bound) {
            covered = reach * 1.0001f > covered ? lesser(reach * 1.0001f, bound) : bound;
            collect(job, parent, 0, covered, around);
            open_brick(job, around, &brick);
        } else {
            break;
        }
    }
    if (row < rows_of(&around->cube)) {
        search_tiles(job, around, &brick, row);
    } else if (around->half_diagonal > 0) {
        const float rise = (greatest - around->centre_reach) / around->half_diagonal;
        job->expected_rise += 0.25f * (greater(rise, 0) + 0.2f - job->expected_rise);
    }
}

static void fill_cube(const size_t size[3], const cube *cube, float value, float *grid) {
    for (size_t z = cube->first[2]; grid && z < cube->end[2]; z++)
        for (size_t y = cube->first[1]; y < cube->end[1]; y++)
            for (size_t x = cube->first[0]; x < cube->end[0]; x++)
                grid[(z * size[1] + y) * size[0] + x] = value;
}

static bool is_all_gaps(const grid_job *job, const surroundings *around) {
    return around->samples && around->samples->count == 0 && !job->blend.uses_nearest &&
           around->samples->reach_square >= job->blend.radius_square;
}

static void blend_cube(grid_job *job, const surroundings *parent, const size_t first[3], int level) {
    const size_t edge = (size_t)BRICK_EDGE << level, *size = job->nodes->size;
    surroundings around = {0};
    for (int axis = 0; axis < 3; axis++) {
        if (first[axis] >= size[axis])
            return;
        around.cube.first[axis] = first[axis];
        around.cube.end[axis] = at_most(first[axis] + edge, size[axis]);
    }
    bound_cube(job, &around.cube, &around.region);
    if (job->lists_help) {
        if (follows_nearest(job)) {
            bound_centre_reach(job, parent, &around);
            seek_occluder(job, parent, level, &around);
        }
        if (level == 0 && job->blend.blend.neighbors > 0) {
            blend_adaptive_brick(job, parent, &around);
            return;
        }
        collect(job, parent, level, greatest_reach(job, &around), &around);
    }
    if (is_all_gaps(job, &around)) {
        fill_cube(size, &around.cube, job->blend.blend.gap, job->results->values);
        fill_cube(size, &around.cube, 0, job->results->counts);
    } else if (level == 0) {
        blend_brick(job, &around);
    } else {
        for (size_t eighth = 0, half = edge / 2; eighth < 8; eighth++) {
            const size_t corner[3] = {first[0] + (eighth & 1) * half, first[1] + (eighth >> 1 & 1) * half,
                                      first[2] + (eighth >> 2) * half};
            blend_cube(job, &around, corner, level - 1);
        }
    }
}

// Fills how many cubes of a level lie along each axis, and returns their product.
static size_t count_cubes(const size_t size[3], int level, size_t along[3]) {
    const size_t edge = (size_t)BRICK_EDGE << level;
    for (int axis = 0; axis < 3; axis++)
        along[axis] = (size[axis] + edge - 1) / edge;
    return along[0] * along[1] * along[2];
}

bool blend_grid(const fcast_tree *tree, const fcast_blend *blend, const fcast_nodes *nodes,
                const fcast_results *results, int threads) {
    grid_job shared = {.blend = blend_job_of(tree, blend, results),
                       .nodes = nodes,
                       .results = results,
                       .scratch = fcast_allocate((size_t)threads, sizeof(grid_scratch)),
                       .expected_rise = 1};
    if (!shared.scratch)
        return false;
    shared.lists_help = tree->count > (size_t)blend->neighbors;
    int level = TOP_LEVEL;
    size_t along[3], cubes = count_cubes(nodes->size, level, along);
    while (cubes < ENOUGH_CUBES && level > 0)
        cubes = count_cubes(nodes->size, --level, along);
#pragma omp parallel for num_threads(threads) schedule(dynamic)
    for (size_t i = 0; i < cubes; i++) {
        const size_t edge = (size_t)BRICK_EDGE << level;
        const size_t first[3] = {i % along[0] * edge, i / along[0] % along[1] * edge,
                                 i / along[0] / along[1] * edge};
        grid_job job = shared;
        job.scratch += omp_get_thread_num();
        blend_cube(&job, &(surroundings){0}, first, level);
    }
    free(shared.scratch);
    return true;
}
