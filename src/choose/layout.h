// How samples were taken, told from their positions alone and whatever their order.
#ifndef FCAST_SRC_CHOOSE_LAYOUT_H
#define FCAST_SRC_CHOOSE_LAYOUT_H

#include "src/data/samples.h"

typedef enum fcast_layout_kind { FCAST_SCATTERED = 0, FCAST_PROFILES, FCAST_TRACKS } fcast_layout_kind;

// A group is a profile, a track or a piece of a long one, or else the samples at one position.
typedef struct fcast_layout {
    fcast_layout_kind kind;
    size_t group_count;
    uint32_t *group; // of each row, numbered from 0 in order of appearance; for free()
} fcast_layout;

// There is at least one row. On failure nothing is left to free.
fcast_status fcast_layout_find(const fcast_samples *samples, int threads, fcast_layout *layout,
                               fcast_error *error);

typedef struct fcast_span {
    size_t count;
    double low, high;
} fcast_span;

// Each group's number of rows and range of z, for free(); NULL when memory is short.
fcast_span *fcast_layout_spans(const fcast_samples *samples, const fcast_layout *layout);

// The sides of the samples' box as unstretched distances, at its middle latitude where it has one.
void fcast_samples_extent(const fcast_samples *samples, double extent[3]);

#endif
