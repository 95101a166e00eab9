// CfRadial 2 and FM 301. Any group with an azimuth, an elevation and a range is a sweep, whatever its name.
#include "io/netcdf/sweep_files.h"

#include "io/base/words.h"
#include "io/netcdf/library.h"
#include "io/netcdf/radar.h"
#include "io/radar/platform.h"
#include "src/base/number.h"

#include <stdlib.h>

enum { UNITS_BYTES = 128 };

typedef struct sweep {
    const fcast_nc_dataset *file;
    int group;
    fcast_nc_variable azimuth, range;
} sweep;

static bool sweep_in(const fcast_nc_dataset *file, int group, sweep *found) {
    fcast_nc_variable elevation;
    *found = (sweep){.file = file, .group = group};
    return fcast_nc_numbers_in(group, "azimuth", &found->azimuth) && found->azimuth.shape.rank == 1 &&
           fcast_nc_numbers_in(group, "range", &found->range) && found->range.shape.rank == 1 &&
           found->range.shape.dimensions[0] != found->azimuth.shape.dimensions[0] &&
           fcast_nc_numbers_in(group, "elevation", &elevation);
}

// ---- Fields ----

static bool field_in(const sweep *own, const char *name, fcast_nc_variable *field) {
    return fcast_nc_numbers_in(own->group, name, field) && field->shape.rank == 2 &&
           field->shape.dimensions[0] == own->azimuth.shape.dimensions[0] &&
           field->shape.dimensions[1] == own->range.shape.dimensions[0];
}

static fcast_status read_field(void *file, const fcast_cut *cut, const char *name, double *gates,
                               fcast_error *error) {
    sweep own;
    fcast_nc_variable field;
    fcast_netcdf_lock();
    const fcast_status status = sweep_in(file, (int)cut->key, &own) && field_in(&own, name, &field)
                                    ? fcast_nc_read_gates(file, &field, gates, error)
                                    : FCAST_OK;
    fcast_netcdf_unlock();
    return status;
}

static fcast_status add_fields(const sweep *own, fcast_error *error) {
    static const char *const attributes[] = {"units", "standard_name", "long_name"};
    char name[NC_MAX_NAME + 1], texts[3][256], *known[3];
    fcast_nc_variable field;
    for (int id = 0; nc_inq_varname(own->group, id, name) == NC_NOERR; id++) {
        if (!field_in(own, name, &field))
            continue;
        for (int i = 0; i < 3; i++)
            known[i] = fcast_netcdf_short_text(own->group, id, attributes[i], texts[i], sizeof texts[i])
                           ? texts[i]
                           : NULL;
        FCAST_TRY(fcast_polar_add_field(own->file->table, &(fcast_label){name, known[0], known[1], known[2]},
                                        error));
    }
    return FCAST_OK;
}

// ---- Rays ----

// From a moving platform's record, the sweep, or the volume: one number, or one for each ray.
static bool find_for_rays(const sweep *own, const char *name, fcast_nc_variable *found) {
    int groups[] = {-1, own->group, -1, own->file->file};
    nc_inq_grp_ncid(own->group, "georeference", &groups[0]);
    nc_inq_grp_ncid(own->file->file, "georeference_correction", &groups[2]);
    for (size_t i = 0; i < sizeof groups / sizeof *groups; i++)
        if (groups[i] >= 0 && fcast_nc_numbers_in(groups[i], name, found) &&
            (fcast_nc_size(&found->shape) == 1 ||
             fcast_nc_size(&found->shape) == own->azimuth.shape.lengths[0]))
            return true;
    return false;
}

static const char *units_of(const fcast_nc_variable *variable, char units[UNITS_BYTES]) {
    return fcast_netcdf_short_text(variable->group, variable->id, "units", units, UNITS_BYTES) ? units : NULL;
}

// Keeps those of the numbers that the variable does not know.
static fcast_status spread(const sweep *own, const fcast_nc_variable *variable, double factor,
                           double *numbers, size_t count, fcast_error *error) {
    double *values;
    FCAST_TRY(fcast_nc_read_values(own->file, variable, NULL, &values, error));
    for (size_t i = 0; i < count; i++) {
        const double value = values[fcast_nc_size(&variable->shape) == 1 ? 0 : i];
        numbers[i] = isnan(value) ? numbers[i] : factor * value;
    }
    free(values);
    return FCAST_OK;
}

static fcast_status take_item(const sweep *own, const fcast_nc_variable *variable, const fcast_cut *cut,
                              fcast_ray_item item, fcast_error *error) {
    char text[UNITS_BYTES];
    const char *units = units_of(variable, text);
    FCAST_TRY(spread(own, variable,
                     item == FCAST_RAY_ALTITUDE ? fcast_nc_metres_in(own->file, variable->name, units)
                                                : fcast_nc_degrees_in(units),
                     cut->rays[item], cut->ray_count, error));
    if (item == FCAST_RAY_TIME && !fcast_nc_epoch_times(units, cut->rays[item], cut->ray_count))
        fcast_cut_set_all(cut, item, NAN);
    return FCAST_OK;
}

// A fixed radar's georeference may be all fill, and then the volume's position holds.
static fcast_status describe_rays(const sweep *own, const fcast_cut *cut, fcast_error *error) {
    static const char *const names[FCAST_RAY_ITEMS] = {
        "azimuth",   "elevation", "time",    "nyquist_velocity", "antenna_transition",
        "longitude", "latitude",  "altitude"};
    fcast_nc_variable found;
    for (fcast_ray_item item = 0; item < FCAST_RAY_ITEMS; item++) {
        if (item >= FCAST_RAY_LONGITUDE && fcast_nc_numbers_in(own->file->file, names[item], &found) &&
            fcast_nc_size(&found.shape) == 1)
            FCAST_TRY(take_item(own, &found, cut, item, error));
        if (find_for_rays(own, names[item], &found))
            FCAST_TRY(take_item(own, &found, cut, item, error));
    }
    return FCAST_OK;
}

// A variable of the volume's, or else its attribute.
static void read_setting(void *own, const char *name, char *text, size_t size) {
    const int file = ((const sweep *)own)->file->file;
    int id, rank, dimension;
    size_t length;
    char *string = NULL;
    fcast_netcdf_short_text(file, NC_GLOBAL, name, text, size);
    if (nc_inq_varid(file, name, &id) != NC_NOERR || nc_inq_varndims(file, id, &rank) != NC_NOERR)
        return;
    if (rank == 0 && nc_get_var_string(file, id, &string) == NC_NOERR && string)
        fcast_format(text, size, "%s", string);
    nc_free_string(1, &string);
    if (rank == 1 && nc_inq_vardimid(file, id, &dimension) == NC_NOERR &&
        nc_inq_dimlen(file, dimension, &length) == NC_NOERR) {
        length = length < size ? length : size - 1;
        text[nc_get_vara_text(file, id, &(size_t){0}, &length, text) == NC_NOERR ? length : 0] = '\0';
    }
    text[strcspn(text, " ")] = '\0';
}

static fcast_status read_angles(void *state, const char *name, double **numbers, fcast_error *error) {
    const sweep *own = state;
    const size_t count = own->azimuth.shape.lengths[0];
    fcast_nc_variable found;
    char units[UNITS_BYTES];
    *numbers = NULL;
    if (!find_for_rays(own, name, &found))
        return FCAST_OK;
    if (!(*numbers = calloc(count + 1, sizeof **numbers)))
        return fcast_out_of_memory(error, "the radar's rays");
    for (size_t i = 0; i < count; i++)
        (*numbers)[i] = NAN;
    return spread(own, &found, fcast_nc_degrees_in(units_of(&found, units)), *numbers, count, error);
}

static fcast_status add_sweep(sweep *own, fcast_error *error) {
    fcast_cut *cut;
    char units[UNITS_BYTES];
    FCAST_TRY(add_fields(own, error));
    FCAST_TRY(fcast_polar_add_cut(own->file->table, own->azimuth.shape.lengths[0],
                                  own->range.shape.lengths[0], &cut, error));
    cut->key = (size_t)own->group;
    if (cut->ray_count == 0 || cut->gate_count == 0)
        return FCAST_OK;
    for (size_t gate = 0; gate < cut->gate_count; gate++)
        cut->ranges[gate] = NAN;
    FCAST_TRY(spread(own, &own->range, fcast_nc_metres_in(own->file, "range", units_of(&own->range, units)),
                     cut->ranges, cut->gate_count, error));
    FCAST_TRY(describe_rays(own, cut, error));
    return fcast_level_rays(own->file->table,
                            &(fcast_platform_source){own, read_setting, read_angles, cut->ray_count},
                            cut->rays[FCAST_RAY_AZIMUTH], cut->rays[FCAST_RAY_ELEVATION], error);
}

// Read as plain points, all the gates of such a sweep would lie on the antenna.
static bool is_meant_for_sweep(int group) {
    char name[NC_MAX_NAME + 1];
    return nc_inq_grpname(group, name) == NC_NOERR && fcast_same_letters(name, "sweep", strlen("sweep")) &&
           nc_inq_varid(group, "azimuth", &(int){0}) == NC_NOERR;
}

static bool claims(int file) {
    const fcast_nc_dataset unnamed = {.path = "", .file = file};
    fcast_nc_groups groups;
    sweep own;
    bool has_sweep = false;
    fcast_nc_list_groups(&unnamed, file, &groups, NULL);
    for (size_t i = 0; i < groups.count && !has_sweep; i++)
        has_sweep = sweep_in(&unnamed, groups.ids[i], &own) || is_meant_for_sweep(groups.ids[i]);
    free(groups.ids);
    return has_sweep;
}

static fcast_status add_sweeps(const fcast_nc_dataset *file, fcast_error *error) {
    fcast_nc_groups groups;
    sweep own;
    fcast_status status = fcast_nc_list_groups(file, file->file, &groups, error);
    for (size_t i = 0; status == FCAST_OK && i < groups.count; i++)
        if (sweep_in(file, groups.ids[i], &own))
            status = add_sweep(&own, error);
        else if (is_meant_for_sweep(groups.ids[i]))
            status = fcast_fail(error, FCAST_ERROR_INPUT,
                                "a sweep of %s has no elevation or no range for its rays, so its gates "
                                "cannot be placed; get a corrected file",
                                file->path);
    free(groups.ids);
    return status;
}

const fcast_nc_sweep_file fcast_nc_cfradial2 = {
    {.name = "CfRadial 2", FCAST_POLAR_MEMBERS}, claims, add_sweeps, read_field};
