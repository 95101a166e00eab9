// ODIM_H5 polar volumes and scans. Their metadata are attributes of the groups what, where and how, of which
// the nearest to the data holds.
#include "io/netcdf/sweep_files.h"

#include "io/base/words.h"
#include "io/netcdf/library.h"
#include "src/base/number.h"
#include "src/data/dates.h"

#include <stdlib.h>

enum { NAME_BYTES = 64 };

// ---- Attributes ----

// The group of that kind which has the attribute, from `group` up; -1 where there is none.
static int holder_of(int group, const char *kind, const char *name) {
    for (int holder, parent;; group = parent) {
        if (nc_inq_grp_ncid(group, kind, &holder) == NC_NOERR &&
            nc_inq_attid(holder, NC_GLOBAL, name, &(int){0}) == NC_NOERR)
            return holder;
        if (nc_inq_grp_parent(group, &parent) != NC_NOERR)
            return -1;
    }
}

static bool text_of(int group, const char *name, char text[NAME_BYTES]) {
    const int holder = holder_of(group, "what", name);
    *text = '\0';
    return holder >= 0 && fcast_netcdf_short_text(holder, NC_GLOBAL, name, text, NAME_BYTES);
}

// Whether there are just so many, which older files write as text.
static bool numbers_of(int group, const char *kind, const char *name, double *numbers, size_t count) {
    const int holder = holder_of(group, kind, name);
    char *text = NULL;
    if (holder >= 0 && fcast_netcdf_numbers(holder, NC_GLOBAL, name, numbers, count) == count)
        return true;
    const bool found = holder >= 0 && fcast_netcdf_text(holder, NC_GLOBAL, name, &text, NULL) == FCAST_OK &&
                       text && fcast_numbers_in(text, numbers, count) == count;
    free(text);
    return found;
}

static double number_of(int group, const char *kind, const char *name, double otherwise) {
    double number;
    return numbers_of(group, kind, name, &number, 1) ? number : otherwise;
}

static double time_of(int group, const char *date_name, const char *time_name) {
    char date[NAME_BYTES], time[NAME_BYTES], text[NAME_BYTES];
    double seconds;
    if (!text_of(group, date_name, date) || !text_of(group, time_name, time) || strlen(date) != 8 ||
        strlen(time) != 6)
        return NAN;
    fcast_format(text, sizeof text, "%.4s-%.2s-%sT%.2s:%.2s:%s", date, date + 4, date + 6, time, time + 2,
                 time + 4);
    return fcast_parse_date(text, strlen(text), &seconds) ? seconds : NAN;
}

// ---- Fields ----

typedef struct field {
    char name[NAME_BYTES];
    fcast_nc_variable data;
} field;

// False for a group that is no dataN or qualityN, or holds no rays of bins.
static bool field_in(int group, field *found) {
    char own[NC_MAX_NAME + 1];
    int what;
    if (nc_inq_grpname(group, own) != NC_NOERR || !fcast_nc_numbers_in(group, "data", &found->data) ||
        found->data.shape.rank != 2)
        return false;
    if (strncmp(own, "quality", strlen("quality")) == 0 && nc_inq_grp_ncid(group, "what", &what) == NC_NOERR)
        return fcast_netcdf_short_text(what, NC_GLOBAL, "quantity", found->name, NAME_BYTES);
    return strncmp(own, "data", strlen("data")) == 0 && text_of(group, "quantity", found->name);
}

// A float's marker may be written with a double's digits.
static double marker_of(const field *found, const char *name) {
    const double marker = number_of(found->data.group, "what", name, NAN);
    return found->data.type == NC_FLOAT && fabs(marker) < 3e38 ? (float)marker : marker;
}

static fcast_status unpack(const fcast_nc_dataset *file, const field *found, double *gates,
                           fcast_error *error) {
    const int group = found->data.group, code = nc_get_var_double(group, found->data.id, gates);
    if (code != NC_NOERR)
        return fcast_nc_fail(file, found->name, code, error);
    const double gain = number_of(group, "what", "gain", 1), offset = number_of(group, "what", "offset", 0),
                 nodata = marker_of(found, "nodata"), undetect = marker_of(found, "undetect");
    for (size_t gate = 0, count = fcast_nc_size(&found->data.shape); gate < count; gate++)
        gates[gate] = gates[gate] == undetect                       ? FCAST_NO_ECHO
                      : gates[gate] == nodata || isnan(gates[gate]) ? FCAST_UNSEEN
                                                                    : gates[gate] * gain + offset;
    return FCAST_OK;
}

static fcast_status read_locked(const fcast_nc_dataset *file, const fcast_cut *cut, const char *name,
                                double *gates, fcast_error *error) {
    fcast_nc_groups members;
    FCAST_TRY(fcast_nc_list_groups(file, (int)cut->key, &members, error));
    field found;
    size_t i = 0;
    while (i < members.count && !(field_in(members.ids[i], &found) && strcmp(found.name, name) == 0))
        i++;
    free(members.ids);
    if (i == members.count)
        return FCAST_OK;
    if (found.data.shape.lengths[0] != cut->ray_count || found.data.shape.lengths[1] != cut->gate_count)
        return fcast_fail(
            error, FCAST_ERROR_INPUT,
            "in %s, %s does not have the rays and bins of its sweep; choose another variable, or get "
            "a corrected file",
            file->path, name);
    return unpack(file, &found, gates, error);
}

static fcast_status read_field(void *file, const fcast_cut *cut, const char *name, double *gates,
                               fcast_error *error) {
    fcast_netcdf_lock();
    const fcast_status status = read_locked(file, cut, name, gates, error);
    fcast_netcdf_unlock();
    return status;
}

// ---- Sweeps ----

// Sets the item to the middles of two lists, where the sweep has both. `spare` has room for one.
static bool take_middles(int group, const char *const names[2], double period, const fcast_cut *cut,
                         fcast_ray_item item, double *spare) {
    double *middles = cut->rays[item];
    if (!numbers_of(group, "how", names[0], spare, cut->ray_count) ||
        !numbers_of(group, "how", names[1], middles, cut->ray_count))
        return false;
    for (size_t ray = 0; ray < cut->ray_count; ray++)
        middles[ray] = spare[ray] + remainder(middles[ray] - spare[ray], period) / 2;
    return true;
}

static void describe_rays(int group, int with_nyquist, const fcast_cut *cut) {
    double *azimuths = cut->rays[FCAST_RAY_AZIMUTH], *spare = cut->rays[FCAST_RAY_NYQUIST];
    const double start = number_of(group, "how", "astart", 0);
    const bool measured =
        take_middles(group, (const char *[]){"startazA", "stopazA"}, 360, cut, FCAST_RAY_AZIMUTH, spare);
    for (size_t ray = 0; ray < cut->ray_count; ray++)
        azimuths[ray] = fmod(
            360 + (measured ? azimuths[ray] : start + ((double)ray + 0.5) * 360 / (double)cut->ray_count),
            360);
    if (!take_middles(group, (const char *[]){"startelA", "stopelA"}, 360, cut, FCAST_RAY_ELEVATION, spare) &&
        !numbers_of(group, "how", "elangles", cut->rays[FCAST_RAY_ELEVATION], cut->ray_count))
        fcast_cut_set_all(cut, FCAST_RAY_ELEVATION, number_of(group, "where", "elangle", NAN));
    const double own = time_of(group, "startdate", "starttime");
    if (!take_middles(group, (const char *[]){"startazT", "stopazT"}, INFINITY, cut, FCAST_RAY_TIME, spare))
        fcast_cut_set_all(cut, FCAST_RAY_TIME, isnan(own) ? time_of(group, "date", "time") : own);
    fcast_cut_set_all(cut, FCAST_RAY_NYQUIST, number_of(with_nyquist, "how", "NI", NAN));
    fcast_cut_set_all(cut, FCAST_RAY_LONGITUDE, number_of(group, "where", "lon", NAN));
    fcast_cut_set_all(cut, FCAST_RAY_LATITUDE, number_of(group, "where", "lat", NAN));
    fcast_cut_set_all(cut, FCAST_RAY_ALTITUDE, number_of(group, "where", "height", NAN));
}

// rstart is in kilometres up to version 2.3, and in metres after it. Writers of the later versions still give
// kilometres, but no first bin starts a fraction of a metre out.
static double first_edge(const fcast_nc_dataset *file, int group) {
    char conventions[NAME_BYTES];
    double version[3] = {0};
    fcast_netcdf_short_text(file->file, NC_GLOBAL, "Conventions", conventions, sizeof conventions);
    const char *number = strstr(conventions, "/V");
    if (number)
        fcast_numbers_in(number, version, 2);
    const double start = number_of(group, "where", "rstart", 0);
    return 10 * version[0] + version[1] >= 24 && fabs(start) >= 10 ? start : 1000 * start;
}

static fcast_status add_cut(const fcast_nc_dataset *file, int group, const field *first, int with_nyquist,
                            fcast_error *error) {
    const double edge = first_edge(file, group), spacing = number_of(group, "where", "rscale", NAN);
    const char *lacking = !(spacing > 0)                                     ? "rscale"
                          : isnan(number_of(group, "where", "elangle", NAN)) ? "elangle"
                                                                             : NULL;
    if (lacking)
        return fcast_fail(
            error, FCAST_ERROR_INPUT,
            "a sweep of %s has no where/%s, so its gates cannot be placed; get a corrected file, or "
            "convert it to CfRadial",
            file->path, lacking);
    fcast_cut *cut;
    FCAST_TRY(fcast_polar_add_cut(file->table, first->data.shape.lengths[0], first->data.shape.lengths[1],
                                  &cut, error));
    cut->key = (size_t)group;
    for (size_t gate = 0; gate < cut->gate_count; gate++)
        cut->ranges[gate] = edge + ((double)gate + 0.5) * spacing;
    if (cut->ray_count > 0)
        describe_rays(group, with_nyquist, cut);
    return FCAST_OK;
}

static fcast_status add_sweep(const fcast_nc_dataset *file, int group, fcast_error *error) {
    fcast_nc_groups members;
    field first = {.name = ""}, found;
    int with_nyquist = group;
    fcast_status status = fcast_nc_list_groups(file, group, &members, error);
    for (size_t i = 0; status == FCAST_OK && i < members.count; i++) {
        if (!field_in(members.ids[i], &found))
            continue;
        first = *first.name ? first : found;
        with_nyquist =
            strncmp(found.name, "VRAD", 4) == 0 && with_nyquist == group ? members.ids[i] : with_nyquist;
        status = fcast_polar_add_field(file->table, &(fcast_label){.name = found.name}, error);
    }
    free(members.ids);
    return status == FCAST_OK && *first.name ? add_cut(file, group, &first, with_nyquist, error) : status;
}

static bool claims(int file) {
    char object[NAME_BYTES];
    return text_of(file, "object", object) && fcast_is_one_of(object, "PVOL SCAN");
}

static fcast_status add_sweeps(const fcast_nc_dataset *file, fcast_error *error) {
    fcast_nc_groups groups;
    fcast_status status = fcast_nc_list_groups(file, file->file, &groups, error);
    for (size_t i = 0; status == FCAST_OK && i < groups.count; i++)
        status = add_sweep(file, groups.ids[i], error);
    free(groups.ids);
    return status;
}

const fcast_nc_sweep_file fcast_nc_odim = {
    {.name = "ODIM_H5", FCAST_POLAR_MEMBERS}, claims, add_sweeps, read_field};
