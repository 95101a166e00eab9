#include "render/scene.h"

#include "render/moment.h"
#include "render/solid.h"
#include "render/subject.h"
#include "src/check/diagnostics.h"
#include "src/check/scores.h"
#include "src/choose/stretch.h"
#include "src/model/field.h"

#include <math.h>
#include <stdlib.h>

// ---- Recipes ----

void fcast_recipe_serve(fcast_recipe *recipe, const fcast_view *view) {
    // Views that need the same things get the same recipe.
    recipe->mode =
        view->mode == FCAST_MODE_AUTO || view->mode == FCAST_MODE_NONE ? view->mode : FCAST_MODE_VOLUME;
    const bool scored = fcast_color_is_diagnostic(view->point_color);
    recipe->point_color = scored ? view->point_color : FCAST_COLOR_AUTO;
    recipe->point_neighbors = scored ? (int)view->point_neighbors : 0;
    recipe->layer = view->layer;
    recipe->box = view->box;
    recipe->with_nearest = !isinf(view->fade) || view->layer == FCAST_LAYER_DISTANCE;
    recipe->with_trust = view->trust != FCAST_TRUST_NONE;
    memcpy(recipe->time, view->show_time, sizeof recipe->time);
}

static bool same_stretch(const fcast_field_options *one, const fcast_field_options *other) {
    return fcast_same_bytes(one->stretch, other->stretch, sizeof one->stretch);
}

static bool same_options(const fcast_field_options *one, const fcast_field_options *other) {
    return one->method == other->method && one->radius == other->radius &&
           one->neighbors == other->neighbors && one->power == other->power &&
           one->min_samples == other->min_samples && same_stretch(one, other) &&
           one->balance == other->balance && one->detrend == other->detrend && one->fill == other->fill &&
           one->fill_value == other->fill_value && one->by_level == other->by_level &&
           one->by_beam == other->by_beam && one->average_repeats == other->average_repeats &&
           one->transform == other->transform;
}

static bool same_subject(const fcast_recipe *one, const fcast_recipe *other) {
    return one->variable == other->variable && one->box == other->box;
}

static bool same_model(const fcast_recipe *one, const fcast_recipe *other) {
    return same_options(&one->options, &other->options) && one->with_nearest == other->with_nearest &&
           one->with_trust == other->with_trust;
}

static bool same_solid(const fcast_recipe *one, const fcast_recipe *other) {
    return same_model(one, other) && one->coarse == other->coarse && one->layer == other->layer;
}

static bool same_scores(const fcast_recipe *one, const fcast_recipe *other) {
    return one->point_color == other->point_color && one->point_neighbors == other->point_neighbors &&
           same_stretch(&one->options, &other->options);
}

bool fcast_recipe_equal_but_time(const fcast_recipe *recipe, const fcast_recipe *other) {
    return same_subject(recipe, other) && recipe->mode == other->mode && same_solid(recipe, other) &&
           same_scores(recipe, other);
}

bool fcast_recipe_equal(const fcast_recipe *recipe, const fcast_recipe *other) {
    return fcast_recipe_equal_but_time(recipe, other) && strcmp(recipe->time, other->time) == 0;
}

// ---- Sharing ----

static uint64_t next_revision(void) {
    static atomic_uint_fast64_t latest;
    return atomic_fetch_add(&latest, 1) + 1;
}

static void *new_part(size_t size) {
    fcast_shared *part = calloc(1, size);
    if (part) {
        atomic_init(&part->users, 1);
        part->revision = next_revision();
    }
    return part;
}

// These two accept NULL. The second says whether the part is to be freed.
static void *hold(void *part) {
    if (part)
        atomic_fetch_add(&((fcast_shared *)part)->users, 1);
    return part;
}

static bool let_go(void *part) {
    return part && atomic_fetch_sub(&((fcast_shared *)part)->users, 1) == 1;
}

fcast_scene fcast_scene_share(const fcast_scene *scene) {
    hold(scene->subject);
    hold(scene->model);
    hold(scene->solid);
    hold(scene->scores);
    return *scene;
}

static void drop_model(fcast_scene *scene) {
    if (let_go(scene->model)) {
        fcast_field_free(scene->model->field);
        free(scene->model);
    }
    scene->model = NULL;
}

void fcast_scene_free(fcast_scene *scene) {
    if (let_go(scene->scores)) {
        free(scene->scores->values);
        free(scene->scores);
    }
    if (let_go(scene->solid))
        fcast_solid_free(scene->solid);
    drop_model(scene);
    if (let_go(scene->subject))
        fcast_subject_free(scene->subject);
    *scene = (fcast_scene){0};
}

// ---- The solid ----

static bool needs_solid(const fcast_scene *scene) {
    const fcast_data *data = &scene->subject->data;
    if (!data->samples)
        return true;
    if (scene->recipe.mode == FCAST_MODE_NONE || data->samples->variable_count == 0)
        return false;
    return scene->recipe.mode != FCAST_MODE_AUTO || !data->is_surface;
}

static fcast_status build_solid(const fcast_monitor *monitor, fcast_scene *scene, fcast_error *error) {
    const fcast_subject *subject = scene->subject;
    if (!(scene->solid = new_part(sizeof *scene->solid)))
        return fcast_out_of_memory(error, "the grid");
    scene->solid->time = scene->time;
    if (!subject->data.samples)
        return fcast_solid_read(scene->source, subject, &scene->recipe, monitor, scene->solid, error);
    if (!scene->model && !(scene->model = new_part(sizeof *scene->model)))
        return fcast_out_of_memory(error, "the field");
    FCAST_TRY(fcast_solid_reconstruct(subject, &scene->recipe, monitor, scene->model, scene->solid, error));
    if (isnan(scene->time))
        drop_model(scene);
    return FCAST_OK;
}

// ---- The scores ----

// Takes the wanted column out of the diagnostics.
static fcast_status score(const fcast_index *index, const double *values, const fcast_recipe *recipe,
                          float **scores, fcast_error *error) {
    fcast_diagnostics found = {0};
    FCAST_TRY(fcast_diagnostics_allocate(index->count, recipe->point_neighbors, &found, error));
    fcast_status status =
        fcast_index_neighbors(index, found.k, found.neighbor_index, found.neighbor_distance, error);
    if (status == FCAST_OK)
        status = fcast_diagnostics_score(index, values, &found, error);
    const float *const columns[] = {found.spacing, found.density, found.residual, found.outlier_score};
    *scores = status == FCAST_OK ? malloc(index->count * sizeof **scores) : NULL;
    if (*scores)
        memcpy(*scores, columns[recipe->point_color - FCAST_COLOR_SPACING], index->count * sizeof **scores);
    else if (status == FCAST_OK)
        status = fcast_out_of_memory(error, "the diagnostics");
    fcast_diagnostics_free(&found);
    return status;
}

static fcast_status build_scores(const fcast_monitor *monitor, fcast_scene *scene, fcast_error *error) {
    fcast_scores *scores = scene->scores = new_part(sizeof *scores);
    if (!scores)
        return fcast_out_of_memory(error, "the diagnostics");
    const fcast_samples timeless = fcast_timeless(scene->subject->data.samples);
    const fcast_samples *samples =
        scene->solid && scene->solid->settings.time_scale > 0 ? scene->subject->data.samples : &timeless;
    const double *values = samples->variable_count ? samples->variables[0].data : NULL;
    fcast_field_options options = scene->solid ? scene->solid->settings : scene->recipe.options;
    options = samples == &timeless ? fcast_settings_timeless(&options) : options;
    options.monitor = *monitor;
    fcast_choose_stretch(samples, &options);

    fcast_index index;
    FCAST_TRY(fcast_index_build(samples, NULL, &options, &index, error));
    const fcast_status status = score(&index, values, &scene->recipe, &scores->values, error);
    fcast_index_free(&index);
    if (status == FCAST_OK)
        fcast_distribution_of(scores->values, samples->count, &scores->spread);
    return status;
}

// ---- The whole ----

static fcast_status build_parts(const fcast_scene *before, const fcast_monitor *monitor, fcast_scene *scene,
                                fcast_error *error) {
    const fcast_recipe *recipe = &scene->recipe;
    const bool is_kept = before->subject && same_subject(recipe, &before->recipe);
    if (!(scene->subject = is_kept ? hold(before->subject) : new_part(sizeof *scene->subject)))
        return fcast_out_of_memory(error, "the samples");
    if (!is_kept)
        FCAST_TRY(fcast_subject_load(scene->source, recipe, monitor, scene->subject, error));
    FCAST_TRY(fcast_moment_of(&scene->subject->data, recipe->time, &scene->time, error));

    if (is_kept && same_model(recipe, &before->recipe))
        scene->model = hold(before->model);
    if (is_kept && before->solid && same_solid(recipe, &before->recipe) &&
        (isnan(scene->time) || scene->time == before->time))
        scene->solid = hold(before->solid);
    else if (needs_solid(scene))
        FCAST_TRY(build_solid(monitor, scene, error));

    if (is_kept && same_scores(recipe, &before->recipe))
        scene->scores = hold(before->scores);
    else if (scene->subject->count > 0 && fcast_color_is_diagnostic(recipe->point_color))
        FCAST_TRY(build_scores(monitor, scene, error));
    return FCAST_OK;
}

fcast_status fcast_scene_build(const fcast_source *source, const fcast_recipe *recipe,
                               const fcast_scene *before, const fcast_monitor *monitor, fcast_scene *scene,
                               fcast_error *error) {
    *scene = (fcast_scene){.revision = next_revision(), .source = source, .recipe = *recipe};
    const fcast_status status = build_parts(before, monitor, scene, error);
    if (status != FCAST_OK)
        fcast_scene_free(scene);
    return status;
}

const fcast_label *fcast_scene_label(const fcast_scene *scene) {
    const fcast_samples *samples = scene->subject->data.samples;
    if (!samples)
        return &scene->subject->data.volume.label;
    return samples->variable_count ? &samples->variables[0].label : &samples->axes[2].label;
}

const fcast_field_options *fcast_scene_settings(const fcast_scene *scene) {
    return scene->solid && scene->subject->count > 0 ? &scene->solid->settings : NULL;
}

const fcast_label *fcast_shown_label(const fcast_scene *scene) {
    return scene->solid ? &scene->solid->shown.label : fcast_scene_label(scene);
}
