#include "io/cloud/las_crs.h"

#include "io/cloud/records.h"
#include "io/crs/system.h"

#include <math.h>

enum {
    KEY_MODEL = 1024,
    KEY_PROJECTED_SYSTEM = 3072,
    KEY_LINEAR_UNITS = 3076,
    KEY_VERTICAL_SYSTEM = 4096,
    KEY_VERTICAL_UNITS = 4099,
    MODEL_GEOGRAPHIC = 2,
    UNIT_METRE = 9001,
    USER_DEFINED = 32767
};

#define FOOT 0.3048

typedef struct las_system {
    PJ_CONTEXT *context;
    const unsigned char *keys;
    size_t key_bytes;
    PJ *system;   // from the WKT, or else the keys
    PJ *vertical; // from the keys
} las_system;

// After a head of the same size, each entry is four 16-bit numbers: key, place (0: here), count and value.
static unsigned geo_key(const las_system *self, unsigned key) {
    for (size_t at = 8; self->keys && at + 8 <= self->key_bytes; at += 8)
        if (fcast_load_bits(self->keys + at, 4, false) == key)
            return (unsigned)fcast_load_bits(self->keys + at + 6, 2, false);
    return 0;
}

// The key's EPSG code; empty where it has none.
typedef struct epsg_code {
    char text[16];
} epsg_code;

static epsg_code code_of(const las_system *self, unsigned key) {
    epsg_code code = {""};
    const unsigned number = geo_key(self, key);
    if (number != 0 && number != USER_DEFINED)
        snprintf(code.text, sizeof code.text, "%u", number);
    return code;
}

static PJ *system_of(const las_system *self, unsigned key) {
    const epsg_code code = code_of(self, key);
    return code.text[0] ? fcast_proj.create_from_database(self->context, "EPSG", code.text, PJ_CATEGORY_CRS,
                                                          false, NULL)
                        : NULL;
}

// In the unit that a key names; 0 where it names none.
static double metres_of(const las_system *self, unsigned key) {
    static const double usual[] = {1, FOOT, 1200.0 / 3937}; // these need no database
    for (unsigned i = 0; i < sizeof usual / sizeof *usual; i++)
        if (geo_key(self, key) == UNIT_METRE + i)
            return usual[i];
    const epsg_code code = code_of(self, key);
    double metres = 0;
    const char *category = NULL;
    const bool found = code.text[0] && fcast_proj.uom_get_info_from_database(self->context, "EPSG", code.text,
                                                                             NULL, &metres, &category);
    return found && strcmp(category, "linear") == 0 ? metres : 0;
}

static fcast_crs_axis axis_of(const las_system *self, const PJ *system, PJ_TYPE type, int index) {
    return fcast_crs_axis_of(self->context, system, type, index);
}

static bool is_geographic(const las_system *self) {
    return geo_key(self, KEY_MODEL) == MODEL_GEOGRAPHIC ||
           axis_of(self, self->system, PJ_TYPE_GEOGRAPHIC_2D_CRS, 0).metres > 0 ||
           axis_of(self, self->system, PJ_TYPE_GEOGRAPHIC_3D_CRS, 0).metres > 0;
}

// GeoTIFF 1.0 puts a datum's code in the vertical key, and that may be the code of some other system too.
static fcast_crs_axis vertical_axis(const las_system *self) {
    const fcast_crs_axis axes[] = {axis_of(self, self->system, PJ_TYPE_VERTICAL_CRS, 0),
                                   axis_of(self, self->system, PJ_TYPE_PROJECTED_CRS, 2),
                                   axis_of(self, self->system, PJ_TYPE_GEOGRAPHIC_3D_CRS, 2),
                                   axis_of(self, self->vertical, PJ_TYPE_VERTICAL_CRS, 0)};
    for (size_t i = 0; i < sizeof axes / sizeof *axes; i++)
        if (axes[i].metres > 0)
            return axes[i];
    return (fcast_crs_axis){0};
}

// The key for units wins, since files name a system in metres, such as NAVD88, for heights in feet.
static const char *vertical_units(const las_system *self, const fcast_table *table, double planar) {
    const double keyed = metres_of(self, KEY_VERTICAL_UNITS), own = vertical_axis(self).metres;
    const double metres = keyed > 0 ? keyed : own > 0 ? own : planar;
    if (keyed == 1 && own > 0 && own != 1)
        fcast_warn(table->monitor,
                   "%s gives its heights in metres, but names a vertical system in another unit; they are "
                   "taken as metres",
                   table->path);
    const char *name = fcast_crs_unit_name(metres);
    if (!name && fabs(metres / FOOT - 1) < 1e-4) // the feet of old surveys: a centimetre in 100 m at most
        name = "ft";
    if (!name && metres > 0 && metres != planar)
        fcast_warn(table->monitor, "the heights in %s count in units of %g m, and are used as they stand",
                   table->path, metres);
    return name;
}

static fcast_status label_axes(const las_system *self, fcast_table *table, fcast_error *error) {
    const bool geographic = is_geographic(self);
    const double keyed = metres_of(self, KEY_LINEAR_UNITS);
    const double planar = geographic  ? 1
                          : keyed > 0 ? keyed
                                      : axis_of(self, self->system, PJ_TYPE_PROJECTED_CRS, 0).metres;
    const char *names[3] = {geographic ? "degrees_east" : fcast_crs_unit_name(planar),
                            geographic ? "degrees_north" : fcast_crs_unit_name(planar),
                            vertical_units(self, table, planar)};
    for (int axis = 0; axis < 3; axis++)
        FCAST_TRY(fcast_label_set(&table->columns[axis].label, (char[]){"XYZ"[axis], '\0'}, names[axis], NULL,
                                  NULL, error));
    if (strcmp(vertical_axis(self).direction, "down") == 0)
        table->columns[2].positive = -1;
    return FCAST_OK;
}

static fcast_status set_mapping(const las_system *self, fcast_table *table, fcast_error *error) {
    if (!self->system || is_geographic(self))
        return FCAST_OK;
    const bool is_stacked = axis_of(self, self->vertical, PJ_TYPE_VERTICAL_CRS, 0).metres > 0 &&
                            axis_of(self, self->system, PJ_TYPE_VERTICAL_CRS, 0).metres == 0;
    char name[256] = "";
    if (is_stacked)
        snprintf(name, sizeof name, "%.120s + %.120s", fcast_proj.get_name(self->system),
                 fcast_proj.get_name(self->vertical));
    PJ *both =
        is_stacked ? fcast_proj.create_compound_crs(self->context, name, self->system, self->vertical) : NULL;
    const fcast_status status =
        fcast_crs_set_wkt(self->context, both ? both : self->system, &table->grid_mapping, error);
    fcast_proj.destroy(both);
    return status;
}

fcast_status fcast_las_describe_crs(const char *wkt, const unsigned char *geo_keys, size_t geo_key_bytes,
                                    fcast_table *table, fcast_error *error) {
    if (!wkt && !geo_keys)
        return FCAST_OK;
    las_system self = {.keys = geo_keys, .key_bytes = geo_key_bytes};
    FCAST_TRY(fcast_proj_open(&self.context, error));
    if (wkt)
        self.system =
            fcast_proj.create_from_wkt(self.context, wkt, (const char *[]){"STRICT=NO", NULL}, NULL, NULL);
    if (!self.system)
        self.system = system_of(&self, KEY_PROJECTED_SYSTEM);
    self.vertical = system_of(&self, KEY_VERTICAL_SYSTEM);
    fcast_status status = label_axes(&self, table, error);
    if (status == FCAST_OK)
        status = set_mapping(&self, table, error);
    fcast_proj.destroy(self.vertical);
    fcast_proj.destroy(self.system);
    fcast_proj.context_destroy(self.context);
    return status;
}
