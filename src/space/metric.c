#include "src/space/metric.h"

#include "kernels/memory.h"

#include <math.h>
#include <stdlib.h>

enum { WORTH_THREADS = 1 << 14 };

// Queries are held within this many tree units, so that no squared distance overflows.
#define FARTHEST 1e15

// Rounding moves a coordinate by 2^-24 of the half extent, which is then under 1e-5 of the radius.
#define FINE_BELOW (1.0 / 128)

const char *fcast_distance_units(const fcast_samples *samples) {
    return samples->geographic ? "m" : samples->axes[0].label.units;
}

void fcast_axis_lengths(const fcast_samples *samples, double lengths[3]) {
    const double common = fcast_metres_in(fcast_distance_units(samples));
    for (int axis = 0; axis < 3; axis++) {
        const double own = fcast_metres_in(samples->axes[axis].label.units);
        lengths[axis] = own > 0 && common > 0 ? own / common : 1;
    }
    if (samples->geographic)
        lengths[0] = lengths[1] = FCAST_EARTH_RADIUS * M_PI / 180;
}

fcast_metric fcast_metric_of(const fcast_samples *samples, const double stretch[3]) {
    double min[3], max[3], lengths[3], half_extent = 0;
    fcast_samples_bounds(samples, min, max);
    fcast_axis_lengths(samples, lengths);
    fcast_metric space = {.geographic = samples->geographic};
    for (int axis = 0; axis < 3; axis++) {
        space.centre[axis] = 0.5 * min[axis] + 0.5 * max[axis];
        space.scale[axis] = lengths[axis] * (stretch[axis] > 0 ? stretch[axis] : 1);
        half_extent = fmax(half_extent, (0.5 * max[axis] - 0.5 * min[axis]) * space.scale[axis]);
    }
    // A power of two, so that the change of unit rounds nothing.
    int exponent = 0;
    if (isfinite(half_extent))
        frexp(half_extent, &exponent);
    space.unit = ldexp(1, exponent);
    space.half_extent = half_extent / space.unit;
    for (int axis = 0; axis < 3; axis++)
        space.scale[axis] /= space.unit;
    return space;
}

float fcast_metric_period(const fcast_metric *space) {
    return space->geographic ? (float)fmin(360 * space->scale[0], 4 * FARTHEST) : 0;
}

bool fcast_metric_needs_fine(const fcast_metric *space, double radius) {
    return radius > 0 && radius / space->unit < FINE_BELOW * space->half_extent;
}

double fcast_parallel_share(double latitude) {
    return fmax(cos(latitude * (M_PI / 180)), 1e-6);
}

static float x_scale_at(double latitude) {
    return (float)fcast_parallel_share(latitude);
}

void fcast_side_lengths(const fcast_samples *samples, const double min[3], const double max[3],
                        double sides[3]) {
    fcast_axis_lengths(samples, sides);
    for (int axis = 0; axis < 3; axis++)
        sides[axis] *= max[axis] - min[axis];
    if (samples->geographic)
        sides[0] *= fcast_parallel_share(0.5 * (min[1] + max[1]));
}

void fcast_metric_offset(const fcast_metric *metric, const double from[3], const double to[3],
                         double offset[3]) {
    for (int axis = 0; axis < 3; axis++)
        offset[axis] = to[axis] - from[axis];
    if (metric->geographic) {
        const double radians = M_PI / 180, east = fcast_longitude_near(offset[0], 0);
        const double parallels = sqrt(fcast_parallel_share(from[1]) * fcast_parallel_share(to[1]));
        offset[0] = 2 * sin(east * radians / 2) / radians * parallels;
        offset[1] = 2 * sin(offset[1] * radians / 2) / radians;
    }
    for (int axis = 0; axis < 3; axis++)
        offset[axis] *= metric->scale[axis] * metric->unit;
}

// `fine` may be NULL.
static inline void place(const fcast_metric *space, int axis, double coordinate, size_t i, float *at,
                         float *fine) {
    double exact = (coordinate - space->centre[axis]) * space->scale[axis];
    exact = exact < FARTHEST ? exact : FARTHEST;
    exact = exact > -FARTHEST ? exact : -FARTHEST;
    at[i] = (float)exact + 0.0f; // the sum turns -0 into 0
    if (fine)
        fine[i] = (float)(exact - at[i]);
}

static void place_column(const fcast_metric *space, int axis, const double *column, const uint32_t *rows,
                         size_t count, float *at, float *fine) {
    const fcast_metric map = *space;
    const bool wraps = map.geographic && axis == 0;
#pragma omp for nowait
    for (size_t i = 0; i < count; i++) {
        const double coordinate = column[rows ? rows[i] : i];
        place(&map, axis, wraps ? fcast_longitude_near(coordinate, map.centre[0]) : coordinate, i, at, fine);
    }
}

fcast_status fcast_metric_place(const fcast_metric *space, const double *const columns[3],
                                const uint32_t *rows, size_t count, bool fine, int threads,
                                fcast_placed *placed, fcast_error *error) {
    const size_t before_scale = fine ? 6 : 3;
    float *storage = fcast_allocate(count, (before_scale + space->geographic) * sizeof *storage);
    *placed = (fcast_placed){.points.count = count, .storage = storage};
    if (!storage)
        return fcast_out_of_memory(error, "the positions");
    float *x_scale = space->geographic ? storage + before_scale * count : NULL;
    placed->points.x_scale = x_scale;
    for (size_t axis = 0; axis < 3; axis++) {
        placed->points.at[axis] = storage + axis * count;
        placed->points.fine[axis] = fine ? storage + (3 + axis) * count : NULL;
    }
#pragma omp parallel num_threads(threads > 0 ? threads : 1) if (count > WORTH_THREADS)
    {
        for (size_t axis = 0; axis < 3; axis++)
            place_column(space, (int)axis, columns[axis], rows, count, storage + axis * count,
                         fine ? storage + (3 + axis) * count : NULL);
        if (x_scale) {
#pragma omp for nowait
            for (size_t i = 0; i < count; i++)
                x_scale[i] = x_scale_at(columns[1][rows ? rows[i] : i]);
        }
    }
    return FCAST_OK;
}

void fcast_placed_free(fcast_placed *placed) {
    free(placed->storage);
    *placed = (fcast_placed){0};
}

fcast_status fcast_metric_place_nodes(const fcast_metric *space, const fcast_target *lattice, bool fine,
                                      fcast_placed_nodes *placed, fcast_error *error) {
    const size_t size[3] = {lattice->size[0], lattice->size[1], lattice->size[2]};
    float *next = fcast_allocate(2 * (size[0] + size[1] + size[2]) + size[1], sizeof *next);
    *placed = (fcast_placed_nodes){.storage = next};
    if (!next)
        return fcast_out_of_memory(error, "the grid's nodes");
    // The grid turns as a whole to face the samples, so that its longitudes still ascend.
    const double middle = 0.5 * lattice->at[0][0] + 0.5 * lattice->at[0][size[0] - 1];
    const double turn = space->geographic ? 360 * round((space->centre[0] - middle) / 360) : 0;
    for (int axis = 0; axis < 3; axis++) {
        float *at = next, *rest = fine ? next + size[axis] : NULL;
        for (size_t i = 0; i < size[axis]; i++)
            place(space, axis, lattice->at[axis][i] + (axis == 0 ? turn : 0), i, at, rest);
        placed->nodes.size[axis] = size[axis];
        placed->nodes.at[axis] = at;
        placed->nodes.fine[axis] = rest;
        next += 2 * size[axis];
    }
    for (size_t y = 0; space->geographic && y < size[1]; y++)
        next[y] = x_scale_at(lattice->at[1][y]);
    placed->nodes.x_scale = space->geographic ? next : NULL;
    return FCAST_OK;
}
