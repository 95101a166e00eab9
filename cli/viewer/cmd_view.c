// fieldcast view: samples or a grid in a window.
#include "cli/viewer/stage.h"
#include "render/window/window.h"

#include <sys/stat.h>

typedef struct window_options {
    cli_view_options view;
    double ui_scale;
} window_options;

static const fcast_option options[] = {
    {"ui-scale", "FACTOR", "the size of the panel and its type (default: from the display)",
     fcast_option_number, offsetof(window_options, ui_scale), .min = 0.5, .max = 4},
    CLI_VIEW_OPTIONS{0}};

// The first of fieldcast-1.ENDING, fieldcast-2.ENDING and so on that the working folder does not have.
static const char *name_new_file(const char *ending, fcast_words *name) {
    struct stat found;
    unsigned number = 0;
    do
        snprintf(name->text, sizeof name->text, "fieldcast-%u.%s", ++number, ending);
    while (lstat(name->text, &found) == 0);
    return name->text;
}

static fcast_status save_picture(const fcast_picture *picture, fcast_words *name, fcast_error *error) {
    fcast_output output = {0};
    return fcast_output_finish(&output, cli_add_picture(&output, name_new_file("png", name), picture, error),
                               error);
}

static fcast_status write_view(const char *path, const fcast_scene *scene, const fcast_view *shown,
                               fcast_error *error) {
    fcast_output output = {0};
    return fcast_output_finish(&output, cli_add_view(&output, path, scene, shown, error), error);
}

static fcast_status save_view(const fcast_scene *scene, const fcast_view *shown, fcast_words *name,
                              fcast_error *error) {
    return write_view(name_new_file("json", name), scene, shown, error);
}

static fcast_status save_grid(const void *user, const fcast_scene *scene, const fcast_monitor *monitor,
                              fcast_words *name, fcast_error *error) {
    const fcast_request *job = user;
    fcast_field_options settings = scene->solid->settings;
    fcast_write_options writing = fcast_write_defaults();
    settings.monitor = *monitor;
    writing.history = job->history;
    writing.times = job->times;
    return fcast_grid_export(scene->subject->data.samples, &settings, &scene->solid->grid,
                             name_new_file("nc", name), &writing, error);
}

static void report_frames(cJSON *report, const fcast_window_result *result) {
    cJSON_AddNumberToObject(report, "frames", (double)result->frames);
    cJSON_AddNumberToObject(report, "drag_frames", (double)result->drag_frames);
    cJSON_AddNumberToObject(report, "drag_seconds", result->drag_seconds);
    cJSON_AddNumberToObject(report, "cached_steps", (double)result->cached_steps);
    cJSON_AddNumberToObject(report, "cached_step_seconds", result->cached_step_seconds);
    const double *place = result->pointer.place;
    if (!isnan(result->pointer.value))
        cli_json_numbers(report, "pointer", (double[]){place[0], place[1], place[2], result->pointer.value},
                         4);
}

fcast_status cli_stage_show(cli_stage *stage, double ui_scale, const char *view_path, fcast_error *error) {
    const fcast_request *job = stage->job;
    const fcast_view defaults = fcast_view_defaults();
    const fcast_host host = {
        .source = &stage->source.source,
        .monitor = job->field.monitor,
        .ui_scale = ui_scale,
        .sized = fcast_given(job, "resolution") ||
                 !fcast_same_bytes(stage->view.resolution, defaults.resolution, sizeof defaults.resolution),
        .user = job,
        .interrupted = cli_cancelled,
        .save_picture = save_picture,
        .save_view = save_view,
        .save_grid = save_grid};
    fcast_window_result result;
    FCAST_TRY(fcast_window_run(&host, &stage->scene, &stage->view, &result, error));
    if (job->command == &cli_view_command) {
        cli_report_view(job, &stage->scene, &result.shown);
        report_frames(job->report, &result);
    }
    return view_path ? write_view(view_path, &stage->scene, &result.shown, error) : FCAST_OK;
}

static fcast_status run(fcast_request *job, fcast_error *error) {
    const window_options *own = job->own;
    FCAST_TRY(fcast_window_check(error));
    cli_stage stage;
    fcast_status status = cli_stage_open(job, &own->view, &stage, error);
    if (status == FCAST_OK)
        status = cli_stage_show(&stage, own->ui_scale, own->view.save, error);
    cli_stage_free(&stage);
    return status;
}

const fcast_command cli_view_command = {
    .name = "view",
    .summary = "explore samples or a grid in a window",
    .description =
        "Opens the picture that render draws, in a window. Changing the variable or the method reconstructs "
        "in the background. "
        "A click on a sample shows its row, its neighbours and its search radius. Press H for the keys.",
    .examples = {"fieldcast view floats.nc --var TEMP", "fieldcast view ocean.nc --mode slices",
                 "fieldcast view room.csv --point-color outlier --save-view room.json"},
    .files = FCAST_FILES,
    .groups =
        FCAST_TAKES_INPUT | FCAST_TAKES_TIME | FCAST_TAKES_GRID | FCAST_TAKES_METHOD | FCAST_TAKES_RUNNING,
    .options = options,
    .own_size = sizeof(window_options),
    .run = run};
