#include "src/choose/validate.h"

#include "src/choose/folds.h"
#include "src/choose/radar.h"
#include "src/choose/spacing.h"
#include "src/model/evaluate.h"
#include "src/space/grid.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_TESTED = 20000, MOST_MOMENTS = 4000, JUDGED_NODES = 4096, JUDGED_STEPS = 32 };

// The mean of the samples outside a fold, or their mean direction.
static double seen_mean(const fcast_folds *folds, int fold, const fcast_mapping *mapping) {
    const fcast_mapping plain = {.transform = FCAST_TRANSFORM_NONE};
    const fcast_mapping *averaged = mapping->transform == FCAST_TRANSFORM_DIRECTION ? mapping : &plain;
    double means[FCAST_MAX_COMPONENTS] = {0}, count = 0;
    for (size_t row = 0; row < folds->samples->count; row++) {
        if (fcast_fold_of(folds, row) == fold)
            continue;
        count++;
        for (int i = 0; i < fcast_mapping_components(averaged); i++)
            means[i] += fcast_map_forward(averaged, folds->samples->variables[0].data[row], i);
    }
    return fcast_map_back(averaged, (const double[]){means[0] / count, means[1] / count});
}

static void summarise(const fcast_folds *folds, const fcast_mapping *mapping, fcast_validation *validation) {
    double answered = 0, sum = 0, absolute = 0, square = 0, baseline = 0;
    for (int fold = 0; fold < folds->count; fold++) {
        const double mean = seen_mean(folds, fold, mapping);
        for (size_t i = folds->first[fold]; i < folds->first[fold + 1]; i++) {
            const double truth = folds->samples->variables[0].data[folds->rows[i]];
            const double miss = fcast_map_difference(mapping, folds->predictions[i], truth);
            if (isnan(miss))
                continue;
            answered++;
            sum += miss;
            absolute += fabs(miss);
            square += miss * miss;
            baseline += pow(fcast_map_difference(mapping, mean, truth), 2);
        }
    }
    validation->coverage = answered / (double)folds->tested;
    if (answered == 0)
        return;
    validation->rms = sqrt(square / answered);
    validation->mean_absolute = absolute / answered;
    validation->bias = sum / answered;
    validation->baseline_rms = sqrt(baseline / answered);
}

static double share_within_interval(const fcast_folds *folds, const fcast_mapping *mapping) {
    double answered = 0, within = 0;
    for (size_t i = 0; i < folds->tested; i++) {
        const float truth = (float)folds->samples->variables[0].data[folds->rows[i]];
        const double miss = fcast_map_difference(mapping, folds->predictions[i], truth);
        answered += !isnan(miss);
        within += fabs(miss) <= 1.96 * folds->errors[i];
    }
    return answered > 0 ? within / answered : NAN;
}

static fcast_status measure(const fcast_folds *folds, const fcast_field_options *settings,
                            fcast_validation *validation, fcast_error *error) {
    // A constant that marks the gaps is no prediction.
    fcast_field_options trial = *settings;
    trial.fill = settings->fill == FCAST_FILL_VALUE ? FCAST_FILL_NONE : settings->fill;
    fcast_mapping mapping = {0};
    for (int fold = 0; fold < folds->count; fold++) {
        FCAST_TRY(fcast_progress(&settings->monitor, "validating", (double)fold / folds->count, error));
        fcast_field *field = NULL;
        FCAST_TRY(fcast_folds_field(folds, fold, &trial, &field, error));
        const fcast_status status = fcast_folds_predict(folds, fold, field, error);
        mapping = field->plan.mapping;
        fcast_field_free(field);
        FCAST_TRY(status);
    }
    mapping.transform = settings->transform; // the nearest direction misses the short way round too
    summarise(folds, &mapping, validation);
    if (settings->method == FCAST_KRIGING)
        validation->within_interval = share_within_interval(folds, &mapping);
    return fcast_progress(&settings->monitor, "validating", 1, error);
}

static const char *name_of_groups(const fcast_layout *layout, size_t rows) {
    if (layout->kind != FCAST_SCATTERED)
        return layout->kind == FCAST_PROFILES ? "profiles" : "track segments";
    return 2 * layout->group_count <= rows ? "stations" : "samples";
}

// A sample is compared with the step that it falls in, where windows lie side by side as a grid's do.
static void move_to_steps(const fcast_folds *folds, const fcast_field_options *settings) {
    const fcast_samples *samples = folds->samples;
    const fcast_window window = {samples->clock, fcast_window_width(settings), settings->cycle};
    const double origin = fcast_summarise(samples->axes[FCAST_TIME].data, samples->count).min;
    for (double *time = folds->at[FCAST_TIME]; time < folds->at[FCAST_TIME] + folds->tested; time++)
        *time = window.cycle ? fcast_cycle_step_near(window, *time)
                             : fcast_tile_middle(&window, origin, fcast_tile_of(&window, origin, *time));
}

static fcast_status select_inside(const fcast_samples *samples, size_t variable, const fcast_domain *domain,
                                  fcast_samples **selected, fcast_error *error) {
    fcast_admitted inside;
    FCAST_TRY(fcast_domain_admit(domain, samples, variable, &inside, error));
    const fcast_status status =
        fcast_samples_select(inside.samples, inside.variable, NULL, 0, selected, error);
    free(inside.column.data);
    return status;
}

fcast_status fcast_validate(const fcast_samples *samples, size_t variable,
                            const fcast_field_options *settings, fcast_validation *validation,
                            fcast_error *error) {
    fcast_samples *present = NULL;
    FCAST_TRY(select_inside(samples, variable, settings->domain, &present, error));
    fcast_layout layout;
    fcast_folds folds = {0};
    const fcast_samples places = fcast_timeless(present);
    const bool by_ray = settings->by_beam == FCAST_ON && present->variables[0].scan;
    fcast_status status = by_ray ? fcast_layout_of_rays(present, &layout, error)
                                 : fcast_layout_of_rows(&places, settings->threads, &layout, error);
    if (status == FCAST_OK)
        status = fcast_folds_deal(
            present, &layout, settings->by_sensor == FCAST_ON ? MOST_MOMENTS : MOST_TESTED, &folds, error);
    if (status == FCAST_OK && settings->window > 0 && folds.tested > 0)
        move_to_steps(&folds, settings);
    *validation = (fcast_validation){.struct_size = sizeof *validation,
                                     .rms = NAN,
                                     .mean_absolute = NAN,
                                     .bias = NAN,
                                     .baseline_rms = NAN,
                                     .filled = NAN,
                                     .within_interval = NAN,
                                     .tested = folds.tested,
                                     .groups = layout.group_count,
                                     .folds = folds.count,
                                     .held_out = by_ray ? "rays" : name_of_groups(&layout, present->count)};
    if (status == FCAST_OK && folds.tested > 0)
        status = measure(&folds, settings, validation, error);
    fcast_folds_free(&folds);
    free(layout.group);
    fcast_samples_free(present);
    return status;
}

fcast_status fcast_share_filled(fcast_field *field, const fcast_grid *grid, const fcast_steps *steps,
                                double *filled, fcast_error *error) {
    struct {
        double at[FCAST_AXES][JUDGED_NODES];
        float values[JUDGED_NODES];
    } *nodes = malloc(sizeof *nodes);
    if (!nodes)
        return fcast_out_of_memory(error, "the grid's nodes");
    for (int axis = 0; axis < 3; axis++)
        for (size_t i = 0; i < JUDGED_NODES; i++)
            nodes->at[axis][i] =
                fcast_grid_node(grid, axis, (size_t)(fcast_even_share(i, axis) * (double)grid->size[axis]));
    fcast_target points = fcast_target_points(JUDGED_NODES, nodes->at[0], nodes->at[1], nodes->at[2]);
    for (size_t i = 0; steps->count > 0 && i < JUDGED_NODES; i++)
        nodes->at[FCAST_TIME][i] =
            steps->times[i * JUDGED_STEPS / JUDGED_NODES * steps->count / JUDGED_STEPS];
    points.at[FCAST_TIME] = steps->count > 0 ? nodes->at[FCAST_TIME] : NULL;
    fcast_sink values = fcast_sink_of_arrays(nodes->values, NULL, NULL, NULL);
    fcast_tally tally = {0};
    const fcast_status status =
        fcast_field_evaluate(field, &points, &values, &(fcast_walk){.tally = &tally}, error);
    *filled = tally.inside > 0 ? tally.filled / tally.inside : 0;
    free(nodes);
    return status;
}

fcast_status fcast_validation_describe(const fcast_validation *validation, fcast_attributes *attributes,
                                       fcast_error *error) {
    if (validation->tested == 0 || isnan(validation->rms))
        return FCAST_OK;
    const struct {
        const char *name;
        double number;
    } figures[] = {{"fieldcast_rms_error", validation->rms},
                   {"fieldcast_mean_absolute_error", validation->mean_absolute},
                   {"fieldcast_bias", validation->bias},
                   {"fieldcast_coverage", validation->coverage},
                   {"fieldcast_baseline_rms_error", validation->baseline_rms},
                   {"fieldcast_within_95_percent_interval", validation->within_interval}};
    for (size_t i = 0; i < sizeof figures / sizeof *figures; i++)
        if (!isnan(figures[i].number))
            FCAST_TRY(
                fcast_attributes_set_numbers(attributes, figures[i].name, &figures[i].number, 1, error));
    return fcast_attributes_set_text(attributes, "fieldcast_held_out", validation->held_out, error);
}
