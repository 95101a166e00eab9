// fieldcast validate: how well the settings predict samples that they have not seen.
#include "cli/cli.h"
#include "jobs/validate.h"
#include "src/model/settings_text.h"

#include <math.h>
#include <string.h>

static void add_figures(cJSON *object, const fcast_label *label, const fcast_field_options *settings,
                        const fcast_validation *found) {
    cJSON_AddNumberToObject(object, "rms", found->rms);
    cJSON_AddNumberToObject(object, "mean_absolute", found->mean_absolute);
    cJSON_AddNumberToObject(object, "bias", found->bias);
    cJSON_AddNumberToObject(object, "coverage", found->coverage);
    cJSON_AddNumberToObject(object, "filled", found->filled);
    cJSON_AddNumberToObject(object, "baseline_rms", found->baseline_rms);
    cJSON_AddNumberToObject(object, "within_interval", found->within_interval);
    cli_json_text(object, "held_out", found->held_out);
    cJSON_AddNumberToObject(object, "groups", (double)found->groups);
    cJSON_AddNumberToObject(object, "folds", found->folds);
    cJSON_AddNumberToObject(object, "tested", (double)found->tested);
    cli_json_settings(object, settings);
    cli_json_text(object, "flags", fcast_settings_flags(settings, label).text);
}

// The first variable's figures go at the top level too.
static void report(const cli_job *job, const fcast_label *label, size_t variable,
                   const fcast_field_options *settings, const fcast_validation *found) {
    if (variable == 0) {
        add_figures(job->report, label, settings, found);
        cJSON_AddArrayToObject(job->report, "variables");
    }
    cJSON *object = cli_json_append(cJSON_GetObjectItemCaseSensitive(job->report, "variables"));
    cli_json_text(object, "name", label->name);
    cli_json_text(object, "units", label->units);
    add_figures(object, label, settings, found);
}

static void print(const cli_job *job, const fcast_label *label, const fcast_field_options *settings,
                  const fcast_validation *found) {
    cli_print(job, "%s: %zu %s held out over %d folds, %zu samples tested\n", label->name, found->groups,
              found->held_out, found->folds, found->tested);
    cli_print(job, "  settings              %s\n", fcast_settings_flags(settings, label).text);
    cli_print(job, "  coverage              %g%%\n", floor(1000 * found->coverage) / 10);
    cli_print(job, "  grid filled           %g%%\n", floor(1000 * found->filled) / 10);
    if (isnan(found->rms))
        return;
    const char *units = label->units ? label->units : "", *space = *units ? " " : "";
    cli_print(job, "  RMS error             %.4g%s%s\n", found->rms, space, units);
    cli_print(job, "  mean absolute error   %.4g%s%s\n", found->mean_absolute, space, units);
    cli_print(job, "  bias                  %+.4g%s%s\n", found->bias, space, units);
    cli_print(job, "  RMS error of the mean %.4g%s%s\n", found->baseline_rms, space, units);
    if (!isnan(found->within_interval))
        cli_print(job, "  inside 95%% interval   %.1f%%\n", 100 * found->within_interval);
}

static void advise(const cli_job *job, const char *name, const fcast_validation *found) {
    if (found->coverage < 0.5)
        fcast_warn(&job->field.monitor,
                   "%s: most held-out samples had no other in range, and the errors leave them out; widen "
                   "--radius",
                   name);
    else if (found->filled < 0.4 && strcmp(found->held_out, "rays") != 0) // by beam, the rest is clear air
        fcast_warn(&job->field.monitor,
                   "%s: these settings leave most of the grid empty, and the errors hold only where the "
                   "samples are; widen --radius, or narrow --bounds",
                   name);
    if (found->coverage >= 0.5 && found->rms > found->baseline_rms && found->baseline_rms > 0)
        fcast_warn(&job->field.monitor, "%s: these settings predict no better than the mean does; %s", name,
                   job->tune ? "the samples may be too noisy or too far apart to map"
                   : job->read.options.timed == FCAST_ON
                       ? "try --tune"
                       : "try --time or --tune, or choose one period with --where");
}

static fcast_status validate(const cli_job *job, const fcast_samples *samples, size_t variable,
                             const fcast_grid *grid, const fcast_steps *steps, fcast_error *error) {
    const fcast_label *label = &samples->variables[variable].label;
    const fcast_wishes wishes = cli_wishes(job);
    fcast_field_options settings;
    fcast_validation found;
    FCAST_TRY(fcast_settle(samples, variable, &wishes, &settings, &found, error));
    FCAST_TRY(fcast_complete_validation(samples, variable, &settings, grid, steps, &found, error));
    if (found.tested == 0)
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "all samples of %s lie at one position, so none can be held out; validation needs "
                          "at least two",
                          label->name);
    print(job, label, &settings, &found);
    report(job, label, variable, &settings, &found);
    advise(job, label->name, &found);
    return FCAST_OK;
}

static fcast_status run(cli_job *job, fcast_error *error) {
    fcast_samples *samples = NULL;
    FCAST_TRY(cli_load_samples(job, &samples, error));
    fcast_status status = cli_open_domain(job, samples, true, error);
    cli_stop_at_once(true);
    fcast_grid grid;
    fcast_steps steps = {0};
    if (status == FCAST_OK)
        status = fcast_steps_plan(samples, job->times, &job->field, &steps, error);
    if (status == FCAST_OK)
        status = fcast_grid_plan(samples, &job->grid, NULL, &grid, error);
    for (size_t i = 0; status == FCAST_OK && i < samples->variable_count; i++)
        status = validate(job, samples, i, &grid, &steps, error);
    fcast_steps_free(&steps);
    fcast_samples_free(samples);
    return status;
}

const cli_command cli_validate_command = {
    .name = "validate",
    .summary = "measure the error of the settings by cross-validation",
    .description = "Holds out a fifth of the samples at a time, predicts them from the rest, and reports the "
                   "RMS error, mean absolute error, bias and coverage beside the RMS error of predicting the "
                   "mean, and the share of the grid that the settings fill. For kriging it adds how often "
                   "the 95% interval held.\n"
                   "Whole profiles, track segments or stations are held out, since a sample is too easily "
                   "predicted from its own.",
    .examples = {"fieldcast validate floats.nc --var TEMP", "fieldcast validate floats.nc --var TEMP --tune",
                 "fieldcast validate room.csv --method quadratic --json"},
    .files = CLI_FILES,
    .groups = CLI_INPUT | CLI_TIME | CLI_GRID | CLI_METHOD | CLI_RUNNING,
    .run = run};
