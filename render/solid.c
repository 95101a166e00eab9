#include "render/solid.h"

#include "render/moment.h"
#include "src/base/clock.h"
#include "src/choose/grid.h"
#include "src/choose/plan.h"
#include "src/choose/settings.h"

#include <stdio.h>
#include <stdlib.h>

// Puts a quality layer in the place of the values, where the volume has it.
static void show_layer(const fcast_subject *subject, fcast_layer_kind layer, fcast_solid *solid) {
    fcast_volume *shown = &solid->shown;
    if (layer == FCAST_LAYER_VALUE || !*fcast_volume_layer(shown, layer))
        return;
    fcast_column variable = {.label = shown->label};
    const fcast_samples frame = {
        .axes = {{.label = shown->axes[0]}, {.label = shown->axes[1]}, {.label = shown->axes[2]}},
        .variables = &variable,
        .geographic = subject->box.geographic};
    const fcast_layer_label label = fcast_layer_label_of(layer, &frame, 0);
    snprintf(solid->names[0].text, sizeof solid->names[0].text, "%.200s%s", shown->label.name, label.suffix);
    snprintf(solid->names[1].text, sizeof solid->names[1].text, "%.100s: %s", shown->label.name,
             label.meaning);
    shown->label = (fcast_label){solid->names[0].text, (char *)label.units, NULL, solid->names[1].text};
    shown->values = *fcast_volume_layer(shown, layer);
    solid->layer = layer;
}

// A count or a distance is known at dry nodes too, but means nothing there.
static void blank_layer(const float *values, size_t nodes, float *layer) {
    for (size_t i = 0; layer && i < nodes; i++)
        if (fcast_is_dry(values[i]))
            fcast_set_dry(&layer[i]);
}

static fcast_status measure(const fcast_subject *subject, const fcast_recipe *recipe,
                            const fcast_monitor *monitor, fcast_solid *solid, fcast_error *error) {
    FCAST_TRY(fcast_solid_measure_trust(subject, recipe, solid, error));
    FCAST_TRY(fcast_solid_measure_shape(&subject->box, solid, error));
    show_layer(subject, (fcast_layer_kind)recipe->layer, solid);
    fcast_distribution_of(solid->shown.values, fcast_grid_nodes(&solid->shown.grid), &solid->spread);
    if (solid->filled == 0 && isnan(solid->time))
        fcast_warn(monitor, "no node of the grid holds a value%s",
                   subject->data.samples ? "; try a larger radius" : "");
    else if (solid->filled == 0)
        fcast_warn(monitor, "no node of the grid holds a value at %s; try another time",
                   fcast_clock_text(subject->data.clock, solid->time, true).text);
    return FCAST_OK;
}

fcast_status fcast_solid_read(const fcast_source *source, const fcast_subject *subject,
                              const fcast_recipe *recipe, const fcast_monitor *monitor, fcast_solid *solid,
                              fcast_error *error) {
    const size_t step = isnan(solid->time) ? 0 : fcast_nearest_step(&subject->data.steps, solid->time);
    if (step > 0)
        FCAST_TRY(source->load_step(source->user, recipe->variable, step, monitor, &solid->own, error));
    solid->shown = step > 0 ? solid->own : subject->data.volume;
    return measure(subject, recipe, monitor, solid, error);
}

static bool needs_nearest(const fcast_subject *subject, const fcast_recipe *recipe,
                          const fcast_field_options *settings) {
    return recipe->with_nearest || (recipe->with_trust && settings->by_beam != FCAST_ON &&
                                    !fcast_is_remote_by_profiles(subject, settings));
}

static fcast_status fit_model(const fcast_subject *subject, const fcast_recipe *recipe,
                              const fcast_monitor *monitor, fcast_model *model, fcast_error *error) {
    const fcast_samples *samples = subject->data.samples;
    FCAST_TRY(fcast_grid_plan(samples, &subject->grid, monitor, &model->grid, error));
    fcast_wishes wishes = {.options = recipe->options};
    wishes.options.monitor = *monitor;
    wishes.options.domain = subject->data.domain;
    FCAST_TRY(fcast_choose_settings(samples, 0, &wishes, &model->settings, NULL, error));
    const fcast_field_use use =
        needs_nearest(subject, recipe, &model->settings) ? FCAST_FOR_EVERYTHING : FCAST_FOR_VALUES;
    return fcast_field_make(samples, 0, &model->settings, use | FCAST_BORROWING, &model->field, error);
}

fcast_status fcast_solid_reconstruct(const fcast_subject *subject, const fcast_recipe *recipe,
                                     const fcast_monitor *monitor, fcast_model *model, fcast_solid *solid,
                                     fcast_error *error) {
    const double start = fcast_now();
    if (!model->field)
        FCAST_TRY(fit_model(subject, recipe, monitor, model, error));
    solid->settings = model->settings;
    solid->settings.monitor = (fcast_monitor){0};
    fcast_grid grid = solid->grid = model->grid;
    for (int axis = 0; recipe->coarse && axis < 3; axis++)
        grid.size[axis] = grid.size[axis] / 2 + 1;
    model->field->plan.settings.monitor = *monitor;
    model->field->has_time = !isnan(solid->time);
    model->field->time = solid->time;
    const bool wants[FCAST_LAYER_KINDS] = {true, recipe->layer == FCAST_LAYER_COUNT,
                                           needs_nearest(subject, recipe, &solid->settings),
                                           solid->settings.method == FCAST_KRIGING};
    FCAST_TRY(fcast_volume_reconstruct(subject->data.samples, 0, model->field, &grid, wants, monitor,
                                       &solid->own, error));
    blank_layer(solid->own.values, fcast_grid_nodes(&grid), solid->own.counts);
    blank_layer(solid->own.values, fcast_grid_nodes(&grid), solid->own.nearest);
    solid->shown = solid->own;
    FCAST_TRY(measure(subject, recipe, monitor, solid, error));
    solid->seconds = fcast_now() - start;
    return FCAST_OK;
}

void fcast_solid_free(fcast_solid *solid) {
    fcast_volume_free(&solid->own);
    free(solid->own_remoteness);
    free(solid);
}

size_t fcast_solid_bytes(const fcast_solid *solid) {
    const fcast_volume *own = &solid->own;
    const int layers = 1 + !!own->counts + !!own->nearest + !!own->errors + !!solid->own_remoteness;
    return sizeof *solid + (size_t)layers * fcast_grid_nodes(&solid->shown.grid) * sizeof(float);
}
