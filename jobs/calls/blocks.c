// The public calls that fill a planned grid chunk by chunk. A piece is its rows' numbers, column by column.
#include "io/read/join.h"
#include "jobs/calls/chunks.h"
#include "jobs/calls/parts.h"
#include "jobs/calls/planning.h"
#include "kernels/memory.h"
#include "src/data/packing.h"
#include "src/space/catchment.h"

#include <math.h>
#include <stdlib.h>

struct fcast_blocks {
    fcast_session session;
    bool is_in_parts;
    fcast_field **fields; // of all the samples, for each variable; each is built when it is first needed
};

static fcast_status restore(const fcast_call *call, fcast_packet plan, fcast_blocks *blocks,
                            fcast_error *error) {
    FCAST_TRY(fcast_session_open(call, "grid", &blocks->session, error));
    FCAST_TRY(fcast_session_restore(&blocks->session, plan, &blocks->is_in_parts, error));
    blocks->fields = (fcast_field **)calloc(blocks->session.samples->variable_count, sizeof(fcast_field *));
    if (!blocks->fields)
        return fcast_out_of_memory(error, "the list of variables");
    return blocks->is_in_parts ? fcast_check_splitting(&blocks->session.request, error) : FCAST_OK;
}

fcast_status fcast_blocks_open(const fcast_call *call, fcast_packet plan, fcast_blocks **blocks,
                               fcast_error *error) {
    if (!blocks)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "blocks must not be NULL");
    if (!(*blocks = calloc(1, sizeof **blocks)))
        return fcast_out_of_memory(error, "a plan");
    const fcast_status status = restore(call, plan, *blocks, error);
    if (status != FCAST_OK) {
        fcast_blocks_free(*blocks);
        *blocks = NULL;
    }
    return status;
}

void fcast_blocks_free(fcast_blocks *blocks) {
    if (!blocks)
        return;
    for (size_t i = 0; blocks->fields && i < blocks->session.samples->variable_count; i++)
        fcast_field_free(blocks->fields[i]);
    free((void *)blocks->fields);
    fcast_session_close(&blocks->session, FCAST_OK);
    free(blocks);
}

// ---- Dealing the parts to the chunks ----

static fcast_status require_parts(const fcast_blocks *blocks, bool has_rest, fcast_error *error) {
    return blocks && blocks->is_in_parts && has_rest
               ? FCAST_OK
               : fcast_fail(error, FCAST_ERROR_ARGUMENT,
                            "give the blocks of a plan of parts, and nothing that is NULL");
}

fcast_status fcast_blocks_widen(const fcast_blocks *blocks, fcast_chunk *chunk, fcast_error *error) {
    FCAST_TRY(require_parts(blocks, chunk != NULL, error));
    if (blocks->session.request.field.window > 0)
        fcast_chunk_widen(&blocks->session, chunk);
    return FCAST_OK;
}

// A plan of parts has a lattice, and every variable has the same reach, since it was given.
static fcast_status catchment_of(const fcast_session *session, const fcast_chunk *chunk,
                                 fcast_catchment *catchment, fcast_error *error) {
    fcast_node_box box;
    FCAST_TRY(fcast_box_of_chunk(session, chunk, &box, error));
    const fcast_target lattice = fcast_box_target(session, &box);
    const bool timed = session->steps.count > 0;
    *catchment = fcast_catchment_of(session->samples, &session->job.plans[0].settings, &lattice,
                                    timed ? session->steps.times + box.first[FCAST_TIME] : NULL,
                                    timed ? box.count[FCAST_TIME] : 0);
    return FCAST_OK;
}

static fcast_status conform(fcast_session *session, fcast_samples *part, fcast_error *error) {
    if (part->variable_count != session->samples->variable_count)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "%s is no part of this plan; plan again",
                          part->source);
    return fcast_conform(session->samples, part, error);
}

static fcast_status find_reached(fcast_session *session, fcast_samples *outermost, const fcast_chunk *chunks,
                                 size_t count, bool *reached, fcast_error *error) {
    double min[FCAST_AXES] = {0}, max[FCAST_AXES] = {0};
    FCAST_TRY(conform(session, outermost, error));
    fcast_samples_bounds(outermost, min, max);
    if (fcast_is_timed(outermost)) {
        const fcast_summary span = fcast_summarise(outermost->axes[FCAST_TIME].data, outermost->count);
        min[FCAST_TIME] = span.min, max[FCAST_TIME] = span.max;
    }
    for (size_t i = 0; i < count; i++) {
        fcast_catchment catchment;
        FCAST_TRY(catchment_of(session, &chunks[i], &catchment, error));
        reached[i] = fcast_catchment_meets(&catchment, min, max);
    }
    return FCAST_OK;
}

fcast_status fcast_blocks_reached(fcast_blocks *blocks, fcast_packet digest, const fcast_chunk *chunks,
                                  size_t count, bool *reached, fcast_error *error) {
    FCAST_TRY(require_parts(blocks, chunks && reached, error));
    memset(reached, 0, count * sizeof *reached);
    fcast_share share = {0};
    fcast_status status = fcast_digest_unpack(digest, &share, error);
    if (status == FCAST_OK && fcast_samples_count(share.part.samples) > 0)
        status = find_reached(&blocks->session, share.part.samples, chunks, count, reached, error);
    fcast_share_free(&share);
    return status;
}

static fcast_status give_piece(const fcast_session *session, fcast_samples *part, const fcast_chunk *chunk,
                               uint32_t *rows, fcast_error *error) {
    fcast_catchment catchment;
    FCAST_TRY(catchment_of(session, chunk, &catchment, error));
    const size_t count = part ? fcast_catchment_rows(&catchment, part, rows) : 0,
                 columns = fcast_column_count(session->samples);
    char *piece = fcast_packet_room(&session->call.receiver, count * columns * sizeof(double));
    if (!piece)
        return fcast_out_of_memory(error, "a block's samples");
    for (size_t column = 0; count > 0 && column < columns; column++) {
        const double *numbers = fcast_column_at(part, column)->data;
        for (size_t i = 0; i < count; i++, piece += sizeof(double))
            memcpy(piece, &numbers[rows[i]], sizeof(double));
    }
    return FCAST_OK;
}

fcast_status fcast_blocks_deal(fcast_blocks *blocks, const fcast_input *part, const fcast_chunk *chunks,
                               size_t count, fcast_error *error) {
    FCAST_TRY(require_parts(blocks, chunks != NULL, error));
    fcast_session *session = &blocks->session;
    session->request.read.options.monitor.note = NULL; // its digest has told all
    fcast_share share = {0};
    uint32_t *rows = NULL;
    fcast_status status = fcast_share_read(&session->request, part, &share, error);
    fcast_samples *samples = share.part.samples;
    if (status == FCAST_OK && samples)
        status = conform(session, samples, error);
    if (status == FCAST_OK && !(rows = fcast_allocate(fcast_samples_count(samples), sizeof *rows)))
        status = fcast_out_of_memory(error, "a block's samples");
    for (size_t i = 0; status == FCAST_OK && i < count; i++)
        status = give_piece(session, samples, &chunks[i], rows, error);
    free(rows);
    fcast_share_free(&share);
    return status;
}

// ---- Filling ----

// One variable of the pieces, and then of the outermost rows. Those give every block the box of all the
// samples, and so the whole grid's rounding.
static fcast_status join_pieces(const fcast_samples *outermost, size_t variable, const fcast_packet *pieces,
                                size_t piece_count, fcast_samples **joined, fcast_error *error) {
    const size_t axes = (size_t)fcast_axis_count(outermost), columns = fcast_column_count(outermost);
    size_t count = 0;
    for (size_t i = 0; i < piece_count; i++) {
        if (pieces[i].size % (columns * sizeof(double)) != 0 || (!pieces[i].bytes && pieces[i].size > 0))
            return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                              "packet %zu is no piece of this plan; deal the parts again", i);
        count += pieces[i].size / (columns * sizeof(double));
    }
    FCAST_TRY(fcast_samples_like(outermost, count + outermost->count, 1, joined, error));
    for (size_t column = 0; column <= axes; column++) {
        char *next = (char *)fcast_column_at(*joined, column)->data;
        for (size_t i = 0; i < piece_count; i++) {
            const size_t bytes = pieces[i].size / columns;
            if (bytes > 0)
                next = mempcpy(
                    next, (const char *)pieces[i].bytes + (column < axes ? column : axes + variable) * bytes,
                    bytes);
        }
        memcpy(next, column < axes ? outermost->axes[column].data : outermost->variables[variable].data,
               outermost->count * sizeof(double));
    }
    return fcast_label_copy(&(*joined)->variables[0].label, &outermost->variables[variable].label, error);
}

// Makes gaps of the outermost rows that the pieces hold already. The others are out of reach.
static fcast_status drop_repeats(const fcast_session *session, const fcast_chunk *chunk,
                                 fcast_samples *joined, fcast_error *error) {
    const fcast_samples *outermost = session->samples;
    fcast_catchment catchment;
    FCAST_TRY(catchment_of(session, chunk, &catchment, error));
    uint32_t *rows = fcast_allocate(outermost->count, sizeof *rows);
    if (!rows)
        return fcast_out_of_memory(error, "a block's samples");
    for (size_t i = fcast_catchment_rows(&catchment, outermost, rows); i-- > 0;)
        joined->variables[0].data[joined->count - outermost->count + rows[i]] = NAN;
    free(rows);
    return FCAST_OK;
}

static fcast_field_use use_for(const fcast_session *session) {
    return (session->request.quality ? FCAST_FOR_EVERYTHING : FCAST_FOR_VALUES) | FCAST_BORROWING;
}

static fcast_status fill_from_pieces(const fcast_session *session, size_t variable, const fcast_chunk *chunk,
                                     const fcast_packet *pieces, size_t piece_count, float *layers,
                                     fcast_error *error) {
    fcast_samples *samples = NULL;
    fcast_field *field = NULL;
    fcast_status status = join_pieces(session->samples, variable, pieces, piece_count, &samples, error);
    if (status == FCAST_OK)
        status = drop_repeats(session, chunk, samples, error);
    if (status == FCAST_OK)
        status =
            fcast_field_build(samples, 0, &session->job.plans[variable], use_for(session), &field, error);
    if (status == FCAST_OK)
        status = fcast_chunk_fill(session, field, chunk, layers, error);
    fcast_field_free(field);
    fcast_samples_free(samples);
    return status;
}

fcast_status fcast_blocks_fill(fcast_blocks *blocks, size_t variable, const fcast_chunk *chunk,
                               const fcast_packet *pieces, size_t piece_count, float *layers,
                               fcast_error *error) {
    if (!blocks || !chunk || !layers)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "blocks, chunk and layers must not be NULL");
    if (piece_count > 0)
        FCAST_TRY(require_parts(blocks, pieces != NULL, error));
    const fcast_session *session = &blocks->session;
    FCAST_TRY(fcast_samples_require(session->samples, variable, error));
    if (blocks->is_in_parts)
        return fill_from_pieces(session, variable, chunk, pieces, piece_count, layers, error);
    if (!blocks->fields[variable])
        FCAST_TRY(fcast_field_build(session->job.samples, variable, &session->job.plans[variable],
                                    use_for(session), &blocks->fields[variable], error));
    return fcast_chunk_fill(session, blocks->fields[variable], chunk, layers, error);
}
