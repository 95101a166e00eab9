#include "src/model/radars.h"

#include <stdlib.h>

enum { TIES = 32 }; // from each sweep

#define MOST_LEFT_OUT 0.1 // of the samples, as by one sweep straight up
// How far a sample may lie from its gate: so many gates, or this share of the radar's range.
#define MISS_IN_GATES 1.0
#define MISS_SHARE 1e-3

typedef struct gathering {
    const fcast_samples *samples;
    const double *values;
    const fcast_scan *scan;
    fcast_radars *radars;
    fcast_rounds rounds;
    struct ties {
        fcast_tie items[TIES];
        size_t count, passed;
        double z_miss;
    } * ties; // for each sweep
} gathering;

static fcast_cone *cone_of(const gathering *job, size_t row, fcast_gate *gate) {
    const int64_t index = job->samples->source_index ? job->samples->source_index[row] : (int64_t)row;
    if (!fcast_scan_find(job->scan, index, gate))
        return NULL;
    fcast_cone *cone = &job->radars->cones[gate->sweep];
    return fcast_cone_takes(cone, *gate) ? cone : NULL;
}

static void count_echoes(const gathering *job) {
    fcast_gate gate = {0};
    size_t total = 0;
    for (size_t row = 0; row < job->samples->count; row++) {
        if (isnan(job->values[row]))
            continue;
        fcast_cone *cone = cone_of(job, row, &gate);
        total++;
        if (cone)
            fcast_cone_expect(cone, gate);
        else
            job->radars->left_out++;
    }
    if ((double)job->radars->left_out > MOST_LEFT_OUT * (double)total)
        job->radars->trouble = "its sweeps do not turn about the vertical at a steady elevation";
}

static void add_tie(const gathering *job, size_t row, fcast_gate gate) {
    const fcast_sweep *sweep = &job->scan->sweeps[gate.sweep];
    const fcast_ray *ray = &sweep->rays[gate.ray];
    const fcast_beam beam = fcast_beam_of(ray->azimuth, ray->elevation, sweep->site[2]);
    const fcast_column *axes = job->samples->axes;
    struct ties *ties = &job->ties[gate.sweep];
    fcast_tie *tie = &ties->items[ties->count++];
    double z;
    *tie = (fcast_tie){.from = {axes[0].data[row], axes[1].data[row]}};
    fcast_beam_place(&beam, sweep->first_range + (double)gate.along * sweep->spacing, 0,
                     (double *[]){&tie->to[0], &tie->to[1], &z});
    ties->z_miss = fmax(ties->z_miss, fabs(z - axes[2].data[row]));
}

static void store_echoes(const gathering *job) {
    fcast_gate gate = {0};
    for (size_t row = 0; row < job->samples->count; row++) {
        const fcast_cone *cone = isnan(job->values[row]) ? NULL : cone_of(job, row, &gate);
        if (!cone)
            continue;
        cone->spokes[gate.ray].gates[gate.along] = (float)job->values[row];
        struct ties *ties = &job->ties[gate.sweep];
        if (ties->passed++ * TIES >= ties->count * cone->echoes)
            add_tie(job, row, gate);
    }
}

static int by_elevation(const void *first, const void *second) {
    const fcast_cone *a = *(const fcast_cone *const *)first, *b = *(const fcast_cone *const *)second;
    return a->elevation != b->elevation ? (a->elevation < b->elevation ? -1 : 1) : (a > b) - (a < b);
}

// `all` has room for the ties of every sweep.
static void tie_down(const gathering *job, fcast_radar_volume *volume, fcast_tie *all) {
    size_t count = 0;
    double range = 0, allowed = 0, z_miss = 0;
    for (size_t i = 0; i < volume->cone_count; i++) {
        const fcast_cone *cone = volume->cones[i];
        const struct ties *ties = &job->ties[cone - job->radars->cones];
        for (size_t k = 0; k < ties->count; k++)
            all[count++] = ties->items[k];
        range = fmax(range, cone->last_range);
        allowed = fmax(allowed, fmax(MISS_IN_GATES * cone->spacing, MISS_SHARE * range));
        z_miss = fmax(z_miss, ties->z_miss);
    }
    const double metres = fcast_metres_in(job->samples->axes[0].label.units);
    if (count > 0 && !(fmax(fcast_warp_fit(all, count, metres, 2 * range, &volume->warp), z_miss) <= allowed))
        job->radars->trouble =
            "its antenna moves, its gates are uneven, or x, y and z are not its gates' own";
}

static fcast_status make_volumes(const gathering *job, fcast_error *error) {
    fcast_radars *radars = job->radars;
    fcast_tie *all = calloc(radars->cone_count, TIES * sizeof *all);
    if (!all)
        return fcast_out_of_memory(error, "the radar's volumes");
    const fcast_cone **next = radars->ordered;
    for (size_t i = 0; i < job->rounds.count; i++) {
        const fcast_round *round = &job->rounds.items[i];
        fcast_radar_volume *volume = &radars->volumes[radars->volume_count++];
        *volume = (fcast_radar_volume){.cones = next, .site = round->site, .time = round->first->time};
        for (size_t sweep = 0; sweep < radars->cone_count; sweep++)
            if (job->rounds.of_sweep[sweep] == i && radars->cones[sweep].echoes > 0)
                volume->cones[volume->cone_count++] = &radars->cones[sweep];
        qsort((void *)volume->cones, volume->cone_count, sizeof(const fcast_cone *), by_elevation);
        next += volume->cone_count;
        tie_down(job, volume, all);
    }
    radars->site_count = job->rounds.site_count;
    free(all);
    return FCAST_OK;
}

static fcast_status gather(gathering *job, fcast_error *error) {
    fcast_radars *radars = job->radars;
    const fcast_scan *scan = job->scan;
    if (!job->ties || !radars->cones || !radars->ordered || !radars->volumes)
        return fcast_out_of_memory(error, "the radar's sweeps");
    radars->cone_count = scan->count;
    for (size_t i = 0; i < scan->count; i++)
        FCAST_TRY(fcast_cone_open(&scan->sweeps[i], &radars->cones[i], error));
    count_echoes(job);
    if (radars->trouble)
        return FCAST_OK;
    for (size_t i = 0; i < scan->count; i++)
        if (radars->cones[i].echoes > 0)
            FCAST_TRY(fcast_cone_allocate(&scan->sweeps[i], &radars->cones[i], error));
    store_echoes(job);
    for (size_t i = 0; i < scan->count; i++)
        fcast_cone_close(&radars->cones[i]);
    FCAST_TRY(fcast_rounds_find(scan, &job->rounds, error));
    return make_volumes(job, error);
}

fcast_status fcast_radars_gather(const fcast_samples *samples, const double *values, const fcast_scan *scan,
                                 fcast_radars *radars, fcast_error *error) {
    *radars = (fcast_radars){0};
    if (!scan || samples->geographic || fcast_metres_in(samples->axes[0].label.units) == 0) {
        radars->trouble = scan ? "its x and y are not lengths" : "its samples are not all gates of a radar";
        return FCAST_OK;
    }
    radars->cones = calloc(scan->count, sizeof *radars->cones);
    radars->ordered = (const fcast_cone **)calloc(scan->count, sizeof(const fcast_cone *));
    radars->volumes = calloc(scan->count, sizeof *radars->volumes);
    gathering job = {samples, values, scan, radars, .ties = calloc(scan->count, sizeof *job.ties)};
    const fcast_status status = gather(&job, error);
    fcast_rounds_free(&job.rounds);
    free(job.ties);
    return status;
}

void fcast_radars_free(fcast_radars *radars) {
    for (size_t i = 0; i < radars->cone_count; i++)
        fcast_cone_free(&radars->cones[i]);
    free(radars->cones);
    free((void *)radars->ordered);
    free(radars->volumes);
}
