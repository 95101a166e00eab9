#include "src/space/sink.h"

#include "src/space/metric.h"

fcast_layer_label fcast_layer_label_of(fcast_layer_kind layer, const fcast_samples *samples,
                                       size_t variable) {
    const fcast_layer_label labels[FCAST_LAYER_KINDS] = {
        [FCAST_LAYER_VALUE] = {"", NULL, NULL},
        [FCAST_LAYER_COUNT] = {FCAST_COUNT_SUFFIX, "1", "number of samples used"},
        [FCAST_LAYER_DISTANCE] = {FCAST_DISTANCE_SUFFIX, fcast_distance_units(samples),
                                  "stretched distance to the nearest sample"},
        [FCAST_LAYER_ERROR] = {FCAST_ERROR_SUFFIX, samples->variables[variable].label.units,
                               "standard deviation of a new reading about the value"}};
    return labels[layer];
}
