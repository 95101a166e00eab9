// Writing a level-of-detail octree.
#include "io/cloud/potree.h"
#include "jobs/cloud.h"
#include "kernels/memory.h"
#include "src/base/clock.h"
#include "src/base/growing.h"
#include "src/space/backend.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { LEAST_LEAF_POINTS = 10 };

// Samples whose colours run to 255 or 65535. All that is not `widened` is borrowed, but for the list of
// variables.
typedef struct colored {
    fcast_samples samples;
    const double *colors[3]; // NULL where a channel is missing
    double *widened[3];
} colored;

static fcast_column *variable_named(const fcast_samples *samples, const char *name) {
    for (size_t i = 0; i < samples->variable_count; i++)
        if (strcasecmp(samples->variables[i].label.name, name) == 0)
            return &samples->variables[i];
    return NULL;
}

// Colours from 0 to 1, as some PLY files hold them, become 0 to 255.
static fcast_status find_colors(colored *c, fcast_error *error) {
    const size_t count = c->samples.count;
    fcast_column *const channels[] = {variable_named(&c->samples, "red"),
                                      variable_named(&c->samples, "green"),
                                      variable_named(&c->samples, "blue")};
    if (!channels[0] || !channels[1] || !channels[2])
        return FCAST_OK;
    bool are_fractions = true;
    for (int i = 0; i < 3 && are_fractions; i++)
        are_fractions = !(fcast_summarise(channels[i]->data, count).max > 1);
    for (int i = 0; i < 3; i++) {
        if (are_fractions &&
            (channels[i]->storage == FCAST_FLOAT32 || channels[i]->storage == FCAST_FLOAT64)) {
            c->widened[i] = fcast_allocate(count, sizeof(double));
            if (!c->widened[i])
                return fcast_out_of_memory(error, "the colours");
            for (size_t row = 0; row < count; row++)
                c->widened[i][row] = round(channels[i]->data[row] * UINT8_MAX);
            channels[i]->data = c->widened[i];
        }
        c->colors[i] = channels[i]->data;
    }
    return FCAST_OK;
}

// A GPU is used only where it is named, since each level's points would have to cross to it.
static fcast_status build(const colored *c, const fcast_lod_options *options,
                          const fcast_field_options *running, fcast_octree *octree, const char **backend,
                          fcast_error *error) {
    fcast_octree_options how = {.scheme = options->scheme,
                                .filter = options->filter,
                                .colors = {c->colors[0], c->colors[1], c->colors[2]},
                                .leaf_points = options->leaf_points,
                                .seed = options->seed,
                                .threads = running->threads,
                                .monitor = running->monitor};
    if (running->backend == FCAST_BACKEND_CUDA || running->backend == FCAST_BACKEND_OPENCL)
        FCAST_TRY(fcast_backend_open(running, c->samples.count, &how.engine, error));
    *backend = how.engine ? how.engine->backend : "cpu";
    const fcast_status status =
        fcast_octree_build(fcast_target_of_samples(&c->samples).at, c->samples.count, &how, octree, error);
    if (how.engine)
        how.engine->calls->close(how.engine);
    return status;
}

static fcast_status build_and_write(colored *c, const fcast_lod_options *options,
                                    const fcast_field_options *running, const fcast_destination *to,
                                    fcast_lod_result *result, fcast_error *error) {
    const char *source = c->samples.source ? c->samples.source : "the input";
    if (c->samples.geographic)
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "Potree needs lengths on all three axes, but %s has longitudes and latitudes; add "
                          "--crs local, or name a projection",
                          source);
    FCAST_TRY(find_colors(c, error));
    if (options->filter != FCAST_FILTER_NONE && !c->colors[0])
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "--filter averages red, green and blue, which were not read from %s; leave it out",
                          source);
    double clock = fcast_now();
    fcast_octree octree;
    FCAST_TRY(build(c, options, running, &octree, &result->backend, error));
    result->build_seconds = fcast_lap(&clock);
    result->stored_points = octree.entry_count;
    result->nodes = octree.node_count;
    result->levels = octree.nodes[octree.node_count - 1].level + 1;
    const fcast_potree potree = {.samples = &c->samples,
                                 .octree = &octree,
                                 .colors = {c->colors[0], c->colors[1], c->colors[2]},
                                 .threads = running->threads,
                                 .monitor = running->monitor,
                                 .inputs = to->inputs,
                                 .input_count = to->input_count};
    const fcast_status status = fcast_potree_write(&potree, to->path, error);
    result->write_seconds = fcast_lap(&clock);
    fcast_octree_free(&octree);
    return status;
}

fcast_status fcast_write_lod(const fcast_samples *samples, const fcast_lod_options *options,
                             const fcast_field_options *running, const fcast_destination *to,
                             fcast_lod_result *result, fcast_error *error) {
    colored c = {.samples = *samples};
    c.samples.variables = fcast_allocate(samples->variable_count + 1, sizeof *c.samples.variables);
    if (!c.samples.variables)
        return fcast_out_of_memory(error, "the list of variables");
    for (size_t i = 0; i < c.samples.variable_count; i++)
        c.samples.variables[i] = samples->variables[i];
    const fcast_status status = build_and_write(&c, options, running, to, result, error);
    for (int i = 0; i < 3; i++)
        free(c.widened[i]);
    free(c.samples.variables);
    return status;
}

fcast_status fcast_check_lod(const fcast_lod_options *options, const fcast_destination *to,
                             fcast_error *error) {
    if ((unsigned)options->scheme > FCAST_LOD_REPLACING ||
        (unsigned)options->filter > FCAST_FILTER_ADJACENT ||
        (options->leaf_points > 0 && options->leaf_points < LEAST_LEAF_POINTS))
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "give scheme and filter values of their enums, and leaf_points %d or more",
                          LEAST_LEAF_POINTS);
    if (options->filter != FCAST_FILTER_NONE && options->scheme != FCAST_LOD_REPLACING)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "--filter colours the copies in inner nodes, so it needs --scheme replacing");
    return fcast_potree_check(to->path, to->inputs, to->input_count, error);
}

fcast_status fcast_lod_write(const fcast_samples *samples, const fcast_lod_options *options,
                             const fcast_field_options *running, const char *folder, fcast_error *error) {
    if (!samples)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "samples must not be NULL");
    fcast_lod_options own;
    fcast_field_options imported;
    fcast_destination to;
    FCAST_TRY(fcast_struct_import(options, FCAST_SIZE_THROUGH(fcast_lod_options, seed), "fcast_lod_defaults",
                                  &own, sizeof own, error));
    FCAST_TRY(fcast_field_options_import(running, &imported, error));
    FCAST_TRY(fcast_destination_import(folder, NULL, &to, error));
    FCAST_TRY(fcast_check_lod(&own, &to, error));
    fcast_lod_result result;
    return fcast_write_lod(samples, &own, &imported, &to, &result, error);
}
