// Land and the sea floor under the box. Nothing here needs OpenGL.
#ifndef FCAST_RENDER_GROUND_H
#define FCAST_RENDER_GROUND_H

#include "render/box.h"
#include "render/lines.h"
#include "src/space/domain.h"

// Zero is no ground. The rasters span the box's x and y, and own their numbers; either may have none.
typedef struct fcast_ground {
    fcast_raster floors; // as fractions of the box's z
    fcast_raster shores; // above 0 on land
    float downward;      // 1 where the ground lies at greater fractions than its floor, and otherwise -1
    float sea_level;     // a fraction too, within the box
    bool is_mask;        // the field ends at it
    fcast_lines coasts;
} fcast_ground;

// From the field's mask, or else from the earth. Either domain may be NULL. Free it after a failure too.
fcast_status fcast_ground_build(const fcast_box *box, const fcast_domain *domain, const fcast_domain *earth,
                                fcast_ground *ground, fcast_error *error);
void fcast_ground_free(fcast_ground *ground);

// For a ground that is not where the data are, as under a borehole: only its coasts are left.
void fcast_ground_drop_floors(fcast_ground *ground);

// How far a point of the box is under the floor, as a share of the box's height; negative above it.
float fcast_ground_cover(const fcast_ground *ground, const double point[3]);

#endif
