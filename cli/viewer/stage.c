#include "cli/viewer/stage.h"

#include "cli/viewer/checks.h"
#include "io/base/utf8.h"
#include "render/selection.h"
#include "src/space/domain.h"

#include <errno.h>
#include <math.h>

fcast_status cli_view_setting(const fcast_option *option, const char *text, void *target,
                              fcast_error *error) {
    fcast_error cause;
    if (fcast_view_set(target, fcast_setting_named(option->name), text, &cause) != FCAST_OK)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "--%s", cause.message);
    return FCAST_OK;
}

// ---- Opening ----

static void apply_flags(const fcast_request *job, const fcast_view *flags, fcast_view *view) {
    for (const fcast_setting *setting = fcast_view_settings; setting->name; setting++)
        if (fcast_given(job, setting->name))
            fcast_view_set(view, setting, fcast_view_get(flags, setting).text, NULL);
}

static void apply_saved_kriging(fcast_request *job, const fcast_field_options *saved) {
    fcast_field_options *field = &job->field;
    field->covariance = fcast_given(job, "covariance") ? field->covariance : saved->covariance;
    field->length = fcast_given(job, "length") ? field->length : saved->length;
    field->sill = fcast_given(job, "sill") ? field->sill : saved->sill;
    if (!fcast_given(job, "nugget")) {
        field->nugget = saved->nugget;
        field->has_nugget = saved->has_nugget;
    }
    if (!fcast_given(job, "max-error")) {
        field->max_error = saved->max_error;
        field->max_error_is_share = saved->max_error_is_share;
    }
}

static void apply_saved_time(fcast_request *job, const fcast_field_options *saved) {
    fcast_field_options *field = &job->field;
    if (!fcast_uses_time(saved) || fcast_given(job, "window") || fcast_given(job, "time-scale"))
        return;
    field->time_scale = saved->time_scale;
    field->window = saved->window;
    field->window_in_months = saved->window_in_months;
    field->by_sensor = field->by_sensor != FCAST_AUTO ? field->by_sensor : saved->by_sensor;
    field->cycle = fcast_given(job, "cycle") ? field->cycle : saved->cycle;
}

// Gives the job each saved setting that no option overrules.
static void apply_saved_settings(fcast_request *job, const fcast_field_options *saved) {
    fcast_field_options *field = &job->field;
    if (!fcast_given(job, "method"))
        field->method = saved->method;
    if (!fcast_given(job, "power") && field->method == saved->method)
        field->power = saved->power;
    if (field->method == FCAST_KRIGING)
        apply_saved_kriging(job, saved);
    if (!fcast_given(job, "radius") && !fcast_given(job, "neighbors")) {
        field->radius = saved->radius;
        field->neighbors = saved->neighbors;
    }
    if (!fcast_given(job, "min-samples"))
        field->min_samples = saved->min_samples;
    if (!fcast_given(job, "stretch"))
        memcpy(field->stretch, saved->stretch, sizeof field->stretch);
    if (!fcast_given(job, "fill")) {
        field->fill = saved->fill;
        field->fill_value = saved->fill_value;
    }
    if (!fcast_given(job, "transform"))
        field->transform = saved->transform;
    field->balance |= saved->balance && field->may_balance != FCAST_OFF;
    field->detrend |= saved->detrend && field->may_detrend != FCAST_OFF;
    field->by_level = field->by_level != FCAST_AUTO ? field->by_level : saved->by_level;
    if (field->by_beam == FCAST_AUTO && !(saved->by_beam == FCAST_ON && fcast_beam_rival(field)))
        field->by_beam = saved->by_beam;
    field->average_repeats =
        field->average_repeats != FCAST_AUTO ? field->average_repeats : saved->average_repeats;
}

static fcast_status build_scene(cli_stage *stage, fcast_error *error) {
    const fcast_request *job = stage->job;
    const fcast_samples *samples = stage->source.first.samples;
    fcast_recipe recipe = {.options = job->field};
    fcast_recipe_serve(&recipe, &stage->view);
    if (job->tune && samples && samples->variable_count > 0)
        FCAST_TRY(cli_resolve_settings(job, samples, 0, &recipe.options, error));
    cli_stop_at_once(true);
    const fcast_status status = fcast_scene_build(&stage->source.source, &recipe, &(fcast_scene){0},
                                                  &job->field.monitor, &stage->scene, error);
    cli_stop_at_once(false);
    return status == FCAST_OK ? cli_check_scene(stage, error) : status;
}

static fcast_status open_source(cli_stage *stage, fcast_error *error) {
    const fcast_view *view = &stage->view;
    const fcast_saved_view *saved = &stage->saved;
    const cli_source_wishes wishes = {
        saved->variable,
        saved->has_settings || view->points == FCAST_POINTS_DOTS || view->points == FCAST_POINTS_SPLATS ||
            isfinite(view->select) ||
            (fcast_given(stage->job, "point-color") && view->point_color != FCAST_COLOR_AUTO) ||
            (fcast_given(stage->job, "fade") && !isinf(view->fade)) || view->mode == FCAST_MODE_NONE,
        stage->is_film || strcmp(view->show_time, "auto") != 0 || fcast_uses_time(&saved->settings)};
    if (saved->has_settings && !stage->job->tune) // the steps depend on it
        apply_saved_time(stage->job, &saved->settings);
    return cli_source_open(stage->job, &wishes, &stage->source, error);
}

fcast_status cli_stage_open(fcast_request *job, const cli_view_options *options, cli_stage *stage,
                            fcast_error *error) {
    *stage = (cli_stage){.job = job, .is_film = options->is_film};
    fcast_saved_view *saved = &stage->saved;
    saved->view = fcast_view_defaults();
    if (options->save) {
        // A view may be saved over the one that it was read from.
        FCAST_TRY(fcast_output_check(options->save, false, job->files.items, job->files.count, error));
        if (job->output && strcmp(job->output, options->save) == 0)
            return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                              "-o and --save-view both name %s; give them different names", options->save);
    }
    if (options->load)
        FCAST_TRY(fcast_view_read(options->load, saved, error));
    stage->view = saved->view;
    apply_flags(job, &options->flags, &stage->view);
    FCAST_TRY(open_source(stage, error));

    const fcast_data *data = &stage->source.first;
    const char *name = !data->samples                  ? data->volume.label.name
                       : data->samples->variable_count ? data->samples->variables[0].label.name
                                                       : "";
    if (*saved->variable && strcmp(saved->variable, name) != 0) {
        fcast_note(&job->field.monitor,
                   "the view was saved for %s, so its colours and its reconstruction are not used",
                   saved->variable);
        fcast_view_reset_values(&saved->view);
    } else if (saved->has_settings && !job->tune) {
        apply_saved_settings(job, &saved->settings);
    }
    if (!job->mask && *saved->mask)
        job->mask = saved->mask;
    if (!job->walls && *saved->walls)
        job->walls = saved->walls;
    stage->view = saved->view;
    apply_flags(job, &options->flags, &stage->view);
    FCAST_TRY(cli_check_view(stage, error));
    return build_scene(stage, error);
}

void cli_stage_free(cli_stage *stage) {
    fcast_scene_free(&stage->scene);
    cli_source_free(&stage->source);
}

// ---- Results ----

fcast_status cli_add_picture(fcast_output *output, const char *path, const fcast_picture *picture,
                             fcast_error *error) {
    // Not a stream of the output's, which stays open to the end: a turntable may have thousands.
    const char *temporary = NULL;
    FCAST_TRY(fcast_output_name(output, path, 0, &temporary, error));
    FILE *stream = fopen(temporary, "wb");
    if (!stream)
        return fcast_output_error(path, errno, error);
    const fcast_status status = fcast_picture_write(picture, stream, error);
    const int code = ferror(stream) ? errno : 0;
    if (fclose(stream) != 0 || code != 0)
        return fcast_output_error(path, code ? code : errno, error);
    return status;
}

static const char *variable_of(const fcast_scene *scene) {
    const fcast_samples *samples = scene->subject->data.samples;
    return samples && samples->variable_count == 0 ? NULL : fcast_scene_label(scene)->name;
}

fcast_status cli_add_view(fcast_output *output, const char *path, const fcast_scene *scene,
                          const fcast_view *shown, fcast_error *error) {
    const fcast_field_options *settings = fcast_scene_settings(scene);
    fcast_saved_view saved = {.view = *shown,
                              .has_settings = settings != NULL,
                              .settings = settings ? *settings : fcast_field_defaults()};
    snprintf(saved.variable, sizeof saved.variable, "%s", variable_of(scene) ? variable_of(scene) : "");
    if (!fcast_is_utf8(saved.variable)) // JSON cannot hold the name, so it is left to --var
        saved.variable[0] = '\0';
    const fcast_domain *domain = saved.settings.domain;
    snprintf(saved.mask, sizeof saved.mask, "%s", domain && domain->mask_name ? domain->mask_name : "");
    snprintf(saved.walls, sizeof saved.walls, "%s", domain && domain->walls_name ? domain->walls_name : "");
    FILE *stream = NULL;
    FCAST_TRY(fcast_output_open(output, path, 0, &stream, error));
    return fcast_view_write(&saved, stream, error);
}

static void report_selection(cJSON *report, const fcast_scene *scene, const fcast_view *shown) {
    const fcast_selection selection = fcast_select(scene, shown, NULL);
    if (!selection.found)
        return;
    const fcast_samples *samples = scene->subject->data.samples;
    double position[3], neighbors[FCAST_MAX_POINT_NEIGHBORS];
    for (int axis = 0; axis < 3; axis++)
        position[axis] = samples->axes[axis].data[selection.sample];
    for (int i = 0; i < selection.count; i++)
        neighbors[i] = (double)fcast_samples_source_index(samples, selection.neighbors[i]);
    cJSON *object = cJSON_AddObjectToObject(report, "selection");
    cJSON_AddNumberToObject(object, "row", shown->select);
    cli_json_numbers(object, "position", position, 3);
    cJSON_AddNumberToObject(object, "value",
                            samples->variable_count ? samples->variables[0].data[selection.sample] : NAN);
    cli_json_numbers(object, "neighbors", neighbors, (size_t)selection.count);
    cJSON_AddNumberToObject(object, "radius", selection.reach);
    if (*selection.station[0].text)
        cli_json_text(object, "station", selection.station[1].text);
    if (*selection.date.text)
        cli_json_text(object, "date", selection.date.text);
}

void cli_report_view(const fcast_request *job, const fcast_scene *scene, const fcast_view *shown) {
    cli_json_text(job->report, "variable", variable_of(scene));
    cJSON_AddNumberToObject(job->report, "count", (double)scene->subject->count);
    if (fcast_scene_settings(scene))
        cli_json_settings(job->report, fcast_scene_settings(scene));
    cli_json_text(job->report, "mode", fcast_view_get(shown, fcast_setting_named("mode")).text);
    if (!isnan(scene->time))
        cli_json_text(job->report, "time",
                      fcast_clock_text(scene->subject->data.clock, scene->time, false).text);
    report_selection(job->report, scene, shown);
}
