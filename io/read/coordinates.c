// Every column is scored for each part that it could play; the best that fit the variable win.
#include "io/read/coordinates.h"

#include "io/base/words.h"
#include "io/read/quality.h"
#include "src/space/metric.h"

#include <math.h>
#include <stdlib.h>

typedef enum part { LONGITUDE, LATITUDE, EASTING, NORTHING, VERTICAL, PARTS } part;

enum {
    // What a column says of itself.
    BY_WORD = 10,
    BY_DIRECTION = 20,
    BY_AXIS = 35,
    BY_UNITS = 40,
    BY_STANDARD_NAME = 40,
    BY_NAME = 50,
    // How it stands to the variable, or to the x that it would go with.
    FOR_DIMENSION = 10,
    FOR_VARYING = 60,
    FOR_ADJUSTED = 60,
    FOR_LISTED = 200,
    FOR_GROUP = 300,
    FOR_PARTNER = 400,
    FOR_NAMED = 10000
};

static const struct signs {
    const char *units, *standard_names, *names, *words;
    char axis;
} signs[PARTS] = {
    [LONGITUDE] = {"degrees_east degree_east degrees_E degree_E degreesE degreeE deg_E degE °E", "longitude",
                   "longitude lon long lng lons longitudes", "longitude lon lng", 'x'},
    [LATITUDE] = {"degrees_north degree_north degrees_N degree_N degreesN degreeN deg_N degN °N", "latitude",
                  "latitude lat lats latitudes", "latitude lat", 'y'},
    [EASTING] = {NULL, "projection_x_coordinate", "x easting eastings east",
                 "x easting east xpos posx xcoord xloc xc", 'x'},
    [NORTHING] = {NULL, "projection_y_coordinate", "y northing northings north",
                  "y northing north ypos posy ycoord yloc yc", 'y'},
    [VERTICAL] = {
        NULL,
        "depth altitude height height_above_mean_sea_level height_above_reference_ellipsoid "
        "depth_below_geoid geopotential_height",
        "z depth deph altitude alt height elevation elev",
        "z depth deph dep altitude alt height hgt elevation elev ele level lev zpos posz zcoord zloc zc",
        'z'}};

static const char pressure_names[] = "pressure pres press prs ctdprs plev";
static const char pressure_units[] =
    "dbar dbars decibar decibars db Pa hPa kPa mbar mb millibar millibars bar";
static const char degree_units[] = "degrees degree deg ° decimal_degrees dd";
static const char radian_units[] = "radians radian rad";
static const char statistic_words[] =
    "error err uncertainty accuracy std sd sigma sigfig sigfigs count bnds bounds";
static const char ground_words[] = "bottom btm seafloor floor seabed bathymetry";
static const char site_words[] = "station site reference ref deployment launch surface min max wave";

// ---- Scores ----

static bool is_pressure(const fcast_label *label) {
    return fcast_is_one_of(label->standard_name, "sea_water_pressure air_pressure") ||
           fcast_has_word(fcast_leaf_name(label->name), pressure_names);
}

// A word of the name is weak evidence, which units can refute: wind_x in m/s is no position.
static bool units_allow(const char *units, part role) {
    if (!units || fcast_metres_in(units) > 0)
        return true;
    return role != VERTICAL && (fcast_mentions(units, "deg °") || fcast_is_one_of(units, radian_units));
}

static int labelled_score(const fcast_label *label, part role) {
    const struct signs *sign = &signs[role];
    const char *name = fcast_leaf_name(label->name);
    int score = BY_UNITS * fcast_is_one_of(label->units, sign->units) +
                BY_STANDARD_NAME * fcast_is_one_of(label->standard_name, sign->standard_names);
    if (fcast_is_one_of(name, sign->names))
        score += BY_NAME;
    else if (fcast_has_word(name, sign->words) && units_allow(label->units, role))
        score += BY_WORD;
    return score;
}

static bool is_angle(const fcast_label *label, part role) {
    return labelled_score(label, role) > labelled_score(label, role == LONGITUDE ? LATITUDE : LONGITUDE);
}

// Pressure counts half, since it is as often a measurement.
static int vertical_score(const fcast_table_column *column) {
    const fcast_label *label = &column->label;
    const char *name = fcast_leaf_name(label->name);
    int score = labelled_score(label, VERTICAL) + BY_DIRECTION * (column->positive != 0);
    if (is_pressure(label))
        score += (BY_STANDARD_NAME * (label->standard_name != NULL) +
                  (fcast_is_one_of(name, pressure_names) ? BY_NAME : BY_WORD)) /
                 2;
    if (column->axis == 'z')
        return score + BY_AXIS;
    // CF also gives fluxes and velocities a direction.
    if (!is_pressure(label) && !units_allow(label->units, VERTICAL) &&
        !fcast_is_one_of(label->units, pressure_units))
        return labelled_score(label, VERTICAL);
    if (fcast_has_word(name, ground_words) || fcast_mentions(label->standard_name, "sea_floor"))
        return 0;
    return score > 0 && fcast_has_word(name, site_words) ? 1 : score;
}

// Units and names outrank the axis attribute, which files get wrong.
static int score_of(const fcast_table_column *column, part role) {
    const fcast_label *label = &column->label;
    const int declared = BY_AXIS * (column->axis == signs[role].axis);
    if (!declared && fcast_has_word(label->name, statistic_words))
        return 0;
    if (role == LONGITUDE || role == LATITUDE)
        return is_angle(label, role) ? labelled_score(label, role) + declared : 0;
    if (is_angle(label, LONGITUDE) || is_angle(label, LATITUDE))
        return 0;
    if (role == VERTICAL)
        return vertical_score(column);
    return column->axis && !declared ? 0 : labelled_score(label, role) + declared;
}

bool fcast_is_position(const fcast_table_column *column) {
    return column->axis || score_of(column, LONGITUDE) >= BY_UNITS ||
           score_of(column, LATITUDE) >= BY_UNITS || score_of(column, EASTING) >= BY_UNITS ||
           score_of(column, NORTHING) >= BY_UNITS;
}

typedef struct fcast_axis_candidate {
    size_t column;
    int scores[PARTS];
} candidate;

static void consider(fcast_axis_finder *finder, size_t index) {
    const fcast_table_column *column = &finder->table->columns[index];
    const bool eligible = column->kind == FCAST_COLUMN_NUMBER && !fcast_is_flag(column);
    candidate made = {.column = index};
    int total = 0;
    for (part role = 0; role < PARTS; role++) {
        const size_t named = finder->named[signs[role].axis - 'x'];
        if (named == index)
            made.scores[role] = FOR_NAMED * (1 + (score_of(column, role) > 0));
        else if (named == FCAST_NO_COLUMN && eligible && index != finder->named[0] &&
                 index != finder->named[1] && index != finder->named[2])
            made.scores[role] = score_of(column, role);
        total += made.scores[role];
    }
    if (total > 0)
        finder->candidates[finder->count++] = made;
}

static fcast_status find_named(const fcast_table *table, const char *name, int axis, size_t *column,
                               fcast_error *error) {
    const char option[] = {'-', '-', "xyz"[axis], '\0'};
    const fcast_status status = fcast_table_find(table, name, option, column, error);
    if (status != FCAST_OK && axis == 2 && strcmp(name, "none") == 0) {
        *column = FCAST_FLAT_COLUMN;
        return FCAST_OK;
    }
    if (status == FCAST_OK && table->columns[*column].kind == FCAST_COLUMN_TEXT)
        return fcast_fail(error, FCAST_ERROR_INPUT, "%s in %s holds text; give %s a variable of numbers",
                          name, table->path, option);
    return status;
}

fcast_status fcast_axis_finder_make(const fcast_table *table, const fcast_read_options *options,
                                    fcast_axis_finder *finder, fcast_error *error) {
    *finder = (fcast_axis_finder){.table = table, .wants_degrees = options->crs != NULL};
    for (int axis = 0; axis < 3; axis++) {
        finder->named[axis] = FCAST_NO_COLUMN;
        if (options->axes[axis])
            FCAST_TRY(find_named(table, options->axes[axis], axis, &finder->named[axis], error));
    }
    finder->candidates = calloc(table->column_count + 1, sizeof *finder->candidates);
    if (!finder->candidates)
        return fcast_out_of_memory(error, "the list of columns");
    for (size_t i = 0; i < table->column_count; i++)
        consider(finder, i);
    return FCAST_OK;
}

// ---- Choosing ----

static bool in_same_group(const char *a, const char *b) {
    const size_t length = (size_t)(fcast_leaf_name(a) - a);
    return length == (size_t)(fcast_leaf_name(b) - b) && strncmp(a, b, length) == 0;
}

static int affinity(const fcast_table_column *column, const fcast_table_column *variable) {
    const char *name = column->label.name, *listed = fcast_table_hint(variable, "coordinates");
    const bool is_listed = fcast_is_one_of(name, listed) || fcast_is_one_of(fcast_leaf_name(name), listed);
    // Argo's TEMP_ADJUSTED goes with PRES_ADJUSTED.
    const bool adjusted =
        fcast_has_word(name, "adjusted") && fcast_has_word(variable->label.name, "adjusted");
    return FOR_LISTED * is_listed + FOR_DIMENSION * column->is_dimension + FOR_ADJUSTED * adjusted +
           FOR_GROUP * in_same_group(name, variable->label.name);
}

// 0 where the candidate cannot play the part for this variable.
static int fitness(const fcast_axis_finder *finder, const candidate *option, part role, size_t variable) {
    const fcast_table *table = finder->table;
    const fcast_table_column *column = &table->columns[option->column];
    const int score = option->scores[role];
    if (score == 0 || score >= FOR_NAMED)
        return score;
    const int varying = FOR_VARYING * (column->size != 1);
    if (variable == FCAST_NO_COLUMN)
        return score + varying;
    if (!fcast_table_reaches(table, option->column, variable))
        return 0;
    return score + varying + affinity(column, &table->columns[variable]);
}

typedef struct choice {
    size_t column;
    int score;
} choice;

// The partner draws a column of a like name: precise_lon finds precise_lat.
static choice best_for(const fcast_axis_finder *finder, part role, size_t variable, size_t partner) {
    const fcast_table_column *columns = finder->table->columns;
    choice best = {FCAST_NO_COLUMN, 0};
    for (size_t i = 0; i < finder->count; i++) {
        const size_t column = finder->candidates[i].column;
        int score = fitness(finder, &finder->candidates[i], role, variable);
        if (score == 0 || (column == partner && score < FOR_NAMED))
            continue;
        if (partner != FCAST_NO_COLUMN && fcast_share_word(fcast_leaf_name(columns[column].label.name),
                                                           fcast_leaf_name(columns[partner].label.name)))
            score += FOR_PARTNER;
        if (score > best.score)
            best = (choice){column, score};
    }
    return best;
}

// Fills x and y of one kind, and returns how good a pair they are.
static int best_pair(const fcast_axis_finder *finder, part along, part across, size_t variable,
                     size_t pair[2]) {
    const choice x = best_for(finder, along, variable, finder->named[1]);
    const choice y = best_for(finder, across, variable, x.column);
    pair[0] = x.column;
    pair[1] = y.column;
    if (x.score == 0 || y.score == 0)
        return -(x.score + y.score == 0);
    return x.score + best_for(finder, across, variable, FCAST_NO_COLUMN).score;
}

bool fcast_find_axes(const fcast_axis_finder *finder, size_t variable, size_t axes[3]) {
    size_t planar[2];
    const int degrees = best_pair(finder, LONGITUDE, LATITUDE, variable, axes);
    const int lengths = best_pair(finder, EASTING, NORTHING, variable, planar);
    if (lengths > degrees && !(finder->wants_degrees && degrees > 0))
        memcpy(axes, planar, sizeof planar);
    axes[2] = finder->named[2];
    if (axes[2] == FCAST_NO_COLUMN)
        axes[2] = best_for(finder, VERTICAL, variable, FCAST_NO_COLUMN).column;
    return axes[0] != FCAST_NO_COLUMN && axes[1] != FCAST_NO_COLUMN && axes[2] != FCAST_NO_COLUMN;
}

static fcast_status refuse_axis(const fcast_table *table, size_t variable, int axis, fcast_error *error) {
    static const char *const wanted[] = {"longitude or x coordinate", "latitude or y coordinate",
                                         "vertical coordinate"};
    fcast_phrase names = {0};
    for (size_t i = 0; i < table->column_count; i++)
        if (i != variable && table->columns[i].kind != FCAST_COLUMN_TEXT &&
            !fcast_is_flag(&table->columns[i]) &&
            (variable == FCAST_NO_COLUMN || fcast_table_reaches(table, i, variable)))
            fcast_phrase_add(&names, table->columns[i].label.name);
    const bool has_variable = variable != FCAST_NO_COLUMN;
    return fcast_fail(error, FCAST_ERROR_INPUT, "found no %s%s%s in %s; name %s; the candidates are: %s",
                      wanted[axis], has_variable ? " for " : "",
                      has_variable ? table->columns[variable].label.name : "", table->path,
                      axis == 2 ? "it with --z, or give --z none for samples on one level"
                                : "the coordinates with --x, --y and --z",
                      names.count ? names.text : "none");
}

static fcast_phrase rivals_of(const fcast_axis_finder *finder, size_t variable, const size_t axes[3]) {
    fcast_phrase names = {0};
    for (size_t i = 0; i < finder->count; i++) {
        const candidate *option = &finder->candidates[i];
        bool fits = false;
        for (part role = 0; role < PARTS; role++)
            fits |= fitness(finder, option, role, variable) > 0;
        if (fits && finder->table->columns[option->column].size != 1 && option->column != variable &&
            option->column != axes[0] && option->column != axes[1] && option->column != axes[2])
            fcast_phrase_add(&names, finder->table->columns[option->column].label.name);
    }
    return names;
}

static void announce(const fcast_axis_finder *finder, size_t variable, const size_t axes[3]) {
    const fcast_table *table = finder->table;
    const char *names[3];
    for (int axis = 0; axis < 3; axis++)
        names[axis] = axes[axis] == FCAST_FLAT_COLUMN ? "none" : table->columns[axes[axis]].label.name;
    const fcast_phrase rivals = rivals_of(finder, variable, axes);
    if (memcmp(axes, finder->named, sizeof finder->named) != 0)
        fcast_note(table->monitor, "coordinates: x = %s, y = %s, z = %s%s%s%s", names[0], names[1], names[2],
                   rivals.count ? " (--x, --y and --z choose others: " : "", rivals.text,
                   rivals.count ? ")" : "");
    for (int axis = 0; axis < 2; axis++) {
        const char declared = table->columns[axes[axis]].axis;
        if (declared && declared != "xy"[axis] && finder->named[axis] == FCAST_NO_COLUMN) {
            fcast_warn(table->monitor,
                       "%s declares %s as its %c axis, against its name or units; it is taken as %c, and --x "
                       "and --y override that",
                       table->path, names[axis], declared, "xy"[axis]);
            return;
        }
    }
}

fcast_status fcast_choose_axes(const fcast_axis_finder *finder, size_t variable, size_t axes[3],
                               fcast_error *error) {
    fcast_find_axes(finder, variable, axes);
    for (int axis = 0; axis < 3; axis++)
        if (axes[axis] == FCAST_NO_COLUMN)
            return refuse_axis(finder->table, variable, axis, error);
    announce(finder, variable, axes);
    return FCAST_OK;
}

// ---- What the chosen columns mean ----

static bool declares_angle(const fcast_label *label) {
    return fcast_is_one_of(label->units, signs[LONGITUDE].units) ||
           fcast_is_one_of(label->units, signs[LATITUDE].units) ||
           fcast_is_one_of(label->units, degree_units) || fcast_is_one_of(label->units, radian_units);
}

static bool may_be_angle(const fcast_label *label) {
    const bool named = is_angle(label, LONGITUDE) || is_angle(label, LATITUDE);
    return declares_angle(label) || (named && fcast_metres_in(label->units) == 0);
}

// Judged on a few thousand rows, evenly spread.
static bool mostly_on_earth(const double *longitudes, const double *latitudes, size_t count) {
    size_t on = 0, off = 0;
    for (size_t i = 0; i < count; i += count / 4096 + 1)
        if (isfinite(longitudes[i]) && isfinite(latitudes[i]))
            ++*(fcast_is_on_earth(longitudes[i], latitudes[i]) ? &on : &off);
    return on >= off;
}

static void to_degrees(fcast_column *axis, size_t count) {
    if (!fcast_is_one_of(axis->label.units, radian_units))
        return;
    for (size_t i = 0; i < count; i++)
        axis->data[i] *= 180 / M_PI;
    axis->storage = FCAST_FLOAT64;
}

static fcast_status label_angle(fcast_label *label, const char *units, const char *standard_name,
                                fcast_error *error) {
    fcast_label made = {0};
    const fcast_status status =
        fcast_label_set(&made, label->name, units, standard_name, label->long_name, error);
    fcast_label_free(label);
    *label = made;
    return status;
}

static fcast_status interpret_horizontal(const fcast_table *table, fcast_samples *samples,
                                         fcast_error *error) {
    fcast_column *x = &samples->axes[0], *y = &samples->axes[1];
    if (!may_be_angle(&x->label) || !may_be_angle(&y->label))
        return FCAST_OK;
    to_degrees(x, samples->count);
    to_degrees(y, samples->count);
    const bool possible = mostly_on_earth(x->data, y->data, samples->count);
    if (!possible && mostly_on_earth(y->data, x->data, samples->count))
        fcast_warn(table->monitor, "in %s, %s passes 90 degrees; if it is the longitude, give --x %s --y %s",
                   table->path, y->label.name, y->label.name, x->label.name);
    else if (possible && is_angle(&x->label, LATITUDE))
        fcast_warn(table->monitor, "%s is taken as the longitude, as --x asks, though %s calls it a latitude",
                   x->label.name, table->path);
    if (!possible && !declares_angle(&x->label) && !declares_angle(&y->label)) {
        fcast_warn(table->monitor,
                   "in %s, %s and %s cannot be degrees, so they are taken as plain x and y; if their unit is "
                   "not that of z, give --stretch",
                   table->path, x->label.name, y->label.name);
        return FCAST_OK;
    }
    samples->geographic = true;
    FCAST_TRY(label_angle(&x->label, "degrees_east", "longitude", error));
    return label_angle(&y->label, "degrees_north", "latitude", error);
}

static bool points_down(const fcast_table *table, const fcast_table_column *column, const double *z,
                        size_t count) {
    const fcast_label *label = &column->label;
    if (column->positive != 0)
        return column->positive < 0;
    if (is_pressure(label) || fcast_is_one_of(label->units, pressure_units))
        return true;
    if (!fcast_mentions(fcast_leaf_name(label->name), "depth") && !fcast_has_word(label->name, "deph dep") &&
        !fcast_has_word(label->standard_name, "depth") && !fcast_has_word(label->long_name, "depth"))
        return false;
    const fcast_summary depths = fcast_summarise(z, count);
    if (depths.count == 0 || depths.max > 0 || depths.min == 0)
        return true;
    fcast_note(table->monitor, "%s is never positive, so it is taken to grow upward", label->name);
    return false;
}

fcast_status fcast_interpret_axes(const fcast_table *table, const size_t axes[3], fcast_samples *samples,
                                  fcast_error *error) {
    samples->z_down = axes[2] != FCAST_FLAT_COLUMN &&
                      points_down(table, &table->columns[axes[2]], samples->axes[2].data, samples->count);
    return interpret_horizontal(table, samples, error);
}
