#include "jobs/calls/parts.h"

#include "io/base/words.h"
#include "io/crs/projection.h"
#include "io/read/join.h"
#include "src/choose/stretch.h"
#include "src/data/packing.h"
#include "src/data/places.h"

#include <stdlib.h>

// ---- What can be split ----

typedef struct rule {
    bool applies;
    const char *option;
} rule;

static const char *first_of(const rule *rules, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (rules[i].applies)
            return rules[i].option;
    return NULL;
}

#define FIRST_OF(rules) first_of(rules, sizeof(rules) / sizeof *(rules))

// What is otherwise chosen from all the samples.
static const char *lacking(const fcast_request *request) {
    const fcast_field_options *field = &request->field;
    const bool timed = request->read.options.timed == FCAST_ON, by_window = field->window > 0;
    const rule rules[] = {
        {request->radius.number == 0 && !(by_window && field->neighbors > 0), "--radius"},
        {!fcast_has_stretch(field), "--stretch"},
        {request->grid.size[0] == 0 && request->grid.spacing[0] == 0, "--size or --spacing"},
        {timed && !by_window && request->time_scale.number == 0, "--window or --time-scale"},
        {timed && !by_window && !field->cycle && !request->times, "--times"},
        {timed && !by_window && field->by_sensor == FCAST_AUTO, "--no-by-sensor"}};
    return FIRST_OF(rules);
}

static const char *never_split(const fcast_request *request) {
    const fcast_field_options *field = &request->field;
    const rule rules[] = {{field->method == FCAST_KRIGING, "--method kriging"},
                          {request->tune, "--tune"},
                          {field->by_beam == FCAST_ON, "--by-beam"},
                          {field->by_sensor == FCAST_ON, "--by-sensor"},
                          {request->mask && strcmp(request->mask, "none") != 0, "--mask"},
                          {request->walls != NULL, "--walls"},
                          {request->like != NULL, "--like"},
                          {fcast_same_text(request->read.options.crs, "local"), "--crs local"}};
    return FIRST_OF(rules);
}

// What looks beyond the radius. A block with a window gets all its samples, and so can do these.
static const char *far_reaching(const fcast_request *request) {
    const fcast_field_options *field = &request->field;
    const rule rules[] = {
        {field->method == FCAST_QUADRATIC, "--method quadratic"},
        {field->method == FCAST_CUBIC, "--method cubic"},
        {field->balance, "--balance"},
        {field->detrend, "--detrend"},
        {field->fill == FCAST_FILL_NEAREST, "--fill nearest"},
        {request->quality, "--quality"},
        {field->by_level == FCAST_ON && request->read.options.timed == FCAST_ON, "--by-level with time"}};
    return FIRST_OF(rules);
}

fcast_status fcast_check_splitting(const fcast_request *request, fcast_error *error) {
    if (never_split(request))
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "%s needs all the samples at once; leave it out, or gather the parts",
                          never_split(request));
    if (lacking(request))
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "samples in parts need %s, which is otherwise chosen from all of them at once; "
                          "give it, or gather the parts",
                          lacking(request));
    if (request->field.window == 0 && far_reaching(request))
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "%s looks at samples beyond the radius, so it can be split only by a --window; "
                          "give one, leave it out, or gather the parts",
                          far_reaching(request));
    return FCAST_OK;
}

// ---- One part ----

void fcast_share_free(fcast_share *share) {
    fcast_part_free(&share->part);
    fcast_attributes_free(&share->precedent.filter_units);
    free(share->why_not);
}

fcast_status fcast_share_read(const fcast_request *request, const fcast_input *given, fcast_share *share,
                              fcast_error *error) {
    const fcast_read_options *options = &request->read.options;
    fcast_input input;
    FCAST_TRY(fcast_input_import(given, &input, error));
    if (input.path_count != 1)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "the part has %zu files; make each a part",
                          input.path_count);
    fcast_read_request reading = request->read;
    reading.memory = fcast_memory_of(&input);
    fcast_error failure = {0};
    bool is_void = false;
    const fcast_status status =
        fcast_part_read(input.paths[0], &reading, &share->precedent, &share->part, &is_void, &failure);
    if (status != FCAST_OK && !is_void)
        return fcast_fail(error, status, "%s", failure.message);
    if (is_void) {
        fcast_part_free(&share->part);
        if (!reading.memory) // a table's partitions are often empty
            fcast_warn(&options->monitor, "%.*s, so it is skipped", (int)strcspn(failure.message, ";"),
                       failure.message);
        return (share->why_not = strdup(failure.message)) ? FCAST_OK
                                                          : fcast_out_of_memory(error, "a message");
    }
    if (options->crs)
        FCAST_TRY(fcast_project(share->part.samples, options->crs, &options->monitor, error));
    return fcast_complete_mapping(share->part.samples, error);
}

// ---- Digests ----

static fcast_status mark_profile_ends(const fcast_samples *samples, const double *values, bool *marks,
                                      fcast_error *error) {
    const double *z = samples->axes[2].data;
    fcast_places places;
    const fcast_status status =
        fcast_places_draw(samples, values, FCAST_ON_THE_MAP, FCAST_ALL_PLACES, &places, error);
    for (int sign = -1; status == FCAST_OK && sign <= 1; sign += 2) {
        for (size_t row = 0; row < samples->count; row++) {
            const uint32_t place = places.of_row[row];
            if (place != FCAST_NO_PLACE && sign * z[row] > sign * z[places.row[place]])
                places.row[place] = (uint32_t)row;
        }
        for (size_t place = 0; place < places.count; place++)
            marks[places.row[place]] = true;
    }
    fcast_places_free(&places);
    return status;
}

static fcast_status keep_decisive(fcast_samples **samples, bool with_profile_ends, fcast_error *error) {
    fcast_samples *all = *samples, *kept = NULL;
    bool *marks = calloc(all->count + 1, sizeof *marks);
    if (!marks)
        return fcast_out_of_memory(error, "the samples");
    fcast_mark_outermost(all, NULL, marks);
    fcast_status status = FCAST_OK;
    for (size_t i = 0; status == FCAST_OK && i < all->variable_count; i++) {
        const double *values = all->variables[i].data;
        const size_t valued = fcast_summarise(values, all->count).count;
        if (valued < all->count)
            fcast_mark_outermost(all, values, marks);
        if (with_profile_ends && valued > 0)
            status = mark_profile_ends(all, values, marks, error);
    }
    if (status == FCAST_OK)
        status = fcast_samples_keep(all, marks, &kept, error);
    free(marks);
    FCAST_TRY(status);
    fcast_samples_free(all);
    *samples = kept;
    return FCAST_OK;
}

fcast_status fcast_keep_outermost(fcast_samples **samples, fcast_error *error) {
    return keep_decisive(samples, false, error);
}

static void pack_digest(fcast_packer *packer, void *contents) {
    fcast_share *digest = contents;
    fcast_pack_samples(packer, &digest->part.samples);
    fcast_pack_text(packer, &digest->why_not);
    fcast_pack_attributes(packer, &digest->precedent.filter_units);
}

fcast_status fcast_digest_unpack(fcast_packet packet, fcast_share *digest, fcast_error *error) {
    FCAST_TRY(fcast_packet_read("digest", pack_digest, digest, packet, error));
    digest->part.elements = fcast_samples_count(digest->part.samples);
    return FCAST_OK;
}

static fcast_status give_digest(const fcast_session *session, const fcast_input *part, fcast_share *share,
                                fcast_error *error) {
    const fcast_field_options *field = &session->request.field;
    FCAST_TRY(fcast_check_splitting(&session->request, error));
    FCAST_TRY(fcast_share_read(&session->request, part, share, error));
    if (share->part.samples)
        FCAST_TRY(
            keep_decisive(&share->part.samples, field->by_level == FCAST_ON && field->window == 0, error));
    return fcast_packet_give("digest", pack_digest, share, &session->call.receiver, error);
}

fcast_status fcast_call_digest(const fcast_call *call, const fcast_input *part, fcast_error *error) {
    fcast_session session = {0};
    fcast_share share = {0};
    fcast_status status = fcast_session_open(call, "grid", &session, error);
    if (status == FCAST_OK)
        status = give_digest(&session, part, &share, error);
    fcast_share_free(&share);
    return fcast_session_close(&session, status);
}

// ---- Joining them ----

static bool are_same(const fcast_attributes *a, const fcast_attributes *b) {
    for (const fcast_attribute *own = a->items; own < a->items + a->count; own++) {
        const fcast_attribute *other = fcast_attributes_find(b, own->name);
        if (!other || !own->text != !other->text || (own->text && strcmp(own->text, other->text) != 0))
            return false;
        for (size_t i = 0; i < own->number_count; i++)
            if (own->numbers[i] != other->numbers[i])
                return false;
    }
    return a->count == b->count;
}

// Files that are read together learn these from the first. Parts that are read apart cannot.
static fcast_status check_alike(const fcast_request *request, const fcast_share *first,
                                const fcast_share *next, fcast_error *error) {
    const fcast_samples *a = first->part.samples, *b = next->part.samples;
    const char *remedy =
        request->variables.count == 0 && strcmp(a->variables[0].label.name, b->variables[0].label.name) != 0
            ? "their variables; give --var"
        : !are_same(&first->precedent.filter_units, &next->precedent.filter_units)
            ? "the units that --where tests; leave it out"
        : !are_same(&a->grid_mapping, &b->grid_mapping) ? "their projections; give --crs"
                                                        : NULL;
    return remedy ? fcast_fail(error, FCAST_ERROR_INPUT, "%s and %s differ in %s, or gather the parts",
                               a->source, b->source, remedy)
                  : FCAST_OK;
}

static fcast_status join_one(const fcast_request *request, fcast_share *whole, fcast_share *next,
                             fcast_error *error) {
    if (!whole->part.samples && (next->part.samples || !whole->why_not)) {
        const fcast_share before = *whole;
        *whole = *next;
        *next = before;
        return FCAST_OK;
    }
    if (!next->part.samples)
        return FCAST_OK;
    FCAST_TRY(check_alike(request, whole, next, error));
    return fcast_join(&whole->part, &next->part, request->read.options.timed == FCAST_ON,
                      &request->field.monitor, error);
}

static fcast_status check_joined(const fcast_request *request, const fcast_share *whole, size_t count,
                                 fcast_error *error) {
    const fcast_samples *samples = whole->part.samples;
    if (!samples)
        return fcast_fail(error, FCAST_ERROR_INPUT, "none of the %zu parts can be used: %s", count,
                          whole->why_not ? whole->why_not : "give at least one");
    for (size_t i = 0; i < samples->variable_count; i++) {
        const fcast_column *variable = &samples->variables[i];
        if (fcast_summarise(variable->data, samples->count).count == 0)
            return fcast_fail(
                error, FCAST_ERROR_INPUT,
                "none of the %zu parts has a usable sample of %s; check --var, --where and --qc", count,
                variable->label.name ? variable->label.name : request->variables.items[i]);
    }
    return FCAST_OK;
}

fcast_status fcast_digests_join(const fcast_request *request, const fcast_packet *digests, size_t count,
                                fcast_samples **joined, fcast_error *error) {
    fcast_share whole = {0};
    fcast_status status = FCAST_OK;
    for (size_t i = 0; status == FCAST_OK && i < count; i++) {
        fcast_share next = {0};
        status = fcast_digest_unpack(digests[i], &next, error);
        if (status == FCAST_OK)
            status = join_one(request, &whole, &next, error);
        fcast_share_free(&next);
    }
    if (status == FCAST_OK)
        status = check_joined(request, &whole, count, error);
    *joined = whole.part.samples;
    whole.part.samples = NULL;
    fcast_share_free(&whole);
    return fcast_samples_deliver(status, *joined, joined);
}
