// The Model: a plan made into a field. Its stages run in one order. Going in, the values are transformed,
// lose their trend, and are averaged where repeated; an estimator is fitted to what is left. Coming out, the
// trend and the transform are undone, the result is clamped, gaps are filled, and what lies outside the
// domain is blanked.
#ifndef FCAST_SRC_MODEL_FIELD_H
#define FCAST_SRC_MODEL_FIELD_H

#include "src/data/windows.h"
#include "src/model/barriers.h"

typedef enum fcast_field_use {
    FCAST_FOR_VALUES = 0,     // and counts
    FCAST_FOR_EVERYTHING = 1, // distances and neighbours too, which may take a second tree
    FCAST_BORROWING =
        2 // may be added to either: the samples outlive the field, so a window need not copy them
} fcast_field_use;

// With a window, each moment has a whole field of its own, which is fitted to its samples alone.
typedef struct fcast_windows {
    fcast_samples *copy; // NULL where the samples are borrowed
    fcast_timetable table;
    size_t variable;
    fcast_field_use use;
    fcast_field *now;    // NULL where the window holds no sample
    double time;         // of that; NaN at first
    fcast_engine engine; // a copy, for its names
} fcast_windows;

struct fcast_field {
    fcast_fitted_plan plan;
    bool geographic;
    fcast_estimator *components[FCAST_MAX_COMPONENTS]; // one for each of the transform's; the others are NULL
    // Over the samples as they were given, for distances, neighbours and filling. It is components[0] where
    // that can serve, and NULL where nothing needs it.
    fcast_estimator *original;
    fcast_windows *windows;   // in place of all of those
    fcast_barriers *barriers; // NULL where there are none
    bool borrows_barriers;    // as the field of one window does
    bool has_time;
    double time; // for the public calls that take none
};

// The field keeps no reference to the plan, nor to samples that it is not told to borrow.
fcast_status fcast_field_build(const fcast_samples *samples, size_t variable, const fcast_fitted_plan *plan,
                               fcast_field_use use, fcast_field **field, fcast_error *error);

// The same for one window of another field, whose barriers it shares.
fcast_status fcast_field_build_window(const fcast_samples *samples, const fcast_fitted_plan *plan,
                                      const fcast_field *whole, fcast_field **field, fcast_error *error);

// fcast_plan_fit, and then that. It is not for kriging: see fcast_field_make.
fcast_status fcast_field_fit(const fcast_samples *samples, size_t variable,
                             const fcast_field_options *settings, fcast_field_use use, fcast_field **field,
                             fcast_error *error);

// As fcast_estimator_reblend. The field is FCAST_FOR_VALUES, and fills nothing.
void fcast_field_reblend(fcast_field *field, const fcast_field_options *settings);

// Runs the stages on the way out, for a target that is finite and not empty, and a field without windows.
fcast_status fcast_field_estimate(fcast_field *field, const fcast_target *target,
                                  const fcast_results *results, fcast_error *error);

// For its `backend` and `device` names.
static inline const fcast_engine *fcast_field_engine(const fcast_field *field) {
    return field->windows ? &field->windows->engine : field->components[0]->index.engine;
}

#endif
