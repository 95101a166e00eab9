#include "jobs/diagnose.h"

#include "kernels/memory.h"
#include "src/base/clock.h"
#include "src/base/growing.h"
#include "src/check/in_time.h"
#include "src/check/scores.h"
#include "src/choose/history.h"
#include "src/choose/notes.h"
#include "src/choose/stretch.h"
#include "src/cloud/normals.h"
#include "src/cloud/sheets.h"

#include <stdlib.h>
#include <string.h>

enum { DEFAULT_NEIGHBORS = 16 };

static fcast_status choose_rows(fcast_diagnosis *d, size_t variable, fcast_error *error) {
    if (variable == FCAST_NO_VARIABLE)
        return FCAST_OK;
    const size_t valued = fcast_summarise(d->samples->variables[variable].data, d->samples->count).count;
    if (valued > 0 && valued < d->samples->count) {
        FCAST_TRY(fcast_samples_select(d->samples, variable, NULL, 0, &d->selected, error));
        d->samples = d->selected;
        variable = 0;
    }
    d->variable = valued > 0 ? &d->samples->variables[variable] : NULL;
    return FCAST_OK;
}

// `normals` has three for each sample, in stretched space, or is NULL where nothing needs them.
static fcast_status find_neighbors(fcast_diagnosis *d, const fcast_index *index, float *normals,
                                   fcast_error *error) {
    fcast_diagnostics *found = &d->found;
    const fcast_sheet_search search = {.k = found->k,
                                       .flatten = d->options.flatten,
                                       .normals = d->options.flatten > 1 ? normals : NULL,
                                       .approximate = d->options.approximate};
    double clock = fcast_now();
    if (search.normals)
        FCAST_TRY(fcast_estimate_normals(index, found->k, NULL, normals, error));
    d->seconds.normals = fcast_lap(&clock);
    if (search.normals || search.approximate)
        FCAST_TRY(
            fcast_sheet_neighbors(index, &search, found->neighbor_index, found->neighbor_distance, error));
    else
        FCAST_TRY(
            fcast_index_neighbors(index, search.k, found->neighbor_index, found->neighbor_distance, error));
    d->seconds.search = fcast_lap(&clock);
    if (d->normals && !search.normals)
        FCAST_TRY(fcast_estimate_normals(index, found->k, found->neighbor_index, normals, error));
    if (d->normals)
        fcast_normals_unstretch(
            index, d->settings.stretch, normals,
            (float *const[]){d->normals, d->normals + index->count, d->normals + 2 * index->count});
    d->seconds.normals += fcast_lap(&clock);
    return FCAST_OK;
}

static fcast_status search_and_score(fcast_diagnosis *d, const fcast_index *index, fcast_error *error) {
    const bool needs_normals = d->options.normals || d->options.flatten > 1;
    float *normals = needs_normals ? fcast_allocate(index->count, 3 * sizeof *normals) : NULL;
    d->normals = d->options.normals ? fcast_allocate(index->count, 3 * sizeof *normals) : NULL;
    const fcast_status status = (needs_normals && !normals) || (d->options.normals && !d->normals)
                                    ? fcast_out_of_memory(error, "the normals")
                                    : find_neighbors(d, index, normals, error);
    free(normals);
    FCAST_TRY(status);
    double clock = fcast_now();
    FCAST_TRY(fcast_diagnostics_score(index, d->variable ? d->variable->data : NULL, &d->found, error));
    d->seconds.score = fcast_lap(&clock);
    return FCAST_OK;
}

// From the positions alone: the stretch that suits a grid has a sample judged by other profiles, whose
// differences hide its faults. A scanned surface is flat by nature, and making up for that would bend it.
static void choose_stretch(fcast_diagnosis *d) {
    double *stretch = d->settings.stretch;
    if (fcast_diagnoses_a_surface(&d->options) && !d->samples->geographic && stretch[0] == 0)
        stretch[0] = stretch[1] = stretch[2] = 1;
    fcast_choose_stretch(d->samples, &d->settings);
}

// Those of a field. Positions alone are taken for a constant, which leaves every choice neutral.
static fcast_status choose_as_for_field(const fcast_diagnosis *d, fcast_field_options *chosen,
                                        fcast_error *error) {
    fcast_column variable = {.label.name = "positions",
                             .data =
                                 d->variable ? d->variable->data : calloc(d->samples->count, sizeof(double))};
    if (!variable.data)
        return fcast_out_of_memory(error, "the diagnostics");
    fcast_samples judged = *d->samples;
    judged.variables = &variable;
    fcast_wishes wishes = {.options = d->settings};
    wishes.options.window = 0;
    wishes.options.monitor = (fcast_monitor){0};
    const fcast_status status = fcast_choose_settings(&judged, 0, &wishes, chosen, NULL, error);
    if (!d->variable)
        free(variable.data);
    return status;
}

// Fixed sensors take a field's stretch too, since their peers are those at the same level of other stations.
static fcast_status choose_metric_in_time(fcast_diagnosis *d, fcast_error *error) {
    if (fcast_diagnoses_a_surface(&d->options))
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "normals, flattening and the approximate search are for a surface at one time; "
                          "leave the time options out");
    fcast_field_options *settings = &d->settings, given = *settings, chosen;
    bool by_sensor = given.by_sensor == FCAST_ON;
    if (given.by_sensor == FCAST_AUTO)
        FCAST_TRY(fcast_are_logs(d->samples, NULL, &by_sensor, error));
    settings->by_sensor = by_sensor ? FCAST_ON : FCAST_OFF;
    if (!by_sensor)
        choose_stretch(d);
    FCAST_TRY(choose_as_for_field(d, &chosen, error));
    memcpy(settings->stretch, chosen.stretch, sizeof chosen.stretch);
    settings->time_scale = chosen.time_scale;
    if (by_sensor && given.by_sensor == FCAST_AUTO)
        fcast_note(&given.monitor,
                   "chose --by-sensor, so that each reading is judged by other sensors at its time");
    if (by_sensor && !fcast_has_stretch(&given))
        fcast_note_stretch(d->samples, settings);
    if (!by_sensor && given.time_scale == 0)
        fcast_note_time_scale(d->samples, settings);
    return FCAST_OK;
}

static fcast_status search_and_score_in_time(fcast_diagnosis *d, const fcast_index *index,
                                             fcast_error *error) {
    double clock = fcast_now();
    FCAST_TRY(fcast_diagnose_in_time(index, d->samples, d->variable ? d->variable->data : NULL, &d->settings,
                                     &d->found, error));
    d->seconds.score = fcast_lap(&clock);
    return FCAST_OK;
}

static fcast_status examine(fcast_diagnosis *d, size_t variable, fcast_error *error) {
    double clock = fcast_now();
    FCAST_TRY(choose_rows(d, variable, error));
    FCAST_TRY(fcast_diagnostics_allocate(d->samples->count, d->options.neighbors, &d->found, error));
    FCAST_TRY(fcast_settings_suit(&d->settings, d->samples, error));
    if (fcast_is_timed(d->samples))
        FCAST_TRY(choose_metric_in_time(d, error));
    else
        choose_stretch(d);
    d->seconds.settings = fcast_lap(&clock);
    fcast_index index;
    FCAST_TRY(fcast_index_build(d->samples, NULL, &d->settings, &index, error));
    d->seconds.build = fcast_lap(&clock);
    d->engine = *index.engine;
    const fcast_status status =
        (fcast_is_timed(d->samples) ? search_and_score_in_time : search_and_score)(d, &index, error);
    fcast_index_free(&index);
    return status;
}

static fcast_status import_options(const fcast_diagnose_options *given, const fcast_field_options *running,
                                   fcast_diagnosis *d, fcast_error *error) {
    fcast_diagnose_options *options = &d->options;
    fcast_field_options imported;
    FCAST_TRY(fcast_struct_import(given, FCAST_SIZE_THROUGH(fcast_diagnose_options, flatten),
                                  "fcast_diagnose_defaults", options, sizeof *options, error));
    FCAST_TRY(fcast_field_options_import(running, &imported, error));
    d->settings = fcast_field_defaults();
    fcast_settings_run_as(&d->settings, &imported);
    memcpy(d->settings.stretch, imported.stretch, sizeof imported.stretch);
    d->settings.time_scale = imported.time_scale;
    d->settings.window = imported.window;
    d->settings.window_in_months = imported.window_in_months;
    d->settings.cycle = imported.cycle;
    d->settings.by_sensor = imported.by_sensor;
    options->neighbors = options->neighbors != 0 ? options->neighbors : DEFAULT_NEIGHBORS;
    options->flatten = options->flatten != 0 ? options->flatten : 1;
    if (!(options->flatten >= 1 && options->flatten <= FCAST_MAX_FLATTEN))
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "flatten is %g; give 1 to %d", options->flatten,
                          FCAST_MAX_FLATTEN);
    return FCAST_OK;
}

fcast_status fcast_diagnose(const fcast_samples *samples, size_t variable,
                            const fcast_diagnose_options *options, const fcast_field_options *running,
                            fcast_diagnosis **diagnosis, fcast_error *error) {
    if (diagnosis)
        *diagnosis = NULL;
    if (!samples || !diagnosis)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "samples and diagnosis must not be NULL");
    if (variable != FCAST_NO_VARIABLE)
        FCAST_TRY(fcast_samples_require(samples, variable, error));
    fcast_diagnosis *made = calloc(1, sizeof *made);
    if (!made)
        return fcast_out_of_memory(error, "the diagnostics");
    made->samples = samples;
    fcast_status status = import_options(options, running, made, error);
    if (status == FCAST_OK)
        status = examine(made, variable, error);
    if (status == FCAST_OK)
        *diagnosis = made;
    else
        fcast_diagnosis_free(made);
    return status;
}

void fcast_diagnosis_free(fcast_diagnosis *diagnosis) {
    if (!diagnosis)
        return;
    fcast_diagnostics_free(&diagnosis->found);
    fcast_samples_free(diagnosis->selected);
    free(diagnosis->normals);
    free(diagnosis);
}

const fcast_samples *fcast_diagnosis_samples(const fcast_diagnosis *diagnosis) {
    return diagnosis ? diagnosis->samples : NULL;
}

int fcast_diagnosis_neighbors(const fcast_diagnosis *diagnosis, const uint32_t **rows,
                              const float **distances) {
    if (rows)
        *rows = diagnosis ? diagnosis->found.neighbor_index : NULL;
    if (distances)
        *distances = diagnosis ? diagnosis->found.neighbor_distance : NULL;
    return diagnosis ? diagnosis->found.k : 0;
}
