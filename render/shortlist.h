// The few nearest of many, nearest first.
#ifndef FCAST_RENDER_SHORTLIST_H
#define FCAST_RENDER_SHORTLIST_H

#include <stddef.h>

// The arrays have room for `most`, and hold *count.
static inline void fcast_shortlist(size_t *items, double *distances, int *count, int most, size_t item,
                                   double distance) {
    if (*count == most && distance >= distances[most - 1])
        return;
    int at = *count < most ? (*count)++ : most - 1;
    for (; at > 0 && distances[at - 1] > distance; at--) {
        items[at] = items[at - 1];
        distances[at] = distances[at - 1];
    }
    items[at] = item;
    distances[at] = distance;
}

#endif
