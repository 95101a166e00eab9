// Scoring one candidate after another on the same folds, with as few new trees as possible.
#ifndef FCAST_SRC_CHOOSE_TRIALS_H
#define FCAST_SRC_CHOOSE_TRIALS_H

#include "src/choose/folds.h"

typedef struct fcast_trials fcast_trials;

// The samples have one variable and no gaps, and must outlive the trials. Every candidate has to answer
// wherever `start` does. *trials stays NULL where there are too few samples to tune on.
fcast_status fcast_trials_open(const fcast_samples *samples, const fcast_field_options *start,
                               fcast_trials **trials, fcast_error *error);
void fcast_trials_close(fcast_trials *trials);

fcast_layout_kind fcast_trials_layout(const fcast_trials *trials);

enum { FCAST_SCORE_PARTS = 256 };

// A sum of squared errors. Each group falls wholly in one part, so the parts show how much is chance.
typedef struct fcast_score {
    double total, parts[FCAST_SCORE_PARTS];
} fcast_score;

// The candidate's score, where a sample with no other in range is predicted by its nearest. It is
// raised a little for settings that make a grid slow, and is infinite for those that make it far slower.
//
// A positive `growth` sets the radius first, to that multiple of the least that keeps the coverage. At 0 the
// radius stays, and the score is infinite if it loses coverage.
fcast_status fcast_trials_score(fcast_trials *trials, fcast_field_options *candidate, double growth,
                                fcast_score *score, fcast_error *error);

#endif
