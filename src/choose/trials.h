// Scoring one candidate after another on the same folds, with as few new trees as possible.
#ifndef FCAST_SRC_CHOOSE_TRIALS_H
#define FCAST_SRC_CHOOSE_TRIALS_H

#include "src/choose/survey.h"

typedef struct fcast_trials fcast_trials;

// How much work a search may take.
typedef struct fcast_effort {
    size_t tested;   // samples, over all folds
    size_t groups;   // no further fold comes into play once this many groups are held out
    double thinning; // how many samples each in range stands for
} fcast_effort;

// The survey must outlive the trials. *trials stays NULL where it has too few groups to judge by.
fcast_status fcast_trials_open(const fcast_survey *survey, fcast_effort effort, fcast_trials **trials,
                               fcast_error *error);
void fcast_trials_close(fcast_trials *trials);

enum { FCAST_SCORE_PARTS = 256 };

// A sum of squared errors. Each group falls wholly in one part, so the parts show how much is chance.
typedef struct fcast_score {
    double total, parts[FCAST_SCORE_PARTS];
    double filled; // the share of the box that gets a value
} fcast_score;

// The score of resolved settings, raised for those that make a grid slow. The first settings that are scored
// decide which samples count: those that they answer. Where later ones leave such a sample unanswered, the
// mean stands in.
fcast_status fcast_trials_score(fcast_trials *trials, const fcast_field_options *candidate,
                                fcast_score *score, fcast_error *error);

// Whether a score is better by more than chance, and by at least that share.
bool fcast_score_beats(const fcast_score *score, const fcast_score *best, double least_gain);

#endif
