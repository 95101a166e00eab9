// The folds of a cross-validation, which validation and the search for settings share.
#ifndef FCAST_SRC_CHOOSE_FOLDS_H
#define FCAST_SRC_CHOOSE_FOLDS_H

#include "src/choose/layout.h"

enum { FCAST_FOLDS = 5 };

typedef struct fcast_folds {
    const fcast_samples *samples; // one variable with no gaps; borrowed, as is their layout
    const fcast_layout *layout;
    int count; // 0 where there are too few groups to hold one out
    // The held-out samples that are tested, fold after fold.
    size_t tested, first[FCAST_FOLDS + 1];
    uint32_t *rows;
    double *at[FCAST_AXES];      // the times may be NULL
    float *predictions, *errors; // the stated ones, where the field has them
} fcast_folds;

// Deals whole groups into up to FCAST_FOLDS folds, and picks the samples to test. Free them on failure too.
fcast_status fcast_folds_deal(const fcast_samples *samples, const fcast_layout *layout, size_t most_tested,
                              fcast_folds *folds, fcast_error *error);
void fcast_folds_free(fcast_folds *folds);

int fcast_fold_of(const fcast_folds *folds, size_t row);

// A field of the samples outside one fold, fitted to them alone. The settings are resolved.
fcast_status fcast_folds_field(const fcast_folds *folds, int fold, const fcast_field_options *settings,
                               fcast_field **field, fcast_error *error);

// Fills that fold's part of the predictions.
fcast_status fcast_folds_predict(const fcast_folds *folds, int fold, fcast_field *field, fcast_error *error);

#endif
