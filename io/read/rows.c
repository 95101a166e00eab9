// Makes samples of the planned columns, and drops and counts the rows that cannot be used.
#include "io/read/plan.h"

#include "io/radar/folds.h"
#include "io/read/sifting.h"
#include "io/read/time_column.h"
#include "kernels/memory.h"

#include <math.h>
#include <stdlib.h>

static const char *const reason_names[REASONS] = {
    NULL,           "missing_value", "invalid_value", "missing_position", "invalid_position",
    "missing_time", "invalid_time",  "filtered",      "flagged_position", "flagged_value"};

fcast_status fcast_count_dropped(fcast_attributes *dropped, const char *why, double count,
                                 fcast_error *error) {
    const fcast_attribute *before = fcast_attributes_find(dropped, why);
    const double total = count + (before ? before->numbers[0] : 0);
    return total > 0 ? fcast_attributes_set_numbers(dropped, why, &total, 1, error) : FCAST_OK;
}

// ---- The samples ----

// A column's last user gets its very array, and the others a copy.
static fcast_status hand_on(sifting *job, size_t index, fcast_column *column, fcast_error *error) {
    const size_t bytes = job->count * sizeof *column->data;
    const bool flat = index == FCAST_FLAT_COLUMN;
    if (!flat && --job->uses[index] == 0 && job->cells[index]) {
        column->data = job->cells[index];
        job->cells[index] = NULL;
    } else if (!(column->data = fcast_allocate(job->count, sizeof *column->data))) {
        return fcast_out_of_memory(error, "the samples");
    } else if (flat) {
        memset(column->data, 0, bytes);
    } else if (bytes > 0) {
        memcpy(column->data, job->cells[index], bytes);
    }
    if (flat)
        return fcast_label_set(&column->label, "z", "m", NULL, NULL, error);
    column->storage = job->table->columns[index].storage;
    return fcast_label_copy(&column->label, &job->table->columns[index].label, error);
}

// Angles about a rotated pole are no longitude and latitude. Their grid mapping places them.
static fcast_status keep_rotated(const sifting *job, fcast_error *error) {
    job->samples->geographic = false;
    for (int axis = 0; axis < 2; axis++) {
        const fcast_label *own = &job->table->columns[job->plan->axes[axis]].label;
        FCAST_TRY(fcast_label_set(&job->samples->axes[axis].label, own->name, "degrees",
                                  axis == 0 ? "grid_longitude" : "grid_latitude", own->long_name, error));
    }
    return FCAST_OK;
}

static fcast_status map_samples(const sifting *job, fcast_error *error) {
    const fcast_read_plan *plan = job->plan;
    fcast_table *table = job->table;
    const fcast_table_column *x = &table->columns[plan->axes[0]];
    const bool is_rotated = fcast_table_hint(x, FCAST_HINT_ROTATED) != NULL;
    if (is_rotated)
        FCAST_TRY(keep_rotated(job, error));
    // A radar's projection says nothing of its azimuths and ranges, should the user name those.
    if (job->samples->geographic || (x->kind != FCAST_COLUMN_NUMBER && !is_rotated))
        return FCAST_OK;
    if (table->format->choose_mapping)
        FCAST_TRY(table->format->choose_mapping(table, plan->axes[0], plan->variables, plan->variable_count,
                                                error));
    return fcast_attributes_merge(&job->samples->grid_mapping, &table->grid_mapping, error);
}

static void warn_of_caveats(const sifting *job) {
    for (int axis = 0; axis < 3; axis++) {
        const size_t column = job->plan->axes[axis];
        const char *caveat = column == FCAST_FLAT_COLUMN || job->request->options.axes[axis]
                                 ? NULL
                                 : fcast_table_hint(&job->table->columns[column], FCAST_HINT_CAVEAT);
        if (caveat)
            fcast_warn(job->table->monitor, "in %s, %s", job->table->path, caveat);
    }
}

// A model's grid whose positions were lost, as by packing a variable that was never written.
static void warn_of_collapsed_grid(const sifting *job) {
    const fcast_column *x = &job->samples->axes[0], *y = &job->samples->axes[1];
    const fcast_table_column *column = &job->table->columns[job->plan->axes[0]];
    const char *dimensions = fcast_table_hint(column, "dimensions");
    bool collapsed = job->count > 1 && column->size > 1 && dimensions && strchr(dimensions, ',');
    for (size_t row = 0; collapsed && row < job->count; row++)
        collapsed = x->data[row] == 0 && y->data[row] == 0;
    if (collapsed)
        fcast_warn(job->table->monitor,
                   "in %s, %s and %s are 0 everywhere; name other coordinates with --x and --y",
                   job->table->path, x->label.name, y->label.name);
}

static fcast_status make_samples(sifting *job, fcast_error *error) {
    const fcast_read_plan *plan = job->plan;
    fcast_samples *samples = job->samples;
    samples->count = job->count;
    samples->variables = calloc(plan->variable_count + 1, sizeof *samples->variables);
    samples->source = strdup(job->table->path);
    if (!samples->variables || !samples->source)
        return fcast_out_of_memory(error, "the samples");
    samples->variable_count = plan->variable_count;
    samples->source_index = job->table->source_index;
    job->table->source_index = NULL;
    for (int axis = 0; axis < 3; axis++)
        FCAST_TRY(hand_on(job, plan->axes[axis], &samples->axes[axis], error));
    for (size_t i = 0; i < plan->variable_count; i++)
        FCAST_TRY(hand_on(job, plan->variables[i], &samples->variables[i], error));
    for (size_t i = 0; plan->needs_value && job->table->format->scan && i < plan->variable_count; i++)
        FCAST_TRY(
            job->table->format->scan(job->table, plan->variables[i], &samples->variables[i].scan, error));
    if (plan->time != FCAST_NO_COLUMN) {
        FCAST_TRY(hand_on(job, plan->time, &samples->axes[FCAST_TIME], error));
        FCAST_TRY(fcast_interpret_time(job->table, job->request, plan->time, samples, error));
    }
    FCAST_TRY(fcast_interpret_axes(job->table, plan->axes, samples, error));
    warn_of_caveats(job);
    warn_of_collapsed_grid(job);
    return map_samples(job, error);
}

// ---- Valid ranges that exclude everything ----

static void warn_of_range(const fcast_table *table, size_t index, const char *outcome) {
    const fcast_table_column *column = &table->columns[index];
    fcast_warn(table->monitor, "in %s, no value of %s lies in its declared valid range, %g to %g; %s",
               table->path, column->label.name, column->valid_range[0], column->valid_range[1], outcome);
}

// For a coordinate the range is surely at fault. For a variable it may as well be the sensor.
static void review_ranges(const sifting *job) {
    const fcast_read_plan *plan = job->plan;
    for (int axis = 0; axis < 3; axis++)
        if (plan->axes[axis] != FCAST_FLAT_COLUMN && job->table->columns[plan->axes[axis]].range_excludes_all)
            warn_of_range(job->table, plan->axes[axis],
                          "the range is ignored (--x, --y and --z choose other coordinates)");
    for (size_t i = 0; i < plan->variable_count; i++) {
        if (!job->table->columns[plan->variables[i]].range_excludes_all)
            continue;
        const bool keep = job->request->options.keep_flagged;
        warn_of_range(job->table, plan->variables[i],
                      keep ? "the range is ignored" : "--qc all ignores the range");
        double *values = job->samples->variables[i].data;
        for (size_t row = 0; !keep && row < job->count; row++)
            values[row] = isnan(values[row]) ? NAN : fcast_out_of_range();
    }
}

// ---- Sifting ----

static reason position_fault(double x, double y, double z) {
    const bool invalid = fcast_is_out_of_range(x) || fcast_is_out_of_range(y) || fcast_is_out_of_range(z);
    return invalid || (isfinite(x) && isfinite(y) && isfinite(z)) ? INVALID_POSITION : MISSING_POSITION;
}

static void judge_positions(const sifting *job) {
    const double *x = job->samples->axes[0].data, *y = job->samples->axes[1].data,
                 *z = job->samples->axes[2].data;
    const bool geographic = job->samples->geographic;
    uint8_t *restrict reasons = job->reasons;
    for (size_t row = 0, count = job->count; row < count; row++) {
        const bool placed =
            geographic ? fcast_is_on_earth(x[row], y[row]) : isfinite(x[row]) && isfinite(y[row]);
        reasons[row] = placed && isfinite(z[row]) ? KEPT : (uint8_t)position_fault(x[row], y[row], z[row]);
    }
}

static void judge_times(const sifting *job) {
    const double *times = job->samples->axes[FCAST_TIME].data;
    for (size_t row = 0; row < job->count; row++)
        if (job->reasons[row] == KEPT && isnan(times[row]))
            job->reasons[row] = fcast_is_out_of_range(times[row]) ? INVALID_TIME : MISSING_TIME;
}

static void apply_filter(const sifting *job, fcast_filter filter) {
    const double *cells = job->cells[filter.column];
    for (size_t row = 0; row < job->count; row++)
        if (job->reasons[row] == KEPT && !fcast_filter_passes(&filter, cells[row]))
            job->reasons[row] = FILTERED;
}

static void apply_position_flag(const sifting *job, size_t flag) {
    const double *cells = job->cells[flag];
    const fcast_flag_rule rule = fcast_flag_rule_of(job->table, flag, true, cells, job->count);
    size_t dropped = 0;
    for (size_t row = 0; row < job->count; row++)
        if (job->reasons[row] == KEPT && fcast_flag_condemns(&rule, cells[row])) {
            job->reasons[row] = FLAGGED_POSITION;
            dropped++;
        }
    if (dropped > 0)
        fcast_announce_flag(job->table, flag, &rule);
}

static size_t apply_value_flag(const sifting *job, size_t flag, double *values) {
    const double *cells = job->cells[flag];
    const fcast_flag_rule rule = fcast_flag_rule_of(job->table, flag, false, cells, job->count);
    size_t dropped = 0;
    for (size_t row = 0; row < job->count; row++)
        if (!isnan(values[row]) && fcast_flag_condemns(&rule, cells[row])) {
            values[row] = NAN;
            dropped++;
        }
    fcast_announce_flag(job->table, flag, &rule);
    return dropped;
}

static fcast_status record(const sifting *job, const size_t counts[REASONS], fcast_attributes *dropped,
                           fcast_error *error) {
    for (int why = KEPT + 1; why < REASONS; why++)
        FCAST_TRY(fcast_count_dropped(dropped, reason_names[why], (double)(counts[why] + job->skipped[why]),
                                      error));
    return FCAST_OK;
}

// Leaves NaN wherever the variable has no usable value, and counts those.
static fcast_status sift_variable(const sifting *job, size_t variable, size_t *gaps, fcast_error *error) {
    fcast_column *column = &job->samples->variables[variable];
    double *values = column->data;
    const uint8_t *reasons = job->reasons;
    size_t counts[REASONS] = {0};
    for (size_t row = 0, count = job->count; row < count; row++) {
        if (isfinite(values[row]) && reasons[row] == KEPT)
            continue;
        const reason own = fcast_is_out_of_range(values[row]) ? INVALID_VALUE : MISSING_VALUE;
        counts[isfinite(values[row]) ? reasons[row] : own]++;
        values[row] = NAN;
    }
    const fcast_flag_list *flags = &job->flags[3 + variable];
    for (size_t i = 0; i < flags->count; i++)
        counts[FLAGGED_VALUE] += apply_value_flag(job, flags->columns[i], values);
    *gaps = 0;
    for (int why = 0; why < REASONS; why++)
        *gaps += counts[why];
    return record(job, counts, &column->dropped, error);
}

static void drop_empty_rows(const sifting *job) {
    const fcast_samples *samples = job->samples;
    for (size_t row = 0; row < job->count; row++) {
        bool has_value = job->reasons[row] != KEPT; // such a row is lost already
        for (size_t i = 0; i < samples->variable_count && !has_value; i++)
            has_value = !isnan(samples->variables[i].data[row]);
        if (!has_value)
            job->reasons[row] = MISSING_VALUE;
    }
}

// Moves the kept 8-byte cells to the front, and gives the rest back.
static void *compact(void *array, const uint8_t *reasons, size_t count, size_t kept) {
    enum { CELL = 8 };
    char *cells = array;
    for (size_t row = 0, next = 0; row < count; row++) { // without a branch, which noise would defeat
        memmove(cells + next * CELL, cells + row * CELL, CELL);
        next += reasons[row] == KEPT;
    }
    void *smaller = kept < count / 8 * 7 ? realloc(array, (kept + 1) * CELL) : NULL;
    return smaller ? smaller : array;
}

static fcast_status remove_lost_rows(const sifting *job, size_t kept, fcast_error *error) {
    fcast_samples *samples = job->samples;
    for (size_t i = 0; i < fcast_column_count(samples); i++) {
        fcast_column *column = fcast_column_at(samples, i);
        column->data = compact(column->data, job->reasons, job->count, kept);
    }
    samples->count = kept;
    if (samples->source_index) {
        samples->source_index = compact(samples->source_index, job->reasons, job->count, kept);
        return FCAST_OK;
    }
    samples->source_index = fcast_allocate(kept, sizeof *samples->source_index);
    if (!samples->source_index)
        return fcast_out_of_memory(error, "the samples");
    for (size_t row = 0, next = 0; next < kept; row++) {
        samples->source_index[next] = (int64_t)row;
        next += job->reasons[row] == KEPT;
    }
    return FCAST_OK;
}

static void blank_lost_rows(const sifting *job) {
    for (size_t row = 0; row < job->count; row++)
        for (int axis = 0; job->reasons[row] != KEPT && axis < 3; axis++)
            job->samples->axes[axis].data[row] = NAN;
}

static fcast_status sift(const sifting *job, fcast_attributes *losses, fcast_error *error) {
    judge_positions(job);
    if (job->plan->needs_time)
        judge_times(job);
    for (size_t i = 0; i < job->plan->filter_count; i++)
        apply_filter(job, job->plan->filters[i]);
    for (int axis = 0; axis < 3; axis++)
        for (size_t i = 0; i < job->flags[axis].count; i++)
            apply_position_flag(job, job->flags[axis].columns[i]);
    for (size_t i = 0; i < job->time_flags.count; i++)
        apply_position_flag(job, job->time_flags.columns[i]);
    if (!job->request->options.adjusted)
        fcast_warn_of_raw_values(job);
    bool may_be_empty = job->plan->needs_value;
    for (size_t i = 0, gaps; i < job->plan->variable_count; i++) {
        FCAST_TRY(sift_variable(job, i, &gaps, error));
        may_be_empty &= gaps > 0;
    }
    if (may_be_empty)
        drop_empty_rows(job);
    size_t counts[REASONS] = {0}, lost = 0;
    for (size_t row = 0; row < job->count; row++)
        if (job->reasons[row] != KEPT) {
            counts[job->reasons[row]]++;
            lost++;
        }
    if (lost > 0 && job->request->keep_every_row)
        blank_lost_rows(job);
    else if (lost > 0)
        FCAST_TRY(remove_lost_rows(job, job->count - lost, error));
    return record(job, counts, losses, error);
}

static fcast_status load_and_sift(sifting *job, fcast_part *part, fcast_error *error) {
    if (!job->samples || !job->flags || !job->uses || !job->cells || !job->twins || !job->wanted)
        return fcast_out_of_memory(error, "the list of columns");
    FCAST_TRY(fcast_load_columns(job, error));
    part->elements = job->count;
    for (int why = 0; why < REASONS; why++)
        part->elements += job->skipped[why];
    FCAST_TRY(make_samples(job, error));
    review_ranges(job);
    job->reasons = fcast_allocate(job->count, 1);
    if (!job->reasons)
        return fcast_out_of_memory(error, "the samples");
    FCAST_TRY(sift(job, &part->losses, error));
    fcast_warn_of_folds(job->samples, job->table->monitor);
    return FCAST_OK;
}

fcast_status fcast_read_plan_load(fcast_table *table, const fcast_read_request *request,
                                  const fcast_read_plan *plan, fcast_part *part, fcast_error *error) {
    sifting job = {.table = table, .request = request, .plan = plan};
    job.samples = part->samples = calloc(1, sizeof *part->samples);
    job.flags = calloc(3 + plan->variable_count, sizeof *job.flags);
    job.uses = calloc(table->column_count, sizeof *job.uses);
    job.cells = (double **)calloc(table->column_count, sizeof *job.cells);
    job.twins = calloc(table->column_count, sizeof *job.twins);
    job.wanted = calloc(table->column_count, sizeof *job.wanted);
    const fcast_status status = load_and_sift(&job, part, error);
    for (size_t i = 0; job.cells && i < table->column_count; i++)
        free(job.cells[i]);
    free((void *)job.cells);
    free(job.wanted);
    free(job.twins);
    free(job.uses);
    free(job.flags);
    free(job.reasons);
    return status;
}
