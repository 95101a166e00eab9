// What there is to draw, apart from how it looks. Nothing here needs OpenGL, so any thread may build a scene.
//
// A new scene shares with the one before it the parts that its recipe leaves as they were.
#ifndef FCAST_RENDER_SCENE_H
#define FCAST_RENDER_SCENE_H

#include "render/parts.h"

// Zero is the empty scene. All parts but the subject are NULL where the recipe needs none.
typedef struct fcast_scene {
    uint64_t revision;
    const fcast_source *source;
    fcast_recipe recipe;
    double time; // NaN where there is none
    fcast_subject *subject;
    fcast_model *model;
    fcast_solid *solid;
    fcast_scores *scores;
} fcast_scene;

// Asks for what the view will draw.
void fcast_recipe_serve(fcast_recipe *recipe, const fcast_view *view);
bool fcast_recipe_equal(const fcast_recipe *recipe, const fcast_recipe *other);
bool fcast_recipe_equal_but_time(const fcast_recipe *recipe, const fcast_recipe *other);

// Only reads `before`. On failure nothing is left to free.
fcast_status fcast_scene_build(const fcast_source *source, const fcast_recipe *recipe,
                               const fcast_scene *before, const fcast_monitor *monitor, fcast_scene *scene,
                               fcast_error *error);

// A copy with its own hold on the parts.
fcast_scene fcast_scene_share(const fcast_scene *scene);
void fcast_scene_free(fcast_scene *scene);

// The variable that colours the scene: of the grid, of the samples, or their height.
const fcast_label *fcast_scene_label(const fcast_scene *scene);
// The same, but for a quality layer that is drawn in its place.
const fcast_label *fcast_shown_label(const fcast_scene *scene);

// The settings that the grid was reconstructed with, or NULL.
const fcast_field_options *fcast_scene_settings(const fcast_scene *scene);

#endif
