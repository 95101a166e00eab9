// The table that readers fill and everything else consumes.
#ifndef FCAST_SRC_DATA_SAMPLES_H
#define FCAST_SRC_DATA_SAMPLES_H

#include "kernels/engine.h"
#include "src/data/attributes.h"
#include "src/data/clock.h"
#include "src/data/scan.h"

// Owned strings. All but the name may be NULL.
typedef struct fcast_label {
    char *name, *units, *standard_name, *long_name;
} fcast_label;

// The type that a column had in its file, for writers that keep it.
typedef enum fcast_storage {
    FCAST_FLOAT64 = 0,
    FCAST_FLOAT32,
    FCAST_INT8,
    FCAST_UINT8,
    FCAST_INT16,
    FCAST_UINT16,
    FCAST_INT32,
    FCAST_UINT32,
    FCAST_INT64
} fcast_storage;

typedef struct fcast_column {
    fcast_label label;
    double *data; // one for each row, for free()
    fcast_storage storage;
    fcast_attributes dropped; // of a variable: reason -> how many of its file's values were left out
    fcast_scan *scan;         // of a variable whose source indices are gates of radars; else NULL
} fcast_column;

// Every row has a finite position. A variable is finite, or NaN for a gap. There may be no variable.
struct fcast_samples {
    size_t count;
    // In the file's units; longitudes as the file gives them. The time is in seconds, and its data are NULL
    // unless it is a coordinate.
    fcast_column axes[FCAST_AXES];
    fcast_clock clock;
    fcast_column *variables;
    size_t variable_count;
    int64_t *source_index;         // each row's flat position in its input; NULL where that is the row itself
    bool geographic;               // x and y are longitude and latitude in degrees
    bool z_down;                   // z grows downward: depth or pressure
    fcast_attributes grid_mapping; // CF attributes of the projection, where there is one
    char *source;                  // the input's name, for messages and history; may be NULL
};

static inline bool fcast_is_timed(const fcast_samples *samples) {
    return samples->axes[FCAST_TIME].data != NULL;
}

static inline int fcast_axis_count(const fcast_samples *samples) {
    return fcast_is_timed(samples) ? FCAST_AXES : 3;
}

// The axes that they have, and then the variables.
static inline size_t fcast_column_count(const fcast_samples *samples) {
    return (size_t)fcast_axis_count(samples) + samples->variable_count;
}

static inline fcast_column *fcast_column_at(fcast_samples *samples, size_t i) {
    const size_t axes = (size_t)fcast_axis_count(samples);
    return i < axes ? &samples->axes[i] : &samples->variables[i - axes];
}

// A view of the same rows without their times, which borrows all that it points to.
static inline fcast_samples fcast_timeless(const fcast_samples *samples) {
    fcast_samples view = *samples;
    view.axes[FCAST_TIME] = (fcast_column){0};
    return view;
}

// Zeroed labels and uninitialised data for count rows.
fcast_status fcast_samples_allocate(size_t count, size_t variable_count, fcast_samples **samples,
                                    fcast_error *error);

// The same, with the axes' labels, the projection and any clock of some others.
fcast_status fcast_samples_like(const fcast_samples *samples, size_t count, size_t variable_count,
                                fcast_samples **made, fcast_error *error);

// Hands over samples that were made without failure, frees any others, and returns the status.
fcast_status fcast_samples_deliver(fcast_status status, fcast_samples *made, fcast_samples **samples);

// Refuses NULL samples, and a variable that they lack.
fcast_status fcast_samples_require(const fcast_samples *samples, size_t variable, fcast_error *error);

// New samples with the listed rows of one variable. NULL rows means all that are not its gaps.
fcast_status fcast_samples_select(const fcast_samples *samples, size_t variable, const uint32_t *rows,
                                  size_t count, fcast_samples **selected, fcast_error *error);

// New samples with the marked rows of all variables. They keep no scan and no source index.
fcast_status fcast_samples_keep(const fcast_samples *samples, const bool *marks, fcast_samples **kept,
                                fcast_error *error);

// Replaces the label with copies of the strings.
fcast_status fcast_label_set(fcast_label *label, const char *name, const char *units,
                             const char *standard_name, const char *long_name, fcast_error *error);
fcast_status fcast_label_copy(fcast_label *label, const fcast_label *from, fcast_error *error);
void fcast_label_free(fcast_label *label);
void fcast_column_free(fcast_column *column);

typedef struct fcast_summary {
    size_t count;
    double min, max, mean;
} fcast_summary;

// Of the numbers that are not NaN.
fcast_summary fcast_summarise(const double *numbers, size_t count);

// The box around all rows. Longitudes take the shortest arc that holds them, so max[0] may pass 180.
void fcast_samples_bounds(const fcast_samples *samples, double min[3], double max[3]);

// Marks the few rows that decide that box and each column's range, whatever other rows join these. Only the
// rows where `values` is not NaN count; NULL means all.
void fcast_mark_outermost(const fcast_samples *samples, const double *values, bool *marks);

#endif
