// The estimator for fixed sensors. For each moment it takes one sample from every log, and hands those to the
// estimator that the plan has for space. Its own index is of the sensors.
#include "src/model/estimator.h"
#include "src/model/logs.h"
#include "src/model/moments.h"

#include <stdlib.h>

typedef struct logs_estimator {
    fcast_estimator base;
    fcast_logs logs;
    fcast_fitted_plan plan; // of a moment, whose time is 0
    fcast_summary range;
    int component;
    const fcast_paths *paths;
    fcast_monitor monitor;
    fcast_estimator *now; // kept, since a lattice comes in several blocks
    double time;
} logs_estimator;

static fcast_status fit(fcast_estimator *base, const fcast_evidence *evidence, const fcast_fitted_plan *plan,
                        fcast_error *error) {
    logs_estimator *self = (logs_estimator *)base;
    self->range = evidence->range;
    self->component = evidence->component;
    self->paths = evidence->paths;
    self->monitor = plan->settings.monitor;
    self->plan = *plan;
    self->plan.settings.cycle = FCAST_CYCLE_NONE;
    fcast_run_for_a_moment(&self->plan.settings);
    FCAST_TRY(fcast_logs_open(evidence->samples, evidence->values, &plan->settings, &self->logs, error));
    return fcast_index_build(self->logs.sensors.map, NULL, &self->plan.settings, &base->index, error);
}

static void release(fcast_estimator *base) {
    logs_estimator *self = (logs_estimator *)base;
    fcast_estimator_free(self->now);
    fcast_logs_free(&self->logs);
}

static fcast_status move_to(logs_estimator *self, double time, fcast_error *error) {
    fcast_estimator_free(self->now);
    self->now = NULL;
    self->time = time;
    fcast_logs_take(&self->logs, time);
    const fcast_samples *snapshot = self->logs.snapshot, timeless = fcast_timeless(snapshot);
    // Where every log covers the moment, three axes give the same and are quicker.
    const bool lags = fcast_summarise(snapshot->axes[FCAST_TIME].data, snapshot->count).max > 0;
    const fcast_evidence evidence = {lags ? snapshot : &timeless,
                                     snapshot->variables[0].data,
                                     self->range,
                                     self->component,
                                     self->paths,
                                     NULL};
    FCAST_TRY(fcast_estimator_create(fcast_estimator_in_space(&self->plan.settings), &evidence, &self->plan,
                                     &self->now, error));
    self->plan.settings.monitor = (fcast_monitor){0}; // its warnings have been heard
    return FCAST_OK;
}

static fcast_status estimate_moment(void *model, double time, const fcast_target *target,
                                    const fcast_results *results, fcast_error *error) {
    logs_estimator *self = model;
    if (!self->now || self->time != time)
        FCAST_TRY(move_to(self, time, error));
    double *zeros = calloc(target->size[2], sizeof *zeros);
    if (!zeros)
        return fcast_out_of_memory(error, "the points");
    fcast_target at_zero = *target;
    at_zero.at[FCAST_TIME] = zeros;
    const fcast_status status = self->now->kind->estimate(self->now, &at_zero, results, error);
    free(zeros);
    return status;
}

static fcast_status estimate(fcast_estimator *base, const fcast_target *target, const fcast_results *results,
                             fcast_error *error) {
    return fcast_each_moment(target, results, estimate_moment, base, &((logs_estimator *)base)->monitor,
                             error);
}

const fcast_estimator_kind fcast_logs_estimator = {
    .size = sizeof(logs_estimator), .fit = fit, .estimate = estimate, .release = release};
