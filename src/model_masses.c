// Masses that undo crowding: one over the smoothed number of samples around each sample.
//
// The numbers are spread over a coarse lattice and read back with quadratic B-splines, which takes the same
// time for each sample however crowded it is.
#include "src/model.h"
#include "src/quantile.h"

#include <math.h>
#include <stdlib.h>

enum { REACH_PROBES = 256, LEAST_CELL_LIMIT = 1 << 20 };

#define CELLS_IN_REACH 3.0

typedef struct lattice {
    double low[3], cell;
    size_t size[3];
    float *counts;
} lattice;

// The 3 x 3 x 3 cells around a sample.
typedef struct stencil {
    size_t first;
    float weights[3][3];
} stencil;

// The median distance from a sample to its k-th neighbour, in tree units.
static fcast_status typical_reach(const fcast_index *index, int k, double *reach, fcast_error *error) {
    const fcast_points *all = &index->placed.points;
    float at[4][REACH_PROBES];
    for (size_t i = 0; i < REACH_PROBES; i++) {
        const size_t sample = i * index->count / REACH_PROBES;
        for (int axis = 0; axis < 3; axis++)
            at[axis][i] = all->at[axis][sample];
        at[3][i] = all->x_scale ? all->x_scale[sample] : 1;
    }
    const fcast_points probes = {.count = REACH_PROBES, .at = {at[0], at[1], at[2]}, .x_scale = at[3]};
    const size_t listed = index->count < (size_t)k ? index->count : (size_t)k;
    const fcast_neighbor_lists lists = {.k = (int)listed,
                                        .unit = 1,
                                        .indices = calloc(REACH_PROBES * listed, sizeof(uint32_t)),
                                        .distances = calloc(REACH_PROBES * listed, sizeof(float))};
    fcast_engine *engine = index->engine;
    const fcast_outcome outcome = lists.indices && lists.distances
                                      ? engine->calls->neighbors(engine, &probes, &lists)
                                      : FCAST_NO_MEMORY;
    if (outcome == FCAST_DONE) {
        double farthest[REACH_PROBES];
        for (size_t i = 0; i < REACH_PROBES; i++)
            farthest[i] = lists.distances[(i + 1) * listed - 1];
        *reach = fcast_quantile(farthest, REACH_PROBES, 0.5);
    }
    free(lists.indices);
    free(lists.distances);
    return fcast_engine_status(engine, outcome, error);
}

static lattice plan_lattice(const fcast_points *points, double cell) {
    lattice plan = {0};
    double extent[3];
    for (int axis = 0; axis < 3; axis++) {
        float low = INFINITY, high = -INFINITY;
        for (size_t i = 0; i < points->count; i++) {
            low = points->at[axis][i] < low ? points->at[axis][i] : low;
            high = points->at[axis][i] > high ? points->at[axis][i] : high;
        }
        plan.low[axis] = low;
        extent[axis] = (double)high - low;
    }
    // A lattice that would outweigh the samples is made coarser.
    const double limit = fmax(LEAST_CELL_LIMIT, (double)points->count);
    cell = fmax(cell, 1e-7);
    while ((extent[0] / cell + 4) * (extent[1] / cell + 4) * (extent[2] / cell + 4) > limit)
        cell *= 1.1;
    plan.cell = cell;
    for (int axis = 0; axis < 3; axis++)
        plan.size[axis] = (size_t)(extent[axis] / cell + 0.5) + 3;
    return plan;
}

static stencil stencil_of(const lattice *cells, const fcast_points *points, size_t sample) {
    stencil around = {0};
    for (int axis = 2; axis >= 0; axis--) {
        const double place = (points->at[axis][sample] - cells->low[axis]) / cells->cell + 0.5;
        const size_t cell = (size_t)place;
        const float t = (float)(place - (double)cell);
        around.first = around.first * cells->size[axis] + cell;
        around.weights[axis][0] = 0.5F * (1 - t) * (1 - t);
        around.weights[axis][1] = 0.5F + t * (1 - t);
        around.weights[axis][2] = 0.5F * t * t;
    }
    return around;
}

static float *row_of(const lattice *cells, const stencil *around, size_t y, size_t z) {
    return cells->counts + around->first + (z * cells->size[1] + y) * cells->size[0];
}

static void spread(const lattice *cells, const stencil *around) {
    for (size_t z = 0; z < 3; z++)
        for (size_t y = 0; y < 3; y++) {
            float *row = row_of(cells, around, y, z);
            for (size_t x = 0; x < 3; x++)
                row[x] += around->weights[2][z] * around->weights[1][y] * around->weights[0][x];
        }
}

// The sample's own share of what it reads back, which is 1 where it stands alone.
static float own_share(const lattice *cells, const stencil *around) {
    float all = 0, own = 1;
    for (size_t z = 0; z < 3; z++)
        for (size_t y = 0; y < 3; y++) {
            const float *row = row_of(cells, around, y, z), *w = around->weights[0];
            all += around->weights[2][z] * around->weights[1][y] *
                   (row[0] * w[0] + row[1] * w[1] + row[2] * w[2]);
        }
    for (int axis = 0; axis < 3; axis++) {
        const float *w = around->weights[axis];
        own *= w[0] * w[0] + w[1] * w[1] + w[2] * w[2];
    }
    return own < all ? own / all : 1;
}

fcast_status fcast_balance_masses(const fcast_index *index, const fcast_field_options *options, float *masses,
                                  fcast_error *error) {
    double reach = options->radius / index->space.unit;
    if (options->neighbors > 0 || reach == 0)
        FCAST_TRY(typical_reach(index, options->neighbors > 0 ? options->neighbors : 1, &reach, error));
    const fcast_points *points = &index->placed.points;
    lattice cells = plan_lattice(points, reach / CELLS_IN_REACH);
    cells.counts = calloc(cells.size[0] * cells.size[1] * cells.size[2], sizeof *cells.counts);
    if (!cells.counts)
        return fcast_out_of_memory(error, "the samples' masses");
    // One thread spreads, so that the sums are the same for any number of them.
    for (size_t i = 0; i < points->count; i++) {
        const stencil around = stencil_of(&cells, points, i);
        spread(&cells, &around);
    }
#pragma omp parallel for num_threads(index->threads) if (points->count > 1 << 14)
    for (size_t i = 0; i < points->count; i++) {
        const stencil around = stencil_of(&cells, points, i);
        masses[i] = own_share(&cells, &around);
    }
    free(cells.counts);
    return FCAST_OK;
}
