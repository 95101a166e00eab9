#include "cli/findings.h"

#include "src/check/findings.h"

#include <inttypes.h>
#include <math.h>

typedef struct findings {
    const fcast_request *job;
    const fcast_samples *samples;
    const fcast_column *variable;
    const fcast_diagnostics *found;
    fcast_findings summary;
} findings;

static void report_spacing(const findings *f) {
    const char *units = fcast_distance_units(f->samples);
    cli_print(f->job, "spacing (mean stretched distance to the neighbours%s%s):\n", units ? ", in " : "",
              units ? units : "");
    cJSON *object = cJSON_AddObjectToObject(f->job->report, "spacing");
    for (size_t i = 0; i < FCAST_SPACING_MARKS; i++) {
        cli_print(f->job, "  %s %.4g", f->summary.marks[i].name, f->summary.marks[i].spacing);
        cJSON_AddNumberToObject(object, f->summary.marks[i].name, f->summary.marks[i].spacing);
    }
    cli_print(f->job, "\n");
}

static void report_duplicates(const findings *f) {
    const size_t samples = f->summary.duplicated_samples, positions = f->summary.duplicated_positions,
                 first = f->summary.first_duplicate;
    cJSON *object = cJSON_AddObjectToObject(f->job->report, "duplicates");
    cJSON_AddNumberToObject(object, "positions", (double)positions);
    cJSON_AddNumberToObject(object, "samples", (double)samples);
    if (samples == 0)
        cli_print(f->job, "duplicated positions: none\n");
    else
        cli_print(f->job,
                  "duplicated positions: %zu, holding %zu samples; the first is source_index %" PRId64 "\n",
                  positions, samples, fcast_samples_source_index(f->samples, first));
}

static void report_suspect(const findings *f, size_t row, cJSON *object) {
    const fcast_column *axes = f->samples->axes;
    const double position[] = {axes[0].data[row], axes[1].data[row], axes[2].data[row]};
    const int64_t source_index = fcast_samples_source_index(f->samples, row);
    const bool timed = fcast_is_timed(f->samples);
    const fcast_time_text time = timed
                                     ? fcast_clock_text(f->samples->clock, axes[FCAST_TIME].data[row], false)
                                     : (fcast_time_text){""};
    const double value = f->variable->data[row];
    const double residual = f->found->residual[row], score = f->found->outlier_score[row];
    cli_print(f->job, "  %12" PRId64 " %12.8g %12.8g %12.7g %12.6g %12.4g %9.4g%s%s\n", source_index,
              position[0], position[1], position[2], value, residual, score, timed ? "  " : "", time.text);
    if (timed)
        cli_json_text(object, "time", time.text);
    cJSON_AddNumberToObject(object, "row", (double)row);
    cJSON_AddNumberToObject(object, "source_index", (double)source_index);
    cli_json_numbers(object, "position", position, 3);
    cJSON_AddNumberToObject(object, "value", value);
    cJSON_AddNumberToObject(object, "residual", residual);
    cJSON_AddNumberToObject(object, "outlier_score", score);
}

static void report_suspects(const findings *f) {
    const size_t outliers = f->summary.outliers, count = f->summary.suspect_count,
                 *rows = f->summary.suspects;
    cJSON_AddNumberToObject(f->job->report, "outliers", f->variable ? (double)outliers : NAN);
    cJSON *list = cJSON_AddArrayToObject(f->job->report, "suspects");
    if (!f->variable)
        return;
    cli_print(f->job, "outliers (score above %d): %zu\n", FCAST_OUTLIER_SCORE, outliers);
    const fcast_column *axes = f->samples->axes;
    if (count > 0)
        cli_print(f->job, "most suspect:\n  %12s %12s %12s %12s %12s %12s %9s%s\n", "source_index",
                  axes[0].label.name, axes[1].label.name, axes[2].label.name, f->variable->label.name,
                  "residual", "score", fcast_is_timed(f->samples) ? "  time" : "");
    for (size_t i = 0; i < count; i++)
        report_suspect(f, rows[i], cli_json_append(list));
}

fcast_status cli_report_findings(const fcast_request *job, const fcast_samples *samples,
                                 const fcast_column *variable, const fcast_diagnostics *found,
                                 fcast_error *error) {
    findings f = {.job = job, .samples = samples, .variable = variable, .found = found};
    FCAST_TRY(fcast_findings_of(samples, found, &f.summary, error));
    const char *name = variable ? variable->label.name : NULL;
    cli_json_text(job->report, "variable", name);
    cJSON_AddNumberToObject(job->report, "count", (double)found->count);
    cJSON_AddNumberToObject(job->report, "k", found->k);
    cli_print(job, "%zu sample%s%s%s, k = %d\n", found->count, found->count == 1 ? "" : "s",
              name ? " of " : "", name ? name : "", found->k);
    if ((size_t)found->k >= found->count)
        fcast_warn(&job->field.monitor, "each sample has only %zu others, so its list of %d ends in gaps",
                   found->count - 1, found->k);
    report_spacing(&f);
    report_duplicates(&f);
    report_suspects(&f);
    return FCAST_OK;
}
