// Recognises a radar or lidar volume, and adds the columns that place its gates.
#include "io/netcdf/radar.h"

#include "io/base/words.h"
#include "io/crs/projection.h"
#include "io/radar/columns.h"
#include "src/data/units.h"

#include <math.h>
#include <stdlib.h>

// The named variable, where it has one element for each of `like`.
static const fcast_nc_variable *find_like(const fcast_nc_dataset *dataset, const char *names,
                                          const fcast_nc_variable *like) {
    const fcast_nc_variable *found = fcast_nc_find(dataset, names);
    return found && like && found->shape.rank == 1 && fcast_nc_same_shape(&found->shape, &like->shape) ? found
                                                                                                       : NULL;
}

static fcast_nc_shape one_dimension(const fcast_nc_shape *shape, int i) {
    return (fcast_nc_shape){.rank = 1, .dimensions = {shape->dimensions[i]}, .lengths = {shape->lengths[i]}};
}

// Gates lie over (ray, range), or over n_points where rays differ in length.
static fcast_status find_gates(fcast_nc_dataset *dataset, fcast_error *error) {
    fcast_nc_radar *radar = &dataset->radar;
    const fcast_nc_shape *rays = &radar->azimuth->shape;
    const fcast_nc_shape ranges = one_dimension(&radar->range->shape, radar->range->shape.rank - 1);
    const fcast_nc_variable *starts = find_like(dataset, "ray_start_index", radar->azimuth);
    const fcast_nc_variable *counts = find_like(dataset, "ray_n_gates", radar->azimuth);
    fcast_nc_shape *gates = &radar->gates;
    *gates = (fcast_nc_shape){.rank = 1};
    if (!starts || !counts ||
        !fcast_nc_resolve_dimension(dataset, starts, "n_points", gates->dimensions, gates->lengths)) {
        *gates = (fcast_nc_shape){.rank = 2,
                                  .dimensions = {rays->dimensions[0], ranges.dimensions[0]},
                                  .lengths = {rays->lengths[0], ranges.lengths[0]}};
        return FCAST_OK;
    }
    FCAST_TRY(fcast_nc_add_link(dataset, FCAST_NC_RUNS, gates, rays, starts, counts, error));
    radar->rays = &dataset->links[dataset->link_count - 1];
    return fcast_nc_add_link(dataset, FCAST_NC_OFFSETS, gates, &ranges, starts, counts, error);
}

// Gives each ray its sweep's variables, such as fixed_angle.
static fcast_status link_sweeps(fcast_nc_dataset *dataset, fcast_error *error) {
    const fcast_nc_shape *rays = &dataset->radar.azimuth->shape;
    const fcast_nc_variable *first = fcast_nc_find(dataset, "sweep_start_ray_index");
    const fcast_nc_variable *last = find_like(dataset, "sweep_end_ray_index", first);
    if (last)
        FCAST_TRY(fcast_nc_add_link(dataset, FCAST_NC_RANGES, rays, &first->shape, first, last, error));
    const fcast_nc_shape *ranges = &dataset->radar.range->shape, lists = one_dimension(ranges, 0);
    if (ranges->rank == 1 || fcast_nc_reaches(dataset, &lists, rays))
        return FCAST_OK;
    return fcast_fail(
        error, FCAST_ERROR_INPUT,
        "%s has a range for each sweep, but no sweep_start_ray_index and sweep_end_ray_index to say "
        "which rays those are; get a corrected file",
        dataset->path);
}

static fcast_status add_axes(fcast_nc_dataset *dataset, fcast_error *error) {
    const fcast_nc_variable *altitude = dataset->radar.altitude;
    const fcast_datum datum = !altitude                               ? FCAST_ABOVE_ANTENNA
                              : fcast_has_word(altitude->name, "agl") ? FCAST_ABOVE_GROUND
                                                                      : FCAST_ABOVE_SEA;
    for (int axis = 0; axis < 3; axis++) {
        const fcast_label label = fcast_gate_axis_label(axis, datum);
        fcast_nc_variable *added,
            made = {.group = dataset->file, .shape = dataset->radar.gates, .origin = FCAST_NC_BY_BEAM};
        FCAST_TRY(fcast_nc_add_computed(dataset, made, &label, &added, error));
        FCAST_TRY(fcast_mark_gate_axis(fcast_nc_column(dataset, added), axis, error));
    }
    return FCAST_OK;
}

static fcast_status set_projection(fcast_nc_dataset *dataset, fcast_error *error) {
    double origin[2];
    FCAST_TRY(fcast_nc_radar_origin(dataset, origin, error));
    return isnan(origin[0])
               ? FCAST_OK
               : fcast_equidistant_mapping(origin[0], origin[1], &dataset->table->grid_mapping, error);
}

static fcast_status count_transitions(fcast_nc_dataset *dataset, const fcast_nc_variable *flag, size_t *count,
                                      fcast_error *error) {
    double *marks;
    const fcast_status status = fcast_nc_read_for_rays(dataset, flag, 1, &marks, error);
    *count = 0;
    for (size_t i = 0; status == FCAST_OK && i < dataset->radar.azimuth->shape.lengths[0]; i++)
        *count += marks[i] == 1;
    free(marks);
    return status;
}

static fcast_status flag_transitions(fcast_nc_dataset *dataset, fcast_table_column *x, fcast_error *error) {
    const fcast_nc_variable *flag = find_like(dataset, "antenna_transition", dataset->radar.azimuth);
    if (!flag)
        return FCAST_OK;
    size_t count = 0;
    bool flags = false;
    FCAST_TRY(count_transitions(dataset, flag, &count, error));
    FCAST_TRY(fcast_flag_transitions(x, fcast_nc_column(dataset, flag), count, fcast_nc_size(&flag->shape),
                                     &flags, error));
    dataset->radar.transitions = flags ? flag : NULL;
    return FCAST_OK;
}

// Only what is measured at the gates is a likely variable, and only the computed columns are coordinates.
static size_t set_others_aside(const fcast_nc_dataset *dataset) {
    const fcast_nc_radar *radar = &dataset->radar;
    size_t fields = 0;
    for (size_t i = 0; i < dataset->variable_count; i++)
        fields += fcast_nc_same_shape(&dataset->variables[i].shape, &radar->gates);
    for (size_t i = 0; fields > 0 && i < dataset->variable_count; i++)
        if (!fcast_nc_same_shape(&dataset->variables[i].shape, &radar->gates) ||
            &dataset->variables[i] == radar->range)
            fcast_nc_set_aside(dataset, &dataset->variables[i]);
    return fields;
}

static void find_site(fcast_nc_dataset *dataset) {
    fcast_nc_radar *radar = &dataset->radar;
    radar->longitude = fcast_nc_find_for_rays(dataset, "longitude lon");
    radar->latitude = fcast_nc_find_for_rays(dataset, "latitude lat");
    if (!radar->longitude || !radar->latitude)
        radar->longitude = radar->latitude = NULL;
    radar->altitude = fcast_nc_find_for_rays(dataset, "altitude alt");
    if (!radar->altitude)
        radar->altitude = fcast_nc_find_for_rays(dataset, "altitude_agl");
    radar->first_range = fcast_nc_find_for_rays(dataset, "ray_start_range");
    radar->gate_spacing = fcast_nc_find_for_rays(dataset, "ray_gate_spacing");
}

static fcast_status add_volume(fcast_nc_dataset *dataset, fcast_error *error) {
    FCAST_TRY(find_gates(dataset, error));
    if (set_others_aside(dataset) == 0) {
        dataset->radar = (fcast_nc_radar){0};
        return FCAST_OK;
    }
    FCAST_TRY(link_sweeps(dataset, error));
    find_site(dataset);
    FCAST_TRY(add_axes(dataset, error));
    FCAST_TRY(flag_transitions(dataset, &dataset->table->columns[dataset->variable_count - 3], error));
    return set_projection(dataset, error);
}

static double sum_of_two(const double *terms) {
    return terms[0] + terms[1];
}

// ARM's radars and lidars that have no angles look straight up.
static fcast_status add_zenith(fcast_nc_dataset *dataset, const fcast_nc_variable *range,
                               fcast_error *error) {
    fcast_nc_recipe recipe = {
        .formula = sum_of_two, .term_count = 2, .terms = {range, fcast_nc_find(dataset, "alt")}};
    fcast_nc_shape shape;
    if (!recipe.terms[1] || !fcast_has_word(dataset->table->conventions, "datastream") ||
        fcast_nc_find(dataset, "azimuth elevation height") ||
        !fcast_nc_recipe_shape(dataset, &recipe, &shape))
        return FCAST_OK;
    for (int k = 0; k < 2; k++)
        if ((recipe.factors[k] = fcast_metres_in(fcast_nc_column(dataset, recipe.terms[k])->label.units)) ==
            0)
            return FCAST_OK;
    const fcast_label label = {(char *)"z", (char *)"m", (char *)"altitude",
                               (char *)"height above sea level"};
    fcast_nc_variable *added;
    FCAST_TRY(fcast_nc_add_coordinate(dataset, &recipe, &shape, &label, 'z', &added, error));
    if (added)
        fcast_nc_column(dataset, added)->positive = 1;
    return FCAST_OK;
}

fcast_status fcast_nc_find_radar(fcast_nc_dataset *dataset, fcast_error *error) {
    const fcast_nc_variable *azimuth = fcast_nc_find(dataset, "azimuth"),
                            *range = fcast_nc_find(dataset, "range");
    const fcast_nc_variable *elevation = find_like(dataset, "elevation", azimuth);
    if (!range || range->shape.rank < 1 || range->shape.rank > 2)
        return FCAST_OK;
    if (!elevation)
        return add_zenith(dataset, range, error);
    if (range->shape.dimensions[range->shape.rank - 1] == azimuth->shape.dimensions[0])
        return FCAST_OK;
    dataset->radar = (fcast_nc_radar){.azimuth = azimuth, .elevation = elevation, .range = range};
    return add_volume(dataset, error);
}
