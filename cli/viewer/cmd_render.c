// fieldcast render: samples or a grid to a picture, with no display.
#include "cli/viewer/stage.h"
#include "io/base/companion.h"
#include "render/camera.h"
#include "render/choices.h"
#include "render/offscreen.h"
#include "src/base/number.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_FRAMES = 3600 };

typedef struct render_options {
    cli_view_options view;
    int frames;
} render_options;

static const cli_option options[] = {
    CLI_OUTPUT("OUT.png", "the picture to write; with --turntable, a folder", true),
    {"turntable", "FRAMES", "write a whole turn of the camera, as frame-0000.png and so on", cli_integer,
     offsetof(render_options, frames), .min = 1, .max = MAX_FRAMES},
    CLI_VIEW_OPTIONS{0}};

typedef struct shoot {
    const cli_stage *stage;
    fcast_renderer *renderer;
    fcast_view shown;
    fcast_output output;
    cJSON *seconds; // spent drawing each frame
} shoot;

static fcast_status add_frame(shoot *work, const fcast_view *view, const fcast_monitor *progress,
                              const char *path, fcast_error *error) {
    const double start = fcast_now();
    fcast_picture picture;
    FCAST_TRY(fcast_renderer_start(work->renderer, &work->stage->scene, view,
                                   &work->stage->job->field.monitor, error));
    FCAST_TRY(fcast_renderer_capture(work->renderer, progress, &picture, error));
    cJSON_AddItemToArray(work->seconds, cJSON_CreateNumber(fcast_now() - start));
    const fcast_status status = cli_add_picture(&work->output, path, &picture, error);
    fcast_picture_free(&picture);
    return status;
}

static fcast_status is_frame(const void *context, const char *path, const char *rest, bool *found,
                             fcast_error *error) {
    (void)context;
    char *head = NULL;
    FCAST_TRY(fcast_file_head(path, &head, error));
    *found =
        head && strncmp(head, "\x89PNG", 4) == 0 && strcmp(rest + strspn(rest, "0123456789"), ".png") == 0;
    free(head);
    return FCAST_OK;
}

static fcast_status check_frame(const shoot *work, const char *path, fcast_error *error) {
    bool is_earlier = false;
    FCAST_TRY(fcast_output_spare_inputs(&work->output, path, error));
    FCAST_TRY(is_frame(NULL, path, ".png", &is_earlier, error));
    return fcast_companion_check(path, is_earlier, "turntable", error);
}

// A film that is made of the folder would end with the frames of a longer turn.
static fcast_status name_stale_frames(const shoot *work, const char *folder, fcast_error *error) {
    char *prefix = fcast_format_new("%s/frame-", folder);
    if (!prefix)
        return fcast_out_of_memory(error, "a file's name");
    const fcast_status status =
        fcast_name_stale(&work->output, prefix, is_frame, NULL, "no part of this turn",
                         &work->stage->job->field.monitor, error);
    free(prefix);
    return status;
}

static fcast_status add_turn(shoot *work, const char *folder, int frames, fcast_error *error) {
    const fcast_monitor *monitor = &work->stage->job->field.monitor;
    FCAST_TRY(fcast_output_folder(&work->output, folder, error));
    for (int frame = 0; frame < frames; frame++) {
        FCAST_TRY(fcast_progress(monitor, "rendering", (double)frame / frames, error));
        fcast_view turned = work->shown;
        turned.azimuth = fmod(turned.azimuth + 360.0 * frame / frames, 360);
        char *path = fcast_format_new("%s/frame-%04d.png", folder, frame);
        if (!path)
            return fcast_out_of_memory(error, "a file's name");
        fcast_status status = check_frame(work, path, error);
        if (status == FCAST_OK)
            status = add_frame(work, &turned, NULL, path, error);
        free(path);
        FCAST_TRY(status);
    }
    FCAST_TRY(name_stale_frames(work, folder, error));
    return fcast_progress(monitor, "rendering", 1, error);
}

static fcast_status add_files(shoot *work, const char *path, int frames, const char *view_path,
                              fcast_error *error) {
    FCAST_TRY(fcast_renderer_create(&work->renderer, error));
    if (frames > 0)
        FCAST_TRY(add_turn(work, path, frames, error));
    else
        FCAST_TRY(add_frame(work, &work->shown, &work->stage->job->field.monitor, path, error));
    return view_path ? cli_add_view(&work->output, view_path, &work->stage->scene, &work->shown, error)
                     : FCAST_OK;
}

static fcast_view resolve(const cli_stage *stage, bool turning) {
    fcast_view shown = fcast_view_resolve(&stage->view, &stage->scene);
    if (turning) {
        shown.zoom = stage->view.zoom;
        memcpy(shown.pan, stage->view.pan, sizeof shown.pan);
        fcast_camera_fit_turn(&stage->scene.subject->box, &shown);
    }
    const fcast_subject *subject = stage->scene.subject;
    if (subject->count > 0 && stage->view.points == FCAST_POINTS_AUTO && shown.points == FCAST_POINTS_NONE)
        fcast_note(&stage->job->field.monitor,
                   "the samples are so many that they would hide the volume; --points dots draws them");
    return shown;
}

fcast_status cli_stage_render(cli_stage *stage, const char *path, int frames, const char *view_path,
                              fcast_error *error) {
    const cli_job *job = stage->job;
    shoot work = {.stage = stage,
                  .shown = resolve(stage, frames > 0),
                  .output = {.inputs = job->files.items, .input_count = job->files.count}};
    work.seconds = cJSON_AddArrayToObject(cJSON_AddObjectToObject(job->report, "seconds"), "frames");
    fcast_offscreen offscreen;
    FCAST_TRY(fcast_offscreen_open(&offscreen, error));
    cli_json_text(job->report, "renderer", offscreen.name);
    const fcast_status status = add_files(&work, path, frames, view_path, error);
    fcast_renderer_free(work.renderer);
    fcast_offscreen_close(&offscreen);
    FCAST_TRY(fcast_output_finish(&work.output, status, error));

    if (frames > 0)
        fcast_note(&job->field.monitor, "wrote %d frames into %s", frames, path);
    else
        fcast_note(&job->field.monitor, "wrote %s: %.0f x %.0f pixels", path, work.shown.resolution[0],
                   work.shown.resolution[1]);
    cli_json_numbers(job->report, "resolution", work.shown.resolution, 2);
    cli_report_view(job, &stage->scene, &work.shown);
    return FCAST_OK;
}

static fcast_status run(cli_job *job, fcast_error *error) {
    const render_options *own = job->own;
    FCAST_TRY(cli_require_one_variable(job, error));
    if (fcast_path_ends_with(job->output, ".png") == (own->frames > 0))
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          own->frames > 0
                              ? "--turntable writes a folder of frames, so -o %s must not end in .png"
                              : "render writes PNG, so -o %s must end in .png",
                          job->output);
    FCAST_TRY(fcast_output_check(job->output, own->frames > 0, job->inputs.items, job->inputs.count, error));
    cli_json_text(job->report, "output", job->output);
    cli_stage stage;
    fcast_status status = cli_stage_open(job, &own->view, &stage, error);
    if (status == FCAST_OK)
        status = cli_stage_render(&stage, job->output, own->frames, own->view.save, error);
    cli_stage_free(&stage);
    return status;
}

const cli_command cli_render_command = {
    .name = "render",
    .summary = "draw samples or a grid to a picture, with no display",
    .description = "Ray casts a finished grid, or reconstructs samples and draws them inside their volume. "
                   "It needs no display "
                   "and no graphics card. Colours, opacity and camera are chosen from the data, unless "
                   "options or a saved view give them.",
    .examples = {"fieldcast render floats.nc --var TEMP -o ocean.png",
                 "fieldcast render ocean.nc --mode isosurface --iso 15 --theme dark -o thermocline.png",
                 "fieldcast render floats.nc --view saved.json --turntable 120 -o frames"},
    .files = CLI_FILES,
    .groups = CLI_INPUT | CLI_GRID | CLI_METHOD | CLI_RUNNING,
    .options = options,
    .own_size = sizeof(render_options),
    .run = run};
