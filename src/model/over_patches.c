// The kriging estimator: ordinary kriging in overlapping patches, of samples or of profiles level by level.
#include "kernels/memory.h"
#include "src/data/places.h"
#include "src/model/lookouts.h"
#include "src/model/mosaic.h"

#include <math.h>
#include <stdlib.h>

// How many sites a patch takes. Its cost grows with the cube of that.
static const fcast_quota OF_PROFILES = {40, 24}, OF_ROUGH = {72, 40}, OF_SMOOTH = {160, 0};
enum {
    ALL_PROFILES = 128,
    ALL_SAMPLES = 192,
    ALL_SEEN = 64,
    FEWEST_NEAR = 8
}; // up to these, one patch takes every site

static fcast_quota quota_for(const fcast_kriging *self) {
    const bool by_level = self->settings.by_level == FCAST_ON;
    if (self->settings.neighbors > 0)
        return (fcast_quota){self->settings.neighbors > FEWEST_NEAR ? self->settings.neighbors : FEWEST_NEAR,
                             0};
    if (self->sites->count <= (by_level ? ALL_PROFILES : ALL_SAMPLES))
        return (fcast_quota){(int)self->sites->count, 0};
    return by_level ? OF_PROFILES : fcast_is_smooth(&self->covariance) ? OF_SMOOTH : OF_ROUGH;
}

// The noisier the field, the more two patches disagree, and the wider they must blend for their sides not to
// show.
static double overlap_for(const fcast_covariance *covariance) {
    const fcast_band *band = &covariance->bands[0];
    return fcast_is_smooth(covariance) ? 0.25 : band->miss < 0.2 * fcast_band_sill(band) ? 0.5 : 0.9;
}

static fcast_status gather_places(fcast_kriging *self, const fcast_evidence *evidence, fcast_error *error) {
    fcast_places places;
    fcast_status status = fcast_places_draw(evidence->samples, evidence->values, FCAST_IN_SPACE,
                                            FCAST_ALL_PLACES, &places, error);
    if (status == FCAST_OK)
        status = fcast_places_average(evidence->samples, evidence->values, &places, &self->sites, error);
    if (status == FCAST_OK && !(self->counts = calloc(places.count + 1, sizeof *self->counts)))
        status = fcast_out_of_memory(error, "the samples' places");
    for (size_t row = 0; status == FCAST_OK && row < evidence->samples->count; row++)
        if (places.of_row[row] != FCAST_NO_PLACE)
            self->counts[places.of_row[row]]++;
    fcast_places_free(&places);
    return status;
}

static fcast_status gather_profiles(fcast_kriging *self, const fcast_evidence *evidence, fcast_error *error) {
    fcast_profiles profiles;
    fcast_status status =
        fcast_profiles_gather(evidence->samples, evidence->values, FCAST_POOL_MEAN, &profiles, error);
    if (status == FCAST_OK)
        status = fcast_curves_fit(&profiles, &self->depths, false, self->base.offset, self->base.scale,
                                  &self->curves, error);
    self->sites = profiles.map;
    profiles.map = NULL;
    fcast_profiles_free(&profiles);
    return status;
}

// A lookout is near its nodes, and so needs few sites; but it lists more, of which some may have no way.
static fcast_status post_lookouts(fcast_kriging *self, fcast_error *error) {
    static const fcast_quota OF_LEVEL = {24, 8}, OF_SPACE = {40, 12};
    fcast_tiling *tiling = &self->tiling;
    const bool takes_all = self->sites->count <= ALL_SEEN;
    self->kept = self->settings.neighbors > 0 || takes_all ? tiling->quota
                 : self->settings.by_level == FCAST_ON     ? OF_LEVEL
                                                           : OF_SPACE;
    tiling->near = self->kept.near;
    tiling->quota =
        (fcast_quota){(int)fmin(fmin(4 * self->kept.near, FCAST_MAX_NEIGHBORS - 2 * self->kept.far),
                                (double)self->sites->count),
                      2 * self->kept.far};
    fcast_lookouts_tile(self, tiling);
    return fcast_paths_origins(self->paths, self->sites, NULL, self->sites->count, self->base.index.threads,
                               &self->origins, error);
}

static fcast_status fit(fcast_estimator *base, const fcast_evidence *evidence, const fcast_fitted_plan *plan,
                        fcast_error *error) {
    fcast_kriging *self = (fcast_kriging *)base;
    const fcast_field_options *settings = &self->settings;
    self->settings = plan->settings;
    self->settings.backend = FCAST_BACKEND_CPU;
    self->covariance = plan->covariances[evidence->component];
    self->depths = plan->depths;
    FCAST_TRY((settings->by_level == FCAST_ON ? gather_profiles : gather_places)(self, evidence, error));
    fcast_samples *sites = self->sites, indexed = *sites;
    indexed.count = settings->radius > 0 ? sites->count : 1;
    FCAST_TRY(fcast_index_build(&indexed, NULL, settings, &base->index, error));
    FCAST_TRY(fcast_vicinity_build(sites, NULL, self->covariance.stretch, settings->cycle, settings->threads,
                                   &self->vicinity, error));
    self->embedding = fcast_embedding_of(sites, settings->by_level != FCAST_ON, settings->cycle);
    self->tiling = fcast_tiling_of(sites, settings->cycle, &self->vicinity, quota_for(self),
                                   overlap_for(&self->covariance));
    for (size_t i = 0; settings->cycle && i < sites->count; i++)
        sites->axes[FCAST_TIME].data[i] =
            fcast_phase_of(sites->clock, settings->cycle, sites->axes[FCAST_TIME].data[i]);
    self->paths = evidence->paths;
    return self->paths ? post_lookouts(self, error) : FCAST_OK;
}

static void release(fcast_estimator *base) {
    fcast_kriging *self = (fcast_kriging *)base;
    fcast_samples_free(self->sites);
    free(self->counts);
    free((void *)self->origins);
    fcast_curves_free(&self->curves);
    fcast_vicinity_free(&self->vicinity);
}

static void leave_gap(const fcast_results *results, size_t i) {
    results->values[i] = NAN;
    if (results->errors)
        results->errors[i] = NAN;
}

// By level the radius is on the map, so that one distance serves a whole column.
static fcast_status keep_radius(const fcast_kriging *self, const fcast_target *target,
                                const fcast_results *results, fcast_error *error) {
    const fcast_index *index = &self->base.index;
    const size_t count = fcast_target_count(target);
    fcast_target flat = *target;
    double *zeros = calloc(target->size[2], sizeof *zeros);
    if (self->settings.by_level == FCAST_ON) {
        flat.at[2] = zeros;
        flat.size[2] = target->kind == FCAST_LATTICE ? 1 : count;
    }
    const size_t distinct = fcast_target_count(&flat);
    float *marks = fcast_allocate(distinct > index->count ? distinct : index->count, sizeof *marks);
    for (size_t i = 0; marks && i < index->count; i++)
        marks[i] = 0;
    const fcast_blend blend = {
        .weight = FCAST_WEIGHT_NEAREST, .radius = self->base.blend.radius, .min_samples = 1, .gap = NAN};
    fcast_status status =
        zeros && marks
            ? fcast_engine_status(
                  index->engine, index->engine->calls->load(index->engine, &(fcast_payload){.values = marks}),
                  error)
            : fcast_out_of_memory(error, "a block of the results");
    if (status == FCAST_OK)
        status = fcast_index_blend(index, &blend, &flat, &(fcast_results){.values = marks}, error);
    for (size_t i = 0; status == FCAST_OK && i < distinct; i++)
        for (size_t node = i; isnan(marks[i]) && node < count; node += distinct)
            leave_gap(results, node);
    free(zeros);
    free(marks);
    return status;
}

static fcast_status estimate_at_phases(const fcast_kriging *self, const fcast_target *target,
                                       const fcast_results *results, fcast_error *error) {
    const size_t count = target->kind == FCAST_POINTS ? target->size[2] : 1;
    double *phases = self->embedding.has_time ? fcast_allocate(count, sizeof *phases) : NULL;
    if (self->embedding.has_time && !phases)
        return fcast_out_of_memory(error, "the points");
    for (size_t i = 0; phases && i < count; i++)
        phases[i] = fcast_phase_of(self->sites->clock, self->settings.cycle, target->at[FCAST_TIME][i]);
    fcast_target phased = *target;
    phased.at[FCAST_TIME] = phases;
    const fcast_status status = fcast_mosaic_estimate(self, &phased, results, error);
    free(phases);
    return status;
}

static fcast_status estimate(fcast_estimator *base, const fcast_target *target, const fcast_results *results,
                             fcast_error *error) {
    const fcast_kriging *self = (const fcast_kriging *)base;
    const size_t count = fcast_target_count(target);
    const bool counts = self->settings.min_samples > 1;
    fcast_results own = *results;
    if (counts && !own.counts && !(own.counts = fcast_allocate(count, sizeof *own.counts)))
        return fcast_out_of_memory(error, "a block of the results");
    const fcast_status status = estimate_at_phases(self, target, &own, error);
    for (size_t i = 0; status == FCAST_OK && counts && i < count; i++)
        if (own.counts[i] < (float)self->settings.min_samples)
            leave_gap(results, i);
    if (own.counts != results->counts)
        free(own.counts);
    return status == FCAST_OK && self->settings.radius > 0 ? keep_radius(self, target, results, error)
                                                           : status;
}

// A patch is solved again for each block that it reaches into.
const fcast_estimator_kind fcast_kriging_estimator = {
    .size = sizeof(fcast_kriging), .most_levels = 1024, .fit = fit, .estimate = estimate, .release = release};
