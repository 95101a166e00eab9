// fieldcast demo: the whole job on a survey of its own.
#include "cli/cli.h"
#include "io/base/output.h"
#include "jobs/cloud.h"
#include "samples/room.h"
#ifdef FIELDCAST_HAS_VIEWER
#include "cli/viewer/stage.h"
#include "render/window/window.h"
#endif

#include <limits.h>
#include <string.h>

#define SAMPLES_PATH "demo_samples.nc"
#define WALLS_PATH "demo_walls.stl"
#define GRID_PATH "demo.nc"
#define PICTURE_PATH "demo.png"

typedef struct demo_options {
    int count, seed;
    bool no_window;
} demo_options;

static const demo_options defaults = {.count = 2000, .seed = 1};

static const fcast_option options[] = {
    {"count", "N", "sensors in the room (default 2000)", fcast_option_integer, offsetof(demo_options, count),
     .min = 10, .max = 1e7},
    {"seed", "N", "places the sensors differently (default 1)", fcast_option_integer,
     offsetof(demo_options, seed), .min = 0, .max = INT_MAX},
    {"no-window", NULL, "write the files, and do not open the viewer", fcast_option_flag,
     .offset = offsetof(demo_options, no_window)},
    {0}};

static fcast_status write_samples(const fcast_request *job, const fcast_samples *survey, fcast_error *error) {
    const fcast_destination to = {.path = SAMPLES_PATH, .writing.history = job->history};
    FCAST_TRY(fcast_write_samples(survey, &to, &job->field.monitor, error));
    fcast_note(&job->field.monitor,
               "wrote " SAMPLES_PATH ": %zu sensors in a room with two warm windows and a cold vent",
               survey->count);
    cli_json_text(job->report, "samples", SAMPLES_PATH);
    return FCAST_OK;
}

static fcast_status write_walls(fcast_request *job, fcast_error *error) {
    if (job->walls)
        return FCAST_OK;
    fcast_output output = {0};
    FILE *stream = NULL;
    const fcast_status status = fcast_output_open(&output, WALLS_PATH, 0, &stream, error);
    if (status == FCAST_OK)
        fcast_room_put_walls(stream);
    FCAST_TRY(fcast_output_finish(&output, status, error));
    fcast_note(&job->field.monitor, "wrote " WALLS_PATH ": a partition with a door");
    job->walls = WALLS_PATH;
    return FCAST_OK;
}

// Leaves the settings that it used in the job.
static fcast_status write_grid(fcast_request *job, const fcast_samples *survey, fcast_error *error) {
    if (!fcast_given(job, "method") && !fcast_given(job, "power"))
        job->field.method = FCAST_QUADRATIC;
    if (!job->grid.has_bounds) {
        job->grid.has_bounds = true;
        memcpy(job->grid.max, (double[]){FCAST_ROOM_LENGTH, FCAST_ROOM_WIDTH, FCAST_ROOM_HEIGHT},
               sizeof job->grid.max);
    }
    FCAST_TRY(fcast_request_convert_lengths(job, survey, error));
    FCAST_TRY(write_walls(job, error));
    FCAST_TRY(cli_open_domain(job, survey, true, error));
    cli_json_text(job->report, "walls", job->walls);
    fcast_grid grid;
    FCAST_TRY(fcast_grid_plan(survey, &job->grid, &job->field.monitor, &grid, error));
    FCAST_TRY(cli_resolve_settings(job, survey, 0, &job->field, error));
    job->tune = false;
    fcast_write_options writing = fcast_write_defaults();
    writing.history = job->history;
    FCAST_TRY(fcast_grid_export(survey, &job->field, &grid, GRID_PATH, &writing, error));

    const size_t *size = grid.size;
    fcast_note(&job->field.monitor, "wrote " GRID_PATH ": %zu x %zu x %zu nodes", size[0], size[1], size[2]);
    cli_json_text(job->report, "grid", GRID_PATH);
    return FCAST_OK;
}

#ifdef FIELDCAST_HAS_VIEWER
// The files are the demo's result, so a window that cannot open is no failure.
static fcast_status open_window(cli_stage *stage, fcast_error *error) {
    const fcast_monitor *monitor = &stage->job->field.monitor;
    if (fcast_window_check(NULL) != FCAST_OK) {
        fcast_note(monitor, "there is no display; where there is one, try: fieldcast view " SAMPLES_PATH
                            " --walls " WALLS_PATH);
        return FCAST_OK;
    }
    const fcast_status status = cli_stage_show(stage, 0, NULL, error);
    if (status == FCAST_ERROR_DEVICE)
        fcast_warn(monitor, "%s", error->message);
    return status == FCAST_ERROR_DEVICE ? FCAST_OK : status;
}

// Opens the samples as `fieldcast view` would.
static fcast_status show(const fcast_request *job, fcast_error *error) {
    const demo_options *own = job->own;
    const char *paths[] = {SAMPLES_PATH};
    fcast_request viewing = *job;
    viewing.files = (fcast_word_list){paths, 1};
    viewing.field.monitor.note = NULL; // the grid's notes have said it all
    cli_stage stage;
    fcast_status status = cli_stage_open(&viewing, &(cli_view_options){0}, &stage, error);
    viewing.field.monitor = job->field.monitor;
    if (status == FCAST_OK)
        status = cli_stage_render(&stage, PICTURE_PATH, 0, NULL, error);
    cli_json_text(job->report, "picture", PICTURE_PATH);
    if (status == FCAST_OK && !own->no_window)
        status = open_window(&stage, error);
    cli_stage_free(&stage);
    return status;
}
#else
static fcast_status show(const fcast_request *job, fcast_error *error) {
    (void)error;
    fcast_note(&job->field.monitor,
               "this build has no viewer, so there is no picture; ParaView opens " GRID_PATH);
    cli_json_text(job->report, "picture", NULL);
    return FCAST_OK;
}
#endif

static fcast_status run(fcast_request *job, fcast_error *error) {
    const demo_options *own = job->own;
    fcast_samples *survey = NULL;
    FCAST_TRY(fcast_room_survey((size_t)own->count, (uint64_t)own->seed, &survey, error));
    fcast_status status = write_samples(job, survey, error);
    if (status == FCAST_OK)
        status = write_grid(job, survey, error);
    fcast_samples_free(survey);
    return status == FCAST_OK ? show(job, error) : status;
}

const fcast_command cli_demo_command = {
    .name = "demo",
    .summary = "make up a survey, reconstruct it and show it",
    .description =
        "Makes up a room with two warm windows, a cold vent, a partition with a door and unevenly placed "
        "sensors. Writes the sensors "
        "to " SAMPLES_PATH ", the partition to " WALLS_PATH ", the grid to " GRID_PATH
        " and a picture to " PICTURE_PATH ", in the working folder and over any files of those names. "
        "Then opens the viewer, if there is a display. The method is quadratic unless you name another.",
    .examples = {"fieldcast demo", "fieldcast demo --count 500 --method shepard --no-window"},
    .groups = FCAST_TAKES_GRID | FCAST_TAKES_METHOD | FCAST_TAKES_RUNNING,
    .options = options,
    .own_size = sizeof(demo_options),
    .own_defaults = &defaults,
    .run = run};
