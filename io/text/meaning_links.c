// Columns that no recipe uses, but that can change what the numbers beside them mean from row to row.
#include "io/base/vocabulary.h"
#include "io/base/words.h"
#include "io/text/columns.h"
#include "io/text/links.h"

typedef enum subject { VALUE, EASTING, VERTICAL } subject;

// A name must have one of the `words`, and nothing but those and the `others`.
static const struct {
    const char *words, *others;
    subject of;
    const char *mixture;
} switches[] = {
    {"parameter param variable analyte characteristic determinand quantity pollutant element substance "
     "compound",
     "name code cd id", VALUE, "several quantities"},
    {"zone utmzone epsg srid crs projection", "utm mga code number no", EASTING, "several map projections"},
    {"datum", "vertical vert elevation elev height alt altitude depth z cd code", VERTICAL,
     "several datums"}};

static bool is_subject(const fcast_table_column *column, subject of) {
    const char *name = column->label.name;
    if (column->kind != FCAST_COLUMN_NUMBER || fcast_table_hint(column, FCAST_HINT_DOUBT))
        return false;
    if (of == VALUE)
        return fcast_has_word(name, FCAST_VALUE_WORDS);
    return of == VERTICAL ? fcast_is_plain_vertical(name) : fcast_quantity_named(name) == FCAST_EASTING;
}

static bool is_filtered(const fcast_table *table, const char *name) {
    for (size_t i = 0; table->options && i < table->options->filter_count; i++)
        if (fcast_share_word(table->options->filters[i], name))
            return true;
    return false;
}

// "Zone" is a geologist's word too, so it needs eastings that could be UTM's; and "Datum" is German for date.
static bool is_plausible(const fcast_table_column *column, const fcast_tally *subject_seen, subject of) {
    if (of == EASTING && fcast_is_one_of(column->label.name, "zone"))
        return subject_seen->least > 1e5 && subject_seen->most < 9e5;
    return column->kind != FCAST_COLUMN_TIME && !fcast_table_hint(column, FCAST_HINT_PART_OF_TIME);
}

static fcast_status link_switch(fcast_table *table, const fcast_tally *seen, size_t width, size_t column,
                                fcast_error *error) {
    const char *name = table->columns[column].label.name;
    for (size_t k = 0; k < sizeof switches / sizeof *switches; k++) {
        char allowed[256];
        snprintf(allowed, sizeof allowed, "%s %s", switches[k].words, switches[k].others);
        if (!fcast_has_word(name, switches[k].words) || !fcast_has_only_words(name, allowed) ||
            is_filtered(table, name))
            continue;
        for (size_t i = 0; i < width; i++)
            if (i != column && is_subject(&table->columns[i], switches[k].of) &&
                is_plausible(&table->columns[column], &seen[i], switches[k].of))
                FCAST_TRY(fcast_text_doubt(
                    table, i, error, "may mix %s, since its rows differ in %s; --where '%s==VALUE' keeps one",
                    switches[k].mixture, name, name));
    }
    return FCAST_OK;
}

// Laboratories write "<" beside a limit of detection, which stands where the reading would.
static fcast_status link_limit_sign(fcast_table *table, size_t width, size_t column, fcast_error *error) {
    const char *name = table->columns[column].label.name;
    for (size_t i = column > 0 ? column - 1 : 1; i <= column + 1 && i < width && !is_filtered(table, name);
         i += 2)
        if (table->columns[i].kind == FCAST_COLUMN_NUMBER &&
            fcast_quantity_named(table->columns[i].label.name) == FCAST_NO_POSITION)
            FCAST_TRY(
                fcast_text_doubt(table, i, error,
                                 "stands beside %s, whose < or > marks a limit rather than a reading; those "
                                 "rows count as they stand, so remove them if that is wrong",
                                 name));
    return FCAST_OK;
}

fcast_status fcast_link_meanings(fcast_table *table, const fcast_tally *seen, fcast_error *error) {
    const size_t width = ((const fcast_text_reader *)table->state)->layout.width;
    for (size_t i = 0; i < width; i++) {
        if (seen[i].labels_differ || seen[i].least < seen[i].most)
            FCAST_TRY(link_switch(table, seen, width, i, error));
        if (seen[i].has_limit_sign && table->columns[i].kind == FCAST_COLUMN_TEXT)
            FCAST_TRY(link_limit_sign(table, width, i, error));
    }
    return FCAST_OK;
}
