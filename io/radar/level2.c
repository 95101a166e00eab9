// NEXRAD Level II as a volume of its complete sweeps.
#include "io/radar/level2_radials.h"
#include "io/radar/polar.h"

#include <stdlib.h>

enum {
    BELOW_THRESHOLD = 0,
    RANGE_FOLDED = 1,
    MOST_GATES = 4096,     // a ray has at most 1840
    MOST_TOTAL = 100000000 // and a volume about a fifth of these
};

typedef struct reader {
    fcast_level2_records records;
    fcast_radials radials;
} reader;

static void close_reader(void *state) {
    reader *self = state;
    fcast_level2_records_free(&self->records);
    free(self->radials.items);
    free(self);
}

// ---- Gates ----

static double value_of(const fcast_moment *moment, size_t gate) {
    const uint32_t word =
        moment->word_bytes == 1 ? moment->words[gate] : fcast_big16(moment->words + 2 * gate);
    return word == BELOW_THRESHOLD ? FCAST_NO_ECHO
           : word == RANGE_FOLDED  ? FCAST_UNSEEN
                                   : (word - moment->offset) / moment->scale;
}

// A cut has the gates of its finest moment. A coarser one repeats its values over them.
static void read_ray(const fcast_moment *moment, const fcast_cut *cut, double *gates) {
    const double start = moment->first_range - moment->spacing / 2, scale = 1 / moment->spacing;
    for (size_t gate = 0; gate < cut->gate_count; gate++) {
        const double own = (cut->ranges[gate] - start) * scale;
        if (own >= 0 && own < (double)moment->count)
            gates[gate] = value_of(moment, (size_t)(int)own);
    }
}

static fcast_status read_field(void *state, const fcast_cut *cut, const char *field, double *gates,
                               fcast_error *error) {
    (void)error;
    const fcast_radial *radials = ((const reader *)state)->radials.items + cut->key;
    fcast_moment moment;
    for (size_t ray = 0; ray < cut->ray_count; ray++)
        for (size_t block = 0; block < radials[ray].block_count; block++)
            if (fcast_radial_moment(&radials[ray], block, &moment) && strcmp(moment.name, field) == 0)
                read_ray(&moment, cut, gates + ray * cut->gate_count);
    return FCAST_OK;
}

// ---- Sweeps ----

typedef struct span {
    double start, end, spacing; // the outer edges of a sweep's moments, and their finest gates
} span;

static fcast_status survey_moments(fcast_table *table, const fcast_radial *radials, size_t count, span *all,
                                   fcast_error *error) {
    *all = (span){INFINITY, -INFINITY, INFINITY};
    fcast_moment moment;
    for (const fcast_radial *radial = radials; radial < radials + count; radial++)
        for (size_t block = 0; block < radial->block_count; block++) {
            if (!fcast_radial_moment(radial, block, &moment) || moment.count == 0)
                continue;
            const double start = moment.first_range - moment.spacing / 2;
            all->end = fmax(all->end, start + (double)moment.count * moment.spacing);
            all->start = moment.spacing < all->spacing    ? start
                         : moment.spacing == all->spacing ? fmin(all->start, start)
                                                          : all->start;
            all->spacing = fmin(all->spacing, moment.spacing);
            FCAST_TRY(fcast_polar_add_field(table, &(fcast_label){.name = moment.name}, error));
        }
    return FCAST_OK;
}

static void describe_rays(const fcast_radial *radials, const fcast_cut *cut) {
    for (size_t ray = 0; ray < cut->ray_count; ray++) {
        cut->rays[FCAST_RAY_AZIMUTH][ray] = radials[ray].azimuth;
        cut->rays[FCAST_RAY_ELEVATION][ray] = remainder(radials[ray].elevation, 360);
        cut->rays[FCAST_RAY_TIME][ray] = radials[ray].time;
        cut->rays[FCAST_RAY_NYQUIST][ray] = radials[ray].nyquist;
    }
    for (fcast_ray_item item = FCAST_RAY_LONGITUDE; item <= FCAST_RAY_ALTITUDE; item++)
        fcast_cut_set_all(cut, item, radials[0].site[item - FCAST_RAY_LONGITUDE]);
}

static fcast_status add_sweep(fcast_table *table, const reader *self, size_t first, size_t count,
                              fcast_error *error) {
    span all;
    FCAST_TRY(survey_moments(table, self->radials.items + first, count, &all, error));
    const double gates = isinf(all.spacing) ? 0 : round((all.end - all.start) / all.spacing);
    if (gates > MOST_GATES ||
        (double)((fcast_polar *)table->state)->gate_total + gates * (double)count > MOST_TOTAL)
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "%s is damaged, as it declares more gates than a radar takes; download it again",
                          table->path);
    fcast_cut *cut;
    FCAST_TRY(fcast_polar_add_cut(table, count, (size_t)gates, &cut, error));
    cut->key = first;
    for (size_t gate = 0; gate < cut->gate_count; gate++)
        cut->ranges[gate] = all.start + ((double)gate + 0.5) * all.spacing;
    describe_rays(self->radials.items + first, cut);
    return FCAST_OK;
}

// Returns the radial after the sweep that starts at `first`.
static size_t end_of_sweep(const fcast_radials *radials, size_t first, bool *is_complete) {
    const fcast_radial *items = radials->items;
    size_t end = first + 1;
    *is_complete = items[first].starts_sweep;
    for (; end < radials->count && items[end].cut == items[first].cut && !items[end].starts_sweep; end++)
        *is_complete &= items[end].number == items[end - 1].number + 1;
    *is_complete &= items[end - 1].ends_sweep;
    return end;
}

static fcast_status add_sweeps(fcast_table *table, const reader *self, fcast_error *error) {
    const fcast_radials *radials = &self->radials;
    size_t complete = 0;
    bool is_whole = radials->count > 0 && radials->items[radials->count - 1].ends_volume;
    for (size_t first = 0, end; first < radials->count; first = end) {
        bool is_complete;
        end = end_of_sweep(radials, first, &is_complete);
        if (is_complete)
            FCAST_TRY(add_sweep(table, self, first, end - first, error));
        complete += is_complete;
        is_whole &=
            is_complete && radials->items[first].cut <= (first > 0 ? radials->items[first - 1].cut : 0) + 1;
    }
    if (complete == 0)
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "%s is cut short or damaged, and has no complete sweep; download it again",
                          table->path);
    if (!is_whole)
        fcast_warn(table->monitor,
                   "%s is cut short or damaged, so only its %zu complete sweep%s read; download it again for "
                   "the rest",
                   table->path, complete, complete == 1 ? " is" : "s are");
    return FCAST_OK;
}

static fcast_status open_table(fcast_table *table, fcast_error *error) {
    reader *self = calloc(1, sizeof *self);
    FCAST_TRY(fcast_polar_start(table, (fcast_polar){read_field, close_reader, .reader = self}, error));
    FCAST_TRY(fcast_level2_unpack(table->path, &self->records, error));
    FCAST_TRY(fcast_radials_list(&self->records, &self->radials, error));
    if (self->radials.count == 0 && self->radials.legacy > 0)
        return fcast_fail(
            error, FCAST_ERROR_INPUT,
            "%s has NEXRAD's radials from before 2008 (message 1), and only message 31 is read; "
            "convert it to CfRadial with RadxConvert or Py-ART",
            table->path);
    FCAST_TRY(add_sweeps(table, self, error));
    return fcast_polar_finish(table, error);
}

const fcast_table_format fcast_level2_format = {
    .name = "NEXRAD Level II", .recognise = fcast_level2_recognise, .open = open_table, FCAST_POLAR_MEMBERS};
