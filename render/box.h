// The box around the data: its coordinates, its names and its shape.
#ifndef FCAST_RENDER_BOX_H
#define FCAST_RENDER_BOX_H

#include "src/data/samples.h"

typedef struct fcast_box {
    double min[3], max[3]; // in the data's coordinates; never equal
    bool flat[3];          // the data has no extent here, and lies in the middle of a thin box
    double lengths[3];     // of the sides, in one unit as far as the axes have one
    bool to_scale;         // z's length is known to be in the unit of the others
    bool geographic, z_down;
    const fcast_label *labels[3]; // borrowed
} fcast_box;

fcast_box fcast_box_around(const double min[3], const double max[3], const fcast_label *const labels[3],
                           bool geographic, bool z_down);

// From the data's coordinates to the box's, which run from 0 to 1, and back.
double fcast_box_fraction(const fcast_box *box, int axis, double coordinate);
static inline double fcast_box_coordinate(const fcast_box *box, int axis, double fraction) {
    return box->min[axis] + fraction * (box->max[axis] - box->min[axis]);
}

// The part of the box, in its own coordinates, that a view's clipping leaves.
void fcast_box_clip(const fcast_box *box, const double clip[6], double low[3], double high[3]);

// Whether a position is inside a part of the box, give or take its rounding.
static inline bool fcast_is_within(const float position[3], const double low[3], const double high[3]) {
    bool inside = true;
    for (int axis = 0; axis < 3; axis++)
        inside &= position[axis] >= low[axis] - 1e-6 && position[axis] <= high[axis] + 1e-6;
    return inside;
}

// Whether it lies under the surface of the sea or the earth, and not in the air.
static inline bool fcast_box_is_beneath(const fcast_box *box) {
    return box->z_down || box->max[2] <= -0.1 * box->min[2];
}

// The sides as they are drawn: the longest is 1.
void fcast_box_sides(const fcast_box *box, double exaggeration, float sides[3]);

// 1 where that gives a readable shape, and otherwise a round factor that makes the box about so tall.
double fcast_box_exaggeration_to(const fcast_box *box, double tall);
static inline double fcast_box_exaggeration(const fcast_box *box) {
    return fcast_box_exaggeration_to(box, 0.4);
}

// How z is drawn, between two of the box's fractions.
typedef struct fcast_ruler {
    double top, bottom;
    bool is_root; // distance from the top is drawn by its square root
} fcast_ruler;

// From a fraction to the share of the way down, and back.
double fcast_ruler_down(const fcast_ruler *ruler, double fraction);
double fcast_ruler_fraction(const fcast_ruler *ruler, double down);

#endif
