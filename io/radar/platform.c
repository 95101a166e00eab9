#include "io/radar/platform.h"

#include "io/base/words.h"
#include "src/base/number.h"

#include <math.h>
#include <stdlib.h>

#define RADIANS (M_PI / 180)

enum { HEADING, PITCH, ROLL, ROTATION, TILT, ANGLES };
static const char *const angle_names[ANGLES] = {"heading", "pitch", "roll", "rotation", "tilt"};

// The platform's x is to starboard, its y forward and its z up. For each axis that an antenna may turn about,
// these say which of them take the beam's parts.
static const struct mounting {
    const char *name;
    int sine, cosine, tilt; // of the rotation, and the sine of the tilt
} mountings[] = {{"axis_z", 0, 1, 2}, {"axis_y", 2, 0, 1}, {"axis_y_prime", 0, 2, 1}, {"axis_x", 1, 2, 0}};

typedef struct attitude {
    double *angles[ANGLES]; // of each ray, in degrees; NULL where the file lacks one
    double *applied; // whether azimuth and elevation are the earth's already; NULL where it is not said
    const struct mounting *mounting; // NULL for one that is not known
    char axis[32];
} attitude;

static bool is_mobile(const fcast_platform_source *source, const attitude *platform) {
    char mobile[16], type[32];
    source->setting(source->file, "platform_is_mobile", mobile, sizeof mobile);
    source->setting(source->file, "platform_type", type, sizeof type);
    if (fcast_same_text(mobile, "true") || fcast_has_word(type, "ship aircraft satellite"))
        return true;
    return !mobile[0] && !fcast_same_text(type, "fixed") && platform->applied;
}

static fcast_status read_angle(const fcast_platform_source *source, const char *name, double **angles,
                               fcast_error *error) {
    char other[32];
    fcast_format(other, sizeof other, "%s_correction", name);
    FCAST_TRY(source->numbers(source->file, name, angles, error));
    double *added = NULL;
    const fcast_status status = *angles ? source->numbers(source->file, other, &added, error) : FCAST_OK;
    bool any = false;
    for (size_t i = 0; status == FCAST_OK && *angles && i < source->ray_count; i++) {
        (*angles)[i] += added && !isnan(added[i]) ? added[i] : 0;
        any |= !isnan((*angles)[i]);
    }
    free(added);
    if (!any) { // writers fill what they do not know
        free(*angles);
        *angles = NULL;
    }
    return status;
}

static fcast_status read_attitude(const fcast_platform_source *source, attitude *found, fcast_error *error) {
    source->setting(source->file, "primary_axis", found->axis, sizeof found->axis);
    for (size_t i = 0; i < sizeof mountings / sizeof *mountings; i++)
        if (fcast_same_text(found->axis[0] ? found->axis : "axis_z", mountings[i].name))
            found->mounting = &mountings[i];
    for (int k = 0; k < ANGLES; k++)
        FCAST_TRY(read_angle(source, angle_names[k], &found->angles[k], error));
    return FCAST_OK;
}

// Turns the axis `from` towards the axis `to`.
static void turn(double vector[3], int from, int to, double degrees) {
    const double sine = sin(degrees * RADIANS), cosine = cos(degrees * RADIANS), along = vector[from];
    vector[from] = along * cosine - vector[to] * sine;
    vector[to] = along * sine + vector[to] * cosine;
}

static void aim(const struct mounting *mounting, double rotation, double tilt, double beam[3]) {
    beam[mounting->sine] = sin(rotation * RADIANS) * cos(tilt * RADIANS);
    beam[mounting->cosine] = cos(rotation * RADIANS) * cos(tilt * RADIANS);
    beam[mounting->tilt] = sin(tilt * RADIANS);
}

// East, north and up. Without a rotation and a tilt, the azimuth and the elevation are those.
static void beam_over_earth(const attitude *platform, size_t ray, double azimuth, double elevation,
                            double beam[3]) {
    double angles[ANGLES] = {[ROTATION] = azimuth, [TILT] = elevation};
    for (int k = 0; k < ANGLES; k++)
        if (platform->angles[k])
            angles[k] = platform->angles[k][ray];
    aim(platform->mounting, angles[ROTATION], angles[TILT], beam);
    turn(beam, 2, 0, angles[ROLL]);  // the port side rises
    turn(beam, 1, 2, angles[PITCH]); // the bow rises
    turn(beam, 1, 0, angles[HEADING]);
}

static size_t count_unapplied(const attitude *platform, size_t rays) {
    size_t count = 0;
    for (size_t ray = 0; platform->applied && ray < rays; ray++)
        count += platform->applied[ray] == 0;
    return count;
}

static void apply(const attitude *platform, size_t rays, double *azimuths, double *elevations) {
    for (size_t ray = 0; ray < rays; ray++) {
        if (platform->applied[ray] != 0)
            continue;
        double beam[3];
        beam_over_earth(platform, ray, azimuths[ray], elevations[ray], beam);
        azimuths[ray] = atan2(beam[0], beam[1]) / RADIANS;
        elevations[ray] = atan2(beam[2], hypot(beam[0], beam[1])) / RADIANS;
    }
}

// Whether the attitude would move most of the rays by more than a beam's width.
static bool disagrees(const attitude *platform, size_t rays, const double *azimuths,
                      const double *elevations) {
    size_t moved = 0;
    for (size_t ray = 0; ray < rays; ray++) {
        double stored[3], beam[3];
        aim(&mountings[0], azimuths[ray], elevations[ray], stored);
        beam_over_earth(platform, ray, azimuths[ray], elevations[ray], beam);
        moved += stored[0] * beam[0] + stored[1] * beam[1] + stored[2] * beam[2] < cos(1 * RADIANS);
    }
    return moved > rays / 2;
}

static fcast_status level(const fcast_table *table, const attitude *platform, size_t rays, double *azimuths,
                          double *elevations, fcast_error *error) {
    static const char remedy[] = "RadxConvert -apply_georefs makes them the earth's";
    const fcast_monitor *monitor = table->monitor;
    const size_t unapplied = count_unapplied(platform, rays);
    if (unapplied > 0 && !platform->mounting)
        return fcast_fail(
            error, FCAST_ERROR_INPUT,
            "in %s, the rays' angles are the platform's, and its primary_axis, %s, is not known; %s",
            table->path, platform->axis, remedy);
    if (unapplied > 0 && platform->angles[HEADING]) {
        apply(platform, rays, azimuths, elevations);
        fcast_note(monitor, "%zu rays are turned by the platform's heading, pitch and roll", unapplied);
    } else if (unapplied > 0) {
        fcast_warn(monitor,
                   "in %s, georefs_applied is 0 and there is no heading, so the platform's bow is taken "
                   "to point north",
                   table->path);
    } else if (!platform->applied && platform->mounting && platform->angles[HEADING] &&
               disagrees(platform, rays, azimuths, elevations)) {
        fcast_warn(monitor,
                   "%s has a moving platform's heading but no georefs_applied, so azimuth and elevation "
                   "are taken as the earth's; if they are the platform's, %s",
                   table->path, remedy);
    }
    return FCAST_OK;
}

static fcast_status read_and_level(const fcast_table *table, const fcast_platform_source *source,
                                   attitude *platform, double *azimuths, double *elevations,
                                   fcast_error *error) {
    FCAST_TRY(source->numbers(source->file, "georefs_applied", &platform->applied, error));
    if (!is_mobile(source, platform))
        return FCAST_OK;
    if (!platform->applied)
        FCAST_TRY(source->numbers(source->file, "georef_applied", &platform->applied, error));
    FCAST_TRY(read_attitude(source, platform, error));
    return level(table, platform, source->ray_count, azimuths, elevations, error);
}

fcast_status fcast_level_rays(const fcast_table *table, const fcast_platform_source *source, double *azimuths,
                              double *elevations, fcast_error *error) {
    attitude platform = {0};
    const fcast_status status = read_and_level(table, source, &platform, azimuths, elevations, error);
    for (int k = 0; k < ANGLES; k++)
        free(platform.angles[k]);
    free(platform.applied);
    return status;
}
