#include "render/scene.h"
#include "src/base/clock.h"
#include "src/check/scores.h"

#include "render/subject.h"
#include "src/check/diagnostics.h"
#include "src/choose/grid.h"
#include "src/choose/plan.h"
#include "src/choose/settings.h"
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
    recipe->with_nearest = !isinf(view->fade);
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

static bool same_solid(const fcast_recipe *one, const fcast_recipe *other) {
    return same_options(&one->options, &other->options) && one->coarse == other->coarse &&
           one->with_nearest == other->with_nearest;
}

static bool same_scores(const fcast_recipe *one, const fcast_recipe *other) {
    return one->point_color == other->point_color && one->point_neighbors == other->point_neighbors &&
           same_stretch(&one->options, &other->options);
}

bool fcast_recipe_equal(const fcast_recipe *recipe, const fcast_recipe *other) {
    return recipe->variable == other->variable && recipe->mode == other->mode && same_solid(recipe, other) &&
           same_scores(recipe, other);
}

// ---- The solid ----

static fcast_status reconstruct(const fcast_data *data, const fcast_grid_options *request,
                                const fcast_recipe *recipe, const fcast_monitor *monitor, fcast_solid *solid,
                                fcast_error *error) {
    const double start = fcast_now();
    const fcast_samples *samples = data->samples;
    FCAST_TRY(fcast_grid_plan(samples, request, monitor, &solid->grid, error));
    fcast_grid grid = solid->grid;
    for (int axis = 0; recipe->coarse && axis < 3; axis++)
        grid.size[axis] = grid.size[axis] / 2 + 1;

    fcast_wishes wishes = {.options = recipe->options};
    wishes.options.monitor = *monitor;
    wishes.options.domain = data->domain;
    FCAST_TRY(fcast_choose_settings(samples, 0, &wishes, &solid->settings, NULL, error));
    fcast_field *field = NULL;
    FCAST_TRY(fcast_field_make(samples, 0, &solid->settings,
                               recipe->with_nearest ? FCAST_FOR_EVERYTHING : FCAST_FOR_VALUES, &field,
                               error));
    solid->settings.monitor = (fcast_monitor){0};
    const fcast_status status =
        fcast_volume_reconstruct(samples, 0, field, &grid, recipe->with_nearest, monitor, &solid->own, error);
    fcast_field_free(field);
    solid->seconds = fcast_now() - start;
    return status;
}

// Over the nodes that hold a value. It works in the solid's distribution, which is filled afterwards.
static fcast_status measure_gaps(fcast_solid *solid, size_t nodes, fcast_error *error) {
    float *distances = malloc(nodes * sizeof *distances);
    if (!distances)
        return fcast_out_of_memory(error, "the distances to the samples");
    for (size_t i = 0; i < nodes; i++)
        distances[i] = isnan(solid->volume->values[i]) ? NAN : solid->volume->nearest[i];
    fcast_distribution_of(distances, nodes, &solid->spread);
    solid->typical_gap = fcast_distribution_at(&solid->spread, 0.6);
    free(distances);
    return FCAST_OK;
}

static double variation_along(const fcast_volume *volume, int axis) {
    enum { LINES = 16 }; // along each of the other axes
    const size_t *size = volume->grid.size, strides[3] = {1, size[0], size[0] * size[1]};
    const int u = (axis + 1) % 3, v = (axis + 2) % 3;
    double total = 0, lines = 0;
    for (size_t line = 0; line < (size_t)LINES * LINES; line++) {
        const float *at = &volume->values[line % LINES * size[u] / LINES * strides[u] +
                                          line / LINES * size[v] / LINES * strides[v]];
        double sum = 0;
        for (size_t i = 1; i < size[axis]; i++) {
            const double change = (double)at[i * strides[axis]] - at[(i - 1) * strides[axis]];
            sum += isfinite(change) ? fabs(change) : 0;
        }
        total += sum;
        lines += sum > 0;
    }
    return total / fmax(lines, 1);
}

static fcast_status build_solid(const fcast_monitor *monitor, fcast_scene *scene, fcast_error *error) {
    fcast_solid *solid = scene->solid = calloc(1, sizeof *solid);
    if (!solid)
        return fcast_out_of_memory(error, "the grid");
    const fcast_data *data = &scene->subject->data;
    solid->revision = scene->revision;
    solid->volume = data->samples ? &solid->own : &data->volume;
    if (data->samples)
        FCAST_TRY(reconstruct(data, &scene->subject->grid, &scene->recipe, monitor, solid, error));

    const size_t *size = solid->volume->grid.size, nodes = size[0] * size[1] * size[2];
    if (solid->volume->nearest)
        FCAST_TRY(measure_gaps(solid, nodes, error));
    fcast_distribution_of(solid->volume->values, nodes, &solid->spread);
    for (int axis = 0; axis < 3; axis++)
        solid->variation = fmax(solid->variation, variation_along(solid->volume, axis));
    if (solid->spread.total == 0)
        fcast_warn(monitor, "no node of the grid holds a value%s",
                   data->samples ? "; try a larger radius" : "");
    return FCAST_OK;
}

static bool needs_solid(const fcast_scene *scene) {
    const fcast_data *data = &scene->subject->data;
    if (!data->samples)
        return true;
    if (scene->recipe.mode == FCAST_MODE_NONE || data->samples->variable_count == 0)
        return false;
    return scene->recipe.mode != FCAST_MODE_AUTO || !data->is_surface;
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
    fcast_scores *scores = scene->scores = calloc(1, sizeof *scores);
    if (!scores)
        return fcast_out_of_memory(error, "the diagnostics");
    scores->revision = scene->revision;
    const fcast_samples *samples = scene->subject->data.samples;
    const double *values = samples->variable_count ? samples->variables[0].data : NULL;
    fcast_field_options options = scene->solid ? scene->solid->settings : scene->recipe.options;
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

static fcast_status build_subject(const fcast_source *source, const fcast_monitor *monitor,
                                  fcast_scene *scene, fcast_error *error) {
    scene->subject = calloc(1, sizeof *scene->subject);
    if (!scene->subject)
        return fcast_out_of_memory(error, "the samples");
    scene->subject->revision = scene->revision;
    return fcast_subject_load(source, &scene->recipe, monitor, scene->subject, error);
}

static fcast_status build_parts(const fcast_source *source, const fcast_scene *before,
                                const fcast_monitor *monitor, fcast_scene *scene, fcast_error *error) {
    const fcast_recipe *recipe = &scene->recipe;
    const bool same_subject = before->subject && recipe->variable == before->recipe.variable;
    if (same_subject)
        scene->subject = before->subject;
    else
        FCAST_TRY(build_subject(source, monitor, scene, error));

    if (same_subject && before->solid && same_solid(recipe, &before->recipe))
        scene->solid = before->solid;
    else if (needs_solid(scene))
        FCAST_TRY(build_solid(monitor, scene, error));

    if (same_subject && same_scores(recipe, &before->recipe))
        scene->scores = before->scores;
    else if (scene->subject->count > 0 && fcast_color_is_diagnostic(recipe->point_color))
        FCAST_TRY(build_scores(monitor, scene, error));
    return FCAST_OK;
}

fcast_status fcast_scene_build(const fcast_source *source, const fcast_recipe *recipe,
                               const fcast_scene *before, const fcast_monitor *monitor, fcast_scene *scene,
                               fcast_error *error) {
    *scene = (fcast_scene){.revision = before->revision + 1, .title = source->title, .recipe = *recipe};
    const fcast_status status = build_parts(source, before, monitor, scene, error);
    if (status != FCAST_OK)
        fcast_scene_free(scene, before);
    return status;
}

void fcast_scene_free(fcast_scene *scene, const fcast_scene *keep) {
    if (scene->scores && !(keep && keep->scores == scene->scores)) {
        free(scene->scores->values);
        free(scene->scores);
    }
    if (scene->solid && !(keep && keep->solid == scene->solid)) {
        fcast_volume_free(&scene->solid->own);
        free(scene->solid);
    }
    if (!(keep && keep->subject == scene->subject))
        fcast_subject_free(scene->subject);
    *scene = (fcast_scene){0};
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
