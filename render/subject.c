#include "render/subject.h"

#include "render/budget.h"
#include "src/base/quantile.h"

#include <math.h>
#include <stdlib.h>

enum { LATTICE = 128, BUDGETED_COUNT = 200000, TRIMMED_COUNT = 100000 };
#define STRAY_SHARE 5e-4 // at each end of each axis

void fcast_data_free(fcast_data *data) {
    fcast_samples_free(data->samples);
    fcast_domain_free(data->domain);
    free(data->rgb);
    fcast_volume_free(&data->volume);
    *data = (fcast_data){0};
}

void fcast_subject_free(fcast_subject *subject) {
    if (!subject)
        return;
    fcast_data_free(&subject->data);
    fcast_budget_free(subject->budget);
    free(subject->positions);
    free(subject->values);
    free(subject);
}

static fcast_box box_of_volume(const fcast_volume *volume) {
    const fcast_label *labels[3] = {&volume->axes[0], &volume->axes[1], &volume->axes[2]};
    double max[3];
    for (int axis = 0; axis < 3; axis++)
        max[axis] = fcast_grid_node(&volume->grid, axis, volume->grid.size[axis] - 1);
    return fcast_box_around(volume->grid.min, max, labels, volume->geographic, volume->z_down);
}

static fcast_box box_of_samples(const fcast_samples *samples, const fcast_grid_options *grid) {
    const fcast_label *labels[3] = {&samples->axes[0].label, &samples->axes[1].label,
                                    &samples->axes[2].label};
    if (grid->has_bounds)
        return fcast_box_around(grid->min, grid->max, labels, samples->geographic, samples->z_down);
    double min[3], max[3];
    fcast_samples_bounds(samples, min, max);
    return fcast_box_around(min, max, labels, samples->geographic, samples->z_down);
}

// A few far echoes or fixes would leave a large survey in a corner of the picture, and of the grid. Where
// that wastes more than half of the box, this gives bounds without them.
static fcast_status leave_out_strays(fcast_subject *subject, const fcast_monitor *monitor,
                                     fcast_error *error) {
    const fcast_samples *samples = subject->data.samples;
    fcast_grid_options grid = {.has_bounds = true};
    double *fractions = malloc(samples->count * sizeof *fractions), kept = 1;
    if (!fractions)
        return fcast_out_of_memory(error, "the samples");
    for (int axis = 0; axis < 3; axis++) {
        for (size_t i = 0; i < samples->count; i++)
            fractions[i] = fcast_box_fraction(&subject->box, axis, samples->axes[axis].data[i]);
        const double low = fcast_quantile(fractions, samples->count, STRAY_SHARE),
                     high = fcast_quantile(fractions, samples->count, 1 - STRAY_SHARE);
        grid.min[axis] = fcast_box_coordinate(&subject->box, axis, low);
        grid.max[axis] = fcast_box_coordinate(&subject->box, axis, high);
        kept *= high - low;
    }
    free(fractions);
    if (kept > 0 && kept < 0.5) {
        subject->grid = grid;
        subject->box = box_of_samples(samples, &grid);
        fcast_note(monitor,
                   "the box leaves out a few stray samples, which would make it %.2g times as large; "
                   "--bounds sets another",
                   1 / kept);
    }
    return FCAST_OK;
}

// The cells of a lattice over the box that hold a sample.
static fcast_status count_distinct(fcast_subject *subject, fcast_error *error) {
    bool *taken = calloc((size_t)LATTICE * LATTICE * LATTICE, sizeof *taken);
    if (!taken)
        return fcast_out_of_memory(error, "the samples");
    for (size_t i = 0; i < subject->count; i++) {
        size_t cell = 0;
        for (size_t axis = 0; axis < 3; axis++) {
            const float at = subject->positions[3 * i + axis] * LATTICE;
            cell = cell * LATTICE + (at > 0 ? (at < LATTICE ? (size_t)at : LATTICE - 1) : 0);
        }
        subject->distinct += !taken[cell];
        taken[cell] = true;
    }
    free(taken);
    return FCAST_OK;
}

static fcast_status place_samples(fcast_subject *subject, int threads, fcast_error *error) {
    const fcast_samples *samples = subject->data.samples;
    const double *values = samples->variable_count ? samples->variables[0].data : samples->axes[2].data;
    subject->count = samples->count;
    subject->positions = calloc(samples->count, 3 * sizeof(float));
    subject->values = calloc(samples->count, sizeof(float));
    if (!subject->positions || !subject->values)
        return fcast_out_of_memory(error, "the samples");
    for (size_t i = 0; i < samples->count; i++) {
        for (int axis = 0; axis < 3; axis++)
            subject->positions[3 * i + (size_t)axis] =
                (float)fcast_box_fraction(&subject->box, axis, samples->axes[axis].data[i]);
        subject->values[i] = (float)values[i];
        subject->outside +=
            fcast_is_within(&subject->positions[3 * i], (double[]){0, 0, 0}, (double[]){1, 1, 1}) ? 0 : 1;
    }
    fcast_distribution_of(subject->values, subject->count, &subject->spread);
    FCAST_TRY(count_distinct(subject, error));
    if (subject->count <= BUDGETED_COUNT)
        return FCAST_OK;
    float sides[3];
    fcast_box_sides(&subject->box, subject->data.is_surface ? 1 : fcast_box_exaggeration(&subject->box),
                    sides);
    return fcast_budget_create(subject->positions, subject->count, sides, threads, &subject->budget, error);
}

fcast_status fcast_subject_load(const fcast_source *source, const fcast_recipe *recipe,
                                const fcast_monitor *monitor, fcast_subject *subject, fcast_error *error) {
    FCAST_TRY(source->load(source->user, recipe->variable, monitor, &subject->data, error));
    if (!subject->data.samples) {
        subject->box = box_of_volume(&subject->data.volume);
        return FCAST_OK;
    }
    subject->box = box_of_samples(subject->data.samples, &source->grid);
    subject->grid = source->grid;
    const bool is_free =
        !source->grid.has_bounds && source->grid.size[0] == 0 && source->grid.spacing[0] == 0;
    if (is_free && !subject->data.is_surface && subject->data.samples->count >= TRIMMED_COUNT)
        FCAST_TRY(leave_out_strays(subject, monitor, error));
    return place_samples(subject, recipe->options.threads, error);
}
