// Fitting kriging's covariance. docs/kriging.md has the method.
#ifndef FCAST_SRC_CHOOSE_COVARIANCE_H
#define FCAST_SRC_CHOOSE_COVARIANCE_H

#include "src/choose/course.h"

// Where there is too little to fit to, or the fit fails, the covariance is a cautious guess and *trouble says
// why; otherwise that is NULL.
fcast_status fcast_covariance_fit(const fcast_course *course, fcast_covariance *covariance,
                                  const char **trouble, fcast_error *error);

#endif
