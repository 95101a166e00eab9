#include "cli/findings.h"

#include "kernels/memory.h"
#include "src/base/quantile.h"
#include "src/space/metric.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

enum { LISTED_SUSPECTS = 10 };

typedef struct findings {
    const cli_job *job;
    const fcast_samples *samples;
    const fcast_column *variable;
    const fcast_diagnostics *found;
} findings;

static fcast_status report_spacing(const findings *f, fcast_error *error) {
    static const struct {
        const char *name;
        double share;
    } marks[] = {{"min", 0},    {"p5", 0.05},  {"p25", 0.25}, {"median", 0.5},
                 {"p75", 0.75}, {"p95", 0.95}, {"max", 1}};
    double *spacings = fcast_allocate(f->found->count, sizeof *spacings);
    if (!spacings)
        return fcast_out_of_memory(error, "the summary");
    size_t count = 0;
    for (size_t i = 0; i < f->found->count; i++)
        if (!isnan(f->found->spacing[i]))
            spacings[count++] = f->found->spacing[i];

    const char *units = fcast_distance_units(f->samples);
    cli_print(f->job, "spacing (mean stretched distance to the neighbours%s%s):\n", units ? ", in " : "",
              units ? units : "");
    cJSON *object = cJSON_AddObjectToObject(f->job->report, "spacing");
    for (size_t i = 0; i < sizeof marks / sizeof *marks; i++) {
        const double spacing = fcast_quantile(spacings, count, marks[i].share);
        cli_print(f->job, "  %s %.4g", marks[i].name, spacing);
        cJSON_AddNumberToObject(object, marks[i].name, spacing);
    }
    cli_print(f->job, "\n");
    free(spacings);
    return FCAST_OK;
}

// ---- Duplicates ----

static bool same_position(const fcast_samples *samples, size_t a, size_t b) {
    const double *x = samples->axes[0].data, *y = samples->axes[1].data, *z = samples->axes[2].data;
    const bool same_x = samples->geographic ? fmod(x[a] - x[b], 360) == 0 : x[a] == x[b];
    return same_x && y[a] == y[b] && z[a] == z[b];
}

// The first other row at this one's position, or FCAST_NO_SAMPLE. Equal distances are listed by row.
static uint32_t first_twin(const findings *f, size_t row) {
    const size_t k = (size_t)f->found->k;
    for (size_t n = row * k; n < (row + 1) * k && f->found->neighbor_distance[n] == 0; n++)
        if (same_position(f->samples, row, f->found->neighbor_index[n]))
            return f->found->neighbor_index[n];
    return FCAST_NO_SAMPLE;
}

static void report_duplicates(const findings *f) {
    size_t samples = 0, positions = 0, first = 0;
    for (size_t row = f->found->count; row-- > 0;) {
        const uint32_t twin = first_twin(f, row);
        if (twin == FCAST_NO_SAMPLE)
            continue;
        samples++;
        positions += twin > row;
        first = row;
    }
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

// ---- Suspects ----

// The rows with the highest scores above 0, highest first and earliest among equals.
static size_t find_suspects(const fcast_diagnostics *found, size_t rows[LISTED_SUSPECTS + 1]) {
    const float *scores = found->outlier_score;
    size_t count = 0;
    for (size_t row = 0; row < found->count; row++) {
        if (!(scores[row] > 0))
            continue;
        size_t place = count;
        for (; place > 0 && scores[rows[place - 1]] < scores[row]; place--)
            rows[place] = rows[place - 1];
        rows[place] = row;
        count += count < LISTED_SUSPECTS;
    }
    return count;
}

static void report_suspect(const findings *f, size_t row, cJSON *object) {
    const fcast_column *axes = f->samples->axes;
    const double position[] = {axes[0].data[row], axes[1].data[row], axes[2].data[row]};
    const int64_t source_index = fcast_samples_source_index(f->samples, row);
    const double value = f->variable->data[row];
    const double residual = f->found->residual[row], score = f->found->outlier_score[row];
    cli_print(f->job, "  %12" PRId64 " %12.8g %12.8g %12.7g %12.6g %12.4g %9.4g\n", source_index, position[0],
              position[1], position[2], value, residual, score);
    cJSON_AddNumberToObject(object, "row", (double)row);
    cJSON_AddNumberToObject(object, "source_index", (double)source_index);
    cli_json_numbers(object, "position", position, 3);
    cJSON_AddNumberToObject(object, "value", value);
    cJSON_AddNumberToObject(object, "residual", residual);
    cJSON_AddNumberToObject(object, "outlier_score", score);
}

static void report_suspects(const findings *f) {
    size_t outliers = 0, rows[LISTED_SUSPECTS + 1];
    for (size_t row = 0; row < f->found->count; row++)
        outliers += f->found->outlier_score[row] > FCAST_OUTLIER_SCORE;
    cJSON_AddNumberToObject(f->job->report, "outliers", f->variable ? (double)outliers : NAN);
    cJSON *list = cJSON_AddArrayToObject(f->job->report, "suspects");
    if (!f->variable)
        return;
    cli_print(f->job, "outliers (score above %d): %zu\n", FCAST_OUTLIER_SCORE, outliers);
    const size_t count = find_suspects(f->found, rows);
    const fcast_column *axes = f->samples->axes;
    if (count > 0)
        cli_print(f->job, "most suspect:\n  %12s %12s %12s %12s %12s %12s %9s\n", "source_index",
                  axes[0].label.name, axes[1].label.name, axes[2].label.name, f->variable->label.name,
                  "residual", "score");
    for (size_t i = 0; i < count; i++)
        report_suspect(f, rows[i], cli_json_append(list));
}

fcast_status cli_report_findings(const cli_job *job, const fcast_samples *samples,
                                 const fcast_column *variable, const fcast_diagnostics *found,
                                 fcast_error *error) {
    const findings f = {job, samples, variable, found};
    const char *name = variable ? variable->label.name : NULL;
    cli_json_text(job->report, "variable", name);
    cJSON_AddNumberToObject(job->report, "count", (double)found->count);
    cJSON_AddNumberToObject(job->report, "k", found->k);
    cli_print(job, "%zu sample%s%s%s, k = %d\n", found->count, found->count == 1 ? "" : "s",
              name ? " of " : "", name ? name : "", found->k);
    if ((size_t)found->k >= found->count)
        fcast_warn(&job->field.monitor, "each sample has only %zu others, so its list of %d ends in gaps",
                   found->count - 1, found->k);
    FCAST_TRY(report_spacing(&f, error));
    report_duplicates(&f);
    report_suspects(&f);
    return FCAST_OK;
}
