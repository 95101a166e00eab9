// How many even layers resolve the depths where the values change.
#ifndef FCAST_SRC_CHOOSE_LAYERS_H
#define FCAST_SRC_CHOOSE_LAYERS_H

#include "src/data/samples.h"

enum { FCAST_LEAST_LAYERS = 64, FCAST_MOST_LAYERS = 512 };

typedef struct fcast_layering {
    size_t layers;
    size_t profiles; // how many the samples have; 0 where they are not profiles
} fcast_layering;

// For z from low to high, by the variable that needs most.
fcast_status fcast_choose_layers(const fcast_samples *samples, double low, double high,
                                 fcast_layering *layering, fcast_error *error);

#endif
