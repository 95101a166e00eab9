// What a NetCDF file would hold, handed to a caller's receiver instead. Ids count from 0, as NetCDF's do.
#ifndef FCAST_IO_WRITE_RECEIVED_H
#define FCAST_IO_WRITE_RECEIVED_H

#include "src/base/error.h"

// Starts zeroed but for the receiver. The names are borrowed.
typedef struct fcast_received {
    const fcast_receiver *receiver;
    struct fcast_received_item *dimensions, *variables;
    size_t dimension_count, variable_count;
    bool failed; // memory was short, and later calls do nothing
} fcast_received;

int fcast_received_dimension(fcast_received *result, const char *name, size_t length);
// `layer_of` is the grid's variable that it is a layer of, or NULL. A receiver may defer a layer.
int fcast_received_variable(fcast_received *result, const char *name, fcast_element type, int rank,
                            const int *dimensions, const size_t *layer_of);
// NULL where it was deferred.
void *fcast_received_memory(const fcast_received *result, int variable);
// A negative variable means the whole.
void fcast_received_attribute(const fcast_received *result, int variable, const char *name,
                              fcast_element type, size_t count, const void *data);
// Stores a run of elements from `start`, or from the first for NULL.
void fcast_received_put(const fcast_received *result, int variable, const size_t *start, const void *data,
                        size_t bytes);
void fcast_received_free(fcast_received *result);

#endif
