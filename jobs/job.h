// What the jobs that reconstruct and write every variable have in common.
#ifndef FCAST_JOBS_JOB_H
#define FCAST_JOBS_JOB_H

#include "io/write/table_writer.h"
#include "src/choose/plan.h"
#include "src/choose/settings.h"
#include "src/choose/steps.h"
#include "src/model/evaluate.h"

// Where a result goes. It borrows all that it points to.
typedef struct fcast_destination {
    const char *path;
    fcast_write_options writing;
    const char *const *inputs; // the files that were read, which nothing may replace
    size_t input_count;
    const fcast_receiver *receiver; // takes what a NetCDF file would hold, in place of the path
} fcast_destination;

typedef struct fcast_job_seconds {
    double settings, build, interpolate, write; // over all variables
} fcast_job_seconds;

// A job is settled, then run once, then freed.
typedef struct fcast_job {
    const fcast_samples *samples;
    fcast_monitor monitor;
    // One of each for each variable.
    fcast_fitted_plan *plans;
    fcast_attributes *attributes; // the settings and any measured error, for the output
    fcast_tally *tallies;         // over all steps
    size_t *empty_steps;
    fcast_engine engine; // a copy, for its names
    fcast_job_seconds seconds;
} fcast_job;

// Makes one variable's choices. Where the wishes ask for tuning, it also measures and notes the error;
// otherwise validation->tested is 0. `validation` may be NULL.
fcast_status fcast_settle(const fcast_samples *samples, size_t variable, const fcast_wishes *wishes,
                          fcast_field_options *settings, fcast_validation *validation, fcast_error *error);

// Settles every variable. The samples must outlive the job. Free it on failure too.
fcast_status fcast_job_settle(const fcast_samples *samples, const fcast_wishes *wishes, fcast_job *job,
                              fcast_error *error);
void fcast_job_free(fcast_job *job);

// Whether any variable is kriged.
bool fcast_job_has_errors(const fcast_job *job);

// Warns if the work will be long.
fcast_status fcast_job_estimate_work(fcast_job *job, const fcast_target *target, fcast_error *error);
// Makes a variable a field, and pours that into the sink.
fcast_status fcast_job_evaluate(fcast_job *job, size_t variable, const fcast_target *target, fcast_sink *sink,
                                fcast_error *error);

// The same for all variables at each of the steps of a lattice, of which there is at least one.
fcast_status fcast_job_evaluate_steps(fcast_job *job, const fcast_target *lattice, const fcast_steps *steps,
                                      fcast_sink *sink, fcast_error *error);

// Refuses steps that all lie beyond the samples' times, and out of their reach.
fcast_status fcast_job_check_steps(const fcast_job *job, const fcast_steps *steps, fcast_error *error);

// A variable as it was read, for a table.
static inline fcast_result_column fcast_column_to_write(const fcast_column *variable) {
    return (fcast_result_column){.label = variable->label,
                                 .data = variable->data,
                                 .type = FCAST_FLOAT64,
                                 .storage = variable->storage};
}

fcast_status fcast_write_table(const fcast_samples *points, const fcast_result_column *columns,
                               size_t column_count, const fcast_destination *to, const fcast_monitor *monitor,
                               fcast_error *error);

// A caller's options, of any release or NULL.
fcast_status fcast_wishes_import(const fcast_field_options *given, fcast_wishes *wishes, fcast_error *error);
fcast_status fcast_destination_import(const char *path, const fcast_write_options *given,
                                      fcast_destination *to, fcast_error *error);

#endif
