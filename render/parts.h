// The parts of a scene. They never change once they are made, so scenes and threads share them. Nothing here
// needs OpenGL.
#ifndef FCAST_RENDER_PARTS_H
#define FCAST_RENDER_PARTS_H

#include "render/creases.h"
#include "render/distribution.h"
#include "render/ground.h"
#include "render/route.h"
#include "render/ticks.h"
#include "src/data/profiles.h"
#include "src/model/volume.h"
#include "src/space/grid.h"
#include "src/space/steps.h"

// One variable of a file: its samples, or else its finished grid.
typedef struct fcast_data {
    fcast_samples *samples; // with one variable and no gaps, or with positions alone
    uint8_t *rgb;           // red, green and blue of each sample, for free(); may be NULL
    double *dates;          // of each sample where time is no coordinate, any of them NaN; likewise
    fcast_volume volume;    // at the first step
    fcast_steps steps;      // none where there is no time
    fcast_clock clock;      // of the steps and the dates
    // Any of these may be NULL.
    fcast_domain *domain; // of the samples
    fcast_domain *earth;  // the built-in relief
    fcast_samples *sites; // of radars
    bool is_surface;      // a scan, which is drawn as splats and not reconstructed
    fcast_up up;          // where the format has a custom
} fcast_data;

void fcast_data_free(fcast_data *data);

// The caller frees what these give, also after a failure.
typedef struct fcast_source {
    const char *title;
    const char *const *names; // of the variables
    size_t count;
    // Runs on any one thread at a time.
    fcast_status (*load)(void *user, size_t variable, const fcast_monitor *monitor, fcast_data *data,
                         fcast_error *error);
    // A later step of a finished grid.
    fcast_status (*load_step)(const void *user, size_t variable, size_t step, const fcast_monitor *monitor,
                              fcast_volume *volume, fcast_error *error);
    // What the files call the float or station of a row, and its name there. False where they do not say.
    bool (*find_station)(const void *user, size_t variable, size_t row, fcast_words station[2]);
    void *user;
    fcast_grid_options grid;
} fcast_source;

typedef struct fcast_recipe {
    size_t variable;
    fcast_field_options options; // zeros are chosen from the samples; the monitor and the domain are not used
    bool coarse;                 // an eighth of the nodes, while a slider moves
    // What the view needs. fcast_recipe_serve sets these.
    int mode, layer, box, point_color, point_neighbors;
    bool with_nearest, with_trust;
    char time[FCAST_TITLE_SIZE];
} fcast_recipe;

// The first member of each part.
typedef struct fcast_shared {
    atomic_int users;
    uint64_t revision; // no other part has it
} fcast_shared;

enum { FCAST_TRACK_PARTS = 48 };

// The data in its box.
typedef struct fcast_subject {
    fcast_shared shared;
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

    fcast_profiles profiles; // without a map where the samples are none
    bool has_few_levels;     // they lie at a handful of z
    bool is_in_swarms;       // many are crowded into a small part of the box, as lightning is
    fcast_track track;
    fcast_summary period;                      // of the dates
    fcast_summary passages[FCAST_TRACK_PARTS]; // of those along each part of the track
    fcast_ground ground;
    fcast_creases creases;
} fcast_subject;

// A field that is kept for its other times.
typedef struct fcast_model {
    fcast_shared shared;
    fcast_field *field; // only the one thread that builds scenes uses it
    fcast_field_options settings;
    fcast_grid grid;
} fcast_model;

// The grid at one time, reconstructed or read.
typedef struct fcast_solid {
    fcast_shared shared;
    double time;
    fcast_volume own; // unless it is the subject's
    // A view of that volume, in which `values` and the label are those of the layer that is drawn.
    fcast_volume shown;
    fcast_layer_kind layer;
    fcast_words names[2]; // behind the label of a quality layer
    fcast_distribution spread;

    // trust.c
    const float *remoteness; // each node's distance from the evidence; may be NULL
    float *own_remoteness;
    double typical_gap; // a distance that most nodes are nearer than to a sample; 0 where that is unknown
    double far, great_error; // where doubt begins; likewise

    // shape.c; the places are fractions of the box
    double variation; // how far the values rise and fall along a line through the grid, on its roughest axis
    double filled;    // the share of the nodes that are not dry that have a value
    double middle[2]; // of those
    double surface;   // the first level from the sea's or the earth's surface that is well filled
    // Shares of the box's height from its top: within which half of the values' change with z lies, and
    // nearly all.
    double half_change, all_change;
    bool is_fuller_west; // its southern half holds more values in the west than in the east

    // Of a reconstruction.
    fcast_field_options settings; // with every automatic choice made
    fcast_grid grid;              // in full, where the volume is coarse
    double seconds;
} fcast_solid;

// A diagnostic of each sample.
typedef struct fcast_scores {
    fcast_shared shared;
    float *values;
    fcast_distribution spread;
} fcast_scores;

#endif
