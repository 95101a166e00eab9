// What a user is told when a back end fails.
#ifndef FCAST_SRC_SPACE_OUTCOME_H
#define FCAST_SRC_SPACE_OUTCOME_H

#include "kernels/engine.h"
#include "src/base/error.h"

// Turns the outcome of an engine call into a status with a message.
fcast_status fcast_engine_status(const fcast_engine *engine, fcast_outcome outcome, fcast_error *error);

#endif
