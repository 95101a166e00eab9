#include "src/choose/folds.h"

#include "kernels/memory.h"
#include "src/base/random.h"
#include "src/choose/plan.h"
#include "src/model/evaluate.h"

#include <stdlib.h>

// Groups are numbered in the order of a hash, so dealing them in turn is dealing at random.
int fcast_fold_of(const fcast_folds *folds, size_t row) {
    return (int)(folds->layout->group[row] % (uint32_t)folds->count);
}

// One row at random from each run of equal length. A fixed stride would fall in step with a file's levels or
// gates.
static size_t picked_row(size_t i, size_t picked, size_t total) {
    const size_t first = i * total / picked, end = (i + 1) * total / picked;
    return first + fcast_hash(i + 1) % (end - first);
}

static fcast_status list_tested(fcast_folds *folds, size_t picked, fcast_error *error) {
    folds->rows = fcast_allocate(picked, sizeof *folds->rows);
    folds->predictions = fcast_allocate(picked, sizeof *folds->predictions);
    folds->errors = fcast_allocate(picked, sizeof *folds->errors);
    for (int axis = 0; axis < fcast_axis_count(folds->samples); axis++)
        folds->at[axis] = fcast_allocate(picked, sizeof(double));
    if (!folds->rows || !folds->predictions || !folds->errors || !folds->at[0] || !folds->at[1] ||
        !folds->at[2] || !folds->at[fcast_axis_count(folds->samples) - 1])
        return fcast_out_of_memory(error, "the held-out samples");
    for (int fold = 0; fold < folds->count; fold++) {
        for (size_t i = 0; i < picked; i++) {
            const size_t row = picked_row(i, picked, folds->samples->count);
            if (fcast_fold_of(folds, row) != fold)
                continue;
            for (int axis = 0; axis < fcast_axis_count(folds->samples); axis++)
                folds->at[axis][folds->tested] = folds->samples->axes[axis].data[row];
            folds->rows[folds->tested++] = (uint32_t)row;
        }
        folds->first[fold + 1] = folds->tested;
    }
    return FCAST_OK;
}

fcast_status fcast_folds_deal(const fcast_samples *samples, const fcast_layout *layout, size_t most_tested,
                              fcast_folds *folds, fcast_error *error) {
    *folds = (fcast_folds){.samples = samples, .layout = layout};
    if (layout->group_count < 2)
        return FCAST_OK;
    folds->count = layout->group_count < FCAST_FOLDS ? (int)layout->group_count : FCAST_FOLDS;
    return list_tested(folds, samples->count < most_tested ? samples->count : most_tested, error);
}

void fcast_folds_free(fcast_folds *folds) {
    free(folds->rows);
    free(folds->predictions);
    free(folds->errors);
    for (int axis = 0; axis < FCAST_AXES; axis++)
        free(folds->at[axis]);
}

// A copy of the scan without the fold's rays, which would otherwise pass for clear air.
static fcast_status hide_rays(const fcast_folds *folds, int fold, fcast_scan **scan, fcast_error *error) {
    const fcast_samples *samples = folds->samples;
    FCAST_TRY(fcast_scan_append(scan, samples->variables[0].scan, 0, error));
    fcast_gate gate = {0};
    for (size_t row = 0; *scan && row < samples->count; row++)
        if (fcast_fold_of(folds, row) == fold &&
            fcast_scan_find(*scan, fcast_samples_source_index(samples, row), &gate))
            (*scan)->sweeps[gate.sweep].rays[gate.ray].azimuth = NAN;
    return FCAST_OK;
}

fcast_status fcast_folds_field(const fcast_folds *folds, int fold, const fcast_field_options *settings,
                               fcast_field **field, fcast_error *error) {
    const fcast_samples *samples = folds->samples;
    fcast_column variable = samples->variables[0];
    variable.data = fcast_allocate(samples->count, sizeof *variable.data);
    if (!variable.data)
        return fcast_out_of_memory(error, "a fold's samples");
    for (size_t row = 0; row < samples->count; row++)
        variable.data[row] = fcast_fold_of(folds, row) == fold ? NAN : samples->variables[0].data[row];
    fcast_samples seen = *samples;
    seen.variables = &variable;
    fcast_field_options quiet = *settings;
    quiet.monitor = (fcast_monitor){0};
    variable.scan = NULL;
    fcast_status status =
        settings->by_beam == FCAST_ON ? hide_rays(folds, fold, &variable.scan, error) : FCAST_OK;
    if (status == FCAST_OK)
        status = fcast_field_make(&seen, 0, &quiet, FCAST_FOR_VALUES, field, error);
    fcast_scan_free(variable.scan);
    free(variable.data);
    return status;
}

fcast_status fcast_folds_predict(const fcast_folds *folds, int fold, fcast_field *field, fcast_error *error) {
    const size_t first = folds->first[fold];
    const fcast_target all = {FCAST_POINTS,
                              {1, 1, folds->tested},
                              .at = {folds->at[0], folds->at[1], folds->at[2], folds->at[FCAST_TIME]}};
    const fcast_target held =
        fcast_target_block(&all, (fcast_block){.first = first, .count = folds->first[fold + 1] - first});
    fcast_sink predictions =
        fcast_sink_of_arrays(folds->predictions + first, NULL, NULL,
                             field->plan.settings.method == FCAST_KRIGING ? folds->errors + first : NULL);
    return fcast_field_evaluate(field, &held, &predictions, NULL, error);
}
