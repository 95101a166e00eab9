#include "io/read/part.h"

#include "io/base/words.h"
#include "io/read/open.h"
#include "io/read/positions.h"
#include "kernels/memory.h"
#include "src/base/number.h"
#include "src/data/units.h"

#include <math.h>
#include <stdlib.h>

typedef struct reading {
    fcast_read_request request; // for this file
    const fcast_read_options *asked;
    fcast_precedent *precedent;
    fcast_table table;
    fcast_read_plan plan;
    const char **present; // those of the variables that it has, where it lacks some
    bool is_void;
} reading;

void fcast_part_free(fcast_part *part) {
    fcast_samples_free(part->samples);
    fcast_attributes_free(&part->losses);
    *part = (fcast_part){0};
}

// ---- Variables that the file lacks ----

// A name that fits several columns is no lack, but an error.
static bool lacks(const fcast_table *table, const char *name) {
    size_t column;
    for (size_t i = 0; i < table->column_count; i++)
        if (fcast_same_text(fcast_leaf_name(table->columns[i].label.name), name) ||
            fcast_same_text(table->columns[i].label.long_name, name))
            return false;
    return fcast_table_find(table, name, "--var", &column, NULL) != FCAST_OK;
}

static fcast_status ask_for_present(reading *job, fcast_error *error) {
    const fcast_read_options *asked = job->asked;
    job->present = (const char **)calloc(asked->variable_count + 1, sizeof *job->present);
    if (!job->present)
        return fcast_out_of_memory(error, "the list of variables");
    fcast_phrase absent = {0};
    size_t count = 0, column;
    for (size_t i = 0; i < asked->variable_count; i++) {
        if (lacks(&job->table, asked->variables[i]))
            fcast_phrase_add(&absent, asked->variables[i]);
        else
            job->present[count++] = asked->variables[i];
    }
    if (absent.count == 0)
        return FCAST_OK;
    job->is_void = count == 0 && job->request.options.unnamed == FCAST_UNNAMED_ONLY;
    if (job->is_void)
        return fcast_table_find(&job->table, asked->variables[0], "--var", &column, error);
    fcast_warn(job->table.monitor, "%s has no %s, which its samples lack", job->table.path, absent.text);
    job->request.options.variables = job->present;
    job->request.options.variable_count = count;
    job->request.options.unnamed = count ? job->request.options.unnamed : FCAST_UNNAMED_NONE;
    return FCAST_OK;
}

// Gives each variable that was asked for its place.
static fcast_status add_gaps(const reading *job, fcast_samples *samples, fcast_error *error) {
    const size_t count = job->asked->variable_count;
    fcast_column *columns = calloc(count + 1, sizeof *columns);
    if (!columns)
        return fcast_out_of_memory(error, "the samples");
    for (size_t i = 0, next = 0; i < count; i++)
        if (job->present[next] == job->asked->variables[i])
            columns[i] = samples->variables[next++];
    free(samples->variables);
    samples->variables = columns;
    samples->variable_count = count;
    for (fcast_column *column = columns; column < columns + count; column++) {
        if (column->label.name)
            continue;
        if (!(column->data = fcast_allocate(samples->count, sizeof *column->data)))
            return fcast_out_of_memory(error, "the samples");
        for (size_t row = 0; row < samples->count; row++)
            column->data[row] = NAN;
        FCAST_TRY(fcast_count_dropped(&column->dropped, "missing_value", (double)samples->count, error));
    }
    return FCAST_OK;
}

// ---- Conditions ----

// 'depth<=100' means 100 of the units that the result is in, which are the first file's.
static fcast_status convert_filter(reading *job, size_t index, fcast_error *error) {
    const char *text = job->asked->filters[index];
    const fcast_label *label = &job->table.columns[job->plan.filters[index].column].label;
    const char *sign = text + strcspn(text, "<>=!"), *value = sign + strspn(sign, "<>=! \t\"'");
    double number, scale, offset;
    const char *end = fcast_scan_number(value, value + strlen(value), &number);
    if (!label->units || !end || end[strspn(end, " \t\"'")] != '\0')
        return FCAST_OK;
    const fcast_attribute *first = fcast_attributes_find(&job->precedent->filter_units, text);
    if (!first)
        return fcast_attributes_set_text(&job->precedent->filter_units, text, label->units, error);
    if (!fcast_units_convert(first->text, label->units, &scale, &offset))
        fcast_warn(job->table.monitor, "--where '%s' is in %s for the earlier files, but in %s for %s", text,
                   first->text, label->units, job->table.path);
    if (scale == 1 && offset == 0)
        return FCAST_OK;
    char converted[FCAST_MAX_FILTER_BYTES + sizeof(fcast_number_text)];
    // With fewer digits than a double has, so that 30.48 m is exactly 100 ft.
    fcast_format(converted, sizeof converted, "%.*s%.14g",
                 (int)(sign - text + (ptrdiff_t)strspn(sign, "<>=!")), text, scale * number + offset);
    return fcast_filter_make(converted, &job->table, &job->plan.filters[index], error);
}

// ---- The file ----

static bool has_no_rows(const fcast_table *table) {
    bool is_empty = table->format && table->format->reaches; // a flat format does not say
    for (size_t i = 0; is_empty && i < table->column_count; i++)
        is_empty = table->columns[i].size == 0;
    return is_empty;
}

static fcast_status refuse_void(reading *job, fcast_error *error) {
    job->is_void = true;
    return fcast_fail(error, FCAST_ERROR_INPUT, "there are no samples in %s; choose another file",
                      job->table.path);
}

static fcast_status read_table(reading *job, const char *path, fcast_part *part, fcast_error *error) {
    fcast_read_options *options = &job->request.options;
    const fcast_status opened =
        job->request.memory ? fcast_table_open_memory(path, job->request.memory, options, &job->table, error)
                            : fcast_table_open(path, options, &options->monitor, &job->table, error);
    job->is_void = opened != FCAST_OK && fcast_table_was_blank(error);
    FCAST_TRY(opened);
    if (job->precedent && has_no_rows(&job->table))
        return refuse_void(job, error);
    if (options->positions)
        FCAST_TRY(fcast_positions_attach(&job->table, options, error));
    if (job->precedent)
        FCAST_TRY(ask_for_present(job, error));
    const fcast_status planned = fcast_read_plan_make(&job->table, &job->request, &job->plan, error);
    FCAST_TRY(fcast_table_explain(&job->table, planned, error));
    for (size_t i = 0; job->precedent && i < job->plan.filter_count; i++)
        FCAST_TRY(convert_filter(job, i, error));
    FCAST_TRY(fcast_read_plan_load(&job->table, &job->request, &job->plan, part, error));
    if (job->precedent && part->elements == 0)
        return refuse_void(job, error);
    return options->variables == job->asked->variables ? FCAST_OK : add_gaps(job, part->samples, error);
}

fcast_status fcast_part_read(const char *path, const fcast_read_request *request, fcast_precedent *precedent,
                             fcast_part *part, bool *is_void, fcast_error *error) {
    reading job = {.request = *request, .asked = &request->options, .precedent = precedent};
    const fcast_status status = read_table(&job, path, part, error);
    *is_void = job.is_void;
    fcast_read_plan_free(&job.plan);
    fcast_table_close(&job.table);
    free((void *)job.present);
    return status;
}
