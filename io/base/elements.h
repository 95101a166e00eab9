// The elements of a caller's arrays.
#ifndef FCAST_IO_BASE_ELEMENTS_H
#define FCAST_IO_BASE_ELEMENTS_H

#include <fieldcast/fieldcast.h>

static inline size_t fcast_element_size(fcast_element type) {
    static const size_t sizes[] = {8, 4, 1, 1, 2, 2, 4, 4, 8, 8, 1}; // in the order of fcast_element
    return sizes[type];
}

static inline size_t fcast_element_count(const fcast_array *array) {
    size_t count = 1;
    for (size_t i = 0; i < array->rank; i++)
        count *= array->shape[i];
    return count;
}

#endif
