// Every column is scored for each part that it could play; the best that fit the variable win.
#include "io/read/coordinates.h"

#include "io/base/vocabulary.h"
#include "io/base/words.h"
#include "io/read/axis_scores.h"
#include "io/read/quality.h"
#include "io/read/vertical_doubts.h"

#include <stdlib.h>

typedef fcast_axis_part part;

enum {
    // The most that a height scores where it is the variable: less than a pressure's name.
    AS_THE_VARIABLE = 20,
    // Two verticals whose scores differ by less than this are both likely.
    CLOSE = FCAST_BY_NAME - FCAST_BY_PLAIN_NAME,
    // How a column stands to the variable, or to the x that it would go with.
    FOR_DIMENSION = 10,
    FOR_VARYING = 60,
    FOR_ADJUSTED = 60,
    FOR_LISTED = 200,
    FOR_GROUP = 300,
    FOR_PARTNER = 400,
    FOR_NAMED = 10000
};

// ---- Candidates ----

bool fcast_is_position(const fcast_table_column *column) {
    for (part role = 0; role < FCAST_AS_VERTICAL; role++)
        if (fcast_axis_score(column, role) >= FCAST_BY_UNITS)
            return true;
    return column->axis != 0;
}

typedef struct fcast_axis_candidate {
    size_t column;
    int scores[FCAST_AXIS_PARTS];
    bool is_variable;   // the user names it as one
    bool needs_listing; // only its units are a vertical's, which counts where a variable lists it
} candidate;

static void consider(fcast_axis_finder *finder, size_t index) {
    const fcast_table_column *column = &finder->table->columns[index];
    const bool eligible = column->kind == FCAST_COLUMN_NUMBER && !fcast_is_flag(column);
    candidate made = {.column = index};
    int total = 0;
    for (part role = 0; role < FCAST_AXIS_PARTS; role++) {
        const size_t named = finder->named[fcast_axis_of(role)];
        if (named == index)
            made.scores[role] = FOR_NAMED * (1 + (fcast_axis_score(column, role) > 0));
        else if (named == FCAST_NO_COLUMN && eligible && index != finder->named[0] &&
                 index != finder->named[1] && index != finder->named[2])
            made.scores[role] = fcast_axis_score(column, role);
        total += made.scores[role];
    }
    made.needs_listing = total == 0 && eligible && finder->named[2] == FCAST_NO_COLUMN &&
                         finder->table->format->reaches && fcast_is_in_pressure_units(&column->label);
    if (made.needs_listing)
        made.scores[FCAST_AS_VERTICAL] = FCAST_BY_WORD;
    if (total > 0 || made.needs_listing)
        finder->candidates[finder->count++] = made;
}

static void lower(int *score, int most) {
    *score = *score > most && *score < FOR_NAMED ? most : *score;
}

// A height that is the variable lies on levels of pressure, where there are any; but a z among x and y stays
// one. Where the variable is no vertical, one that belongs to the station gives way to the samples' own.
static void weigh_verticals(fcast_axis_finder *finder, const fcast_read_options *options) {
    const fcast_table *table = finder->table;
    bool varies_a_vertical = false;
    for (size_t k = 0, column; k < options->variable_count; k++) {
        if (fcast_table_find(table, options->variables[k], "--var", &column, NULL) != FCAST_OK)
            continue;
        const fcast_table_column *variable = &table->columns[column];
        const bool is_z =
            fcast_is_one_of(variable->label.name, "z") && !fcast_mentions(variable->label.units, "2 gpm");
        for (candidate *option = finder->candidates; option < finder->candidates + finder->count; option++) {
            if (option->column != column)
                continue;
            option->is_variable = true;
            varies_a_vertical |= fcast_is_plain_vertical(variable->label.name);
            if (!is_z && variable->axis != 'z' && !variable->is_dimension &&
                !fcast_is_pressure(&variable->label))
                lower(&option->scores[FCAST_AS_VERTICAL], AS_THE_VARIABLE);
        }
    }
    for (size_t i = 0; i < finder->count && !varies_a_vertical; i++)
        if (fcast_table_hint(&table->columns[finder->candidates[i].column], FCAST_HINT_OF_STATION))
            lower(&finder->candidates[i].scores[FCAST_AS_VERTICAL], FCAST_AS_LAST_RESORT);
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
    weigh_verticals(finder, options);
    return FCAST_OK;
}

// ---- Choosing ----

// A variable's own group counts most. Among those around it, the nearer only breaks a tie.
static int proximity(const char *name, const char *variable) {
    const size_t length = (size_t)(fcast_leaf_name(name) - name);
    if (strncmp(name, variable, length) != 0)
        return 0;
    int depth = 1;
    for (size_t i = 0; i < length; i++)
        depth += name[i] == '/';
    return variable + length == fcast_leaf_name(variable) ? FOR_GROUP : depth;
}

// The format has turned any paths in the list into the names of columns.
static bool is_listed(const fcast_table_column *column, const fcast_table_column *variable) {
    return fcast_is_one_of(column->label.name, fcast_table_hint(variable, "coordinates"));
}

static int affinity(const fcast_table_column *column, const fcast_table_column *variable) {
    const char *name = column->label.name;
    // Argo's TEMP_ADJUSTED goes with PRES_ADJUSTED.
    const bool adjusted =
        fcast_has_word(name, "adjusted") && fcast_has_word(variable->label.name, "adjusted");
    return (is_listed(column, variable) ? FOR_LISTED + FOR_GROUP : proximity(name, variable->label.name)) +
           FOR_DIMENSION * column->is_dimension + FOR_ADJUSTED * adjusted;
}

// 0 where the candidate cannot play the part for this variable.
static int fitness(const fcast_axis_finder *finder, const candidate *option, part role, size_t variable) {
    const fcast_table *table = finder->table;
    const fcast_table_column *column = &table->columns[option->column];
    const int score = option->scores[role];
    if (score == 0 || score >= FOR_NAMED)
        return score;
    if (option->needs_listing &&
        (variable == FCAST_NO_COLUMN || !is_listed(column, &table->columns[variable])))
        return 0;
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

// Beside a collar's x and y, a depth is the whole hole's, unless the rows show samples down the hole.
static size_t best_vertical(const fcast_axis_finder *finder, size_t variable, size_t x) {
    const fcast_table_column *columns = finder->table->columns;
    const bool at_collar = x != FCAST_NO_COLUMN && fcast_mentions(columns[x].label.name, "collar");
    for (size_t i = 0; at_collar && i < finder->count; i++) {
        const fcast_table_column *column = &columns[finder->candidates[i].column];
        if (fcast_is_terrain(column) && !fcast_table_hint(column, FCAST_HINT_OF_STATION) &&
            fitness(finder, &finder->candidates[i], FCAST_AS_VERTICAL, variable) > 0)
            return finder->candidates[i].column;
    }
    return best_for(finder, FCAST_AS_VERTICAL, variable, FCAST_NO_COLUMN).column;
}

bool fcast_find_axes(const fcast_axis_finder *finder, size_t variable, size_t axes[3]) {
    size_t planar[2];
    const int degrees = best_pair(finder, FCAST_AS_LONGITUDE, FCAST_AS_LATITUDE, variable, axes);
    const int lengths = best_pair(finder, FCAST_AS_EASTING, FCAST_AS_NORTHING, variable, planar);
    if (lengths > degrees && !(finder->wants_degrees && degrees > 0))
        memcpy(axes, planar, sizeof planar);
    axes[2] = finder->named[2];
    if (axes[2] == FCAST_NO_COLUMN)
        axes[2] = best_vertical(finder, variable, axes[0]);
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
        for (part role = 0; role < FCAST_AXIS_PARTS; role++)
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

// ---- Close calls ----

static bool is_close_vertical(const fcast_table_column *chosen, const fcast_table_column *rival, int lead) {
    const fcast_label *a = &chosen->label, *b = &rival->label;
    // A depth and a pressure say the same, and so do depth_m and depth_ft.
    const bool is_twin = fcast_is_pressure(a) != fcast_is_pressure(b) ||
                         (a->units && b->units && strcmp(a->units, b->units) != 0 &&
                          fcast_quantity_named(a->name) == fcast_quantity_named(b->name) && lead == 0);
    return lead < CLOSE && !is_twin && chosen->axis != 'z' &&
           fcast_is_plain_vertical(fcast_leaf_name(b->name));
}

static const candidate *candidate_of(const fcast_axis_finder *finder, size_t column) {
    const candidate *option = finder->candidates;
    while (option->column != column)
        option++;
    return option;
}

static void warn_of_rivals(const fcast_axis_finder *finder, size_t variable, const size_t axes[3],
                           part role) {
    const fcast_table_column *columns = finder->table->columns;
    const int axis = fcast_axis_of(role);
    if (finder->named[axis] != FCAST_NO_COLUMN)
        return;
    const int best = fitness(finder, candidate_of(finder, axes[axis]), role, variable);
    fcast_phrase names = {0};
    for (const candidate *option = finder->candidates;
         best > 0 && option < finder->candidates + finder->count; option++) {
        const size_t column = option->column;
        const int score = fitness(finder, option, role, variable);
        if (score == 0 || option->scores[role] == FCAST_AS_LAST_RESORT || option->is_variable ||
            column == variable || column == axes[0] || column == axes[1] || column == axes[2])
            continue;
        if (axis == 2 ? is_close_vertical(&columns[axes[2]], &columns[column], best - score) : score == best)
            fcast_phrase_add(&names, columns[column].label.name);
    }
    if (names.count > 0)
        fcast_warn(finder->table->monitor, "in %s, %s is taken as %c, but %s may be meant; --%c settles it",
                   finder->table->path, columns[axes[axis]].label.name, "xyz"[axis], names.text, "xyz"[axis]);
}

static void warn_of_displaced(const fcast_axis_finder *finder, size_t z) {
    const fcast_table *table = finder->table;
    for (const candidate *option = finder->candidates; option < finder->candidates + finder->count;
         option++) {
        const fcast_table_column *column = &table->columns[option->column];
        if (option->is_variable && option->scores[FCAST_AS_VERTICAL] == AS_THE_VARIABLE &&
            option->column != z && !table->columns[z].is_dimension && table->columns[z].axis != 'z')
            fcast_warn(table->monitor, "in %s, %s is the variable, so z = %s; --z settles the vertical",
                       table->path, column->label.name, table->columns[z].label.name);
    }
}

static fcast_status review(const fcast_axis_finder *finder, size_t variable, const size_t axes[3],
                           fcast_error *error) {
    if (finder->named[1] == FCAST_NO_COLUMN) { // y follows x
        warn_of_rivals(finder, variable, axes, FCAST_AS_LONGITUDE);
        warn_of_rivals(finder, variable, axes, FCAST_AS_EASTING);
    }
    if (finder->named[2] != FCAST_NO_COLUMN)
        return FCAST_OK;
    warn_of_rivals(finder, variable, axes, FCAST_AS_VERTICAL);
    warn_of_displaced(finder, axes[2]);
    return fcast_review_vertical(finder->table, variable, axes[2], error);
}

fcast_status fcast_choose_axes(const fcast_axis_finder *finder, size_t variable, size_t axes[3],
                               fcast_error *error) {
    fcast_find_axes(finder, variable, axes);
    for (int axis = 0; axis < 3; axis++)
        if (axes[axis] == FCAST_NO_COLUMN)
            return refuse_axis(finder->table, variable, axis, error);
    announce(finder, variable, axes);
    return review(finder, variable, axes, error);
}
