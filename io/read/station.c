#include "io/read/station.h"

#include "io/base/words.h"
#include "io/netcdf/labels.h"
#include "io/read/open.h"
#include "io/read/plan.h"
#include "io/read/positions.h"
#include "io/text/labels.h"
#include "src/base/number.h"

#include <math.h>
#include <stdlib.h>

#define FILLERS " id ids number num nbr no name code identification"

// The likeliest first.
static const char *const kinds[] = {"platform wmo float buoy glider",
                                    "station stn stnnbr sta site hole borehole well bhid holeid mooring",
                                    "sensor logger", "cast profile sonde trajectory"};
enum { KINDS = sizeof kinds / sizeof *kinds };

static size_t rank_of(const fcast_table_column *column) {
    const char *name = fcast_leaf_name(column->label.name);
    for (size_t rank = 0; rank < KINDS; rank++) {
        char words[128];
        fcast_format(words, sizeof words, "%s" FILLERS, kinds[rank]);
        if (fcast_has_word(name, kinds[rank]) && fcast_has_only_words(name, words))
            return rank;
    }
    return fcast_has_word(fcast_table_hint(column, "cf_role"), "id") || fcast_same_text(name, "id")
               ? KINDS
               : SIZE_MAX;
}

static size_t find_names(const fcast_table *table, size_t frame) {
    size_t best = FCAST_NO_COLUMN, best_rank = SIZE_MAX;
    for (size_t i = 0; i < table->column_count; i++)
        if (rank_of(&table->columns[i]) < best_rank && fcast_table_reaches(table, i, frame)) {
            best = i;
            best_rank = rank_of(&table->columns[i]);
        }
    return best;
}

static bool spell(const fcast_table *table, size_t column, double code, char *cell, size_t size) {
    if (fcast_nc_spell(table, column, code, cell, size) ||
        (table->columns[column].kind == FCAST_COLUMN_TEXT &&
         fcast_text_spell(table, column, code, cell, size)))
        return true;
    fcast_format(cell, size, "%s", fcast_double_text(code).text);
    return code > FCAST_TEXT_CODE_MAX;
}

typedef struct search {
    size_t index; // among the rows of the files that are left
    char *column, *cell;
    size_t size;
    bool found, is_over;
} search;

static void search_table(fcast_table *table, size_t frame, search *s) {
    size_t names = find_names(table, frame), count = table->columns[frame].size;
    double *codes = NULL;
    if (table->format->reaches && s->index >= count) { // it need not be loaded to be counted
        s->index -= count;
        return;
    }
    table->frame = frame;
    s->is_over = names == FCAST_NO_COLUMN ||
                 table->format->load(table, &names, 1, &codes, &count, NULL) != FCAST_OK ||
                 table->skipped > 0;
    if (!s->is_over && s->index < count) {
        fcast_format(s->column, s->size, "%s", fcast_leaf_name(table->columns[names].label.name));
        s->found = spell(table, names, codes[s->index], s->cell, s->size);
        s->is_over = true;
    }
    s->index -= count;
    free(codes);
}

bool fcast_read_station(const char *const *paths, size_t path_count, const fcast_read_request *request,
                        size_t index, char *column, char *cell, size_t size) {
    search s = {.index = index, .column = column, .cell = cell, .size = size};
    *column = *cell = '\0';
    for (size_t i = 0; i < path_count && !s.is_over; i++) {
        fcast_read_request own = *request;
        own.options.monitor = (fcast_monitor){0};
        fcast_table table;
        fcast_read_plan plan = {0};
        fcast_error error;
        // Past a file that the samples may have skipped, the rows can no longer be counted.
        s.is_over =
            fcast_table_open(paths[i], &own.options, NULL, &table, &error) != FCAST_OK ||
            (own.options.positions && fcast_positions_attach(&table, &own.options, &error) != FCAST_OK) ||
            fcast_read_plan_make(&table, &own, &plan, &error) != FCAST_OK;
        if (!s.is_over)
            search_table(&table, plan.frame, &s);
        fcast_read_plan_free(&plan);
        fcast_table_close(&table);
    }
    return s.found;
}
