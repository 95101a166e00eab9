// What view, render and demo share: the view's flags, and the way from a job to a scene and to files.
#ifndef FCAST_CLI_VIEWER_STAGE_H
#define FCAST_CLI_VIEWER_STAGE_H

#include "cli/viewer/source.h"
#include "io/base/output.h"
#include "render/renderer.h"
#include "render/view_file.h"

// A command's own options begin with these.
typedef struct cli_view_options {
    fcast_view flags; // only the settings that were given
    const char *load, *save;
    bool is_film; // every time step is to be drawn
} cli_view_options;

fcast_option_parser cli_view_setting; // fcast_view

#define CLI_VIEW_FLAG(member, flag, placeholder, initial, kind, text)                                        \
    {.name = (flag),                                                                                         \
     .value = (placeholder),                                                                                 \
     .help = text " (default: " initial ")",                                                                 \
     .parse = cli_view_setting,                                                                              \
     .offset = offsetof(cli_view_options, flags)},

#define CLI_VIEW_OPTIONS                                                                                     \
    {"view", "VIEW.json", "start from a saved view; other options change it", fcast_option_input,            \
     .offset = offsetof(cli_view_options, load)},                                                            \
        {"save-view", "VIEW.json", "save the view as it was last drawn, with every automatic choice made",   \
         fcast_option_path, .offset = offsetof(cli_view_options, save)},                                     \
        FCAST_VIEW_SETTINGS(CLI_VIEW_FLAG)

typedef struct cli_stage {
    fcast_request *job;
    bool is_film;
    cli_source source;
    fcast_scene scene;
    fcast_view view;        // with its automatic choices still open
    fcast_saved_view saved; // which the job's mask and walls may point into
} cli_stage;

// Reads the saved view and the files, and builds the first scene. The stage must not move; free it after a
// failure too.
fcast_status cli_stage_open(fcast_request *job, const cli_view_options *options, cli_stage *stage,
                            fcast_error *error);
void cli_stage_free(cli_stage *stage);

// Each adds one file to an output. `shown` is resolved.
fcast_status cli_add_picture(fcast_output *output, const char *path, const fcast_picture *picture,
                             fcast_error *error);
fcast_status cli_add_view(fcast_output *output, const char *path, const fcast_scene *scene,
                          const fcast_view *shown, fcast_error *error);

// Adds the variable, its settings and the selection to the job's JSON.
void cli_report_view(const fcast_request *job, const fcast_scene *scene, const fcast_view *shown);

// cmd_render.c: draws a picture, or a folder of them for a film or for a turn of so many frames. `view_path`
// may be NULL.
fcast_status cli_stage_render(cli_stage *stage, const char *path, int frames, const char *view_path,
                              fcast_error *error);

// cmd_view.c: returns once the window is closed. A ui_scale of 0 is taken from the display.
fcast_status cli_stage_show(cli_stage *stage, double ui_scale, const char *view_path, fcast_error *error);

#endif
