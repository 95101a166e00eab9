// What a volume says of each of its rays.
#include "io/netcdf/radar.h"

#include "io/base/words.h"
#include "src/base/number.h"
#include "src/data/dates.h"
#include "src/data/units.h"

#include <math.h>

const fcast_nc_variable *fcast_nc_find_for_rays(const fcast_nc_dataset *dataset, const char *names) {
    const fcast_nc_variable *found = fcast_nc_find(dataset, names);
    return found && fcast_nc_reaches(dataset, &found->shape, &dataset->radar.azimuth->shape) ? found : NULL;
}

fcast_status fcast_nc_read_for_rays(fcast_nc_dataset *dataset, const fcast_nc_variable *variable,
                                    double factor, double **values, fcast_error *error) {
    const fcast_nc_shape *rays = &dataset->radar.azimuth->shape;
    *values = NULL;
    if (!variable)
        return FCAST_OK;
    FCAST_TRY(fcast_nc_spread(dataset, variable, rays, values, error));
    for (size_t i = 0; i < rays->lengths[0]; i++)
        (*values)[i] *= factor;
    return FCAST_OK;
}

double fcast_nc_degrees_in(const char *units) {
    return fcast_is_one_of(units, "radians radian rad") ? 180 / M_PI : 1;
}

// Writers that give no unit mean CfRadial's, the metre.
double fcast_nc_metres_in(const fcast_nc_dataset *dataset, const char *name, const char *units) {
    if (!units)
        return 1;
    double metres = fcast_metres_in(units), offset;
    if (metres > 0 || fcast_units_convert(units, "m", &metres, &offset))
        return metres;
    char first[32]; // of "meters above sea level" or "km_MSL"
    fcast_format(first, sizeof first, "%.*s", (int)strcspn(units, " _("), units);
    if (fcast_metres_in(first) > 0)
        return fcast_metres_in(first);
    fcast_warn(dataset->table->monitor,
               "in %s, %s is in '%s', which is no length; it is taken to be in metres", dataset->path, name,
               units);
    return 1;
}

bool fcast_nc_epoch_times(const char *units, double *times, size_t count) {
    return fcast_is_time_units(units) && fcast_times_from_units(units, FCAST_GREGORIAN, times, count);
}

fcast_nc_run fcast_nc_gates_of(const fcast_nc_radar *radar, size_t ray) {
    const size_t count = radar->gates.lengths[1];
    return radar->rays ? radar->rays->runs[ray] : (fcast_nc_run){ray * count, count};
}
