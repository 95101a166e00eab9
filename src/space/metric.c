#include "src/space/metric.h"

#include "kernels/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { WORTH_THREADS = 1 << 14 };

// Queries are held within this many tree units, so that no squared distance overflows.
#define FARTHEST 1e15

#define RADIANS (M_PI / 180)
#define LEAST_SHARE 1e-6
// Half a turn is at most this many tree units, however close together the samples are.
#define WIDEST_TURN 1e12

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

// Exactly 0 at a pole, so that all longitudes meet there.
static double cosine_of(double latitude) {
    return fabs(latitude) < 90 ? sin((90 - fabs(latitude)) * RADIANS) : 0;
}

double fcast_parallel_share(double latitude) {
    return fmax(cosine_of(latitude), LEAST_SHARE);
}

double fcast_arc_of_chord(double chord) {
    return 2 * asin(fmin(0.5 * chord * RADIANS, 1)) / RADIANS;
}

// The parallel moves by a rounding error to make half a turn a float, or the date line would be a seam.
static void fit_sphere(fcast_metric *metric) {
    const double half_turn = fmax((float)(180 * metric->scale[0] * metric->parallel), 1 / FARTHEST);
    metric->parallel = (float)half_turn / (180 * metric->scale[0]);
    metric->sphere =
        (fcast_sphere){(float)half_turn,
                       {(float)(M_PI / 2 / half_turn), (float)fmin(RADIANS / 2 / metric->scale[1], FARTHEST)},
                       0};
}

// Likewise for the end of a cycle.
static void fit_period(fcast_metric *metric) {
    const double half = metric->centre[FCAST_TIME];
    metric->sphere.half_period = (float)fmax(half * metric->scale[FCAST_TIME], 1 / FARTHEST);
    metric->scale[FCAST_TIME] = metric->sphere.half_period / half;
}

// The unit is a power of two, so that the change rounds nothing. It is above `length`.
fcast_metric fcast_metric_for_length(const fcast_metric *metric, double length) {
    if (metric->geographic)
        length = fmax(length, 180 * fmax(metric->scale[0], metric->scale[1]) * metric->unit / WIDEST_TURN);
    int exponent = 0;
    if (isfinite(length))
        frexp(length, &exponent);
    fcast_metric scaled = *metric;
    scaled.unit = ldexp(1, exponent);
    scaled.half_extent = metric->half_extent * metric->unit / scaled.unit;
    for (int axis = 0; axis < FCAST_AXES; axis++)
        scaled.scale[axis] = metric->scale[axis] * metric->unit / scaled.unit;
    if (scaled.geographic)
        fit_sphere(&scaled);
    if (scaled.cycle)
        fit_period(&scaled);
    return scaled;
}

fcast_metric fcast_metric_of(const fcast_samples *samples, const double stretch[3]) {
    double min[3], max[3], lengths[3];
    fcast_samples_bounds(samples, min, max);
    fcast_axis_lengths(samples, lengths);
    fcast_metric metric = {.parallel = 1, .unit = 1, .geographic = samples->geographic};
    if (metric.geographic)
        metric.parallel = fcast_parallel_share(fmax(fmax(min[1], -max[1]), 0));
    for (int axis = 0; axis < 3; axis++) {
        metric.centre[axis] = 0.5 * min[axis] + 0.5 * max[axis];
        metric.scale[axis] = lengths[axis] * (stretch[axis] > 0 ? stretch[axis] : 1);
        const double half = (0.5 * max[axis] - 0.5 * min[axis]) * metric.scale[axis];
        metric.half_extent = fmax(metric.half_extent, axis == 0 ? half * metric.parallel : half);
    }
    return fcast_metric_for_length(&metric, metric.half_extent > 0 ? metric.half_extent : 0.5);
}

fcast_metric fcast_metric_with_time(const fcast_metric *metric, const fcast_samples *samples,
                                    double time_scale, fcast_cycle cycle) {
    const fcast_summary span = cycle ? (fcast_summary){.max = fcast_cycle_period(samples->clock, cycle)}
                                     : fcast_summarise(samples->axes[FCAST_TIME].data, samples->count);
    fcast_metric timed = *metric;
    timed.clock = samples->clock;
    timed.cycle = cycle;
    timed.centre[FCAST_TIME] = 0.5 * span.min + 0.5 * span.max;
    timed.scale[FCAST_TIME] = time_scale / metric->unit;
    timed.half_extent = fmax(metric->half_extent, 0.5 * (span.max - span.min) * timed.scale[FCAST_TIME]);
    return fcast_metric_for_length(&timed, (timed.half_extent > 0 ? timed.half_extent : 0.5) * timed.unit);
}

double fcast_metric_lag(const fcast_metric *metric, double from, double to) {
    const double lag = metric->cycle ? remainder(fcast_phase_of(metric->clock, metric->cycle, to) -
                                                     fcast_phase_of(metric->clock, metric->cycle, from),
                                                 2 * metric->centre[FCAST_TIME])
                                     : to - from;
    return lag * metric->scale[FCAST_TIME] * metric->unit;
}

void fcast_metric_local_scales(const fcast_metric *metric, double y, double scales[3]) {
    for (int axis = 0; axis < 3; axis++)
        scales[axis] = metric->scale[axis] * metric->unit;
    if (metric->geographic)
        scales[0] *= fcast_parallel_share(y);
}

void fcast_side_lengths(const fcast_samples *samples, const double min[3], const double max[3],
                        double sides[3]) {
    fcast_axis_lengths(samples, sides);
    for (int axis = 0; axis < 3; axis++)
        sides[axis] *= max[axis] - min[axis];
    if (samples->geographic)
        sides[0] *= fcast_parallel_share(0.5 * (min[1] + max[1]));
}

// Most arcs are short, and the series is then within 1e-10 and much quicker.
static double chord_of(double arc, double half_angle) {
    const double a = arc * half_angle, a2 = a * a;
    return a2 < 0.005 ? arc * (1 - a2 * (1.0 / 6 - a2 * (1.0 / 120))) : sin(a) / half_angle;
}

void fcast_metric_offset(const fcast_metric *metric, const double from[3], const double to[3],
                         double offset[3]) {
    for (int axis = 0; axis < 3; axis++)
        offset[axis] = to[axis] - from[axis];
    if (metric->geographic) {
        offset[0] = chord_of(fcast_longitude_near(offset[0], 0), RADIANS / 2) *
                    sqrt(cosine_of(from[1]) * cosine_of(to[1]));
        offset[1] = chord_of(offset[1], RADIANS / 2);
    }
    for (int axis = 0; axis < 3; axis++)
        offset[axis] *= metric->scale[axis] * metric->unit;
}

static double short_arc(const fcast_sphere *sphere, double arc) {
    return fabs(arc) > sphere->half_turn ? arc - copysign(2.0 * sphere->half_turn, arc) : arc;
}

void fcast_sphere_chords(const fcast_sphere *sphere, double x_scales, double offset[2]) {
    offset[0] = chord_of(short_arc(sphere, offset[0]), sphere->half_angle[0]) * x_scales;
    offset[1] = chord_of(offset[1], sphere->half_angle[1]);
}

double fcast_position_arc(const fcast_metric *metric, const fcast_position *from, const fcast_position *to) {
    const double direct = to->at[0] - from->at[0];
    return metric->geographic ? short_arc(&metric->sphere, direct) : direct;
}

double fcast_position_lag(const fcast_metric *metric, const fcast_position *from, const fcast_position *to) {
    const double lag = to->at[FCAST_TIME] - from->at[FCAST_TIME];
    return metric->cycle ? remainder(lag, 2.0 * metric->sphere.half_period) : lag;
}

float fcast_position_bend(const fcast_metric *metric, const fcast_position *position) {
    if (!metric->geographic)
        return 0;
    const double latitude = metric->centre[1] + position->at[1] / metric->scale[1];
    return (float)(metric->parallel * sin(latitude * RADIANS) / metric->sphere.half_angle[1]);
}

void fcast_position_tangent(const fcast_metric *metric, const fcast_position *from, float bend,
                            const fcast_position *to, double offset[3]) {
    if (!metric->geographic)
        return;
    const double half_angle = metric->sphere.half_angle[0],
                 arc = short_arc(&metric->sphere, to->at[0] - from->at[0]);
    const double sine = chord_of(arc, half_angle) * half_angle, parallel = (double)to->x_scale * to->x_scale;
    offset[0] = parallel * chord_of(arc, 2 * half_angle);
    offset[1] += bend * parallel * sine * sine;
}

// ---- Tree space ----

// The map of one axis.
typedef struct axis_map {
    double centre, scale;
    bool wraps;
    fcast_cycle cycle;
    fcast_clock clock;
} axis_map;

static axis_map map_of(const fcast_metric *metric, int axis) {
    return (axis_map){metric->centre[axis], metric->scale[axis] * (axis == 0 ? metric->parallel : 1),
                      metric->geographic && axis == 0, axis == FCAST_TIME ? metric->cycle : FCAST_CYCLE_NONE,
                      metric->clock};
}

static inline double mapped(axis_map map, double coordinate) {
    coordinate = map.wraps ? fcast_longitude_near(coordinate, map.centre) : coordinate;
    coordinate = map.cycle ? fcast_phase_of(map.clock, map.cycle, coordinate) : coordinate;
    const double exact = (coordinate - map.centre) * map.scale;
    const double capped = exact < FARTHEST ? exact : FARTHEST;
    return capped > -FARTHEST ? capped : -FARTHEST;
}

static inline float x_scale_at(double parallel, double latitude) {
    return sqrtf((float)(cosine_of(latitude) / parallel));
}

// These three fill a column from the listed rows of another. Threads of a parallel region share the work.

static void place_column(axis_map map, const double *column, const uint32_t *rows, size_t count, float *at) {
#pragma omp for nowait
    for (size_t i = 0; i < count; i++)
        at[i] = (float)mapped(map, column[rows ? rows[i] : i]) + 0.0f; // the sum turns -0 into 0
}

static void place_fine(axis_map map, const double *column, const uint32_t *rows, size_t count,
                       const float *at, float *fine) {
#pragma omp for nowait
    for (size_t i = 0; i < count; i++)
        fine[i] = (float)(mapped(map, column[rows ? rows[i] : i]) - at[i]);
}

static void place_x_scales(double parallel, const double *latitudes, const uint32_t *rows, size_t count,
                           float *x_scale) {
#pragma omp for nowait
    for (size_t i = 0; i < count; i++)
        x_scale[i] = x_scale_at(parallel, latitudes[rows ? rows[i] : i]);
}

fcast_status fcast_metric_refine(const fcast_metric *metric, const double *const columns[FCAST_AXES],
                                 const uint32_t *rows, int threads, fcast_placed *placed,
                                 fcast_error *error) {
    const size_t count = placed->points.count, axes = (size_t)fcast_metric_axes(metric);
    float *storage = placed->fine_storage = fcast_allocate(count, axes * sizeof *storage);
    if (!storage)
        return fcast_out_of_memory(error, "the positions");
    for (size_t axis = 0; axis < axes; axis++)
        placed->points.fine[axis] = storage + axis * count;
#pragma omp parallel num_threads(threads > 0 ? threads : 1) if (count > WORTH_THREADS)
    for (size_t axis = 0; axis < axes; axis++)
        place_fine(map_of(metric, (int)axis), columns[axis], rows, count, placed->points.at[axis],
                   storage + axis * count);
    return FCAST_OK;
}

fcast_status fcast_metric_place(const fcast_metric *metric, const double *const columns[FCAST_AXES],
                                const uint32_t *rows, size_t count, bool fine, int threads,
                                fcast_placed *placed, fcast_error *error) {
    const size_t axes = (size_t)fcast_metric_axes(metric);
    float *storage = fcast_allocate(count, (axes + metric->geographic) * sizeof *storage);
    *placed = (fcast_placed){.points.count = count, .storage = storage};
    if (!storage)
        return fcast_out_of_memory(error, "the positions");
    for (size_t axis = 0; axis < axes; axis++)
        placed->points.at[axis] = storage + axis * count;
    placed->points.x_scale = metric->geographic ? storage + axes * count : NULL;
#pragma omp parallel num_threads(threads > 0 ? threads : 1) if (count > WORTH_THREADS)
    {
        for (size_t axis = 0; axis < axes; axis++)
            place_column(map_of(metric, (int)axis), columns[axis], rows, count, storage + axis * count);
        if (metric->geographic)
            place_x_scales(metric->parallel, columns[1], rows, count, storage + axes * count);
    }
    const fcast_status status =
        fine ? fcast_metric_refine(metric, columns, rows, threads, placed, error) : FCAST_OK;
    if (status != FCAST_OK)
        fcast_placed_free(placed);
    return status;
}

void fcast_placed_free(fcast_placed *placed) {
    free(placed->storage);
    free(placed->fine_storage);
    *placed = (fcast_placed){0};
}

fcast_status fcast_metric_place_nodes(const fcast_metric *metric, const fcast_target *lattice, bool fine,
                                      fcast_placed_nodes *placed, fcast_error *error) {
    const size_t size[FCAST_AXES] = {lattice->size[0], lattice->size[1], lattice->size[2], 1};
    float *next = fcast_allocate(2 * (size[0] + size[1] + size[2] + 1) + size[1], sizeof *next);
    *placed = (fcast_placed_nodes){.storage = next};
    if (!next)
        return fcast_out_of_memory(error, "the grid's nodes");
    memcpy(placed->nodes.size, size, sizeof placed->nodes.size);
    for (int axis = 0; axis < fcast_metric_axes(metric); axis++) {
        float *at = next, *rest = next + size[axis];
        for (size_t i = 0; i < size[axis]; i++) {
            const double exact = mapped(map_of(metric, axis), lattice->at[axis][i]);
            at[i] = (float)exact + 0.0f;
            rest[i] = (float)(exact - at[i]);
        }
        placed->nodes.at[axis] = at;
        placed->nodes.fine[axis] = fine ? rest : NULL;
        next += 2 * size[axis];
    }
    for (size_t y = 0; metric->geographic && y < size[1]; y++)
        next[y] = x_scale_at(metric->parallel, lattice->at[1][y]);
    placed->nodes.x_scale = metric->geographic ? next : NULL;
    return FCAST_OK;
}
