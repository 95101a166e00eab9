// A bottle file's DEPTH is the sea floor's and a borehole's Elevation is its collar's, and no name says so.
// The rows do: such a column has one value at each place, while the samples there spread along another.
#include "io/base/vocabulary.h"
#include "io/base/words.h"
#include "io/text/links.h"
#include "src/base/random.h"
#include "src/data/units.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_VERTICALS = 8, MOST_HORIZONTALS = 8, LEAST_COLUMNS = 5 }; // x, y, two verticals and a value

// A moored sensor's pressure wavers about its one depth, by far less than this share of it.
static const double least_spread = 0.2;

typedef struct row {
    uint64_t place;
    double verticals[MOST_VERTICALS];
} row;

typedef struct stations {
    size_t horizontals[MOST_HORIZONTALS], horizontal_count;
    size_t verticals[MOST_VERTICALS], vertical_count;
    row *rows;
    size_t count;
} stations;

static bool is_vertical(const fcast_label *label) {
    return fcast_is_plain_vertical(label->name) || fcast_is_one_of(label->name, "from to");
}

static bool is_sea_pressure(const fcast_label *label) {
    return fcast_quantity_named(label->name) == FCAST_PRESSURE &&
           (label->units ? fcast_is_one_of(label->units, "dbar dbars db decibar decibars")
                         : fcast_mentions(label->name, "ctd"));
}

static bool list_columns(const fcast_table *table, size_t width, stations *self) {
    size_t numbers = 0;
    for (size_t i = 0; i < table->column_count; i++) {
        const fcast_table_column *column = &table->columns[i];
        if (column->kind != FCAST_COLUMN_NUMBER)
            continue;
        const fcast_quantity named = fcast_quantity_named(column->label.name);
        const size_t cell = fcast_recipe_of(table, i)->cell;
        numbers++;
        if (named != FCAST_NO_POSITION && named < FCAST_DEPTH && cell < width &&
            self->horizontal_count < MOST_HORIZONTALS)
            self->horizontals[self->horizontal_count++] = cell;
        else if (i < width && is_vertical(&column->label) && self->vertical_count < MOST_VERTICALS)
            self->verticals[self->vertical_count++] = i;
    }
    return numbers >= LEAST_COLUMNS && self->horizontal_count >= 2 && self->vertical_count >= 2;
}

static row row_of(const stations *self, const fcast_text_reader *reader) {
    const fcast_cell *cells = reader->source.record.cells;
    row made = {0};
    for (size_t i = 0; i < self->horizontal_count; i++)
        for (const char *at = cells[self->horizontals[i]].at; at < cells[self->horizontals[i]].end; at++)
            made.place = fcast_hash(made.place + i + ((uint64_t)(unsigned char)*at << 8U));
    for (size_t i = 0; i < self->vertical_count; i++) {
        const fcast_cell_number number = fcast_cell_as_number(cells[self->verticals[i]]);
        made.verticals[i] = !number.marks                         ? NAN
                            : number.marks == FCAST_DECIMAL_COMMA ? number.with_comma
                                                                  : number.with_point;
    }
    return made;
}

static fcast_status read_rows(stations *self, fcast_text_reader *reader, fcast_error *error) {
    const fcast_record *record = &reader->source.record;
    const size_t width = reader->layout.width, most = fcast_surveyed_rows(width);
    FCAST_TRY(fcast_text_seek(&reader->source, reader->layout.delimiter, reader->layout.first_line, error));
    for (size_t seen = 0; seen < most && record->count > 0; seen += !record->is_comment) {
        if (!record->is_comment && record->count >= width && fcast_text_is_row(record, width)) {
            self->rows[self->count] = row_of(self, reader);
            self->count += self->rows[self->count].place != 0; // it has a position
        }
        FCAST_TRY(fcast_text_next(&reader->source, error));
    }
    return FCAST_OK;
}

static int compare_places(const void *a, const void *b) {
    const uint64_t first = ((const row *)a)->place, second = ((const row *)b)->place;
    return (first > second) - (first < second);
}

// The most that a vertical spreads at one place, as a share of its size there. The rows are sorted by place.
static double spread_of(const stations *self, size_t vertical) {
    double spread = 0, least = NAN, most = NAN;
    for (size_t i = 0; i < self->count; i++) {
        const double value = self->rows[i].verticals[vertical];
        const bool is_new = i == 0 || self->rows[i].place != self->rows[i - 1].place;
        least = is_new ? value : fmin(least, value);
        most = is_new ? value : fmax(most, value);
        if (most > least)
            spread = fmax(spread, (most - least) / fmax(fabs(least), fabs(most)));
    }
    return spread;
}

// A ship drifts during a cast, so that no place repeats; but a metre of water is still about a decibar.
static bool lies_far_below(const stations *self, size_t depth, double metres, size_t pressure) {
    size_t far = 0, near = 0;
    for (size_t i = 0; i < self->count; i++) {
        const double *verticals = self->rows[i].verticals;
        const double excess = fabs(verticals[depth]) * metres - verticals[pressure] * (1 + least_spread);
        far += excess > 10 && verticals[pressure] >= 0;
        near += excess <= 10;
    }
    return far > 0 && far >= near;
}

// Why the vertical is the station's, or NULL. A pressure that varies at a fixed height is a measurement.
static const char *evidence_of(const fcast_table *table, const stations *self, const double *spreads,
                               size_t own) {
    const fcast_label *label = &table->columns[self->verticals[own]].label;
    const fcast_quantity quantity = fcast_quantity_named(label->name);
    for (size_t i = 0; i < self->vertical_count && quantity >= FCAST_DEPTH; i++) {
        const fcast_label *other = &table->columns[self->verticals[i]].label;
        const bool may_place = fcast_quantity_named(other->name) != FCAST_PRESSURE ||
                               quantity == FCAST_DEPTH || is_sea_pressure(other);
        if (may_place && spreads[own] == 0 && spreads[i] >= least_spread)
            return "is the same for all the samples at each place";
        if (quantity == FCAST_DEPTH && is_sea_pressure(other) &&
            lies_far_below(self, own, label->units ? fcast_metres_in(label->units) : 1, i))
            return "lies far below the samples' pressure";
    }
    return NULL;
}

static fcast_status mark(fcast_table *table, stations *self, fcast_error *error) {
    FCAST_TRY(read_rows(self, table->state, error));
    qsort(self->rows, self->count, sizeof *self->rows, compare_places);
    double spreads[MOST_VERTICALS] = {0};
    for (size_t i = 0; i < self->vertical_count; i++)
        spreads[i] = spread_of(self, i);
    for (size_t i = 0; i < self->vertical_count; i++) {
        const char *evidence = evidence_of(table, self, spreads, i);
        if (evidence)
            FCAST_TRY(fcast_attributes_set_text(&table->columns[self->verticals[i]].hints,
                                                FCAST_HINT_OF_STATION, evidence, error));
    }
    return FCAST_OK;
}

fcast_status fcast_link_stations(fcast_table *table, fcast_error *error) {
    const size_t width = ((const fcast_text_reader *)table->state)->layout.width;
    stations self = {0};
    if (!list_columns(table, width, &self))
        return FCAST_OK;
    self.rows = malloc(fcast_surveyed_rows(width) * sizeof *self.rows);
    if (!self.rows)
        return fcast_out_of_memory(error, "reading text");
    const fcast_status status = mark(table, &self, error);
    free(self.rows);
    return status;
}
