// What there is to draw, apart from how it looks. Nothing here needs OpenGL, so any thread may build a scene.
//
// A scene has three parts, which never change once they are made. A new scene shares with the one before it
// the parts that its recipe leaves as they were.
#ifndef FCAST_RENDER_SCENE_H
#define FCAST_RENDER_SCENE_H

#include "render/box.h"
#include "render/distribution.h"
#include "render/view.h"
#include "src/model/volume.h"
#include "src/space/grid.h"

// One variable of a file: its samples, or else its finished grid.
typedef struct fcast_data {
    fcast_samples *samples; // with one variable and no gaps, or with positions alone
    uint8_t *rgb;           // red, green and blue of each sample, for free(); may be NULL
    fcast_domain *domain;   // of the samples; may be NULL
    fcast_volume volume;
    bool is_surface; // a scan, which is drawn as splats and not reconstructed
    fcast_up up;     // where the format has a custom
} fcast_data;

void fcast_data_free(fcast_data *data);

typedef struct fcast_source {
    const char *title;
    const char *const *names; // of the variables
    size_t count;
    // Runs on any one thread at a time. The caller frees the data, also after a failure.
    fcast_status (*load)(void *user, size_t variable, const fcast_monitor *monitor, fcast_data *data,
                         fcast_error *error);
    void *user;
    fcast_grid_options grid;
} fcast_source;

typedef struct fcast_recipe {
    size_t variable;
    fcast_field_options options; // zeros are chosen from the samples; the monitor and the domain are not used
    bool coarse;                 // an eighth of the nodes, while a slider moves
    // What the view needs. fcast_recipe_serve sets these.
    int mode, point_color, point_neighbors;
    bool with_nearest;
} fcast_recipe;

// The data in its box.
typedef struct fcast_subject {
    uint64_t revision;
    fcast_data data;
    fcast_grid_options grid; // the source's, with the box's bounds where it leaves out stray samples
    fcast_box box;
    size_t outside;              // samples that are not in the box
    size_t count;                // of samples
    float *positions;            // x, y and z of each, in box coordinates
    float *values;               // of each: the variable, or the height where there is none
    fcast_distribution spread;   // of those values
    size_t distinct;             // about how many places the samples mark, where near ones count as one
    struct fcast_budget *budget; // NULL for few samples
} fcast_subject;

// The grid, reconstructed or read.
typedef struct fcast_solid {
    uint64_t revision;
    const fcast_volume *volume;
    fcast_distribution spread;
    double variation; // how far the values rise and fall along a line through the grid, on its roughest axis
    double typical_gap; // a distance that most nodes are nearer than to a sample; 0 where that is unknown

    // Of a reconstruction.
    fcast_volume own;
    fcast_field_options settings; // with every automatic choice made
    fcast_grid grid;              // in full, where the volume is coarse
    double seconds;
} fcast_solid;

// A diagnostic of each sample.
typedef struct fcast_scores {
    uint64_t revision;
    float *values;
    fcast_distribution spread;
} fcast_scores;

// Zero is the empty scene. The solid and the scores are NULL where the recipe needs none.
typedef struct fcast_scene {
    uint64_t revision;
    const char *title;
    fcast_recipe recipe;
    fcast_subject *subject;
    fcast_solid *solid;
    fcast_scores *scores;
} fcast_scene;

// Asks for what the view will draw.
void fcast_recipe_serve(fcast_recipe *recipe, const fcast_view *view);
bool fcast_recipe_equal(const fcast_recipe *recipe, const fcast_recipe *other);

// Only reads `before`. On failure nothing is left to free.
fcast_status fcast_scene_build(const fcast_source *source, const fcast_recipe *recipe,
                               const fcast_scene *before, const fcast_monitor *monitor, fcast_scene *scene,
                               fcast_error *error);

// Frees the parts that `keep`, which may be NULL, does not share.
void fcast_scene_free(fcast_scene *scene, const fcast_scene *keep);

// The variable that colours the scene: of the grid, of the samples, or their height.
const fcast_label *fcast_scene_label(const fcast_scene *scene);

// The settings that the grid was reconstructed with, or NULL.
const fcast_field_options *fcast_scene_settings(const fcast_scene *scene);

#endif
