#include "src/choose/validate.h"

#include "kernels/memory.h"
#include "src/choose/folds.h"
#include "src/choose/settings.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_TESTED = 20000 };

// The mean of the samples outside each fold.
static void seen_means(const fcast_folds *folds, double means[FCAST_FOLDS]) {
    double sums[FCAST_FOLDS] = {0}, counts[FCAST_FOLDS] = {0}, sum = 0;
    const double *values = folds->samples->variables[0].data;
    for (size_t row = 0; row < folds->samples->count; row++) {
        sums[folds->fold[row]] += values[row];
        counts[folds->fold[row]]++;
        sum += values[row];
    }
    for (int fold = 0; fold < folds->count; fold++)
        means[fold] = (sum - sums[fold]) / ((double)folds->samples->count - counts[fold]);
}

static void summarise(const fcast_folds *folds, const float *predictions, fcast_validation *validation) {
    double means[FCAST_FOLDS], answered = 0, sum = 0, absolute = 0, square = 0, baseline = 0;
    seen_means(folds, means);
    for (int fold = 0; fold < folds->count; fold++)
        for (size_t i = folds->first[fold]; i < folds->first[fold + 1]; i++) {
            const double truth = folds->samples->variables[0].data[folds->rows[i]];
            const double miss = predictions[i] - truth;
            if (isnan(miss))
                continue;
            answered++;
            sum += miss;
            absolute += fabs(miss);
            square += miss * miss;
            baseline += (means[fold] - truth) * (means[fold] - truth);
        }
    validation->coverage = answered / (double)folds->tested;
    if (answered == 0)
        return;
    validation->rms = sqrt(square / answered);
    validation->mean_absolute = absolute / answered;
    validation->bias = sum / answered;
    validation->baseline_rms = sqrt(baseline / answered);
}

static fcast_status predict_all(const fcast_folds *folds, const fcast_field_options *options,
                                float *predictions, fcast_error *error) {
    for (int fold = 0; fold < folds->count; fold++) {
        FCAST_TRY(fcast_progress(&options->monitor, "validating", (double)fold / folds->count, error));
        fcast_field *field = NULL;
        FCAST_TRY(fcast_folds_field(folds, fold, options, &field, error));
        const fcast_status status = fcast_folds_predict(folds, fold, field, predictions, error);
        fcast_field_free(field);
        FCAST_TRY(status);
    }
    return fcast_progress(&options->monitor, "validating", 1, error);
}

static fcast_status measure(const fcast_folds *folds, const fcast_field_options *options,
                            fcast_validation *validation, fcast_error *error) {
    static const char *const names[] = {
        [FCAST_SCATTERED] = "samples", [FCAST_PROFILES] = "profiles", [FCAST_TRACKS] = "track segments"};
    *validation = (fcast_validation){.rms = NAN,
                                     .mean_absolute = NAN,
                                     .bias = NAN,
                                     .baseline_rms = NAN,
                                     .tested = folds->tested,
                                     .groups = folds->layout.group_count,
                                     .folds = folds->count,
                                     .held_out = names[folds->layout.kind]};
    if (folds->tested == 0)
        return FCAST_OK;
    float *predictions = fcast_allocate(folds->tested, sizeof *predictions);
    if (!predictions)
        return fcast_out_of_memory(error, "the predictions");
    // A constant that marks the gaps is no prediction.
    fcast_field_options trial = *options;
    trial.fill = options->fill == FCAST_FILL_VALUE ? FCAST_FILL_NONE : options->fill;
    const fcast_status status = predict_all(folds, &trial, predictions, error);
    if (status == FCAST_OK)
        summarise(folds, predictions, validation);
    free(predictions);
    return status;
}

fcast_status fcast_validate(const fcast_samples *samples, size_t variable, fcast_field_options *options,
                            fcast_validation *validation, fcast_error *error) {
    FCAST_TRY(fcast_choose_settings(samples, variable, options, error));
    fcast_samples *present = NULL;
    FCAST_TRY(fcast_samples_select(samples, variable, NULL, 0, &present, error));
    fcast_folds folds;
    fcast_status status = fcast_folds_deal(present, options->threads, &folds, error);
    if (status == FCAST_OK)
        status = fcast_folds_pick(&folds, MOST_TESTED, error);
    if (status == FCAST_OK)
        status = measure(&folds, options, validation, error);
    fcast_folds_free(&folds);
    fcast_samples_free(present);
    return status;
}

fcast_status fcast_validation_describe(const fcast_validation *validation, fcast_attributes *attributes,
                                       fcast_error *error) {
    if (validation->tested == 0 || isnan(validation->rms))
        return FCAST_OK;
    const struct {
        const char *name;
        double number;
    } figures[] = {{"fieldcast_rms_error", validation->rms},
                   {"fieldcast_mean_absolute_error", validation->mean_absolute},
                   {"fieldcast_bias", validation->bias},
                   {"fieldcast_coverage", validation->coverage},
                   {"fieldcast_baseline_rms_error", validation->baseline_rms}};
    for (size_t i = 0; i < sizeof figures / sizeof *figures; i++)
        FCAST_TRY(fcast_attributes_set_numbers(attributes, figures[i].name, &figures[i].number, 1, error));
    return fcast_attributes_set_text(attributes, "fieldcast_held_out", validation->held_out, error);
}
