#include "jobs/calls/chunks.h"

#include "kernels/memory.h"

#include <stdlib.h>

static size_t length_along(const fcast_session *session, int axis) {
    return axis < 3 ? session->nodes.target.size[axis] : session->steps.count > 0 ? session->steps.count : 1;
}

// A model may lack a dimension.
static bool is_in_array(const fcast_session *session, int axis) {
    const fcast_mesh *mesh = &session->nodes.mesh;
    return axis == FCAST_TIME ? session->steps.count > 0 : !mesh->frame || mesh->dimensions[axis];
}

fcast_status fcast_box_of_chunk(const fcast_session *session, const fcast_chunk *chunk, fcast_node_box *box,
                                fcast_error *error) {
    for (int axis = FCAST_TIME, dimension = 0; axis >= 0; axis--) {
        const bool has = is_in_array(session, axis);
        const size_t start = has ? chunk->start[dimension] : 0, count = has ? chunk->count[dimension] : 1,
                     length = length_along(session, axis);
        if (count == 0 || start >= length || count > length - start)
            return fcast_fail(
                error, FCAST_ERROR_ARGUMENT,
                "the chunk takes %zu from %zu along dimension %d, which has %zu; give one within it", count,
                start, dimension, length);
        box->first[axis] = axis == 2 && session->nodes.descends ? length - start - count : start;
        box->count[axis] = count;
        dimension += has;
    }
    return FCAST_OK;
}

void fcast_chunk_widen(const fcast_session *session, fcast_chunk *chunk) {
    for (int axis = 2, dimension = session->steps.count > 0; axis >= 0; axis--)
        if (is_in_array(session, axis))
            chunk->start[dimension] = 0, chunk->count[dimension++] = length_along(session, axis);
}

fcast_target fcast_box_target(const fcast_session *session, const fcast_node_box *box) {
    fcast_target part = session->nodes.target;
    part.dry = NULL;
    for (int axis = 0; axis < 3; axis++) {
        part.size[axis] = box->count[axis];
        for (int along = 0; along < 3; along++)
            part.at[axis] +=
                box->first[along] * (part.kind == FCAST_MESH ? part.strides[axis][along] : axis == along);
    }
    return part;
}

static void copy_dry(const fcast_target *whole, const fcast_node_box *box, uint8_t *dry) {
    for (size_t z = box->first[2]; z < box->first[2] + box->count[2]; z++)
        for (size_t y = box->first[1]; y < box->first[1] + box->count[1]; y++, dry += box->count[0])
            memcpy(dry, whole->dry + (z * whole->size[1] + y) * whole->size[0] + box->first[0],
                   box->count[0]);
}

static void turn_levels(const fcast_target *part, float *numbers) {
    const size_t each = part->size[0] * part->size[1];
    for (float *low = numbers, *high = numbers + (part->size[2] - 1) * each; low < high; high -= 2 * each)
        for (const float *end = low + each; low < end; low++, high++) {
            const float kept = *low;
            *low = *high;
            *high = kept;
        }
}

static fcast_status fill_steps(const fcast_session *session, fcast_field *field, const fcast_node_box *box,
                               fcast_target part, float *layers, fcast_error *error) {
    const size_t nodes = fcast_target_count(&part), steps = box->count[FCAST_TIME],
                 kinds = fcast_layer_count(session->request.quality, fcast_job_has_errors(&session->job));
    for (size_t step = 0; step < steps; step++) {
        fcast_sink sink = {0};
        for (size_t kind = 0; kind < kinds; kind++) {
            sink.wants[kind] = true;
            sink.arrays[kind] = layers + (kind * steps + step) * nodes;
        }
        part.at[FCAST_TIME] =
            session->steps.count > 0 ? &session->steps.times[box->first[FCAST_TIME] + step] : NULL;
        const fcast_walk walk = {.monitor = &session->call.monitor, .step = step, .step_count = steps};
        FCAST_TRY(fcast_field_evaluate(field, &part, &sink, &walk, error));
        for (size_t kind = 0; session->nodes.descends && kind < kinds; kind++)
            turn_levels(&part, sink.arrays[kind]);
    }
    return FCAST_OK;
}

fcast_status fcast_chunk_fill(const fcast_session *session, fcast_field *field, const fcast_chunk *chunk,
                              float *layers, fcast_error *error) {
    const fcast_target *whole = &session->nodes.target;
    fcast_node_box box;
    FCAST_TRY(fcast_box_of_chunk(session, chunk, &box, error));
    fcast_target part = fcast_box_target(session, &box);
    uint8_t *dry = NULL;
    if (whole->dry) {
        if (!(part.dry = dry = fcast_allocate(fcast_target_count(&part), 1)))
            return fcast_out_of_memory(error, "a block of the grid");
        copy_dry(whole, &box, dry);
    }
    const fcast_status status = fill_steps(session, field, &box, part, layers, error);
    free(dry);
    return status;
}
