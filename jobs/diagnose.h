// The diagnosis job.
#ifndef FCAST_JOBS_DIAGNOSE_H
#define FCAST_JOBS_DIAGNOSE_H

#include "jobs/job.h"
#include "src/check/diagnostics.h"

struct fcast_diagnosis {
    const fcast_samples *samples; // without gaps, so that a neighbour's index is a row of these
    const fcast_column *variable; // NULL for positions alone
    fcast_samples *selected;      // the memory behind `samples`, where rows were left out
    fcast_diagnose_options options;
    fcast_field_options settings;
    fcast_engine engine; // a copy, for its names
    fcast_diagnostics found;
    float *normals; // all x, then all y, then all z; NULL unless they were asked for
    struct {
        double settings, build, normals, search, score;
    } seconds;
};

// Whether the options treat the samples as a scanned surface.
static inline bool fcast_diagnoses_a_surface(const fcast_diagnose_options *options) {
    return options->normals || options->flatten > 1 || options->approximate;
}

// Refuses a format that cannot hold the table, and what fcast_table_check refuses.
fcast_status fcast_check_diagnosis_destination(const fcast_destination *to, fcast_error *error);

fcast_status fcast_write_diagnosis(const fcast_diagnosis *diagnosis, const fcast_destination *to,
                                   fcast_error *error);

#endif
