// The scenes of the time steps that were shown, which differ in nothing else.
#ifndef FCAST_RENDER_WINDOW_REEL_H
#define FCAST_RENDER_WINDOW_REEL_H

#include "render/scene.h"

enum { FCAST_REEL_PLACES = 128 };

// Zero is empty.
typedef struct fcast_reel {
    int count;
    fcast_scene scenes[FCAST_REEL_PLACES];
} fcast_reel;

// Takes its own hold on a scene that has a time, and lets go of those of another recipe.
void fcast_reel_add(fcast_reel *reel, const fcast_scene *scene);

// NULL where it has none for the recipe.
const fcast_scene *fcast_reel_find(const fcast_reel *reel, const fcast_recipe *recipe);

void fcast_reel_free(fcast_reel *reel);

#endif
