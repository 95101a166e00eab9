#include "io/write/received.h"

#include "io/base/elements.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_DIMENSIONS = 4 };

// A dimension has its length as its shape.
typedef struct fcast_received_item {
    const char *name;
    fcast_element type;
    size_t rank, shape[MOST_DIMENSIONS];
    char *memory;
} item;

static item *add_item(fcast_received *result, item **items, size_t *count, item added) {
    item *grown = result->failed ? NULL : realloc(*items, (*count + 1) * sizeof *grown);
    result->failed = !grown;
    if (!grown)
        return NULL;
    *items = grown;
    grown[*count] = added;
    return &grown[(*count)++];
}

int fcast_received_dimension(fcast_received *result, const char *name, size_t length) {
    add_item(result, &result->dimensions, &result->dimension_count, (item){name, .shape = {length}});
    return (int)result->dimension_count - 1;
}

int fcast_received_variable(fcast_received *result, const char *name, fcast_element type, int rank,
                            const int *dimensions, const size_t *layer_of) {
    item *variable = add_item(result, &result->variables, &result->variable_count,
                              (item){name, type, .rank = (size_t)rank});
    if (!variable)
        return -1;
    const char *names[MOST_DIMENSIONS] = {NULL};
    for (int i = 0; i < rank; i++) {
        names[i] = result->dimensions[dimensions[i]].name;
        variable->shape[i] = result->dimensions[dimensions[i]].shape[0];
    }
    const fcast_array array = {name, type, variable->rank, variable->shape, .dimensions = names};
    const fcast_receiver *receiver = result->receiver;
    if (layer_of && receiver->deferred)
        receiver->deferred(receiver->user, &array, *layer_of);
    else
        result->failed = !(variable->memory = receiver->array(receiver->user, &array));
    return (int)result->variable_count - 1;
}

void *fcast_received_memory(const fcast_received *result, int variable) {
    return result->failed ? NULL : result->variables[variable].memory;
}

void fcast_received_attribute(const fcast_received *result, int variable, const char *name,
                              fcast_element type, size_t count, const void *data) {
    if (!result->failed)
        result->receiver->attribute(result->receiver->user,
                                    variable < 0 ? NULL : result->variables[variable].name,
                                    &(fcast_array){name, type, 1, &count, .data = data});
}

void fcast_received_put(const fcast_received *result, int variable, const size_t *start, const void *data,
                        size_t bytes) {
    if (result->failed || bytes == 0)
        return;
    const item *to = &result->variables[variable];
    size_t offset = 0;
    for (size_t i = 0; start && i < to->rank; i++)
        offset = offset * to->shape[i] + start[i];
    memcpy(to->memory + offset * fcast_element_size(to->type), data, bytes);
}

void fcast_received_free(fcast_received *result) {
    free(result->dimensions);
    free(result->variables);
    *result = (fcast_received){.receiver = result->receiver, .failed = result->failed};
}
