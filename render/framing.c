#include "render/framing.h"

#include "src/base/quantile.h"

#include <stdlib.h>

enum { LEAST_LOOSE = 100000, LEAST_TIGHT = 200 }; // samples
// Shares of the samples, at each end of each axis.
#define LOOSE_SHARE 5e-4
#define TIGHT_SHARE 0.015
#define MARGIN 0.1 // of the side that is left, in which a tight box still takes samples
#define SHRINK 0.6 // of a side: a tight box leaves out nothing that it gains less by

static fcast_box box_of_samples(const fcast_samples *samples, const fcast_grid_options *grid) {
    const fcast_label *labels[3] = {&samples->axes[0].label, &samples->axes[1].label,
                                    &samples->axes[2].label};
    if (grid->has_bounds)
        return fcast_box_around(grid->min, grid->max, labels, samples->geographic, samples->z_down);
    double min[3], max[3];
    fcast_samples_bounds(samples, min, max);
    return fcast_box_around(min, max, labels, samples->geographic, samples->z_down);
}

// As fractions of the box. `scratch` has a number for each sample.
static void bulk_of(const fcast_subject *subject, int axis, double share, double *scratch, double ends[2]) {
    const fcast_samples *samples = subject->data.samples;
    for (size_t i = 0; i < samples->count; i++)
        scratch[i] = fcast_box_fraction(&subject->box, axis, samples->axes[axis].data[i]);
    ends[0] = fcast_quantile(scratch, samples->count, share);
    ends[1] = fcast_quantile(scratch, samples->count, 1 - share);
}

// A few far echoes or fixes would leave a large survey in a corner of the picture, and of the grid.
static bool trim_loosely(const fcast_subject *subject, double *scratch, double ends[3][2]) {
    double kept = 1;
    for (int axis = 0; axis < 3; axis++) {
        bulk_of(subject, axis, LOOSE_SHARE, scratch, ends[axis]);
        kept *= ends[axis][1] - ends[axis][0];
    }
    return kept > 0 && kept < 0.5;
}

static void shrink_to_samples(const fcast_subject *subject, double ends[3][2]) {
    const fcast_samples *samples = subject->data.samples;
    double found[3][2] = {{1, 0}, {1, 0}, {1, 0}};
    for (size_t i = 0; i < samples->count; i++) {
        double at[3];
        bool inside = true;
        for (int axis = 0; axis < 3; axis++) {
            at[axis] = fcast_box_fraction(&subject->box, axis, samples->axes[axis].data[i]);
            inside &= at[axis] >= ends[axis][0] && at[axis] <= ends[axis][1];
        }
        for (int axis = 0; inside && axis < 3; axis++) {
            found[axis][0] = fmin(found[axis][0], at[axis]);
            found[axis][1] = fmax(found[axis][1], at[axis]);
        }
    }
    memcpy(ends, found, sizeof found);
}

// One deep cast among a thousand shallow ones does the same.
static bool trim_tightly(const fcast_subject *subject, double *scratch, double ends[3][2]) {
    bool trims = false;
    for (int axis = 0; axis < 3; axis++) {
        double bulk[2];
        bulk_of(subject, axis, TIGHT_SHARE, scratch, bulk);
        const double margin = MARGIN * (bulk[1] - bulk[0]);
        const bool gains = margin > 0 && fmin(bulk[1] + margin, 1) - fmax(bulk[0] - margin, 0) < SHRINK;
        ends[axis][0] = gains ? bulk[0] - margin : -1;
        ends[axis][1] = gains ? bulk[1] + margin : 2;
        trims |= gains;
    }
    if (trims)
        shrink_to_samples(subject, ends);
    return trims;
}

static void take_bounds(double ends[3][2], const fcast_monitor *monitor, fcast_subject *subject) {
    fcast_grid_options grid = {.has_bounds = true};
    double kept = 1;
    for (int axis = 0; axis < 3; axis++) {
        grid.min[axis] = fcast_box_coordinate(&subject->box, axis, ends[axis][0]);
        grid.max[axis] = fcast_box_coordinate(&subject->box, axis, ends[axis][1]);
        kept *= ends[axis][1] > ends[axis][0] ? ends[axis][1] - ends[axis][0] : 1;
    }
    subject->grid = grid;
    subject->box = box_of_samples(subject->data.samples, &grid);
    fcast_note(monitor,
               "the box leaves out a few stray samples, which would make it %s times as large; --bounds sets "
               "another",
               fcast_amount_words(1 / kept, 2, NULL).text);
}

fcast_status fcast_frame_samples(const fcast_grid_options *request, fcast_box_fit fit,
                                 const fcast_monitor *monitor, fcast_subject *subject, fcast_error *error) {
    const fcast_samples *samples = subject->data.samples;
    subject->box = box_of_samples(samples, request);
    subject->grid = *request;
    // A radar's far storms are few gates, and no strays.
    const bool is_tight =
        fit == FCAST_BOX_TIGHT && samples->variable_count > 0 && !samples->variables[0].scan;
    if (request->has_bounds || request->size[0] != 0 || request->spacing[0] != 0 ||
        subject->data.is_surface || samples->count < (is_tight ? LEAST_TIGHT : LEAST_LOOSE))
        return FCAST_OK;
    double *scratch = malloc(samples->count * sizeof *scratch), ends[3][2];
    if (!scratch)
        return fcast_out_of_memory(error, "the samples");
    if ((is_tight && trim_tightly(subject, scratch, ends)) ||
        (samples->count >= LEAST_LOOSE && trim_loosely(subject, scratch, ends)))
        take_bounds(ends, monitor, subject);
    free(scratch);
    return FCAST_OK;
}
