// The Metric: stretched distance, and the map from a file's coordinates to the kernels' tree space.
//
// On the earth, with radius R and stretch sx, sy, sz:
//   d^2 = 4 R^2 (sx^2 cos(lat1) cos(lat2) sin^2(dlon / 2) + sy^2 sin^2(dlat / 2)) + (sz dz)^2
// Time adds (time_scale dt)^2, where dt goes the short way round a cycle.
#ifndef FCAST_SRC_SPACE_METRIC_H
#define FCAST_SRC_SPACE_METRIC_H

#include "kernels/engine.h"
#include "src/data/longitude.h"
#include "src/data/samples.h"
#include "src/data/units.h"
#include "src/space/target.h"

#define FCAST_EARTH_RADIUS 6371000.0 // metres

// tree = (file - centre) * scale, and for x times `parallel`. One tree unit is `unit` stretched units.
typedef struct fcast_metric {
    double centre[FCAST_AXES], scale[FCAST_AXES]; // the time's scale is 0 where it does not count
    double parallel; // the share of the samples' widest parallel, which keeps cells square; 1 if flat
    double unit;
    double half_extent; // of the samples' widest side, in tree units
    fcast_sphere sphere;
    bool geographic;
    fcast_clock clock;
    fcast_cycle cycle; // where there is one, a time is taken by its phase
} fcast_metric;

// What turns each axis's numbers into unstretched distance. Degrees become metres at the equator, and a z
// beside them becomes metres too where it is a length. Cartesian lengths are converted to the unit of x.
void fcast_axis_lengths(const fcast_samples *samples, double lengths[3]);

// The unit of distances and radii: "m" for longitude and latitude, else that of x. May be NULL.
const char *fcast_distance_units(const fcast_samples *samples);

// The cosine of a latitude in degrees: the length of a degree of longitude there, as a share of the
// equator's. It is never quite 0.
double fcast_parallel_share(double latitude);

// The arc that a chord spans on the earth, each in degrees.
double fcast_arc_of_chord(double chord);

// The unstretched length of each side of a box, where x is measured at its middle latitude.
void fcast_side_lengths(const fcast_samples *samples, const double min[3], const double max[3],
                        double sides[3]);

fcast_metric fcast_metric_of(const fcast_samples *samples, const double stretch[3]);

// The same with the samples' times, of which a second counts as `time_scale`.
fcast_metric fcast_metric_with_time(const fcast_metric *metric, const fcast_samples *samples,
                                    double time_scale, fcast_cycle cycle);

static inline int fcast_metric_axes(const fcast_metric *metric) {
    return metric->scale[FCAST_TIME] > 0 ? FCAST_AXES : 3;
}

// The part along time of the stretched distance from one time to another.
double fcast_metric_lag(const fcast_metric *metric, double from, double to);

// The same metric in a unit that suits a length. Samples at one place have no extent to take it from.
fcast_metric fcast_metric_for_length(const fcast_metric *metric, double length);

// The stretched distance in one unit of each axis, beside a place whose y is given.
void fcast_metric_local_scales(const fcast_metric *metric, double y, double scales[3]);

// The parts along x, y and z of the stretched distance from one place to another, given in the samples'
// units. Their squares add up to the distance's.
void fcast_metric_offset(const fcast_metric *metric, const double from[3], const double to[3],
                         double offset[3]);

// Points in tree space, with the memory behind them.
typedef struct fcast_placed {
    fcast_points points;
    float *storage, *fine_storage;
} fcast_placed;

// Maps the listed rows (NULL: the first count) of the metric's finite columns. `fine` asks for the fine
// columns.
fcast_status fcast_metric_place(const fcast_metric *metric, const double *const columns[FCAST_AXES],
                                const uint32_t *rows, size_t count, bool fine, int threads,
                                fcast_placed *placed, fcast_error *error);
// Adds the fine columns to points that were placed from the same rows without them.
fcast_status fcast_metric_refine(const fcast_metric *metric, const double *const columns[FCAST_AXES],
                                 const uint32_t *rows, int threads, fcast_placed *placed, fcast_error *error);
void fcast_placed_free(fcast_placed *placed);

// One of some placed points, with its fine columns added in.
typedef struct fcast_position {
    double at[FCAST_AXES];
    float x_scale;
} fcast_position;

static inline fcast_position fcast_position_of(const fcast_points *points, size_t i) {
    fcast_position position = {.x_scale = points->x_scale ? points->x_scale[i] : 1};
    for (int axis = 0; axis < fcast_axes_of(points); axis++)
        position.at[axis] = (double)points->at[axis][i] + (points->fine[axis] ? points->fine[axis][i] : 0);
    return position;
}

// Turns the differences of x and y between two positions into the offsets that span them on the sphere.
void fcast_sphere_chords(const fcast_sphere *sphere, double x_scales, double offset[2]);

// The offsets of kernels/engine.h from one position to another, in tree units.
static inline void fcast_position_offset(const fcast_metric *metric, const fcast_position *from,
                                         const fcast_position *to, double offset[3]) {
    for (int axis = 0; axis < 3; axis++)
        offset[axis] = to->at[axis] - from->at[axis];
    if (metric->geographic)
        fcast_sphere_chords(&metric->sphere, (double)from->x_scale * to->x_scale, offset);
}

// The difference in x alone, the short way round.
double fcast_position_arc(const fcast_metric *metric, const fcast_position *from, const fcast_position *to);

// Likewise along time; 0 where there is none.
double fcast_position_lag(const fcast_metric *metric, const fcast_position *from, const fcast_position *to);

// The bend of kernels/weights.h, for a polynomial at this position; 0 in flat space.
float fcast_position_bend(const fcast_metric *metric, const fcast_position *position);

// Turns the offsets from one position to another into those that the first's polynomial takes.
void fcast_position_tangent(const fcast_metric *metric, const fcast_position *from, float bend,
                            const fcast_position *to, double offset[3]);

// A grid's nodes in tree space, with the memory behind them.
typedef struct fcast_placed_nodes {
    fcast_nodes nodes;
    float *storage; // for free()
} fcast_placed_nodes;

fcast_status fcast_metric_place_nodes(const fcast_metric *metric, const fcast_target *lattice, bool fine,
                                      fcast_placed_nodes *placed, fcast_error *error);

#endif
