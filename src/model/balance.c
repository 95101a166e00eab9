// Masses that undo crowding: one over the smoothed number of samples around each sample.
//
// The numbers are spread over a coarse lattice and read back with quadratic B-splines, which takes the same
// time for each sample however crowded it is.
#include "src/choose/scouts.h"
#include "src/model/stages.h"

#include <math.h>
#include <stdlib.h>

enum { LEAST_CELL_LIMIT = 1 << 20 };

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

// In tree units: the radius, or else the median distance from a sample to its last neighbour.
static fcast_status typical_reach(const fcast_index *index, const fcast_field_options *options, double *reach,
                                  fcast_error *error) {
    *reach = options->radius / index->metric.unit;
    if (options->radius > 0 && options->neighbors == 0)
        return FCAST_OK;
    fcast_scouts scouts = {0};
    const int k = options->neighbors > 0 ? options->neighbors : 1;
    const fcast_status status = fcast_scouts_on_samples(index, k, &scouts, error);
    if (status == FCAST_OK)
        *reach = fcast_scouts_distance(&scouts, k, 0.5);
    fcast_scouts_free(&scouts);
    return status;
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
    double reach = 0;
    FCAST_TRY(typical_reach(index, options, &reach, error));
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
