// A variable's samples put back into their radars' volumes.
#ifndef FCAST_SRC_MODEL_RADARS_H
#define FCAST_SRC_MODEL_RADARS_H

#include "src/model/cone.h"
#include "src/space/warp.h"

#define FCAST_STALE_VOLUME 900.0 // seconds from its start, past which it says nothing

typedef struct fcast_radar_volume {
    const fcast_cone **cones; // ascending; none where it saw no echo at all
    size_t cone_count;
    fcast_warp warp; // from the samples' x and y to metres east and north of the antenna
    size_t site;
    double time;
} fcast_radar_volume;

typedef struct fcast_radars {
    fcast_radar_volume *volumes; // those of a site follow one another, in order of time
    size_t volume_count, site_count;
    fcast_cone *cones; // one for each sweep
    const fcast_cone **ordered;
    size_t cone_count;
    size_t left_out;     // samples that lie on no cone
    const char *trouble; // why the samples cannot go by beam; NULL where they can
} fcast_radars;

// A sweep without a single sample is left out: its variable was not recorded, or a filter or a window has
// removed it. The scan may be NULL. Free them after a failure too.
fcast_status fcast_radars_gather(const fcast_samples *samples, const double *values, const fcast_scan *scan,
                                 fcast_radars *radars, fcast_error *error);
void fcast_radars_free(fcast_radars *radars);

#endif
