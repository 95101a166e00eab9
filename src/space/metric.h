// The map from a file's coordinates to the kernels' tree space, where distance is Euclidean.
#ifndef FCAST_SRC_SPACE_METRIC_H
#define FCAST_SRC_SPACE_METRIC_H

#include "kernels/engine.h"
#include "src/data/samples.h"

#define FCAST_EARTH_RADIUS 6371000.0 // metres

// tree = (file - centre) * scale. One tree unit is `unit` stretched units.
typedef struct fcast_space {
    double centre[3], scale[3];
    double unit;
    double half_extent; // of the samples' widest side, in tree units
    bool geographic;
} fcast_space;

// Metres in one of these units; 0 where they are not a length. NULL is accepted.
double fcast_metres_in(const char *units);

// What turns each axis's numbers into unstretched distance. Degrees become metres at the equator, and a z
// beside them becomes metres too where it is a length. Cartesian lengths are converted to the unit of x.
void fcast_axis_lengths(const fcast_samples *samples, double lengths[3]);

// The unit of distances and radii: "m" for longitude and latitude, else that of x. May be NULL.
const char *fcast_distance_units(const fcast_samples *samples);

fcast_space fcast_space_of(const fcast_samples *samples, const double stretch[3]);

// The tree's period: a turn of longitude, or 0.
float fcast_space_period(const fcast_space *space);

// Whether float32 alone would be too coarse for this radius (stretched units; 0 for none).
bool fcast_space_needs_fine(const fcast_space *space, double radius);

// The longitude, give or take whole turns, that lies within half a turn of `near`.
double fcast_longitude_near(double longitude, double near);

// Points in tree space, with the memory behind them.
typedef struct fcast_placed {
    fcast_points points;
    float *storage;
} fcast_placed;

// Maps the listed rows (NULL: the first count) of three finite columns. `fine` asks for the fine columns.
fcast_status fcast_space_place(const fcast_space *space, const double *const columns[3], const uint32_t *rows,
                               size_t count, bool fine, int threads, fcast_placed *placed,
                               fcast_error *error);
void fcast_placed_free(fcast_placed *placed);

// A grid's nodes in tree space, with the memory behind them.
typedef struct fcast_placed_nodes {
    fcast_nodes nodes;
    float *storage; // for free()
} fcast_placed_nodes;

fcast_status fcast_space_place_nodes(const fcast_space *space, const fcast_grid *grid, size_t first_layer,
                                     size_t layer_count, bool fine, fcast_placed_nodes *placed,
                                     fcast_error *error);

#endif
