// Validating and diagnosing as a request asks, with the advice that goes with each.
#ifndef FCAST_JOBS_CHECKS_H
#define FCAST_JOBS_CHECKS_H

#include "jobs/options/request.h"

typedef void fcast_validation_visitor(void *user, const fcast_samples *samples, size_t variable,
                                      const fcast_field_options *settings, const fcast_validation *found);

// Opens the request's domain, and validates each variable in turn.
fcast_status fcast_request_validate(fcast_request *request, const fcast_samples *samples,
                                    fcast_validation_visitor *visit, void *user, fcast_error *error);

// A member of a validation, by the name that reports give it.
typedef struct fcast_figure {
    const char *name;
    double number;
    const char *text; // in place of the number, or NULL
} fcast_figure;

enum { FCAST_VALIDATION_FIGURES = 11 };

fcast_figure fcast_validation_figure(const fcast_validation *found, size_t index);

// Refuses what a diagnosis cannot do, and says which variables to read for it.
fcast_status fcast_request_for_diagnosis(fcast_request *request, fcast_error *error);
// Of their one variable, or else of the positions.
fcast_status fcast_request_diagnose(const fcast_request *request, const fcast_samples *samples,
                                    fcast_diagnosis **diagnosis, fcast_error *error);

#endif
