// What a field holds, for the files that create and evaluate one.
#ifndef FCAST_SRC_MODEL_FIELD_STATE_H
#define FCAST_SRC_MODEL_FIELD_STATE_H

#include "src/model/field.h"
#include "src/model/stages.h"

// A new field starts zeroed. Its creator fills the index and the values' members, loads the engine's payload,
// and calls fcast_field_reblend, which fills `options` and `blend`.
struct fcast_field {
    fcast_index index; // its `placed` is released once the payload is loaded
    // A value is offset + scale * payload, plus the trend where there is one.
    double value_offset, value_scale;
    double value_min, value_max; // of the samples; infinite where unknown
    fcast_trend *trend;

    fcast_field_options options;
    fcast_blend blend;
};

#endif
