// What a picture needs in order to say where it is: the earth under the data, and the radars' sites.
#ifndef FCAST_JOBS_SCENERY_H
#define FCAST_JOBS_SCENERY_H

#include "src/space/domain.h"

// The built-in relief around a box, in the coordinates of `frame`, which needs no rows. *earth is NULL where
// those are no places on the earth, or the build has no relief.
fcast_status fcast_earth_around(const fcast_samples *frame, const double min[3], const double max[3],
                                fcast_domain **earth, fcast_error *error);

// The radars of the first variable, as rows in the samples' x and y. *sites is NULL where there are none.
fcast_status fcast_radar_sites(const fcast_samples *samples, fcast_samples **sites, fcast_error *error);

#endif
