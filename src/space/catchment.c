#include "src/space/catchment.h"

#include "src/space/metric.h"

#include <math.h>

// The kernels' rounding lets in samples within 1e-4 of the reach.
#define SLACK 1.001

// How far along each axis a sample can be from the lattice. No term of a distance is more than the whole.
static void find_margins(const fcast_samples *samples, const fcast_field_options *settings,
                         const fcast_target *lattice, double margins[3]) {
    fcast_axis_lengths(samples, margins);
    for (int axis = 0; axis < 3; axis++)
        margins[axis] = SLACK * settings->radius / (margins[axis] * settings->stretch[axis]);
    if (settings->by_level == FCAST_ON) // a profile counts as a whole
        margins[2] = INFINITY;
    if (!samples->geographic)
        return;
    margins[1] = fcast_arc_of_chord(margins[1]);
    const double poleward = fmax(-lattice->at[1][0], lattice->at[1][lattice->size[1] - 1]) + margins[1];
    margins[0] = poleward < 90 ? fcast_arc_of_chord(margins[0] / fcast_parallel_share(poleward)) : INFINITY;
}

static void add_time(const fcast_samples *samples, const fcast_field_options *settings,
                     fcast_catchment *made) {
    const fcast_duration width =
        settings->window > 0 ? (fcast_duration){settings->window, settings->window_in_months}
                             : (fcast_duration){2 * SLACK * settings->radius / settings->time_scale, false};
    made->window = (fcast_window){samples->clock, width, settings->cycle};
    if (settings->cycle)
        return;
    made->min[FCAST_TIME] = made->steps[0] - 0.5 * width.amount;
    made->max[FCAST_TIME] = made->steps[made->step_count - 1] + 0.5 * width.amount;
    for (size_t i = 0; settings->window > 0 && i < made->step_count; i++) { // months differ in length
        const fcast_interval around = fcast_window_around(&made->window, made->steps[i]);
        made->min[FCAST_TIME] = fmin(made->min[FCAST_TIME], around.from);
        made->max[FCAST_TIME] = fmax(made->max[FCAST_TIME], around.to);
    }
}

fcast_catchment fcast_catchment_of(const fcast_samples *samples, const fcast_field_options *settings,
                                   const fcast_target *lattice, const double *steps, size_t step_count) {
    fcast_catchment made = {.steps = steps, .step_count = step_count, .by_window = settings->window > 0};
    for (int axis = 0; axis < FCAST_AXES; axis++)
        made.min[axis] = -INFINITY, made.max[axis] = INFINITY;
    if (step_count > 0)
        add_time(samples, settings, &made);
    if (made.by_window)
        return made;
    double margins[3];
    find_margins(samples, settings, lattice, margins);
    for (int axis = 0; axis < 3; axis++) {
        made.min[axis] = lattice->at[axis][0] - margins[axis];
        made.max[axis] = lattice->at[axis][lattice->size[axis] - 1] + margins[axis];
    }
    made.wraps = samples->geographic && isfinite(margins[0]);
    return made;
}

static bool overlaps(const fcast_catchment *catchment, int axis, double min, double max) {
    const double middle = 0.5 * min + 0.5 * max;
    const double turns =
        axis == 0 && catchment->wraps
            ? fcast_longitude_near(middle, 0.5 * (catchment->min[0] + catchment->max[0])) - middle
            : 0;
    return (max + turns >= catchment->min[axis]) & (min + turns <= catchment->max[axis]);
}

bool fcast_catchment_meets(const fcast_catchment *catchment, const double min[FCAST_AXES],
                           const double max[FCAST_AXES]) {
    bool meets = true;
    for (int axis = 0; axis < FCAST_AXES; axis++)
        meets &= overlaps(catchment, axis, min[axis], max[axis]);
    return meets;
}

static bool is_in_season(const fcast_catchment *catchment, double time) {
    const fcast_window *window = &catchment->window;
    const double phase = fcast_phase_of(window->clock, window->cycle, time),
                 period = fcast_cycle_period(window->clock, window->cycle);
    for (const double *step = catchment->steps; step < catchment->steps + catchment->step_count; step++)
        if (catchment->by_window ? fcast_interval_holds(fcast_window_around(window, *step), phase)
                                 : fabs(remainder(phase - fcast_phase_of(window->clock, window->cycle, *step),
                                                  period)) <= 0.5 * window->width.amount)
            return true;
    return false;
}

// Each axis sifts what the one before has left, with no branch to mispredict.
size_t fcast_catchment_rows(const fcast_catchment *catchment, const fcast_samples *samples, uint32_t *rows) {
    size_t count = samples->count, kept = 0;
    const int last = fcast_axis_count(samples) - 1;
    for (int axis = last; axis >= 0; axis--, count = kept) {
        const double *at = samples->axes[axis].data;
        kept = 0;
        for (size_t i = 0; i < count; i++) {
            const uint32_t row = rows[kept] = axis == last ? (uint32_t)i : rows[i];
            kept += overlaps(catchment, axis, at[row], at[row]);
        }
    }
    if (!catchment->window.cycle)
        return count;
    kept = 0;
    for (size_t i = 0; i < count; i++)
        if (is_in_season(catchment, samples->axes[FCAST_TIME].data[rows[i]]))
            rows[kept++] = rows[i];
    return kept;
}
