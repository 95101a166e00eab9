#include "io/cloud/las_crs.h"

#include "io/cloud/records.h"
#include "io/crs/proj_library.h"

#include <math.h>

enum {
    KEY_MODEL = 1024,
    KEY_PROJECTED_SYSTEM = 3072,
    KEY_LINEAR_UNITS = 3076,
    KEY_VERTICAL_UNITS = 4099,
    MODEL_GEOGRAPHIC = 2,
    USER_DEFINED = 32767
};

static const struct {
    unsigned code; // EPSG
    double metres;
    const char *name;
} LENGTHS[] = {{9001, 1, "m"}, {9002, 0.3048, "ft"}, {9003, 1200.0 / 3937, "US_survey_foot"}};

typedef struct las_units {
    bool geographic;
    const char *horizontal, *vertical; // NULL where unknown
} las_units;

// The unit with this code or this length.
static const char *length_name(unsigned code, double metres) {
    for (size_t i = 0; i < sizeof LENGTHS / sizeof *LENGTHS; i++)
        if (code == LENGTHS[i].code || fabs(metres - LENGTHS[i].metres) < 1e-8)
            return LENGTHS[i].name;
    return NULL;
}

// After a head of the same size, each entry is four 16-bit numbers: key, place (0: here), count and value.
static unsigned geo_key(const unsigned char *keys, size_t size, unsigned key) {
    for (size_t at = 8; keys && at + 8 <= size; at += 8)
        if (fcast_load_bits(keys + at, 4, false) == key)
            return (unsigned)fcast_load_bits(keys + at + 6, 2, false);
    return 0;
}

static const char *axis_units(PJ_CONTEXT *context, const PJ *system) {
    PJ *axes = fcast_proj.crs_get_coordinate_system(context, system);
    double metres = 0;
    if (axes)
        fcast_proj.cs_get_axis_info(context, axes, 0, NULL, NULL, NULL, &metres, NULL, NULL, NULL);
    fcast_proj.destroy(axes);
    return length_name(0, metres);
}

// Fills what the keys left unknown.
static void read_units(PJ_CONTEXT *context, const PJ *system, las_units *units) {
    const PJ_TYPE type = system ? fcast_proj.get_type(system) : PJ_TYPE_UNKNOWN;
    if (type == PJ_TYPE_COMPOUND_CRS || type == PJ_TYPE_BOUND_CRS) {
        for (int i = 0; i < (type == PJ_TYPE_COMPOUND_CRS ? 2 : 1); i++) {
            PJ *part = type == PJ_TYPE_COMPOUND_CRS ? fcast_proj.crs_get_sub_crs(context, system, i)
                                                    : fcast_proj.get_source_crs(context, system);
            read_units(context, part, units);
            fcast_proj.destroy(part);
        }
    } else if (type == PJ_TYPE_GEOGRAPHIC_2D_CRS || type == PJ_TYPE_GEOGRAPHIC_3D_CRS) {
        units->geographic = true;
    } else if (type == PJ_TYPE_VERTICAL_CRS && !units->vertical) {
        units->vertical = axis_units(context, system);
    } else if (type == PJ_TYPE_PROJECTED_CRS && !units->horizontal) {
        units->horizontal = axis_units(context, system);
    }
}

static fcast_status label_axes(const las_units *units, fcast_table *table, fcast_error *error) {
    const char *planar = units->geographic ? "m" : units->horizontal;
    const char *names[3] = {units->geographic ? "degrees_east" : planar,
                            units->geographic ? "degrees_north" : planar,
                            units->vertical && planar ? units->vertical : planar};
    for (int axis = 0; axis < 3; axis++)
        FCAST_TRY(fcast_label_set(&table->columns[axis].label, (char[]){"XYZ"[axis], '\0'}, names[axis], NULL,
                                  NULL, error));
    return FCAST_OK;
}

static PJ *open_system(PJ_CONTEXT *context, const char *wkt, unsigned code) {
    PJ *system =
        wkt ? fcast_proj.create_from_wkt(context, wkt, (const char *[]){"STRICT=NO", NULL}, NULL, NULL)
            : NULL;
    if (system || code == 0 || code == USER_DEFINED)
        return system;
    char digits[16];
    snprintf(digits, sizeof digits, "%u", code);
    return fcast_proj.create_from_database(context, "EPSG", digits, PJ_CATEGORY_CRS, false, NULL);
}

fcast_status fcast_las_describe_crs(const char *wkt, const unsigned char *geo_keys, size_t geo_key_bytes,
                                    fcast_table *table, fcast_error *error) {
    if (!wkt && !geo_keys)
        return FCAST_OK;
    las_units units = {.geographic = geo_key(geo_keys, geo_key_bytes, KEY_MODEL) == MODEL_GEOGRAPHIC,
                       .horizontal = length_name(geo_key(geo_keys, geo_key_bytes, KEY_LINEAR_UNITS), 0),
                       .vertical = length_name(geo_key(geo_keys, geo_key_bytes, KEY_VERTICAL_UNITS), 0)};
    PJ_CONTEXT *context;
    FCAST_TRY(fcast_proj_open(&context, error));
    PJ *system = open_system(context, wkt, geo_key(geo_keys, geo_key_bytes, KEY_PROJECTED_SYSTEM));
    read_units(context, system, &units);
    fcast_status status = label_axes(&units, table, error);
    const char *text = system && !units.geographic ? fcast_proj.as_wkt(context, system, PJ_WKT2_2019,
                                                                       (const char *[]){"MULTILINE=NO", NULL})
                                                   : NULL;
    if (status == FCAST_OK && text)
        status = fcast_attributes_set_text(&table->grid_mapping, "crs_wkt", text, error);
    fcast_proj.destroy(system);
    fcast_proj.context_destroy(context);
    return status;
}
