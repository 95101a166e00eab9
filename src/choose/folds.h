// The folds of a cross-validation, which validation and tuning share.
#ifndef FCAST_SRC_CHOOSE_FOLDS_H
#define FCAST_SRC_CHOOSE_FOLDS_H

#include "src/choose/layout.h"
#include "src/choose/validate.h"

enum { FCAST_FOLDS = 5 };

typedef struct fcast_folds {
    const fcast_samples *samples; // one variable with no gaps; borrowed
    fcast_layout layout;
    int count;     // 0 where there are too few groups to hold one out
    uint8_t *fold; // of each row
    // The held-out samples that are tested, fold after fold.
    size_t tested, first[FCAST_FOLDS + 1];
    uint32_t *rows;
    double *at[3];
} fcast_folds;

// Deals whole groups into up to FCAST_FOLDS folds. Free them even on failure.
fcast_status fcast_folds_deal(const fcast_samples *samples, int threads, fcast_folds *folds,
                              fcast_error *error);
// Picks the samples to test, once.
fcast_status fcast_folds_pick(fcast_folds *folds, size_t most_tested, fcast_error *error);
void fcast_folds_free(fcast_folds *folds);

// A field of the samples outside one fold. The options have no automatic choice left in them.
fcast_status fcast_folds_field(const fcast_folds *folds, int fold, const fcast_field_options *options,
                               fcast_field **field, fcast_error *error);

// Fills that fold's part of `predictions`, which has one for each tested sample.
fcast_status fcast_folds_predict(const fcast_folds *folds, int fold, fcast_field *field, float *predictions,
                                 fcast_error *error);

#endif
