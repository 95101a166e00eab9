#include "io/read/axis_scores.h"

#include "io/base/vocabulary.h"
#include "io/base/words.h"
#include "src/data/units.h"

static const struct signs {
    fcast_quantity quantities[2];
    const char *unit_words, *standard_names;
} signs[FCAST_AXIS_PARTS] = {
    [FCAST_AS_LONGITUDE] = {{FCAST_LONGITUDE},
                            "degrees degree deg decimal east west E W degE degW",
                            "longitude"},
    [FCAST_AS_LATITUDE] = {{FCAST_LATITUDE}, "degrees degree deg decimal north south N S degN", "latitude"},
    [FCAST_AS_EASTING] = {{FCAST_EASTING}, NULL, "projection_x_coordinate"},
    [FCAST_AS_NORTHING] = {{FCAST_NORTHING}, NULL, "projection_y_coordinate"},
    [FCAST_AS_VERTICAL] = {
        {FCAST_DEPTH, FCAST_HEIGHT},
        NULL,
        "depth altitude height height_above_mean_sea_level height_above_reference_ellipsoid "
        "depth_below_geoid geopotential_height"}};

static const char degree_units[] = "degrees degree deg degs ° decimal_degrees dd";
static const char statistic_words[] =
    "error err uncertainty accuracy std sd sigma sigfig sigfigs count bnds bounds";
static const char level_words[] = "level levels lev lvl isobaric";
static const char sea_floor_words[] = "bottom bot btm seafloor floor seabed bathymetry bathy";
static const char terrain_words[] = "terrain topography topo orography ground land dem dtm collar";
static const char site_words[] =
    "station site reference ref deployment launch surface min max wave total sounding";
// A sample's own depth says so, or names its medium as PANGAEA's "Depth water" does. A "water depth" is as
// often the sea floor's.
static const char sample_words[] = "sample sampling sampled";
static const char medium_words[] = "water sed sediment soil ice";

// ---- Kinds of column ----

bool fcast_is_pressure(const fcast_label *label) {
    return fcast_is_one_of(label->standard_name, "sea_water_pressure air_pressure") ||
           fcast_name_suggests(fcast_leaf_name(label->name), FCAST_PRESSURE);
}

bool fcast_is_in_pressure_units(const fcast_label *label) {
    return fcast_pascals_in(label->units) > 0 || fcast_is_one_of(label->units, "db");
}

bool fcast_is_depth(const fcast_label *label) {
    return fcast_mentions(fcast_leaf_name(label->name), "depth") ||
           fcast_name_suggests(label->name, FCAST_DEPTH) || fcast_has_word(label->standard_name, "depth") ||
           fcast_has_word(label->long_name, "depth");
}

static bool speaks_of_terrain(const char *text) {
    return fcast_has_word(text, terrain_words) &&
           !fcast_has_word(text, "above below over from following agl depth");
}

bool fcast_is_terrain(const fcast_table_column *column) {
    const fcast_label *label = &column->label;
    return speaks_of_terrain(fcast_leaf_name(label->name)) || speaks_of_terrain(label->long_name) ||
           speaks_of_terrain(fcast_table_hint(column, "description")) ||
           fcast_is_one_of(label->standard_name, "surface_altitude") ||
           fcast_is_one_of(label->name, "zcollar collarz surface_elevation surface_altitude surface_height");
}

bool fcast_is_in_radians(const fcast_label *label) {
    return fcast_is_one_of(label->units, "radians radian rad");
}

// "degrees_east", "degE", "°W".
static bool has_units_of(const fcast_label *label, fcast_axis_part part) {
    return fcast_mentions(label->units, "deg °") &&
           fcast_has_only_words(label->units, signs[part].unit_words) &&
           fcast_hemisphere_named(NULL, label->units);
}

bool fcast_declares_angle(const fcast_label *label) {
    return has_units_of(label, FCAST_AS_LONGITUDE) || has_units_of(label, FCAST_AS_LATITUDE) ||
           fcast_is_one_of(label->units, degree_units) || fcast_is_in_radians(label);
}

// ---- Scores ----

// A word of the name is weak evidence, which units can refute: wind_x in m/s is no position.
static bool units_allow(const fcast_label *label, fcast_axis_part part) {
    if (!label->units || fcast_metres_in(label->units) > 0)
        return true;
    return part != FCAST_AS_VERTICAL && (fcast_mentions(label->units, "deg °") || fcast_is_in_radians(label));
}

static int labelled_score(const fcast_label *label, fcast_axis_part part) {
    const struct signs *sign = &signs[part];
    const char *name = fcast_leaf_name(label->name);
    const int score = FCAST_BY_UNITS * has_units_of(label, part) +
                      FCAST_BY_STANDARD_NAME * fcast_is_one_of(label->standard_name, sign->standard_names);
    if (!fcast_name_suggests(name, sign->quantities[0]) && !fcast_name_suggests(name, sign->quantities[1]))
        return score;
    if (fcast_is_usual_name(name, sign->quantities[0]) || fcast_is_usual_name(name, sign->quantities[1]))
        return score + FCAST_BY_NAME;
    return score + FCAST_BY_WORD * units_allow(label, part);
}

bool fcast_is_angle(const fcast_label *label, fcast_axis_part part) {
    return labelled_score(label, part) >
           labelled_score(label, part == FCAST_AS_LONGITUDE ? FCAST_AS_LATITUDE : FCAST_AS_LONGITUDE);
}

// Pressure counts half, since it is as often a measurement; but in CF a dimension of pressures is the
// vertical.
static int pressure_score(const fcast_table_column *column) {
    const fcast_label *label = &column->label;
    const char *name = fcast_leaf_name(label->name);
    const bool has_units = fcast_is_in_pressure_units(label);
    const bool is_level = (fcast_has_word(name, level_words) || fcast_is_one_of(name, "p")) &&
                          !fcast_has_word(name, "sea sound water noise") &&
                          (has_units || fcast_is_pressure(label));
    const int score = FCAST_BY_UNITS * (has_units && column->is_dimension);
    if (!is_level && !fcast_is_pressure(label))
        return score;
    return score + (FCAST_BY_STANDARD_NAME * (label->standard_name != NULL) +
                    (is_level || fcast_is_usual_name(name, FCAST_PRESSURE) ? FCAST_BY_NAME : FCAST_BY_WORD)) /
                       2;
}

static int vertical_score(const fcast_table_column *column) {
    const fcast_label *label = &column->label;
    const char *name = fcast_leaf_name(label->name);
    const int labelled = labelled_score(label, FCAST_AS_VERTICAL);
    const int score = labelled + FCAST_BY_DIRECTION * (column->positive != 0) + pressure_score(column);
    if (column->axis == 'z')
        return score + FCAST_BY_AXIS;
    // CF also gives fluxes and velocities a direction.
    if (!fcast_is_pressure(label) && !units_allow(label, FCAST_AS_VERTICAL) &&
        !fcast_is_in_pressure_units(label))
        return labelled;
    if (score == 0 || fcast_has_word(name, sea_floor_words) ||
        fcast_mentions(label->standard_name, "sea_floor"))
        return 0;
    if (fcast_has_word(name, site_words) || fcast_is_terrain(column))
        return FCAST_AS_LAST_RESORT;
    if (score != FCAST_BY_WORD || !fcast_is_plain_vertical(name))
        return score;
    const bool is_samples_own =
        fcast_has_word(name, sample_words) ||
        (fcast_same_letters(name, "depth", strlen("depth")) && fcast_has_word(name, medium_words));
    return is_samples_own ? FCAST_BY_NAME + 1 : score + FCAST_BY_PLAIN_NAME;
}

// Units and names outrank the axis attribute, which files get wrong.
int fcast_axis_score(const fcast_table_column *column, fcast_axis_part part) {
    const fcast_label *label = &column->label;
    const int declared = FCAST_BY_AXIS * (column->axis == "xyz"[fcast_axis_of(part)]);
    if (!declared && fcast_has_word(label->name, statistic_words))
        return 0;
    if (part == FCAST_AS_LONGITUDE || part == FCAST_AS_LATITUDE)
        return fcast_is_angle(label, part) ? labelled_score(label, part) + declared : 0;
    if (fcast_is_angle(label, FCAST_AS_LONGITUDE) || fcast_is_angle(label, FCAST_AS_LATITUDE))
        return 0;
    if (part == FCAST_AS_VERTICAL)
        return vertical_score(column);
    return column->axis && !declared ? 0 : labelled_score(label, part) + declared;
}
