#include "src/choose/radar.h"

#include "kernels/memory.h"
#include "src/model/radars.h"

#include <stdlib.h>
#include <string.h>

#define DRIFT 10.0 // m/s: about how fast echoes move, for the distance that time counts as

// Any wish for the weights or their reach asks for the plain formulas.
static bool leaves_weights_open(const fcast_field_options *options) {
    return !fcast_has_reach(options) && options->method == FCAST_SHEPARD && options->power == 0 &&
           options->min_samples <= 1 && options->stretch[0] == 0 && options->stretch[1] == 0 &&
           options->stretch[2] == 0 && options->time_scale == 0 && !fcast_beam_rival(options);
}

static bool has_times(const fcast_scan *scan) {
    for (size_t i = 0; i < scan->count; i++)
        if (!isfinite(scan->sweeps[i].time))
            return false;
    return true;
}

static void note_choice(const fcast_radars *radars, const char *name, const fcast_field_options *options) {
    if (options->by_beam == FCAST_AUTO)
        fcast_note(&options->monitor,
                   "chose --by-beam, as the samples are %zu volume%s of %zu radar%s; clear air is a gap",
                   radars->volume_count, radars->volume_count > 1 ? "s" : "", radars->site_count,
                   radars->site_count > 1 ? "s" : "");
    if (radars->left_out > 0)
        fcast_note(&options->monitor, "%zu gates of %s are left out, as they lie on no level sweep",
                   radars->left_out, name);
    if (options->tune == FCAST_ON)
        fcast_note(&options->monitor,
                   "by beam there is nothing to tune; --no-by-beam tunes the other methods");
    if (options->backend > FCAST_BACKEND_CPU)
        fcast_note(&options->monitor, "going by beam runs on the CPU, whatever the back end");
}

// Sets *trouble to NULL where the samples can go by beam.
static fcast_status try_beam(const fcast_samples *samples, const fcast_column *column,
                             const fcast_field_options *options, const char **trouble, fcast_error *error) {
    fcast_radars radars;
    const fcast_status status = fcast_radars_gather(samples, column->data, column->scan, &radars, error);
    *trouble = radars.trouble;
    if (!*trouble && fcast_is_timed(samples) && !has_times(column->scan))
        *trouble = "its rays have no dates";
    if (status == FCAST_OK && !*trouble)
        note_choice(&radars, column->label.name, options);
    fcast_radars_free(&radars);
    return status;
}

void fcast_decline_beam(const fcast_column *variable, const char *trouble, fcast_field_options *options) {
    if (variable->scan && options->by_beam == FCAST_AUTO)
        fcast_note(
            &options->monitor,
            "%s does not go by beam, as %s; so gates without an echo do not count, and echoes spread as far "
            "as the reach",
            variable->label.name, trouble);
    options->by_beam = FCAST_OFF;
}

fcast_status fcast_choose_by_beam(const fcast_samples *samples, size_t variable, fcast_field_options *options,
                                  fcast_error *error) {
    const fcast_column *column = &samples->variables[variable];
    const bool is_offered = column->scan && options->by_beam == FCAST_AUTO;
    const char *trouble = "other weights are asked for";
    if (options->by_beam == FCAST_ON || (is_offered && leaves_weights_open(options)))
        FCAST_TRY(try_beam(samples, column, options, &trouble, error));
    if (trouble && options->by_beam == FCAST_ON)
        return fcast_fail(error, FCAST_ERROR_INPUT, "%s cannot go by beam, as %s; leave out --by-beam",
                          column->label.name, trouble);
    if (trouble) {
        fcast_decline_beam(column, trouble, options);
        return FCAST_OK;
    }
    options->by_beam = FCAST_ON;
    if (fcast_is_timed(samples) && options->time_scale == 0)
        options->time_scale = DRIFT;
    fcast_settings_resolve(options, &column->label);
    return FCAST_OK;
}

// ---- Time steps ----

static size_t busiest_site(const fcast_radars *radars, size_t *count) {
    size_t best = 0;
    for (size_t first = 0, end = 0; first < radars->volume_count; first = end) {
        while (end < radars->volume_count && radars->volumes[end].site == radars->volumes[first].site)
            end++;
        if (end - first > *count)
            best = first, *count = end - first;
    }
    return best;
}

// Keeps the times in order, and adds none within `margin` of another.
static void add_start(double time, double margin, double *times, size_t *count) {
    size_t place = *count;
    while (place > 0 && times[place - 1] > time)
        place--;
    if ((place > 0 && time - times[place - 1] <= margin) || (place < *count && times[place] - time <= margin))
        return;
    memmove(times + place + 1, times + place, ((*count)++ - place) * sizeof *times);
    times[place] = time;
}

static fcast_status list_starts(const fcast_radars *radars, double **times, size_t *count,
                                fcast_error *error) {
    size_t most = 0;
    const fcast_radar_volume *busiest = radars->volumes + busiest_site(radars, &most);
    if (!(*times = calloc(radars->volume_count + 1, sizeof **times)))
        return fcast_out_of_memory(error, "the time steps");
    for (size_t i = 0; i < most; i++)
        add_start(floor(busiest[i].time), 0, *times, count);
    for (size_t i = 0; i < radars->volume_count; i++)
        add_start(floor(radars->volumes[i].time), FCAST_STALE_VOLUME - 1, *times, count);
    return FCAST_OK;
}

fcast_status fcast_volume_times(const fcast_samples *samples, double **times, size_t *count,
                                fcast_error *error) {
    const fcast_column *first = samples->variables;
    *count = 0;
    if (samples->variable_count == 0 || !first->scan || !has_times(first->scan))
        return FCAST_OK;
    fcast_radars radars;
    fcast_status status = fcast_radars_gather(samples, first->data, first->scan, &radars, error);
    if (status == FCAST_OK && !radars.trouble)
        status = list_starts(&radars, times, count, error);
    fcast_radars_free(&radars);
    return status;
}

// ---- Holding out ----

fcast_status fcast_layout_of_rays(const fcast_samples *samples, fcast_layout *layout, fcast_error *error) {
    *layout = (fcast_layout){.kind = FCAST_TRACKS, .group = fcast_allocate(samples->count, sizeof(uint32_t))};
    if (!layout->group)
        return fcast_out_of_memory(error, "the samples' rays");
    fcast_gate gate = {0};
    for (size_t row = 0; row < samples->count; row++) {
        const fcast_gate last = gate;
        fcast_scan_find(samples->variables[0].scan, fcast_samples_source_index(samples, row), &gate);
        layout->group_count += row == 0 || gate.sweep != last.sweep || gate.ray != last.ray;
        layout->group[row] = (uint32_t)layout->group_count - 1;
    }
    return FCAST_OK;
}
