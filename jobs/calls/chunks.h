// A box of a grid's array, as the nodes and the steps that it holds.
#ifndef FCAST_JOBS_CALLS_CHUNKS_H
#define FCAST_JOBS_CALLS_CHUNKS_H

#include "jobs/calls/session.h"
#include "src/model/field.h"

// Along the target's own axes, the fastest first, and then the steps.
typedef struct fcast_node_box {
    size_t first[FCAST_AXES], count[FCAST_AXES];
} fcast_node_box;

// Refuses a chunk that is empty, or that leaves the array.
fcast_status fcast_box_of_chunk(const fcast_session *session, const fcast_chunk *chunk, fcast_node_box *box,
                                fcast_error *error);
// Makes the chunk take every node of its steps.
void fcast_chunk_widen(const fcast_session *session, fcast_chunk *chunk);

// Its nodes, with neither a time nor dry ones.
fcast_target fcast_box_target(const fcast_session *session, const fcast_node_box *box);

// Fills each layer in turn.
fcast_status fcast_chunk_fill(const fcast_session *session, fcast_field *field, const fcast_chunk *chunk,
                              float *layers, fcast_error *error);

#endif
