// fieldcast render: samples or a grid to a picture, with no display.
#include "cli/viewer/stage.h"
#include "io/base/companion.h"
#include "render/camera.h"
#include "render/choices.h"
#include "render/moment.h"
#include "render/offscreen.h"
#include "src/base/number.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_FRAMES = 3600, SCOUTED_STEPS = 12 };

typedef struct render_options {
    cli_view_options view;
    int frames;
} render_options;

static const fcast_option options[] = {
    CLI_OUTPUT("OUT.png", "the picture to write; with --turntable or --film, a folder", true),
    {"turntable", "FRAMES", "write a whole turn of the camera, as frame-0000.png and so on",
     fcast_option_integer, offsetof(render_options, frames), .min = 1, .max = MAX_FRAMES},
    {"film", NULL, "write a frame for each time step, in one range of colours", fcast_option_flag,
     .offset = offsetof(cli_view_options, is_film)},
    CLI_VIEW_OPTIONS{0}};

typedef struct shoot {
    cli_stage *stage;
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
    return fcast_companion_check(path, is_earlier, work->stage->is_film ? "film" : "turntable", error);
}

// A film that is made of the folder would end with the frames of a longer turn.
static fcast_status name_stale_frames(const shoot *work, const char *folder, fcast_error *error) {
    char *prefix = fcast_format_new("%s/frame-", folder);
    if (!prefix)
        return fcast_out_of_memory(error, "a file's name");
    const fcast_status status =
        fcast_name_stale(&work->output, prefix, is_frame, NULL,
                         work->stage->is_film ? "no part of this film" : "no part of this turn",
                         &work->stage->job->field.monitor, error);
    free(prefix);
    return status;
}

// ---- Films ----

static fcast_status go_to_step(cli_stage *stage, size_t step, bool may_warn, fcast_error *error) {
    const fcast_data *data = &stage->scene.subject->data;
    fcast_view view = stage->view;
    fcast_view_show_time(&view, data, data->steps.times[step]);
    fcast_recipe recipe = stage->scene.recipe;
    fcast_recipe_serve(&recipe, &view);
    const fcast_monitor monitor = {.note = may_warn ? stage->job->field.monitor.note : NULL,
                                   .user = stage->job->field.monitor.user};
    fcast_scene scene;
    FCAST_TRY(fcast_scene_build(&stage->source.source, &recipe, &stage->scene, &monitor, &scene, error));
    fcast_scene_free(&stage->scene);
    stage->scene = scene;
    return FCAST_OK;
}

// The look of the step that was opened, with a range that holds those of steps all through the film.
static fcast_status scout_film(shoot *work, fcast_error *error) {
    cli_stage *stage = work->stage;
    const size_t count = stage->scene.subject->data.steps.count,
                 scouted = count < SCOUTED_STEPS ? count : SCOUTED_STEPS;
    fcast_view asked = work->shown;
    memcpy(asked.range, stage->view.range, sizeof asked.range);
    for (size_t i = 0; (isnan(asked.range[0]) || isnan(asked.range[1])) && scouted > 1 && i < scouted; i++) {
        FCAST_TRY(fcast_progress(&stage->job->field.monitor, "finding the range", (double)i / (double)scouted,
                                 error));
        FCAST_TRY(go_to_step(stage, i * (count - 1) / (scouted - 1), false, error));
        const fcast_view own = fcast_view_resolve(&asked, &stage->scene);
        if (!stage->scene.solid || stage->scene.solid->filled > 0)
            fcast_view_hold(&work->shown, &own);
    }
    return FCAST_OK;
}

static fcast_status view_of_frame(shoot *work, int frame, int frames, fcast_view *view, fcast_error *error) {
    *view = work->shown;
    if (!work->stage->is_film) {
        view->azimuth = fmod(view->azimuth + 360.0 * frame / frames, 360);
        return FCAST_OK;
    }
    FCAST_TRY(go_to_step(work->stage, (size_t)frame, true, error));
    *view = fcast_view_resolve(view, &work->stage->scene);
    return FCAST_OK;
}

// ---- The files ----

static fcast_status add_frames(shoot *work, const char *folder, int frames, fcast_error *error) {
    const fcast_monitor *monitor = &work->stage->job->field.monitor;
    FCAST_TRY(fcast_output_folder(&work->output, folder, error));
    for (int frame = 0; frame < frames; frame++) {
        FCAST_TRY(fcast_progress(monitor, "rendering", (double)frame / frames, error));
        fcast_view view;
        FCAST_TRY(view_of_frame(work, frame, frames, &view, error));
        char *path = fcast_format_new("%s/frame-%04d.png", folder, frame);
        if (!path)
            return fcast_out_of_memory(error, "a file's name");
        fcast_status status = check_frame(work, path, error);
        if (status == FCAST_OK)
            status = add_frame(work, &view, NULL, path, error);
        free(path);
        FCAST_TRY(status);
    }
    FCAST_TRY(name_stale_frames(work, folder, error));
    return fcast_progress(monitor, "rendering", 1, error);
}

static fcast_status add_files(shoot *work, const char *path, int frames, const char *view_path,
                              fcast_error *error) {
    FCAST_TRY(fcast_renderer_create(&work->renderer, error));
    if (work->stage->is_film)
        FCAST_TRY(scout_film(work, error));
    if (frames > 0)
        FCAST_TRY(add_frames(work, path, frames, error));
    else
        FCAST_TRY(add_frame(work, &work->shown, &work->stage->job->field.monitor, path, error));
    return view_path ? cli_add_view(&work->output, view_path, &work->stage->scene, &work->shown, error)
                     : FCAST_OK;
}

static fcast_view resolve(const cli_stage *stage, bool turning) {
    fcast_view shown = fcast_view_resolve(&stage->view, &stage->scene);
    if (turning && fcast_is_flat(&shown) && stage->view.mode == FCAST_MODE_AUTO) {
        shown = stage->view;
        shown.elevation = 30; // a camera rules flat pictures out
        shown = fcast_view_resolve(&shown, &stage->scene);
    }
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
    const fcast_request *job = stage->job;
    shoot work = {.stage = stage,
                  .shown = resolve(stage, frames > 0),
                  .output = {.inputs = job->files.items, .input_count = job->files.count}};
    if (frames > 0 && fcast_is_flat(&work.shown))
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "a map or a section does not turn; give --turntable a --mode such as cutaway");
    if (stage->is_film)
        frames = (int)stage->scene.subject->data.steps.count;
    if (stage->is_film && frames == 0)
        return fcast_fail(error, FCAST_ERROR_INPUT, "%s has no time steps to film; make the grid with --time",
                          job->files.items[0]);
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

static fcast_status run(fcast_request *job, fcast_error *error) {
    const render_options *own = job->own;
    FCAST_TRY(fcast_require_one_variable(job, error));
    const bool is_folder = own->frames > 0 || own->view.is_film;
    if (own->frames > 0 && own->view.is_film)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "--turntable and --film each make the frames; give only one");
    if (is_folder && fcast_path_ends_with(job->output, ".png"))
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "--%s writes a folder of frames, so -o %s must not end in .png",
                          own->frames > 0 ? "turntable" : "film", job->output);
    if (!is_folder && !fcast_path_ends_with(job->output, ".png"))
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "render writes PNG, so -o %s must end in .png",
                          job->output);
    FCAST_TRY(fcast_output_check(job->output, is_folder, job->inputs.items, job->inputs.count, error));
    cli_json_text(job->report, "output", job->output);
    cli_stage stage;
    fcast_status status = cli_stage_open(job, &own->view, &stage, error);
    if (status == FCAST_OK)
        status = cli_stage_render(&stage, job->output, own->frames, own->view.save, error);
    cli_stage_free(&stage);
    return status;
}

const fcast_command cli_render_command = {
    .name = "render",
    .summary = "draw samples or a grid to a picture, with no display",
    .description =
        "Draws a finished grid, or reconstructs samples, as a volume, a cutaway, a map or a section. "
        "It needs no display "
        "and no graphics card. Colours, opacity and camera are chosen from the data, unless "
        "options or a saved view give them.",
    .examples =
        {"fieldcast render floats.nc --var TEMP -o ocean.png",
         "fieldcast render ocean.nc --mode isosurface --iso 15 --theme dark -o thermocline.png",
         "fieldcast render floats.nc --var TEMP --mode map --level 100 --show-time 2024-01-04 -o map.png",
         "fieldcast render floats.nc --view saved.json --turntable 120 -o frames"},
    .files = FCAST_FILES,
    .groups =
        FCAST_TAKES_INPUT | FCAST_TAKES_TIME | FCAST_TAKES_GRID | FCAST_TAKES_METHOD | FCAST_TAKES_RUNNING,
    .options = options,
    .own_size = sizeof(render_options),
    .run = run};
