#include "jobs/scenery.h"

#include "io/crs/projection.h"
#include "io/crs/system.h"
#include "jobs/domain.h"

#include <math.h>

#define ALOFT 1e6 // metres: the relief gives way to no sample up there

static fcast_status open_around(fcast_samples *corners, const double min[3], const double max[3],
                                fcast_domain **earth, fcast_error *error) {
    for (int axis = 0; axis < 3; axis++) {
        corners->axes[axis].data[0] = axis < 2 ? min[axis] : ALOFT;
        corners->axes[axis].data[1] = axis < 2 ? max[axis] : ALOFT;
    }
    corners->z_down = false;
    FCAST_TRY(fcast_label_set(&corners->axes[2].label, "z", "m", NULL, NULL, error));
    const fcast_status status =
        fcast_domain_make(corners, &(fcast_domain_request){.mask = "sea"}, earth, error);
    return status == FCAST_ERROR_MEMORY ? status : FCAST_OK;
}

fcast_status fcast_earth_around(const fcast_samples *frame, const double min[3], const double max[3],
                                fcast_domain **earth, fcast_error *error) {
    const fcast_samples timeless = fcast_timeless(frame);
    fcast_samples *corners = NULL;
    *earth = NULL;
    FCAST_TRY(fcast_samples_like(&timeless, 2, 0, &corners, error));
    const fcast_status status = open_around(corners, min, max, earth, error);
    fcast_samples_free(corners);
    return status;
}

// A lone radar that names no place is at the origin.
static fcast_status place_sites(const fcast_samples *samples, const fcast_rounds *rounds,
                                fcast_samples *sites, fcast_error *error) {
    const bool is_placed = fcast_crs_definition(samples) != NULL;
    for (size_t i = 0; i < rounds->count; i++)
        for (int axis = 0; axis < 3; axis++)
            sites->axes[axis].data[rounds->items[i].site] =
                is_placed ? rounds->items[i].first->site[axis] : 0;
    sites->geographic = true;
    for (int axis = 0; axis < 2; axis++)
        FCAST_TRY(fcast_label_set(&sites->axes[axis].label, axis ? "latitude" : "longitude",
                                  axis ? "degrees_north" : "degrees_east", NULL, NULL, error));
    if (is_placed && fcast_project_like(sites, samples, NULL) != FCAST_OK)
        sites->count = 0;
    return FCAST_OK;
}

fcast_status fcast_radar_sites(const fcast_samples *samples, fcast_samples **sites, fcast_error *error) {
    *sites = NULL;
    if (samples->variable_count == 0 || !samples->variables[0].scan)
        return FCAST_OK;
    fcast_rounds rounds = {0};
    fcast_status status = fcast_rounds_find(samples->variables[0].scan, &rounds, error);
    if (status == FCAST_OK)
        status = fcast_samples_allocate(rounds.site_count, 0, sites, error);
    if (status == FCAST_OK)
        status = place_sites(samples, &rounds, *sites, error);
    fcast_rounds_free(&rounds);
    return status;
}
