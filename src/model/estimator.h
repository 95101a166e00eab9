// An estimator: the stage of a model that turns values at samples into values anywhere.
#ifndef FCAST_SRC_MODEL_ESTIMATOR_H
#define FCAST_SRC_MODEL_ESTIMATOR_H

#include "src/model/plan.h"
#include "src/space/paths.h"

typedef struct fcast_estimator fcast_estimator;

// What an estimator is made from.
typedef struct fcast_evidence {
    const fcast_samples *samples; // for their positions
    const double *values;         // one for each row; NaN leaves it out
    fcast_summary range;          // of those values; only min and max are used
    int component;                // of the transform
    const fcast_paths *paths; // from all those samples, where there are barriers; they outlive the estimator
    const fcast_scan *scan;   // of the values, where they are a radar's
} fcast_evidence;

typedef struct fcast_estimator_kind {
    size_t size;        // of its state, which starts with an fcast_estimator and is zeroed
    size_t most_levels; // of a lattice that it likes to have in one block
    fcast_status (*fit)(fcast_estimator *self, const fcast_evidence *evidence, const fcast_fitted_plan *plan,
                        fcast_error *error);
    // The target is finite and not empty. A gap is NaN. A weighted mean stays within the evidence's range.
    fcast_status (*estimate)(fcast_estimator *self, const fcast_target *target, const fcast_results *results,
                             fcast_error *error);
    void (*release)(fcast_estimator *self); // what its own state holds; may be NULL
} fcast_estimator_kind;

struct fcast_estimator {
    const fcast_estimator_kind *kind;
    fcast_index index;
    fcast_blend blend;
    double offset, scale; // a value is offset + scale * what the kernels hold
    double least, most;
};

// Weighted means and polynomials over the samples around a point. Its index is of those samples, and it gives
// every layer, and can fill from the nearest.
extern const fcast_estimator_kind fcast_samples_estimator;
// The same round barriers. It gives no distances.
extern const fcast_estimator_kind fcast_paths_estimator;
// Weighted means over the profiles around a point, each at the point's level. It gives no distances.
extern const fcast_estimator_kind fcast_levels_estimator;

// Means of the echo on the sweeps below and above a point. It has no tree, and gives no distances.
extern const fcast_estimator_kind fcast_sweeps_estimator;

// Ordinary kriging of samples or of profiles. It alone gives errors, and it gives no distances.
extern const fcast_estimator_kind fcast_kriging_estimator;

// Any of those, over one sample of each fixed sensor's log at the point's time.
extern const fcast_estimator_kind fcast_logs_estimator;

// The kind that the settings have for the samples of one moment.
static inline const fcast_estimator_kind *fcast_estimator_in_space(const fcast_field_options *settings) {
    return settings->method == FCAST_KRIGING     ? &fcast_kriging_estimator
           : settings->by_beam == FCAST_ON       ? &fcast_sweeps_estimator
           : settings->by_level == FCAST_ON      ? &fcast_levels_estimator
           : fcast_domain_bars(settings->domain) ? &fcast_paths_estimator
                                                 : &fcast_samples_estimator;
}

// On failure nothing is left to free.
fcast_status fcast_estimator_create(const fcast_estimator_kind *kind, const fcast_evidence *evidence,
                                    const fcast_fitted_plan *plan, fcast_estimator **estimator,
                                    fcast_error *error);
void fcast_estimator_free(fcast_estimator *estimator);

// Takes up another reach, power or min_samples, or another method of the same degree.
void fcast_estimator_reblend(fcast_estimator *estimator, const fcast_field_options *settings);

#endif
