#include "jobs/job.h"

#include "src/base/clock.h"
#include "src/base/growing.h"
#include "src/choose/validate.h"
#include "src/choose/workload.h"
#include "src/model/covariance_text.h"

#include <math.h>
#include <stdlib.h>

fcast_status fcast_wishes_import(const fcast_field_options *given, fcast_wishes *wishes, fcast_error *error) {
    *wishes = (fcast_wishes){
        .predates_kriging = given && given->struct_size < FCAST_SIZE_THROUGH(fcast_field_options, max_error)};
    return fcast_field_options_import(given, &wishes->options, error);
}

fcast_status fcast_destination_import(const char *path, const fcast_write_options *given,
                                      fcast_destination *to, fcast_error *error) {
    *to = (fcast_destination){.path = path};
    if (!path)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "path must not be NULL");
    return fcast_struct_import(given, FCAST_SIZE_THROUGH(fcast_write_options, compression),
                               "fcast_write_defaults", &to->writing, sizeof to->writing, error);
}

static void note_tuning(const fcast_label *label, const fcast_field_options *settings,
                        const fcast_validation *found) {
    fcast_note(&settings->monitor, "%s: tuned to %s", label->name,
               fcast_settings_flags(settings, label).text);
    if (!isnan(found->rms))
        fcast_note(&settings->monitor, "%s: RMS error %.3g%s%s on held-out %s, against %.3g for the mean",
                   label->name, found->rms, label->units ? " " : "", label->units ? label->units : "",
                   found->held_out, found->baseline_rms);
}

fcast_status fcast_settle(const fcast_samples *samples, size_t variable, const fcast_wishes *wishes,
                          fcast_field_options *settings, fcast_validation *validation, fcast_error *error) {
    bool tuned = false;
    FCAST_TRY(fcast_choose_settings(samples, variable, wishes, settings, &tuned, error));
    if (!validation)
        return FCAST_OK;
    *validation = (fcast_validation){.rms = NAN};
    if (wishes->options.tune == FCAST_ON)
        FCAST_TRY(fcast_validate(samples, variable, settings, validation, error));
    if (tuned)
        note_tuning(&samples->variables[variable].label, settings, validation);
    return FCAST_OK;
}

static fcast_status plan_variable(fcast_job *job, size_t variable, const fcast_wishes *wishes,
                                  fcast_error *error) {
    const fcast_samples *samples = job->samples;
    fcast_attributes *attributes = &job->attributes[variable];
    fcast_field_options settings;
    fcast_validation validation;
    double clock = fcast_now();
    FCAST_TRY(fcast_settle(samples, variable, wishes, &settings, &validation, error));
    job->seconds.settings += fcast_lap(&clock);
    FCAST_TRY(fcast_plan_make(samples, variable, &settings, &job->plans[variable], error));
    job->seconds.build += fcast_lap(&clock);
    FCAST_TRY(fcast_settings_describe(&settings, &samples->variables[variable].label, attributes, error));
    FCAST_TRY(fcast_covariance_describe(&job->plans[variable], samples, attributes, error));
    return fcast_validation_describe(&validation, attributes, error);
}

fcast_status fcast_job_settle(const fcast_samples *samples, const fcast_wishes *wishes, fcast_job *job,
                              fcast_error *error) {
    const size_t count = samples->variable_count;
    *job = (fcast_job){.samples = samples, .monitor = wishes->options.monitor};
    if (count == 0)
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "the samples have no variable to reconstruct; name one with --var");
    job->plans = calloc(count, sizeof *job->plans);
    job->attributes = calloc(count, sizeof *job->attributes);
    job->tallies = calloc(count, sizeof *job->tallies);
    job->empty_steps = calloc(count, sizeof *job->empty_steps);
    if (!job->plans || !job->attributes || !job->tallies || !job->empty_steps)
        return fcast_out_of_memory(error, "the list of variables");
    for (size_t i = 0; i < count; i++)
        FCAST_TRY(plan_variable(job, i, wishes, error));
    return FCAST_OK;
}

bool fcast_job_has_errors(const fcast_job *job) {
    for (size_t i = 0; i < job->samples->variable_count; i++)
        if (job->plans[i].settings.method == FCAST_KRIGING)
            return true;
    return false;
}

void fcast_job_free(fcast_job *job) {
    for (size_t i = 0; job->attributes && i < job->samples->variable_count; i++)
        fcast_attributes_free(&job->attributes[i]);
    free(job->plans);
    free(job->attributes);
    free(job->tallies);
    free(job->empty_steps);
    *job = (fcast_job){0};
}

fcast_status fcast_job_estimate_work(fcast_job *job, const fcast_target *target, fcast_error *error) {
    double clock = fcast_now();
    for (size_t i = 0; i < job->samples->variable_count; i++)
        FCAST_TRY(fcast_warn_of_long_work(job->samples, i, &job->plans[i].settings, target, error));
    job->seconds.settings += fcast_lap(&clock);
    return FCAST_OK;
}

static fcast_status build_field(fcast_job *job, size_t variable, const fcast_sink *sink, fcast_field **field,
                                fcast_error *error) {
    double clock = fcast_now();
    const fcast_field_use use = sink->wants[FCAST_LAYER_DISTANCE] ? FCAST_FOR_EVERYTHING : FCAST_FOR_VALUES;
    FCAST_TRY(fcast_field_build(job->samples, variable, &job->plans[variable], use | FCAST_BORROWING, field,
                                error));
    job->seconds.build += fcast_lap(&clock);
    return FCAST_OK;
}

static fcast_status pour(fcast_job *job, fcast_field *field, const fcast_target *target, fcast_sink *sink,
                         fcast_walk walk, fcast_error *error) {
    fcast_tally tally = {0}, *total = &job->tallies[walk.variable];
    walk.variable_count = job->samples->variable_count;
    walk.monitor = &job->monitor;
    walk.tally = &tally;
    FCAST_TRY(fcast_field_evaluate(field, target, sink, &walk, error));
    job->engine = *fcast_field_engine(field);
    job->seconds.interpolate += tally.estimate_seconds;
    job->seconds.write += tally.sink_seconds;
    total->filled += tally.filled / fmax((double)walk.step_count, 1);
    total->inside = tally.inside;
    total->empty_levels += tally.filled > 0 ? tally.empty_levels : 0;
    job->empty_steps[walk.variable] += tally.filled == 0;
    return FCAST_OK;
}

fcast_status fcast_job_evaluate(fcast_job *job, size_t variable, const fcast_target *target, fcast_sink *sink,
                                fcast_error *error) {
    fcast_field *field = NULL;
    FCAST_TRY(build_field(job, variable, sink, &field, error));
    const fcast_status status = pour(job, field, target, sink, (fcast_walk){.variable = variable}, error);
    fcast_field_free(field);
    return status;
}

static fcast_status pour_steps(fcast_job *job, fcast_field **fields, const fcast_target *lattice,
                               const fcast_steps *steps, fcast_sink *sink, fcast_error *error) {
    const size_t count = job->samples->variable_count;
    for (size_t i = 0; i < count; i++)
        FCAST_TRY(build_field(job, i, sink, &fields[i], error));
    for (size_t step = 0; step < steps->count; step++) {
        fcast_target now = *lattice;
        now.at[FCAST_TIME] = &steps->times[step];
        for (size_t i = 0; i < count; i++)
            FCAST_TRY(pour(job, fields[i], &now, sink,
                           (fcast_walk){.variable = i, .step = step, .step_count = steps->count}, error));
    }
    return FCAST_OK;
}

fcast_status fcast_job_evaluate_steps(fcast_job *job, const fcast_target *lattice, const fcast_steps *steps,
                                      fcast_sink *sink, fcast_error *error) {
    const size_t count = job->samples->variable_count;
    fcast_field **fields = (fcast_field **)calloc(count, sizeof(fcast_field *));
    if (!fields)
        return fcast_out_of_memory(error, "the list of variables");
    const fcast_status status = pour_steps(job, fields, lattice, steps, sink, error);
    for (size_t i = 0; i < count; i++)
        fcast_field_free(fields[i]);
    free((void *)fields);
    return status;
}

// In seconds. A reach that is not limited is taken to end as far off as the samples last.
static double reach_in_time(const fcast_field_options *settings, fcast_summary span) {
    if (settings->window > 0)
        return 0.51 * fcast_mean_seconds(fcast_window_width(settings));
    return settings->radius > 0 ? settings->radius / settings->time_scale : span.max - span.min;
}

fcast_status fcast_job_check_steps(const fcast_job *job, const fcast_steps *steps, fcast_error *error) {
    const fcast_samples *samples = job->samples;
    if (steps->count == 0 || steps->cycle)
        return FCAST_OK;
    const fcast_summary span = fcast_summarise(samples->axes[FCAST_TIME].data, samples->count);
    double reach = 0;
    for (size_t i = 0; i < samples->variable_count; i++)
        reach = fmax(reach, reach_in_time(&job->plans[i].settings, span));
    for (size_t i = 0; i < steps->count; i++)
        if (steps->times[i] >= span.min - reach && steps->times[i] <= span.max + reach)
            return FCAST_OK;
    return fcast_fail(
        error, FCAST_ERROR_INPUT,
        "no sample is in reach of the %s, as the samples run from %s to %s; give times among those",
        fcast_steps_describe(samples->clock, steps->times, steps->count).text,
        fcast_clock_text(samples->clock, span.min, true).text,
        fcast_clock_text(samples->clock, span.max, true).text);
}

fcast_status fcast_write_table(const fcast_samples *points, const fcast_result_column *columns,
                               size_t column_count, const fcast_destination *to, const fcast_monitor *monitor,
                               fcast_error *error) {
    const fcast_write_options *writing = &to->writing;
    if (writing->compression != 0 || writing->float64 || writing->big_endian || writing->flip_z ||
        writing->like || writing->level_count > 0)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "compression, float64, big_endian, flip_z, levels and like are for grids; leave "
                          "them out for a table");
    const fcast_result_table table = {.points = points,
                                      .columns = columns,
                                      .column_count = column_count,
                                      .history = writing->history,
                                      .inputs = to->inputs,
                                      .input_count = to->input_count,
                                      .monitor = *monitor,
                                      .receiver = to->receiver};
    return fcast_table_write(&table, to->path, writing->format, error);
}
