#include "io/base/vocabulary.h"
#include "io/base/words.h"
#include "io/text/links.h"

static const char unit_words[] = "unit units uom einheit";
// What the name of a unit's column may add without naming its subject.
static const char bare_words[] =
    "unit units uom einheit of measure measurement code cd name result value std "
    "standard reported";

static bool is_value(const fcast_table_column *column) {
    return column->kind == FCAST_COLUMN_NUMBER &&
           fcast_quantity_named(column->label.name) == FCAST_NO_POSITION;
}

// Whether the column has each word of the unit's name that says what it is the unit of: "depth" of
// "depth_unit", "Activity Depth Height" of "ActivityDepthHeightMeasure/MeasureUnitCode".
static bool is_subject(const fcast_table_column *column, const char *unit) {
    for (size_t length; (length = fcast_next_word(&unit)) > 0; unit += length) {
        char word[sizeof(fcast_cell_text)];
        snprintf(word, sizeof word, "%.*s", (int)length, unit);
        if (!fcast_is_one_of(word, bare_words) && !fcast_has_word(column->label.name, word))
            return false;
    }
    return column->kind == FCAST_COLUMN_NUMBER;
}

// A column called just "unit" goes with one called "value", or else with the nearest variable before it, or
// else after it.
static size_t owner_of_bare(const fcast_table *table, size_t width, size_t unit) {
    size_t best = FCAST_NO_COLUMN, least = SIZE_MAX;
    for (size_t i = 0; i < width; i++) {
        if (!is_value(&table->columns[i]))
            continue;
        const size_t distance =
            (i < unit ? unit - i : width + i - unit) +
            (fcast_has_word(table->columns[i].label.name, FCAST_VALUE_WORDS) ? 0 : 2 * width);
        best = distance < least ? i : best;
        least = distance < least ? distance : least;
    }
    return best;
}

static void link_unit(fcast_table *table, size_t width, size_t unit) {
    const char *name = table->columns[unit].label.name;
    fcast_cell_text stem; // a repeated heading has gained its column's number
    snprintf(stem.text, sizeof stem.text, "%.*s", (int)strcspn(name, "0123456789"), name);
    const bool is_bare = fcast_has_only_words(stem.text, bare_words);
    const size_t owner = is_bare ? owner_of_bare(table, width, unit) : FCAST_NO_COLUMN;
    const bool owner_is_named =
        owner != FCAST_NO_COLUMN && fcast_has_word(table->columns[owner].label.name, FCAST_VALUE_WORDS);
    for (size_t i = 0; i < width; i++) {
        fcast_recipe *recipe = fcast_recipe_of(table, i);
        const fcast_table_column *column = &table->columns[i];
        const bool owns = is_bare ? i == owner : is_subject(column, name);
        if (recipe->owns_unit || recipe->origin != FCAST_FROM_NUMBER)
            continue;
        if (owns || (is_bare && !owner_is_named && is_value(column) && !column->label.units)) {
            recipe->parts[FCAST_PART_UNIT] = unit;
            recipe->owns_unit = owns;
        }
    }
}

static bool is_length(const fcast_table_column *column) {
    const fcast_quantity named = fcast_quantity_named(column->label.name);
    return column->kind == FCAST_COLUMN_NUMBER && named >= FCAST_EASTING && named != FCAST_PRESSURE;
}

// A column of lengths that follows coordinates is theirs: that of all three where z follows x and y.
static bool link_lengths(fcast_table *table, const fcast_tally *seen, size_t unit) {
    if (unit == 0 || seen->words == 0 || seen->lengths < seen->words ||
        !is_length(&table->columns[unit - 1]) ||
        !fcast_has_only_words(table->columns[unit].label.name, bare_words))
        return false;
    const bool is_alone = fcast_quantity_named(table->columns[unit - 1].label.name) == FCAST_DEPTH;
    for (size_t i = unit; i > 0 && is_length(&table->columns[i - 1]) && (i == unit || !is_alone); i--) {
        fcast_recipe_of(table, i - 1)->parts[FCAST_PART_UNIT] = unit;
        fcast_recipe_of(table, i - 1)->owns_unit = true;
    }
    return true;
}

void fcast_link_units(fcast_table *table, const fcast_tally *seen) {
    enum { MOST_UNIT_COLUMNS = 256 }; // each is compared with every column
    const size_t width = ((const fcast_text_reader *)table->state)->layout.width;
    for (size_t i = 0, found = 0; i < width && found < MOST_UNIT_COLUMNS; i++)
        if (table->columns[i].kind == FCAST_COLUMN_TEXT &&
            fcast_has_word(table->columns[i].label.name, unit_words)) {
            if (!link_lengths(table, &seen[i], i))
                link_unit(table, width, i);
            found++;
        }
}
