// What a whole set of diagnostics comes to.
#ifndef FCAST_SRC_CHECK_FINDINGS_H
#define FCAST_SRC_CHECK_FINDINGS_H

#include "src/check/diagnostics.h"

enum { FCAST_SPACING_MARKS = 7, FCAST_LISTED_SUSPECTS = 10 };

typedef struct fcast_findings {
    struct {
        const char *name; // "min", "p5" and so on
        double spacing;
    } marks[FCAST_SPACING_MARKS];
    size_t duplicated_positions, duplicated_samples, first_duplicate;
    size_t outliers;
    // The rows with the highest scores above 0, highest first and earliest among equals.
    size_t suspect_count, suspects[FCAST_LISTED_SUSPECTS + 1];
} fcast_findings;

// The diagnostics have one row for each of the samples'.
fcast_status fcast_findings_of(const fcast_samples *samples, const fcast_diagnostics *found,
                               fcast_findings *findings, fcast_error *error);

#endif
