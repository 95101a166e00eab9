#include "jobs/probe.h"

#include "jobs/domain.h"
#include "kernels/memory.h"
#include "src/base/clock.h"
#include "src/base/number.h"

#include <stdlib.h>
#include <string.h>

// The table, with the memory behind each of its columns.
typedef struct answers {
    fcast_result_column *columns;
    float **numbers;
    char **names;
    size_t count;
} answers;

static fcast_status add_column(answers *table, const fcast_job *job, size_t variable, fcast_layer_kind layer,
                               size_t rows, fcast_error *error) {
    const fcast_label *label = &job->samples->variables[variable].label;
    const fcast_layer_label about = fcast_layer_label_of(layer, job->samples, variable);
    const size_t i = table->count++;
    table->numbers[i] = fcast_allocate(rows, sizeof(float));
    table->names[i] = fcast_format_new("%s%s", label->name, about.suffix);
    if (!table->numbers[i] || !table->names[i])
        return fcast_out_of_memory(error, "the values at the points");
    // The writer only reads the labels.
    const fcast_label quality = {
        .name = table->names[i], .units = (char *)about.units, .long_name = (char *)about.meaning};
    const bool is_value = layer == FCAST_LAYER_VALUE;
    table->columns[i] = (fcast_result_column){.label = is_value ? *label : quality,
                                              .data = table->numbers[i],
                                              .type = FCAST_FLOAT32,
                                              .attributes = is_value ? &job->attributes[variable] : NULL};
    return FCAST_OK;
}

static fcast_status answer(fcast_job *job, size_t variable, const fcast_target *points, bool quality,
                           answers *table, fcast_error *error) {
    fcast_sink arrays = {0};
    for (size_t layer = 0; layer < fcast_layer_count(quality, fcast_job_has_errors(job)); layer++) {
        FCAST_TRY(add_column(table, job, variable, (fcast_layer_kind)layer, points->size[2], error));
        arrays.wants[layer] = true;
        arrays.arrays[layer] = table->numbers[table->count - 1];
    }
    FCAST_TRY(fcast_job_evaluate(job, variable, points, &arrays, error));
    const double outside = round((1 - job->tallies[variable].inside) * (double)points->size[2]);
    if (variable == 0 && outside > 0)
        fcast_warn(&job->monitor, "%.0f of the %zu points lie outside the mask", outside, points->size[2]);
    if (job->tallies[variable].filled == 0 && job->tallies[variable].inside > 0)
        fcast_warn(
            &job->monitor,
            "%s: none of the points has enough samples in range; check where%s they lie, or widen --radius",
            job->samples->variables[variable].label.name, fcast_is_timed(job->samples) ? " and when" : "");
    return FCAST_OK;
}

static bool is_for_solver(const fcast_destination *to) {
    return to->writing.format && strcmp(to->writing.format, "openfoam") == 0;
}

// A value becomes the samples' mean, and its error 0.
static void number_dry_cells(const fcast_job *job, const answers *table, size_t rows) {
    const size_t variables = job->samples->variable_count,
                 each = variables > 0 ? table->count / variables : 0;
    for (size_t i = 0, variable = 0; i < table->count; i++) {
        const double filler =
            i == variable * each
                ? fcast_summarise(job->samples->variables[variable++].data, job->samples->count).mean
                : 0;
        for (size_t row = 0; row < rows; row++)
            table->numbers[i][row] =
                fcast_is_dry(table->numbers[i][row]) ? (float)filler : table->numbers[i][row];
    }
}

static fcast_status answer_and_write(fcast_job *job, const fcast_point_list *list,
                                     const fcast_destination *to, answers *table, fcast_error *error) {
    const fcast_target points = {FCAST_POINTS,
                                 {1, 1, list->table->count},
                                 .at = {list->at[0], list->at[1], list->at[2], list->at[FCAST_TIME]}};
    FCAST_TRY(fcast_job_estimate_work(job, &points, error));
    for (size_t i = 0; i < job->samples->variable_count; i++)
        FCAST_TRY(answer(job, i, &points, to->writing.quality, table, error));
    if (is_for_solver(to) && job->tallies[0].inside < 1)
        number_dry_cells(job, table, points.size[2]);
    double clock = fcast_now();
    FCAST_TRY(fcast_write_table(list->table, table->columns, table->count, to, &job->monitor, error));
    job->seconds.write += fcast_lap(&clock);
    return FCAST_OK;
}

fcast_status fcast_read_probe_points(const char *path, const char *const axes[FCAST_AXES],
                                     const fcast_samples *samples, const char *times,
                                     const fcast_field_options *options, fcast_steps *steps,
                                     fcast_point_list *points, fcast_error *error) {
    *steps = (fcast_steps){0};
    *points = (fcast_point_list){0};
    if (times)
        FCAST_TRY(fcast_steps_plan(samples, times, options, steps, error));
    return fcast_point_list_read(path, axes, samples, steps, &options->monitor, points, error);
}

fcast_status fcast_job_write_probe(fcast_job *job, const fcast_point_list *points, const fcast_steps *steps,
                                   const fcast_destination *to, fcast_error *error) {
    FCAST_TRY(fcast_job_check_steps(job, steps, error));
    FCAST_TRY(fcast_spare_domain(to->path, job->plans[0].settings.domain, error));
    if (steps->count > 1 && is_for_solver(to))
        return fcast_fail(
            error, FCAST_ERROR_ARGUMENT,
            "an OpenFOAM field holds one time, and there are %zu; write each to its own time folder",
            steps->count);
    const size_t most = job->samples->variable_count * FCAST_LAYER_KINDS;
    answers table = {calloc(most, sizeof *table.columns), calloc(most, sizeof *table.numbers),
                     calloc(most, sizeof *table.names), 0};
    const fcast_status status = table.columns && table.numbers && table.names
                                    ? answer_and_write(job, points, to, &table, error)
                                    : fcast_out_of_memory(error, "the list of variables");
    for (size_t i = 0; i < table.count; i++) {
        free(table.numbers[i]);
        free(table.names[i]);
    }
    free(table.columns);
    free((void *)table.numbers);
    free((void *)table.names);
    return status;
}

fcast_status fcast_probe_export(const fcast_samples *samples, const fcast_field_options *options,
                                const char *points_path, const char *const point_axes[3], const char *path,
                                const fcast_write_options *writing, fcast_error *error) {
    if (!samples || !points_path)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "samples and points_path must not be NULL");
    fcast_wishes wishes;
    fcast_destination to;
    FCAST_TRY(fcast_wishes_import(options, &wishes, error));
    FCAST_TRY(fcast_destination_import(path, writing, &to, error));
    to.inputs = &points_path;
    to.input_count = 1;
    FCAST_TRY(fcast_table_check(path, to.writing.format, to.inputs, to.input_count, error));
    const char *axes[FCAST_AXES] = {NULL};
    for (int axis = 0; point_axes && axis < 3; axis++)
        axes[axis] = point_axes[axis];
    fcast_steps steps;
    fcast_point_list points;
    fcast_job job = {0};
    fcast_status status = fcast_read_probe_points(points_path, axes, samples, to.writing.times,
                                                  &wishes.options, &steps, &points, error);
    if (status == FCAST_OK)
        status = fcast_job_settle(samples, &wishes, &job, error);
    if (status == FCAST_OK)
        status = fcast_job_write_probe(&job, &points, &steps, &to, error);
    fcast_steps_free(&steps);
    fcast_job_free(&job);
    fcast_point_list_free(&points);
    return status;
}
