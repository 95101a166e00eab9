// Lists the columns that a plan needs, with their flags and Argo's adjusted twins, and loads them.
#include "io/read/sifting.h"

#include "io/base/words.h"

#include <math.h>
#include <stdlib.h>

// ---- The columns ----

static bool applies_flags(const sifting *job) {
    return !job->request->options.keep_flagged && !job->request->keep_every_row;
}

// An extract from Argo may have kept the adjusted flags alone.
static fcast_flag_list flags_of(const sifting *job, size_t subject, bool horizontal) {
    const fcast_flag_list own = fcast_find_flags(job->table, subject, job->plan->frame, horizontal);
    if (own.count > 0 || !job->request->options.adjusted)
        return own;
    const fcast_twin twin = fcast_find_twin(job->table, subject, job->plan->frame);
    return twin.exists ? fcast_find_flags(job->table, twin.adjusted, job->plan->frame, false) : own;
}

static void list_flags(sifting *job) {
    const fcast_read_plan *plan = job->plan;
    if (plan->needs_time)
        job->time_flags = fcast_find_flags(job->table, plan->time, plan->frame, false);
    for (size_t i = 0; i < 3 + plan->variable_count; i++) {
        const size_t subject = i < 3 ? plan->axes[i] : plan->variables[i - 3];
        if (subject == FCAST_FLAT_COLUMN)
            continue;
        const fcast_flag_list found = flags_of(job, subject, i < 2);
        if (found.count == 0 && i == 3 && plan->needs_value && plan->filter_count == 0)
            fcast_note_stray_flags(job->table, subject);
        for (size_t k = 0; k < found.count; k++) {
            bool usable = true; // x and y may share a flag, which counts once
            for (size_t earlier = 0; i == 1 && earlier < job->flags[0].count; earlier++)
                usable &= job->flags[0].columns[earlier] != found.columns[k];
            if (usable)
                job->flags[i].columns[job->flags[i].count++] = found.columns[k];
        }
    }
}

static void want(sifting *job, size_t column) {
    if (column != FCAST_FLAT_COLUMN && column != FCAST_NO_COLUMN && job->uses[column]++ == 0)
        job->wanted[job->wanted_count++] = column;
}

static void want_flags(sifting *job, fcast_flag_list flags) {
    for (size_t i = 0; i < flags.count; i++)
        want(job, flags.columns[i]);
}

static bool want_twin(sifting *job, size_t column) {
    if (column == FCAST_FLAT_COLUMN)
        return false;
    if (!job->twins[column].exists) {
        job->twins[column] = fcast_find_twin(job->table, column, job->plan->frame);
        if (fcast_twin_has_mode(&job->twins[column]))
            want(job, job->twins[column].adjusted);
    }
    return fcast_twin_has_mode(&job->twins[column]);
}

static fcast_flag_list adjusted_flags_of(const sifting *job, size_t column) {
    return applies_flags(job)
               ? fcast_find_flags(job->table, job->twins[column].adjusted, job->plan->frame, false)
               : (fcast_flag_list){0};
}

// With --adjusted, every column that is loaded has its twin. Without, those that tell whether it would
// matter.
static void want_twins(sifting *job) {
    const fcast_read_plan *plan = job->plan;
    const bool adjusted = job->request->options.adjusted;
    for (size_t i = 0, count = job->wanted_count; adjusted && i < count; i++)
        want_twin(job, job->wanted[i]);
    for (size_t i = 0; !adjusted && plan->needs_value && i < plan->variable_count; i++)
        if (want_twin(job, plan->variables[i])) {
            want_flags(job, adjusted_flags_of(job, plan->variables[i]));
            want_twin(job, plan->axes[2]);
        }
    for (size_t i = 0; i < job->table->column_count; i++)
        for (int k = 0; job->twins[i].exists && k < 2; k++)
            want(job, job->twins[i].modes[k]);
}

// The variables come first, as the table's variable_count promises.
static void list_wanted(sifting *job) {
    const fcast_read_plan *plan = job->plan;
    for (size_t i = 0; i < plan->variable_count; i++)
        want(job, plan->variables[i]);
    for (size_t i = 0; job->request->options.adjusted && i < plan->variable_count; i++)
        want_twin(job, plan->variables[i]);
    job->table->variable_count = plan->needs_value ? job->wanted_count : 0;
    for (int axis = 0; axis < 3; axis++)
        want(job, plan->axes[axis]);
    for (size_t i = 0; i < plan->filter_count; i++)
        want(job, plan->filters[i].column);
    for (size_t i = 0; i < 3 + plan->variable_count; i++)
        want_flags(job, job->flags[i]);
    want_flags(job, job->time_flags);
    if (plan->needs_time)
        want(job, plan->time);
    want_twins(job);
    if (plan->needs_time || plan->time == FCAST_NO_COLUMN)
        return;
    job->table->glimpsed = job->uses[plan->time] == 0 ? &job->table->columns[plan->time] : NULL;
    want(job, plan->time);
}

// ---- Loading ----

static bool passes_filter(const void *filter, double cell) {
    return fcast_filter_passes(filter, cell);
}

static bool is_there(const void *rule, double cell) {
    (void)rule;
    return !isnan(cell) || fcast_is_out_of_range(cell);
}

static bool passes_flag(const void *rule, double cell) {
    return !fcast_flag_condemns(rule, cell);
}

// What the format may drop before it is loaded, with the reason that each counts under.
typedef struct screening {
    fcast_table_screen *screens;
    reason *reasons;
    size_t count;
    fcast_flag_rule flag_rule;
} screening;

// With --adjusted, a column that has a twin is not yet what will be judged.
static void add_screen(const sifting *job, screening *list, fcast_table_screen screen, reason why) {
    if (job->request->keep_every_row || (job->request->options.adjusted && job->twins[screen.column].exists))
        return;
    list->screens[list->count] = screen;
    list->reasons[list->count++] = why;
}

// The filters, a coordinate that tells which rows are only padding, and a lone variable's flag.
static void list_screens(const sifting *job, screening *list) {
    const fcast_read_plan *plan = job->plan;
    const fcast_table_column *columns = job->table->columns;
    for (size_t i = 0; i < plan->filter_count; i++)
        add_screen(job, list,
                   (fcast_table_screen){plan->filters[i].column, passes_filter, &plan->filters[i], true, 0},
                   FILTERED);
    for (int axis = 2; axis >= 0; axis--)
        if (plan->axes[axis] != FCAST_FLAT_COLUMN &&
            columns[plan->axes[axis]].size == columns[plan->frame].size) {
            add_screen(job, list, (fcast_table_screen){plan->axes[axis], is_there, NULL, false, 0},
                       MISSING_POSITION);
            break;
        }
    if (!plan->needs_value || plan->variable_count != 1 || job->flags[3].count == 0 ||
        job->twins[plan->variables[0]].exists)
        return;
    const size_t flag = job->flags[3].columns[0];
    list->flag_rule = fcast_flag_rule_of(job->table, flag, false, NULL, 0);
    if (!list->flag_rule.is_guess)
        add_screen(job, list, (fcast_table_screen){flag, passes_flag, &list->flag_rule, false, 0},
                   FLAGGED_VALUE);
}

static fcast_status load_screened(sifting *job, screening *list, double **data, fcast_error *error) {
    fcast_table *table = job->table;
    list_screens(job, list);
    table->frame = job->plan->frame;
    table->screens = list->screens;
    table->screen_count = list->count;
    const fcast_status status =
        table->format->load(table, job->wanted, job->wanted_count, data, &job->count, error);
    table->screens = NULL;
    table->screen_count = 0;
    for (size_t i = 0; i < job->wanted_count; i++)
        job->cells[job->wanted[i]] = data[i];
    job->skipped[MISSING_VALUE] = table->skipped;
    for (size_t i = 0; i < list->count; i++)
        job->skipped[list->reasons[i]] += list->screens[i].skipped;
    return status;
}

static fcast_status load_cells(sifting *job, fcast_error *error) {
    const size_t most = job->plan->filter_count + 2;
    double **data = (double **)calloc(job->table->column_count, sizeof *data);
    screening list = {.screens = calloc(most, sizeof *list.screens),
                      .reasons = calloc(most, sizeof *list.reasons)};
    const fcast_status status = data && list.screens && list.reasons
                                    ? load_screened(job, &list, data, error)
                                    : fcast_out_of_memory(error, "the list of columns");
    free(list.screens);
    free(list.reasons);
    free((void *)data);
    return status;
}

// ---- Argo's adjusted values ----

static fcast_status check_twins(const sifting *job, fcast_error *error) {
    const fcast_table *table = job->table;
    for (size_t i = 0; job->plan->needs_value && i < job->plan->variable_count; i++) {
        const fcast_twin *twin = &job->twins[job->plan->variables[i]];
        const char *name = table->columns[job->plan->variables[i]].label.name;
        if (twin->exists && !fcast_twin_has_mode(twin))
            return fcast_fail(
                error, FCAST_ERROR_INPUT,
                "%s has no DATA_MODE to say where %s holds, which --adjusted needs; give --var %s "
                "for the adjusted values alone",
                table->path, table->columns[twin->adjusted].label.name,
                table->columns[twin->adjusted].label.name);
        if (!twin->exists && !fcast_has_word(name, "adjusted"))
            fcast_warn(table->monitor, "%s has no %s_ADJUSTED, so --adjusted leaves %s as it is", table->path,
                       name, name);
    }
    return FCAST_OK;
}

static void take_adjusted(const sifting *job) {
    const fcast_loaded rows = {job->cells, job->count, NULL};
    for (size_t i = 0; i < job->table->column_count; i++)
        if (fcast_twin_has_mode(&job->twins[i]))
            fcast_take_adjusted(&job->twins[i], rows, job->cells[i]);
}

void fcast_warn_of_raw_values(const sifting *job) {
    const fcast_read_plan *plan = job->plan;
    const fcast_loaded rows = {job->cells, job->count, job->reasons};
    const size_t z = plan->axes[2];
    const bool has_pressure = z != FCAST_FLAT_COLUMN && fcast_twin_has_mode(&job->twins[z]);
    const fcast_raw_reading pressure = {z, has_pressure ? &job->twins[z] : NULL,
                                        .values = job->samples->axes[2].data};
    for (size_t i = 0; i < plan->variable_count; i++) {
        const size_t column = plan->variables[i];
        if (!fcast_twin_has_mode(&job->twins[column]))
            continue;
        const fcast_raw_reading variable = {column, &job->twins[column], job->samples->variables[i].data,
                                            job->flags[3 + i], adjusted_flags_of(job, column)};
        fcast_warn_of_raw(job->table, rows, &variable, has_pressure && z != column ? &pressure : NULL);
    }
}

fcast_status fcast_load_columns(sifting *job, fcast_error *error) {
    const bool adjusted = job->request->options.adjusted;
    if (applies_flags(job))
        list_flags(job);
    list_wanted(job);
    if (adjusted)
        FCAST_TRY(check_twins(job, error));
    FCAST_TRY(load_cells(job, error));
    if (adjusted)
        take_adjusted(job);
    return FCAST_OK;
}
