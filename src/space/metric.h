// The map from a file's coordinates to the kernels' tree space, where distance is Euclidean.
#ifndef FCAST_SRC_SPACE_METRIC_H
#define FCAST_SRC_SPACE_METRIC_H

#include "kernels/engine.h"
#include "src/data/longitude.h"
#include "src/data/samples.h"
#include "src/data/units.h"
#include "src/space/target.h"

#define FCAST_EARTH_RADIUS 6371000.0 // metres

// tree = (file - centre) * scale. One tree unit is `unit` stretched units.
typedef struct fcast_metric {
    double centre[3], scale[3];
    double unit;
    double half_extent; // of the samples' widest side, in tree units
    bool geographic;
} fcast_metric;

// What turns each axis's numbers into unstretched distance. Degrees become metres at the equator, and a z
// beside them becomes metres too where it is a length. Cartesian lengths are converted to the unit of x.
void fcast_axis_lengths(const fcast_samples *samples, double lengths[3]);

// The unit of distances and radii: "m" for longitude and latitude, else that of x. May be NULL.
const char *fcast_distance_units(const fcast_samples *samples);

// The cosine of a latitude in degrees: the length of a degree of longitude there, as a share of the
// equator's. It is never quite 0.
double fcast_parallel_share(double latitude);

// The unstretched length of each side of a box, where x is measured at its middle latitude.
void fcast_side_lengths(const fcast_samples *samples, const double min[3], const double max[3],
                        double sides[3]);

fcast_metric fcast_metric_of(const fcast_samples *samples, const double stretch[3]);

// The parts along x, y and z of the stretched distance from one place to another, given in the samples'
// units. Their squares add up to the distance's.
void fcast_metric_offset(const fcast_metric *metric, const double from[3], const double to[3],
                         double offset[3]);

// The tree's period: a turn of longitude, or 0.
float fcast_metric_period(const fcast_metric *space);

// Whether float32 alone would be too coarse for this radius (stretched units; 0 for none).
bool fcast_metric_needs_fine(const fcast_metric *space, double radius);

// Points in tree space, with the memory behind them.
typedef struct fcast_placed {
    fcast_points points;
    float *storage;
} fcast_placed;

// Maps the listed rows (NULL: the first count) of three finite columns. `fine` asks for the fine columns.
fcast_status fcast_metric_place(const fcast_metric *space, const double *const columns[3],
                                const uint32_t *rows, size_t count, bool fine, int threads,
                                fcast_placed *placed, fcast_error *error);
void fcast_placed_free(fcast_placed *placed);

// A grid's nodes in tree space, with the memory behind them.
typedef struct fcast_placed_nodes {
    fcast_nodes nodes;
    float *storage; // for free()
} fcast_placed_nodes;

fcast_status fcast_metric_place_nodes(const fcast_metric *metric, const fcast_target *lattice, bool fine,
                                      fcast_placed_nodes *placed, fcast_error *error);

#endif
