// The automatic colours and opacity.
#ifndef FCAST_RENDER_COLOR_CHOICES_H
#define FCAST_RENDER_COLOR_CHOICES_H

#include "render/scene.h"

bool fcast_is_reflectivity(const fcast_label *label);

// In swarms the samples carry the picture, as the field is mostly bubbles around lone ones.
static inline bool fcast_shows_swarms(const fcast_scene *scene, const fcast_view *view) {
    return !view->is_early && scene->subject->is_in_swarms &&
           !fcast_is_reflectivity(fcast_scene_label(scene));
}

// Whether most values are low and a few are very high, as ore grades and concentrations are.
bool fcast_has_long_tail(const fcast_label *label, const fcast_distribution *spread);

// Resolves the map, its scale, range and bands, for values that are so spread.
void fcast_choose_colors(const fcast_scene *scene, const fcast_distribution *spread, fcast_view *view);

// opacity_choices.c. The colours are resolved, and the scene has a solid.
void fcast_choose_opacity(const fcast_scene *scene, fcast_view *view);

// What a colour bar shows.
typedef struct fcast_key {
    fcast_coloring coloring;
    double least, most; // of the numbers that are drawn
    fcast_words label;
} fcast_key;

// Of the scene's scores.
fcast_key fcast_score_key(const fcast_scene *scene);

#endif
