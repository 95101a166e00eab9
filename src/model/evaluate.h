// Walking a target in blocks, from a field to a sink.
#ifndef FCAST_SRC_MODEL_EVALUATE_H
#define FCAST_SRC_MODEL_EVALUATE_H

#include "src/model/field.h"

// What a walk found.
typedef struct fcast_tally {
    double filled;       // the share of the target that holds a number
    double inside;       // and the share that is not dry
    size_t empty_levels; // of a grid: those with no number at all, that are not all dry
    double estimate_seconds, sink_seconds;
} fcast_tally;

// A walk's part in a longer job.
typedef struct fcast_walk {
    size_t variable, variable_count; // for the sink, and for progress; 0 of 0 is the only one
    const fcast_monitor *monitor;
    fcast_tally *tally;      // may be NULL
    size_t step, step_count; // of time, likewise
} fcast_walk;

// A point without a position, or without a time that the field needs, gets NaN, and a count of 0. `walk` may
// be NULL.
fcast_status fcast_field_evaluate(fcast_field *field, const fcast_target *target, fcast_sink *sink,
                                  const fcast_walk *walk, fcast_error *error);

// The same for some layers of a regular grid, which it checks. A field with time takes that of field->time.
fcast_status fcast_field_evaluate_grid(fcast_field *field, const fcast_grid *grid, fcast_block layers,
                                       fcast_sink *sink, const fcast_walk *walk, fcast_error *error);

// As fcast_field_neighbors, for a field that is FCAST_FOR_EVERYTHING.
fcast_status fcast_field_search(fcast_field *field, const fcast_target *points, int k, uint32_t *rows,
                                float *distances, fcast_error *error);

#endif
