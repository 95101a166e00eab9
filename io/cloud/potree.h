// Writes an octree as the three files of Potree 2.0.
#ifndef FCAST_IO_CLOUD_POTREE_H
#define FCAST_IO_CLOUD_POTREE_H

#include "src/cloud/octree.h"
#include "src/data/samples.h"

typedef struct fcast_potree {
    const fcast_samples *samples; // every variable becomes an attribute
    const fcast_octree *octree;   // over the samples' axes, unstretched
    const double *colors[3];      // the data of three variables, 0 to 255 or 0 to 65535; or NULL
    int threads;
    fcast_monitor monitor;
    const char *const *inputs; // the files that were read, which nothing may replace
    size_t input_count;
} fcast_potree;

// Refuses, before the inputs are read, what fcast_output_check refuses, and a folder where one of the three
// names is taken by an input or by a file that is not Potree's.
fcast_status fcast_potree_check(const char *folder, const char *const *inputs, size_t input_count,
                                fcast_error *error);

fcast_status fcast_potree_write(const fcast_potree *potree, const char *folder, fcast_error *error);

#endif
