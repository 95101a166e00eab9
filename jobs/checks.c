#include "jobs/checks.h"

#include "jobs/diagnose.h"
#include "jobs/validate.h"
#include "src/choose/grid.h"

#include <stdio.h>
#include <string.h>

// ---- Validation ----

fcast_figure fcast_validation_figure(const fcast_validation *found, size_t index) {
    const fcast_figure figures[FCAST_VALIDATION_FIGURES] = {{"rms", found->rms, NULL},
                                                            {"mean_absolute", found->mean_absolute, NULL},
                                                            {"bias", found->bias, NULL},
                                                            {"coverage", found->coverage, NULL},
                                                            {"filled", found->filled, NULL},
                                                            {"baseline_rms", found->baseline_rms, NULL},
                                                            {"within_interval", found->within_interval, NULL},
                                                            {"held_out", 0, found->held_out},
                                                            {"groups", (double)found->groups, NULL},
                                                            {"folds", found->folds, NULL},
                                                            {"tested", (double)found->tested, NULL}};
    return figures[index];
}

static void advise(const fcast_request *request, const char *name, const fcast_validation *found) {
    if (found->coverage < 0.5)
        fcast_warn(&request->field.monitor,
                   "%s: most held-out samples had no other in range, and the errors leave them out; widen "
                   "--radius",
                   name);
    else if (found->filled < 0.4 && strcmp(found->held_out, "rays") != 0) // by beam, the rest is clear air
        fcast_warn(&request->field.monitor,
                   "%s: these settings leave most of the grid empty, and the errors hold only where the "
                   "samples are; widen --radius, or narrow --bounds",
                   name);
    if (found->coverage >= 0.5 && found->rms > found->baseline_rms && found->baseline_rms > 0)
        fcast_warn(&request->field.monitor, "%s: these settings predict no better than the mean does; %s",
                   name,
                   request->tune ? "the samples may be too noisy or too far apart to map"
                   : request->read.options.timed == FCAST_ON
                       ? "try --tune"
                       : "try --time or --tune, or choose one period with --where");
}

static fcast_status validate(const fcast_request *request, const fcast_samples *samples, size_t variable,
                             const fcast_grid *grid, const fcast_steps *steps, fcast_field_options *settings,
                             fcast_validation *found, fcast_error *error) {
    const fcast_wishes wishes = fcast_request_wishes(request);
    FCAST_TRY(fcast_settle(samples, variable, &wishes, settings, found, error));
    FCAST_TRY(fcast_complete_validation(samples, variable, settings, grid, steps, found, error));
    if (found->tested == 0)
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "all samples of %s lie at one position, so none can be held out; validation needs "
                          "at least two",
                          samples->variables[variable].label.name);
    return FCAST_OK;
}

fcast_status fcast_request_validate(fcast_request *request, const fcast_samples *samples,
                                    fcast_validation_visitor *visit, void *user, fcast_error *error) {
    FCAST_TRY(fcast_request_open_domain(request, samples, true, error));
    fcast_grid grid;
    fcast_steps steps;
    fcast_status status = fcast_steps_plan(samples, request->times, &request->field, &steps, error);
    if (status == FCAST_OK)
        status = fcast_grid_plan(samples, &request->grid, NULL, &grid, error);
    for (size_t i = 0; status == FCAST_OK && i < samples->variable_count; i++) {
        fcast_field_options settings;
        fcast_validation found;
        status = validate(request, samples, i, &grid, &steps, &settings, &found, error);
        if (status == FCAST_OK) {
            visit(user, samples, i, &settings, &found);
            advise(request, samples->variables[i].label.name, &found);
        }
    }
    fcast_steps_free(&steps);
    return status;
}

// ---- Diagnosis ----

fcast_status fcast_request_for_diagnosis(fcast_request *request, fcast_error *error) {
    FCAST_TRY(fcast_require_one_variable(request, error));
    if (request->times)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "diagnose judges each reading at its own time, and has no steps; give --time, and "
                          "choose a period with --where");
    request->read.options.unnamed = FCAST_UNNAMED_ALL;
    return FCAST_OK;
}

static void warn_of_several(const fcast_request *request, const fcast_samples *samples) {
    char names[512] = "";
    for (size_t i = 0; i < samples->variable_count; i++) {
        const size_t used = strlen(names);
        snprintf(names + used, sizeof names - used, "%s%s", i ? ", " : "", samples->variables[i].label.name);
    }
    fcast_warn(&request->field.monitor,
               "only the positions are examined; for residuals and outlier scores, choose one with --var: %s",
               names);
}

fcast_status fcast_request_diagnose(const fcast_request *request, const fcast_samples *samples,
                                    fcast_diagnosis **diagnosis, fcast_error *error) {
    if (samples->variable_count > 1 && !fcast_diagnoses_a_surface(&request->search))
        warn_of_several(request, samples);
    return fcast_diagnose(samples, samples->variable_count == 1 ? 0 : FCAST_NO_VARIABLE, &request->search,
                          &request->field, diagnosis, error);
}
