// Chooses the variables, and the coordinates and filters that go with them.
#include "io/read/plan.h"

#include "io/base/words.h"
#include "io/read/quality.h"
#include "io/read/time_column.h"

#include <stdlib.h>

static const char *name_of(const fcast_table *table, size_t column) {
    return table->columns[column].label.name;
}

// ---- Roles ----

static bool is_bookkeeping(const fcast_table_column *column) {
    const char *name = fcast_leaf_name(column->label.name);
    return column->is_dimension || column->kind == FCAST_COLUMN_AUXILIARY ||
           fcast_has_word(name, "id index sigfig sigfigs error err uncertainty") ||
           fcast_is_one_of(name, "time timestamp date year month day hour minute second row rownames station "
                                 "sensor cast profile");
}

static fcast_role own_role(const fcast_table_column *column) {
    if (column->kind == FCAST_COLUMN_TIME)
        return FCAST_ROLE_TIME;
    if (fcast_is_flag(column))
        return FCAST_ROLE_FLAG;
    if (column->kind == FCAST_COLUMN_TEXT)
        return FCAST_ROLE_TEXT;
    if (fcast_is_position(column))
        return FCAST_ROLE_COORDINATE;
    return is_bookkeeping(column) ? FCAST_ROLE_OTHER : FCAST_ROLE_VARIABLE;
}

static bool all_reach(const fcast_table *table, const size_t *columns, size_t count, size_t frame) {
    for (size_t i = 0; i < count; i++)
        if (columns[i] != FCAST_FLAT_COLUMN && !fcast_table_reaches(table, columns[i], frame))
            return false;
    return true;
}

// A plausible variable has three coordinates, and is no other's coordinate.
static void assign_roles(const fcast_axis_finder *finder, fcast_role *roles) {
    const fcast_table *table = finder->table;
    for (size_t i = 0; i < table->column_count; i++)
        roles[i] = table->format->reaches && table->columns[i].size == 0 &&
                           table->columns[i].kind != FCAST_COLUMN_TEXT
                       ? FCAST_ROLE_OTHER
                       : own_role(&table->columns[i]);
    size_t axes[3];
    bool placed = fcast_find_axes(finder, FCAST_NO_COLUMN, axes);
    for (size_t i = 0; i < table->column_count; i++) {
        if (roles[i] != FCAST_ROLE_VARIABLE)
            continue;
        if (table->format->reaches) // in a flat table, all have the same coordinates
            placed = fcast_find_axes(finder, i, axes) && all_reach(table, axes, 3, i);
        if (!placed)
            roles[i] = FCAST_ROLE_OTHER;
        for (int axis = 0; placed && axis < 3; axis++)
            if (axes[axis] != FCAST_FLAT_COLUMN)
                roles[axes[axis]] = FCAST_ROLE_COORDINATE;
    }
}

fcast_status fcast_read_plan_roles(const fcast_table *table, const fcast_read_options *options,
                                   fcast_role *roles, fcast_error *error) {
    fcast_axis_finder finder;
    FCAST_TRY(fcast_axis_finder_make(table, options, &finder, error));
    assign_roles(&finder, roles);
    free(finder.candidates);
    return FCAST_OK;
}

// ---- Variables ----

static bool is_among(size_t column, const size_t *columns, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (columns[i] == column)
            return true;
    return false;
}

// The first of the largest, or FCAST_NO_COLUMN.
static size_t largest(const fcast_table *table, const size_t *columns, size_t count) {
    size_t best = FCAST_NO_COLUMN;
    for (size_t i = 0; i < count; i++)
        if (columns[i] != FCAST_FLAT_COLUMN &&
            (best == FCAST_NO_COLUMN || table->columns[columns[i]].size > table->columns[best].size))
            best = columns[i];
    return best;
}

static fcast_status take_named(const fcast_table *table, const fcast_read_options *options,
                               fcast_read_plan *plan, fcast_error *error) {
    for (size_t i = 0; i < options->variable_count; i++) {
        size_t column;
        FCAST_TRY(fcast_table_find(table, options->variables[i], "--var", &column, error));
        if (table->columns[column].kind == FCAST_COLUMN_TEXT)
            return fcast_fail(error, FCAST_ERROR_INPUT,
                              "%s in %s holds text; give --var a variable of numbers", name_of(table, column),
                              table->path);
        if (is_among(column, plan->variables, plan->variable_count))
            return fcast_fail(error, FCAST_ERROR_ARGUMENT, "--var names %s twice; give it once",
                              name_of(table, column));
        plan->variables[plan->variable_count++] = column;
    }
    return FCAST_OK;
}

static fcast_status take_plausible(const fcast_axis_finder *finder, const fcast_read_options *options,
                                   fcast_read_plan *plan, fcast_error *error) {
    const size_t count = finder->table->column_count;
    fcast_role *roles = calloc(count + 1, sizeof *roles);
    if (!roles)
        return fcast_out_of_memory(error, "the list of columns");
    assign_roles(finder, roles);
    const size_t time = fcast_asks_for_time(options)
                            ? fcast_likely_time(finder->table, options, FCAST_NO_COLUMN, NULL, 0)
                            : FCAST_NO_COLUMN;
    for (size_t i = 0; i < count; i++)
        if (roles[i] == FCAST_ROLE_VARIABLE && i != time)
            plan->variables[plan->variable_count++] = i;
    free(roles);
    return FCAST_OK;
}

static bool is_empty(const fcast_table *table) {
    for (size_t i = 0; i < table->column_count; i++)
        if (table->columns[i].size > 0)
            return false;
    return true;
}

static fcast_status require_one(const fcast_axis_finder *finder, const fcast_read_plan *plan,
                                fcast_error *error) {
    const fcast_table *table = finder->table;
    fcast_phrase names = {0};
    for (size_t i = 0; i < plan->variable_count; i++)
        fcast_phrase_add(&names, name_of(table, plan->variables[i]));
    if (names.count == 1)
        return FCAST_OK;
    if (names.count > 1)
        return fcast_fail(error, FCAST_ERROR_INPUT, "%s has %zu variables; choose with --var: %s",
                          table->path, names.count, names.text);
    if (table->format->reaches && is_empty(table))
        return fcast_fail(error, FCAST_ERROR_INPUT, "there are no samples in %s; choose another file",
                          table->path);
    size_t axes[3]; // missing coordinates are the likelier cause
    if (!fcast_find_axes(finder, FCAST_NO_COLUMN, axes))
        return fcast_choose_axes(finder, FCAST_NO_COLUMN, axes, error);
    return fcast_fail(error, FCAST_ERROR_INPUT,
                      "%s has no likely variable besides its coordinates; name one with --var ('fieldcast "
                      "info' lists everything)",
                      table->path);
}

// Keeps the variables that lie where the anchor does.
static void keep_companions(const fcast_axis_finder *finder, size_t anchor, fcast_read_plan *plan) {
    const fcast_table *table = finder->table;
    size_t kept = 0;
    for (size_t i = 0; i < plan->variable_count; i++) {
        const size_t column = plan->variables[i];
        size_t axes[3];
        if (!table->format->reaches ||
            (fcast_find_axes(finder, column, axes) && memcmp(axes, plan->axes, sizeof axes) == 0 &&
             fcast_table_reaches(table, column, anchor) && fcast_table_reaches(table, anchor, column)))
            plan->variables[kept++] = column;
    }
    plan->variable_count = kept;
}

// A file's lone numbers and the counts of its ragged arrays describe no point.
static void take_every_number(const fcast_table *table, fcast_read_plan *plan) {
    plan->variable_count = 0;
    for (size_t i = 0; i < table->column_count; i++) {
        const fcast_table_column *column = &table->columns[i];
        if (column->kind != FCAST_COLUMN_TEXT && !is_among(i, plan->axes, 3) &&
            !(plan->needs_time && i == plan->time) &&
            (column->size != 1 || table->columns[plan->frame].size == 1) &&
            !fcast_table_hint(column, "sample_dimension") && fcast_table_reaches(table, i, plan->frame))
            plan->variables[plan->variable_count++] = i;
    }
}

// ---- Rows ----

static bool can_frame(const fcast_table *table, const fcast_read_plan *plan, size_t frame) {
    return frame != FCAST_NO_COLUMN && all_reach(table, plan->axes, 3, frame) &&
           all_reach(table, plan->variables, plan->variable_count, frame);
}

static fcast_status refuse_apart(const fcast_table *table, const size_t *columns, size_t count, size_t frame,
                                 const char *remedy, fcast_error *error) {
    for (size_t i = 0; i < count; i++)
        if (!all_reach(table, &columns[i], 1, frame))
            return fcast_fail(
                error, FCAST_ERROR_INPUT, "in %s, %s(%s) has no value for each element of %s(%s); %s",
                table->path, name_of(table, columns[i]),
                fcast_table_hint(&table->columns[columns[i]], "dimensions"), name_of(table, frame),
                fcast_table_hint(&table->columns[frame], "dimensions"), remedy);
    return FCAST_OK;
}

// One variable's rows are its own elements. Several may each lack some casts, which the coordinates have.
static fcast_status choose_frame(const fcast_table *table, size_t anchor, fcast_read_plan *plan,
                                 fcast_error *error) {
    const size_t position = largest(table, plan->axes, 3);
    const size_t first = plan->variable_count == 1 ? anchor : position;
    const size_t second = plan->variable_count == 1 ? position : anchor;
    plan->frame = can_frame(table, plan, first) ? first : second;
    if (can_frame(table, plan, plan->frame))
        return FCAST_OK;
    plan->frame = anchor == FCAST_NO_COLUMN ? position : anchor;
    const fcast_table_column *columns = table->columns;
    if (plan->variable_count == 0 && plan->axes[2] != FCAST_FLAT_COLUMN &&
        columns[plan->axes[2]].is_dimension &&
        (all_reach(table, plan->axes, 2, plan->axes[0]) ||
         (columns[plan->axes[0]].is_dimension && columns[plan->axes[1]].is_dimension))) {
        plan->frame = plan->axes[0]; // the format spans the product of the dimensions
        return FCAST_OK;
    }
    FCAST_TRY(refuse_apart(table, plan->variables, plan->variable_count, plan->frame,
                           "run once for each --var", error));
    return refuse_apart(table, plan->axes, 3, plan->frame, "name other coordinates with --x, --y and --z",
                        error);
}

// Stations report many times at one place, and the average of all those may not be what the user wants.
static void note_repeats(const fcast_table *table, const fcast_read_plan *plan) {
    double positions = 1;
    for (int axis = 0; axis < 3; axis++) {
        const size_t own = plan->axes[axis];
        bool implied = own == FCAST_FLAT_COLUMN;
        for (int k = 0; k < 3 && !implied; k++) {
            const size_t other = plan->axes[k];
            implied = k != axis && other != FCAST_FLAT_COLUMN && fcast_table_reaches(table, own, other) &&
                      (k < axis || !fcast_table_reaches(table, other, own));
        }
        positions *= implied ? 1 : (double)table->columns[own].size;
    }
    const fcast_table_column *frame = &table->columns[plan->frame];
    if (plan->filter_count == 0 && !plan->needs_time && positions > 0 && (double)frame->size >= 2 * positions)
        fcast_note(
            table->monitor,
            "%s(%s) has %.0f values for each position, and all count; --where picks some, such as one time",
            frame->label.name, fcast_table_hint(frame, "dimensions"), (double)frame->size / positions);
}

static fcast_status choose_columns(const fcast_axis_finder *finder, const fcast_read_request *request,
                                   fcast_read_plan *plan, fcast_error *error) {
    const fcast_table *table = finder->table;
    const bool named = request->options.variable_count > 0;
    plan->needs_value = request->options.unnamed == FCAST_UNNAMED_ONLY;
    FCAST_TRY(named ? take_named(table, &request->options, plan, error)
                    : take_plausible(finder, &request->options, plan, error));
    if (!named && request->options.unnamed == FCAST_UNNAMED_ONLY)
        FCAST_TRY(require_one(finder, plan, error));
    const size_t anchor = largest(table, plan->variables, plan->variable_count);
    FCAST_TRY(fcast_choose_axes(finder, anchor, plan->axes, error));
    if (!named && request->options.unnamed != FCAST_UNNAMED_ONLY)
        keep_companions(finder, anchor, plan);
    if (!named && request->options.unnamed == FCAST_UNNAMED_NONE)
        plan->variable_count = 0;
    FCAST_TRY(choose_frame(table, anchor, plan, error));
    FCAST_TRY(fcast_choose_time(table, request, plan, error));
    if (!named && request->options.unnamed == FCAST_UNNAMED_EVERY)
        take_every_number(table, plan);
    note_repeats(table, plan);
    return FCAST_OK;
}

fcast_status fcast_read_plan_make(const fcast_table *table, const fcast_read_request *request,
                                  fcast_read_plan *plan, fcast_error *error) {
    const fcast_read_options *options = &request->options;
    *plan = (fcast_read_plan){.variables = calloc(table->column_count + 1, sizeof *plan->variables),
                              .filters = calloc(options->filter_count + 1, sizeof *plan->filters),
                              .filter_count = options->filter_count};
    if (!plan->variables || !plan->filters)
        return fcast_out_of_memory(error, "the list of columns");
    fcast_axis_finder finder;
    FCAST_TRY(fcast_axis_finder_make(table, options, &finder, error));
    const fcast_status status = choose_columns(&finder, request, plan, error);
    free(finder.candidates);
    FCAST_TRY(status);
    for (size_t i = 0; i < plan->filter_count; i++) {
        FCAST_TRY(fcast_filter_make(options->filters[i], table, &plan->filters[i], error));
        FCAST_TRY(refuse_apart(table, &plan->filters[i].column, 1, plan->frame,
                               "give --where another variable", error));
    }
    return FCAST_OK;
}

void fcast_read_plan_free(fcast_read_plan *plan) {
    free(plan->variables);
    free(plan->filters);
}
