#include "io/crs/system.h"

#include "src/base/number.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct length {
    double metres;
    const char *name, *epsg_name, *epsg_code;
} length;

static const length lengths[] = {{1, "m", "metre", "9001"},
                                 {0.3048, "ft", "foot", "9002"},
                                 {1200.0 / 3937, "US_survey_foot", "US survey foot", "9003"},
                                 {1.8288, "fathom", "fathom", "9014"},
                                 {1000, "km", "kilometre", "9036"},
                                 {0.01, "cm", "centimetre", "1033"},
                                 {0.001, "mm", "millimetre", "1025"}};

// The two feet are two parts in a million apart, and files round them to eight digits.
static bool same_length(double a, double b) {
    return fabs(a - b) < 1e-7 * b;
}

static const length *length_of(double metres) {
    for (size_t i = 0; i < sizeof lengths / sizeof *lengths; i++)
        if (same_length(metres, lengths[i].metres))
            return &lengths[i];
    return NULL;
}

const char *fcast_crs_unit_name(double metres) {
    return length_of(metres) ? length_of(metres)->name : NULL;
}

const char *fcast_crs_definition(const fcast_samples *samples) {
    static const char *const names[] = {"crs_wkt", "spatial_ref",  "epsg_code",
                                        "proj4",   "proj4_params", "proj4text"};
    if (samples->geographic)
        return "EPSG:4326";
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        const fcast_attribute *found = fcast_attributes_find(&samples->grid_mapping, names[i]);
        if (found && found->text)
            return found->text;
    }
    return NULL;
}

PJ *fcast_crs_create(PJ_CONTEXT *context, const char *definition) {
    const bool bare =
        strstr(definition, "proj=") && !strstr(definition, "type=crs") && !strchr(definition, '[');
    char *complete = fcast_format_new("%s%s", definition, bare ? " +type=crs" : "");
    PJ *system = complete ? fcast_proj.create(context, complete) : NULL;
    free(complete);
    return system;
}

static PJ_TYPE type_of(const PJ *system) {
    return system ? fcast_proj.get_type(system) : PJ_TYPE_UNKNOWN;
}

PJ *fcast_crs_part(PJ_CONTEXT *context, const PJ *system, PJ_TYPE type) {
    const PJ_TYPE own = type_of(system);
    if (own == type)
        return fcast_proj.clone(context, system);
    PJ *part = NULL;
    for (int i = 0; !part && i < (own == PJ_TYPE_COMPOUND_CRS ? 2 : own == PJ_TYPE_BOUND_CRS); i++) {
        PJ *inner = own == PJ_TYPE_COMPOUND_CRS ? fcast_proj.crs_get_sub_crs(context, system, i)
                                                : fcast_proj.get_source_crs(context, system);
        part = fcast_crs_part(context, inner, type);
        fcast_proj.destroy(inner);
    }
    return part;
}

fcast_crs_axis fcast_crs_axis_of(PJ_CONTEXT *context, const PJ *system, PJ_TYPE type, int index) {
    fcast_crs_axis axis = {0};
    PJ *part = fcast_crs_part(context, system, type);
    PJ *axes = part ? fcast_proj.crs_get_coordinate_system(context, part) : NULL;
    const char *direction = NULL;
    if (axes && index < fcast_proj.cs_get_axis_count(context, axes))
        fcast_proj.cs_get_axis_info(context, axes, index, NULL, NULL, &direction, &axis.metres, NULL, NULL,
                                    NULL);
    fcast_format(axis.direction, sizeof axis.direction, "%s", direction ? direction : "");
    fcast_proj.destroy(axes);
    fcast_proj.destroy(part);
    return axis;
}

// It gets a name of its own, lest a reader look the old one up and find the old unit.
static PJ *projected_in(PJ_CONTEXT *context, const PJ *plane, double metres) {
    const length *unit = length_of(metres);
    PJ *altered =
        fcast_proj.crs_alter_cs_linear_unit(context, plane, unit ? unit->epsg_name : "unknown", metres,
                                            unit ? "EPSG" : NULL, unit ? unit->epsg_code : NULL);
    char name[256];
    fcast_format(name, sizeof name, "%.200s, with axes in %s", fcast_proj.get_name(plane),
                 unit ? unit->name : "another unit");
    PJ *named = altered ? fcast_proj.alter_name(context, altered, name) : NULL;
    fcast_proj.destroy(altered);
    return named;
}

// `inner` takes the place of the system that a datum shift starts from.
static PJ *shift_like(PJ_CONTEXT *context, const PJ *inner, const PJ *bound) {
    PJ *hub = fcast_proj.get_target_crs(context, bound),
       *shift = fcast_proj.crs_get_coordoperation(context, bound);
    PJ *shifted = inner && hub && shift ? fcast_proj.crs_create_bound_crs(context, inner, hub, shift) : NULL;
    fcast_proj.destroy(shift);
    fcast_proj.destroy(hub);
    return shifted;
}

PJ *fcast_crs_plane_in(PJ_CONTEXT *context, const PJ *system, double metres) {
    const PJ_TYPE type = type_of(system);
    if (type == PJ_TYPE_PROJECTED_CRS)
        return same_length(fcast_crs_axis_of(context, system, type, 0).metres, metres)
                   ? fcast_proj.clone(context, system)
                   : projected_in(context, system, metres);
    if (type != PJ_TYPE_COMPOUND_CRS && type != PJ_TYPE_BOUND_CRS)
        return NULL;
    PJ *inner = type == PJ_TYPE_COMPOUND_CRS ? fcast_proj.crs_get_sub_crs(context, system, 0)
                                             : fcast_proj.get_source_crs(context, system);
    PJ *plane = fcast_crs_plane_in(context, inner, metres);
    fcast_proj.destroy(inner);
    if (type == PJ_TYPE_COMPOUND_CRS)
        return plane;
    PJ *shifted = shift_like(context, plane, system);
    fcast_proj.destroy(plane);
    return shifted;
}

fcast_status fcast_crs_set_wkt(PJ_CONTEXT *context, const PJ *system, fcast_attributes *mapping,
                               fcast_error *error) {
    const char *text =
        system ? fcast_proj.as_wkt(context, system, PJ_WKT2_2019, (const char *[]){"MULTILINE=NO", NULL})
               : NULL;
    return text ? fcast_attributes_set_text(mapping, "crs_wkt", text, error)
                : fcast_out_of_memory(error, "the projection");
}
