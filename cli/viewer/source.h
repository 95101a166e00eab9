// The files of a job as the renderer's source: which variables they offer, and how one is loaded.
#ifndef FCAST_CLI_VIEWER_SOURCE_H
#define FCAST_CLI_VIEWER_SOURCE_H

#include "cli/cli.h"
#include "io/domain/volume_file.h"
#include "render/scene.h"

typedef struct cli_source {
    fcast_source source; // its first variable is the one to start with
    const fcast_request *job;
    bool is_grid;
    bool is_scan;  // PLY or LAS
    bool is_model; // PLY
    bool has_colors;
    fcast_word_list names;
    fcast_volume_file gridded;
    fcast_contents contents;
    // The first variable, where it was loaded ahead of the renderer's request.
    fcast_data first;
} cli_source;

// The name that stands for positions alone, with their colours where they have any.
#define CLI_NO_VARIABLE "(no variable)"

typedef struct cli_source_wishes {
    const char *variable; // may be empty
    bool needs_samples;   // so a model's uneven nodes are taken as those
    bool needs_time;
} cli_source_wishes;

// Loads the first variable: that of --var, else the one that is wished for where the file has it, else the
// file's first. Completes job->grid and job->field. The source must not move; free it after a failure too.
fcast_status cli_source_open(fcast_request *job, const cli_source_wishes *wishes, cli_source *source,
                             fcast_error *error);
void cli_source_free(cli_source *source);

#endif
