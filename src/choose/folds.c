#include "src/choose/folds.h"

#include "kernels/memory.h"
#include "src/base/random.h"
#include "src/base/subset.h"

#include <stdlib.h>

// Each run of `count` groups gets every fold once, in a random order. The folds so come out even, and a
// group's neighbours in the file, which are often its neighbours in space, mostly stay in.
static void deal_groups(size_t group_count, int count, uint8_t *fold_of_group) {
    fcast_random random = {1};
    for (size_t group = 0; group < group_count; group++) {
        const size_t place = group % (size_t)count;
        const size_t other = group - fcast_random_bits(&random) % (place + 1);
        fold_of_group[group] = (uint8_t)place;
        const uint8_t swapped = fold_of_group[other];
        fold_of_group[other] = fold_of_group[group];
        fold_of_group[group] = swapped;
    }
}

static fcast_status deal_rows(fcast_folds *folds, fcast_error *error) {
    uint8_t *fold_of_group = calloc(folds->layout.group_count, 1);
    folds->fold = fcast_allocate(folds->samples->count, 1);
    if (fold_of_group && folds->fold) {
        deal_groups(folds->layout.group_count, folds->count, fold_of_group);
        for (size_t row = 0; row < folds->samples->count; row++)
            folds->fold[row] = fold_of_group[folds->layout.group[row]];
    }
    const bool dealt = fold_of_group && folds->fold;
    free(fold_of_group);
    return dealt ? FCAST_OK : fcast_out_of_memory(error, "the folds");
}

static fcast_status list_tested(fcast_folds *folds, const fcast_subset *picked, fcast_error *error) {
    folds->rows = fcast_allocate(picked->count, sizeof *folds->rows);
    for (int axis = 0; axis < 3; axis++)
        folds->at[axis] = fcast_allocate(picked->count, sizeof(double));
    if (!folds->rows || !folds->at[0] || !folds->at[1] || !folds->at[2])
        return fcast_out_of_memory(error, "the held-out samples");
    for (int fold = 0; fold < folds->count; fold++) {
        for (size_t i = 0; i < picked->count; i++) {
            const uint32_t row = picked->rows[i];
            if (folds->fold[row] != fold)
                continue;
            for (int axis = 0; axis < 3; axis++)
                folds->at[axis][folds->tested] = folds->samples->axes[axis].data[row];
            folds->rows[folds->tested++] = row;
        }
        folds->first[fold + 1] = folds->tested;
    }
    return FCAST_OK;
}

fcast_status fcast_folds_deal(const fcast_samples *samples, int threads, fcast_folds *folds,
                              fcast_error *error) {
    *folds = (fcast_folds){.samples = samples};
    FCAST_TRY(fcast_layout_find(samples, threads, &folds->layout, error));
    if (folds->layout.group_count < 2)
        return FCAST_OK;
    folds->count = folds->layout.group_count < FCAST_FOLDS ? (int)folds->layout.group_count : FCAST_FOLDS;
    return deal_rows(folds, error);
}

fcast_status fcast_folds_pick(fcast_folds *folds, size_t most_tested, fcast_error *error) {
    if (folds->count == 0)
        return FCAST_OK;
    fcast_subset picked;
    FCAST_TRY(fcast_subset_draw(NULL, folds->samples->count, most_tested, &picked, error));
    const fcast_status status = list_tested(folds, &picked, error);
    free(picked.rows);
    return status;
}

void fcast_folds_free(fcast_folds *folds) {
    free(folds->layout.group);
    free(folds->fold);
    free(folds->rows);
    for (int axis = 0; axis < 3; axis++)
        free(folds->at[axis]);
}

fcast_status fcast_folds_field(const fcast_folds *folds, int fold, const fcast_field_options *options,
                               fcast_field **field, fcast_error *error) {
    const fcast_samples *samples = folds->samples;
    fcast_column variable = samples->variables[0];
    variable.data = fcast_allocate(samples->count, sizeof *variable.data);
    if (!variable.data)
        return fcast_out_of_memory(error, "a fold's samples");
    for (size_t row = 0; row < samples->count; row++)
        variable.data[row] = folds->fold[row] == fold ? NAN : samples->variables[0].data[row];
    fcast_samples seen = *samples;
    seen.variables = &variable;
    fcast_field_options quiet = *options;
    quiet.monitor = (fcast_monitor){0};
    const fcast_status status = fcast_field_create(&seen, 0, &quiet, field, error);
    free(variable.data);
    return status;
}

fcast_status fcast_folds_predict(const fcast_folds *folds, int fold, fcast_field *field, float *predictions,
                                 fcast_error *error) {
    const size_t first = folds->first[fold], count = folds->first[fold + 1] - first;
    if (count == 0)
        return FCAST_OK;
    return fcast_field_probe(field, count, folds->at[0] + first, folds->at[1] + first, folds->at[2] + first,
                             predictions + first, error);
}
