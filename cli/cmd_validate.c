// fieldcast validate: how well the settings predict samples that they have not seen.
#include "cli/cli.h"
#include "jobs/checks.h"
#include "src/model/settings_text.h"

#include <math.h>

static void add_figures(cJSON *object, const fcast_label *label, const fcast_field_options *settings,
                        const fcast_validation *found) {
    for (size_t i = 0; i < FCAST_VALIDATION_FIGURES; i++) {
        const fcast_figure figure = fcast_validation_figure(found, i);
        if (figure.text)
            cli_json_text(object, figure.name, figure.text);
        else
            cJSON_AddNumberToObject(object, figure.name, figure.number);
    }
    cli_json_settings(object, settings);
    cli_json_text(object, "flags", fcast_settings_flags(settings, label).text);
}

// The first variable's figures go at the top level too.
static void report(const fcast_request *job, const fcast_label *label, size_t variable,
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

static void print(const fcast_request *job, const fcast_label *label, const fcast_field_options *settings,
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

static void show(void *job, const fcast_samples *samples, size_t variable,
                 const fcast_field_options *settings, const fcast_validation *found) {
    print(job, &samples->variables[variable].label, settings, found);
    report(job, &samples->variables[variable].label, variable, settings, found);
}

static fcast_status run(fcast_request *job, fcast_error *error) {
    fcast_samples *samples = NULL;
    FCAST_TRY(cli_load_samples(job, &samples, error));
    cli_stop_at_once(true);
    const fcast_status status = fcast_request_validate(job, samples, show, job, error);
    fcast_samples_free(samples);
    return status;
}

const fcast_command cli_validate_command = {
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
    .files = FCAST_FILES,
    .groups = FCAST_GROUPS_OF_VALIDATE,
    .run = run};
