#include "io/base/vocabulary.h"
#include "io/base/words.h"
#include "io/text/columns.h"
#include "io/text/links.h"

static const struct angle_kind {
    const char *stem, *hemispheres, *units;
    double most;
} kinds[2] = {{"lon", "EW", "degrees_east", 360}, {"lat", "NS", "degrees_north", 90}};

static const char hemisphere_words[] = "h hem hemi hemisph hemisphere dir direction ref ind indicator sign "
                                       "card cardinal ns ew we n s e w or north south east west gps";

// What a column's name, or its units, may say once "lat" or "longitude" is taken out.
static const char *const part_words[FCAST_CELL_PARTS] = {
    [FCAST_PART_MINUTE] = "m min mins minute minutes mm arcmin dec decimal decmin",
    [FCAST_PART_SECOND] = "s sec secs second seconds ss arcsec dec decimal",
    [FCAST_PART_HEMISPHERE] = hemisphere_words};
static const char *const part_units[FCAST_CELL_PARTS] = {[FCAST_PART_MINUTE] = "min mins minutes arcmin ' ′",
                                                         [FCAST_PART_SECOND] =
                                                             "sec secs seconds arcsec '' ″"};
static const char degree_words[] = "d deg degs degree degrees dd";

// The systems of longitude and latitude that points usually name.
static const double geographic_srids[] = {4326, 4979, 4269, 4267, 4258, 4283, 7844, 4167, 4674, 4612, 4490};

// ---- Names ----

// The name without its word for the angle: "LatMin" and "latitude_min" leave "Min" and "_min".
static fcast_cell_text without_angle(const char *name, const struct angle_kind *kind, bool *had_it) {
    static const char *const spellings[] = {"longitude", "latitude", "long", "lon", "lat"};
    fcast_cell_text rest;
    for (size_t i = 0; i < sizeof spellings / sizeof *spellings; i++)
        for (const char *at = name; *at && fcast_same_letters(spellings[i], kind->stem, 3); at++)
            if (fcast_same_letters(at, spellings[i], strlen(spellings[i]))) {
                snprintf(rest.text, sizeof rest.text, "%.*s %s", (int)(at - name), name,
                         at + strlen(spellings[i]));
                *had_it = true;
                return rest;
            }
    snprintf(rest.text, sizeof rest.text, "%s", name);
    *had_it = false;
    return rest;
}

static bool holds_hemispheres(const fcast_tally *seen, const struct angle_kind *kind) {
    const size_t letters = kind == &kinds[0] ? seen->east_west : seen->north_south;
    return seen->angles == 0 && 2 * letters > seen->words + seen->numbers + seen->others;
}

// A marker for a missing value may be among minutes, but lat_m may be in metres.
static bool holds_part(const fcast_tally *seen, const char *name, const struct angle_kind *kind,
                       fcast_cell_part part) {
    if (part == FCAST_PART_HEMISPHERE)
        return holds_hemispheres(seen, kind);
    return seen->numbers > seen->words + seen->others &&
           ((seen->least > -60 && seen->most <= 60) || fcast_mentions(name, "min sec"));
}

// A part that does not name its angle, as "Min" does not, must be the column `next`. A hemisphere's letters
// name it well enough.
static size_t find_part(const fcast_table *table, const fcast_tally *seen, const struct angle_kind *kind,
                        fcast_cell_part part, size_t next) {
    const size_t width = ((const fcast_text_reader *)table->state)->layout.width;
    for (size_t step = 0; step < width; step++) {
        const size_t i = (next + step) % width;
        if (!holds_part(&seen[i], table->columns[i].label.name, kind, part))
            continue;
        const fcast_label *label = &table->columns[i].label;
        bool names_angle;
        fcast_cell_text rest = without_angle(label->name, kind, &names_angle);
        if (step == 0) // a repeated heading has gained its column's number
            rest.text[strcspn(rest.text, "0123456789")] = '\0';
        if (names_angle && (part == FCAST_PART_HEMISPHERE || fcast_is_one_of(label->units, part_units[part])))
            return i;
        const bool is_plain_hemisphere = part == FCAST_PART_HEMISPHERE && !fcast_mentions(rest.text, "dir");
        if (fcast_has_only_words(rest.text, part_words[part]) &&
            (names_angle || step == 0 || is_plain_hemisphere))
            return i;
    }
    return FCAST_NO_COLUMN;
}

static bool is_degrees(const fcast_table *table, size_t column, const struct angle_kind *kind) {
    const fcast_recipe *recipe = fcast_recipe_of(table, column);
    if (table->columns[column].kind != FCAST_COLUMN_NUMBER || recipe->origin != FCAST_FROM_NUMBER)
        return false;
    bool names_angle;
    const fcast_cell_text rest = without_angle(table->columns[column].label.name, kind, &names_angle);
    return (recipe->hemispheres && recipe->hemispheres[0] == kind->hemispheres[0]) ||
           (names_angle && fcast_has_only_words(rest.text, degree_words));
}

// Beside lat_max, lat_min is the least latitude.
static bool has_maximum(const fcast_table *table, const struct angle_kind *kind) {
    for (size_t i = 0; i < table->column_count; i++)
        if (fcast_mentions(table->columns[i].label.name, kind->stem) &&
            fcast_mentions(table->columns[i].label.name, "max"))
            return true;
    return false;
}

// ---- Angles ----

// Returns the column after the last of them.
static size_t link_minutes(fcast_table *table, const fcast_tally *seen, size_t column,
                           const struct angle_kind *kind) {
    size_t next = column + 1;
    if (seen[column].has_fraction || seen[column].angles > 0 || has_maximum(table, kind))
        return next;
    for (fcast_cell_part part = FCAST_PART_MINUTE; part <= FCAST_PART_SECOND; part++) {
        const size_t found = find_part(table, seen, kind, part, next);
        if (found == FCAST_NO_COLUMN || found == column)
            break;
        fcast_recipe_of(table, column)->parts[part] = found;
        table->columns[found].kind = FCAST_COLUMN_AUXILIARY;
        next = found + 1;
    }
    return next;
}

// A column that seems to give the side in some other way, as "SW" or -1 does.
static bool may_give_side(const char *name, const fcast_tally *seen, const struct angle_kind *kind) {
    const struct angle_kind *other = &kinds[kind == &kinds[0]];
    if (fcast_mentions(name, kind->stem))
        return fcast_has_word(name, "sign dir direction hem hemi hemisphere");
    return fcast_has_word(name, "hemisphere quadrant") && !fcast_mentions(name, other->stem) &&
           !holds_hemispheres(seen, other);
}

// Letters that follow the angle under no heading are its hemisphere. Under another heading, they may be.
static fcast_status link_hemisphere(fcast_table *table, const fcast_tally *seen, size_t column, size_t next,
                                    const struct angle_kind *kind, fcast_error *error) {
    const size_t width = ((const fcast_text_reader *)table->state)->layout.width;
    size_t *letters = &fcast_recipe_of(table, column)->parts[FCAST_PART_HEMISPHERE];
    *letters = find_part(table, seen, kind, FCAST_PART_HEMISPHERE, next);
    for (size_t i = 0; i < width && *letters == FCAST_NO_COLUMN; i++) {
        const char *name = table->columns[i].label.name;
        const bool follows = i == next && holds_hemispheres(&seen[i], kind);
        if (follows && fcast_same_letters(name, "column", strlen("column")))
            *letters = i;
        else if (i != column && seen[column].least >= 0 && (follows || may_give_side(name, &seen[i], kind)))
            return fcast_text_doubt(
                table, column, error,
                "is taken as it stands, without %s; if that gives its side, write %c or %c "
                "in a column called %s_hemisphere",
                name, kind->hemispheres[0], kind->hemispheres[1], kind->stem);
    }
    return FCAST_OK;
}

static fcast_status link_angle(fcast_table *table, const fcast_tally *seen, size_t column,
                               const struct angle_kind *kind, fcast_error *error) {
    fcast_recipe *recipe = fcast_recipe_of(table, column);
    fcast_label *label = &table->columns[column].label;
    const size_t next = link_minutes(table, seen, column, kind);
    FCAST_TRY(link_hemisphere(table, seen, column, next, kind, error));
    fcast_phrase parts = {0};
    for (size_t part = 0; part < FCAST_CELL_PARTS; part++)
        if (recipe->parts[part] != FCAST_NO_COLUMN)
            fcast_phrase_add(&parts, table->columns[recipe->parts[part]].label.name);
    recipe->is_packed = fcast_mentions(label->units, "ddmm.") && next == column + 1;
    if (parts.count > 0)
        fcast_note(table->monitor, "%s: %s is completed by %s", table->path, label->name, parts.text);
    else if (!recipe->is_packed)
        return FCAST_OK;
    recipe->origin = FCAST_FROM_ANGLE_PARTS;
    recipe->hemispheres = kind->hemispheres;
    const bool heading_has_side = recipe->parts[FCAST_PART_HEMISPHERE] == FCAST_NO_COLUMN &&
                                  fcast_hemisphere_named(label->name, label->units);
    return heading_has_side ? FCAST_OK : fcast_text_set(&label->units, kind->units, error);
}

static const struct angle_kind *kind_of(const fcast_recipe *recipe) {
    return &kinds[recipe->hemispheres[0] == 'N'];
}

static bool may_be_packed(const fcast_recipe *recipe, const fcast_tally *seen) {
    return recipe->origin == FCAST_FROM_ANGLE_PARTS && !recipe->is_packed &&
           recipe->parts[FCAST_PART_MINUTE] == FCAST_NO_COLUMN && !seen->passes_sixty && seen->least >= 0 &&
           seen->most <= 100 * kind_of(recipe)->most;
}

// Receivers write 48°07.038' as 4807.038, beside its hemisphere. A longitude near Greenwich shows no sign of
// that, so either angle speaks for both.
static fcast_status unpack_receiver_angles(fcast_table *table, const fcast_tally *seen, size_t width,
                                           fcast_error *error) {
    bool is_packed = false;
    for (size_t i = 0; i < width; i++)
        is_packed |= may_be_packed(fcast_recipe_of(table, i), &seen[i]) &&
                     seen[i].least > kind_of(fcast_recipe_of(table, i))->most;
    for (size_t i = 0; i < width && is_packed; i++)
        if (may_be_packed(fcast_recipe_of(table, i), &seen[i])) {
            fcast_recipe_of(table, i)->is_packed = true;
            FCAST_TRY(
                fcast_text_doubt(table, i, error,
                                 "is read as degrees and minutes run together, as in 4807.038; (ddmm.mm) in "
                                 "its heading confirms that, or else save it in decimal degrees"));
        }
    return FCAST_OK;
}

// The letters in a column's own cells say what it is, whatever its heading does.
static fcast_status label_lettered(fcast_table *table, const fcast_tally *seen, size_t column,
                                   fcast_error *error) {
    const struct angle_kind *kind = &kinds[seen->north_south > seen->east_west];
    if (seen->angles == 0 || seen->north_south + seen->east_west == 0 ||
        table->columns[column].kind != FCAST_COLUMN_NUMBER)
        return FCAST_OK;
    fcast_recipe_of(table, column)->hemispheres = kind->hemispheres;
    return fcast_text_set(&table->columns[column].label.units, kind->units, error);
}

// ---- Points ----

static fcast_status add_coordinate(fcast_table *table, size_t cell, int axis, const char *name,
                                   const char *units, fcast_error *error) {
    FCAST_TRY(fcast_text_add(table, name, units, NULL, error));
    fcast_recipe *recipe = fcast_recipe_of(table, table->column_count - 1);
    recipe->origin = FCAST_FROM_POINT;
    recipe->cell = cell;
    recipe->axis = axis;
    return FCAST_OK;
}

// Without a system, small numbers may be degrees or metres. They are offered as both, and plain by default.
static fcast_status add_horizontal(fcast_table *table, const fcast_tally *seen, size_t cell,
                                   fcast_error *error) {
    bool is_geographic = false;
    for (size_t i = 0; i < sizeof geographic_srids / sizeof *geographic_srids; i++)
        is_geographic |= seen->srid == geographic_srids[i];
    const bool is_open = seen->srid == 0 && !seen->leaves_the_earth;
    const bool wants_degrees = is_geographic || (is_open && table->options && table->options->crs);
    for (int axis = 0; axis < 2 && !wants_degrees; axis++)
        FCAST_TRY(add_coordinate(table, cell, axis, axis ? "y" : "x", NULL, error));
    if (is_open && !wants_degrees && !(table->options && table->options->axes[0]))
        FCAST_TRY(
            fcast_text_doubt(table, table->column_count - 2, error,
                             "and y come from %s, which names no system, and are taken as lengths; if they "
                             "are degrees, give --x lon --y lat",
                             table->columns[cell].label.name));
    for (int axis = 0; axis < 2 && (wants_degrees || is_open); axis++) {
        FCAST_TRY(add_coordinate(table, cell, axis, kinds[axis].stem, kinds[axis].units, error));
        if (!wants_degrees)
            table->columns[table->column_count - 1].kind = FCAST_COLUMN_AUXILIARY;
    }
    return FCAST_OK;
}

static bool has_column_of(const fcast_table *table, fcast_quantity quantity) {
    for (size_t i = 0; i < table->column_count; i++)
        if (table->columns[i].kind == FCAST_COLUMN_NUMBER &&
            fcast_is_usual_name(table->columns[i].label.name, quantity))
            return true;
    return false;
}

// Coordinates that have columns of their own are not added again.
static fcast_status link_points(fcast_table *table, const fcast_tally *seen, size_t cell,
                                fcast_error *error) {
    if (!(has_column_of(table, FCAST_LONGITUDE) && has_column_of(table, FCAST_LATITUDE)) &&
        !(has_column_of(table, FCAST_EASTING) && has_column_of(table, FCAST_NORTHING)))
        FCAST_TRY(add_horizontal(table, seen, cell, error));
    if (seen->has_z && fcast_text_column(table, "z") == FCAST_NO_COLUMN)
        FCAST_TRY(add_coordinate(table, cell, 2, "z", NULL, error));
    return FCAST_OK;
}

fcast_status fcast_link_positions(fcast_table *table, const fcast_tally *seen, fcast_error *error) {
    const size_t width = ((const fcast_text_reader *)table->state)->layout.width;
    for (size_t i = 0; i < width; i++) {
        FCAST_TRY(label_lettered(table, &seen[i], i, error));
        for (int axis = 0; axis < 2; axis++)
            if (is_degrees(table, i, &kinds[axis]))
                FCAST_TRY(link_angle(table, seen, i, &kinds[axis], error));
    }
    FCAST_TRY(unpack_receiver_angles(table, seen, width, error));
    for (size_t i = 0; i < width; i++)
        if (table->columns[i].kind == FCAST_COLUMN_TEXT && seen[i].points > seen[i].others)
            return link_points(table, &seen[i], i, error);
    return FCAST_OK;
}
