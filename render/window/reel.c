#include "render/window/reel.h"

#include "render/moment.h"
#include "render/solid.h"

#define MOST_BYTES ((size_t)1 << 30)

const fcast_scene *fcast_reel_find(const fcast_reel *reel, const fcast_recipe *recipe) {
    double time = NAN;
    if (reel->count == 0 || !fcast_recipe_equal_but_time(recipe, &reel->scenes[0].recipe) ||
        fcast_moment_of(&reel->scenes[0].subject->data, recipe->time, &time, NULL) != FCAST_OK)
        return NULL;
    for (int i = 0; i < reel->count; i++)
        if (reel->scenes[i].time == time)
            return &reel->scenes[i];
    return NULL;
}

// A full reel gives up its latest, since a loop that is played would find none of the oldest left.
void fcast_reel_add(fcast_reel *reel, const fcast_scene *scene) {
    if (reel->count > 0 && !fcast_recipe_equal_but_time(&scene->recipe, &reel->scenes[0].recipe))
        fcast_reel_free(reel);
    if (isnan(scene->time) || fcast_reel_find(reel, &scene->recipe))
        return;
    const size_t each = scene->solid ? fcast_solid_bytes(scene->solid) : 0;
    if (reel->count == FCAST_REEL_PLACES ||
        (reel->count > 0 && each * (size_t)(reel->count + 1) > MOST_BYTES))
        fcast_scene_free(&reel->scenes[--reel->count]);
    reel->scenes[reel->count++] = fcast_scene_share(scene);
}

void fcast_reel_free(fcast_reel *reel) {
    while (reel->count > 0)
        fcast_scene_free(&reel->scenes[--reel->count]);
}
