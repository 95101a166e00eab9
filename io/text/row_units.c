#include "io/text/row_units.h"

#include "io/base/words.h"
#include "io/text/columns.h"
#include "src/data/units.h"

#include <math.h>

enum { NO_UNIT = FCAST_MAX_ROW_UNITS };

// The units that rows with a value have, and how each becomes the common one.
typedef struct census {
    size_t rows[FCAST_MAX_ROW_UNITS + 1];
    double scale[FCAST_MAX_ROW_UNITS + 1], offset[FCAST_MAX_ROW_UNITS + 1];
    fcast_phrase names;
    const char *commonest;
} census;

void fcast_row_units_take(fcast_row_units *units, size_t row, fcast_cell cell) {
    units->of_row[row] = NO_UNIT;
    if (fcast_cell_is_missing(cell))
        return;
    const fcast_cell_text name = fcast_cell_as_text(cell);
    size_t i = 0;
    while (i < units->count && strcmp(units->names[i].text, name.text) != 0)
        i++;
    if (i == units->count && i < FCAST_MAX_ROW_UNITS)
        units->names[units->count++] = name;
    units->has_more |= i == FCAST_MAX_ROW_UNITS;
    units->of_row[row] = (uint8_t)i;
}

// Lengths become metres where any row has those. A tie goes by the alphabet, so that the order of the rows
// decides nothing.
static census take_census(const fcast_row_units *units, const double *values, size_t rows) {
    census found = {.scale[NO_UNIT] = 1};
    size_t most = 0;
    for (size_t row = 0; row < rows; row++)
        found.rows[units->of_row[row]] += isnan(values[row]) ? 0 : 1;
    for (size_t i = 0; i < units->count; i++) {
        const char *name = units->names[i].text;
        if (found.rows[i] == 0)
            continue;
        fcast_phrase_add(&found.names, name);
        const size_t weight = fcast_metres_in(name) == 1 ? SIZE_MAX : found.rows[i];
        if (!found.commonest || weight > most || (weight == most && strcmp(name, found.commonest) < 0)) {
            found.commonest = name;
            most = weight;
        }
    }
    return found;
}

static bool relate(const fcast_row_units *units, const char *common, census *found) {
    bool related = !units->has_more;
    for (size_t i = 0; i < units->count && related; i++)
        related = found->rows[i] == 0 ||
                  fcast_units_convert(units->names[i].text, common, &found->scale[i], &found->offset[i]);
    return related;
}

fcast_status fcast_row_units_apply(const fcast_row_units *units, fcast_table *table, size_t column,
                                   bool is_filtered, double *values, size_t rows, fcast_error *error) {
    const fcast_recipe *recipe = fcast_recipe_of(table, column);
    fcast_label *label = &table->columns[column].label;
    const char *source = table->columns[recipe->parts[FCAST_PART_UNIT]].label.name;
    census found = take_census(units, values, rows);
    if (!found.commonest || (found.names.count > 1 && is_filtered) ||
        (found.names.count == 1 && !recipe->owns_unit))
        return FCAST_OK;
    const char *common = label->units ? label->units : found.commonest;
    if (!recipe->owns_unit || !relate(units, common, &found)) {
        fcast_warn(
            table->monitor,
            "%s: the rows of %s differ in %s (%s), and are not converted; if those are its units, keep "
            "one with --where '%s==%s'",
            table->path, label->name, source, found.names.text, source, found.commonest);
        return FCAST_OK;
    }
    for (size_t row = 0; row < rows; row++)
        if (!isnan(values[row]))
            values[row] = values[row] * found.scale[units->of_row[row]] + found.offset[units->of_row[row]];
    if (found.names.count > 1)
        fcast_warn(
            table->monitor,
            "%s: %s has several units (%s), and is converted to %s; --where '%s==%s' keeps just those rows",
            table->path, label->name, found.names.text, common, source, found.commonest);
    if (found.names.count > 1 && found.rows[NO_UNIT] > 0)
        fcast_warn(table->monitor, "%s: %zu rows of %s have no unit, and are taken to be in %s", table->path,
                   found.rows[NO_UNIT], label->name, common);
    return fcast_text_set(&label->units, common, error);
}
