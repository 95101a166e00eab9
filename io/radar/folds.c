#include "io/radar/folds.h"

#include "io/base/words.h"

#include <math.h>

static const char velocity_names[] = "VEL VR V VE VU VF VRAD VRADH VRADV VELH VELV velocity";
static const char velocity_phrases[] = "radial_velocity doppler_velocity radial_wind";

// A fold is a jump of nearly twice the Nyquist velocity. Shear and noise rarely give this many times it.
#define FOLD_JUMP 1.5

static bool is_radial_velocity(const fcast_label *label) {
    if (fcast_mentions(label->name, "width texture") ||
        fcast_mentions(label->standard_name, "width texture") || fcast_mentions(label->units, "dB"))
        return false;
    return fcast_mentions(label->standard_name, velocity_phrases) ||
           fcast_mentions(label->name, velocity_phrases) || fcast_is_one_of(label->name, velocity_names) ||
           fcast_has_word(label->name, "vel vrad velocity") ||
           (fcast_has_word(label->long_name, "velocity") &&
            fcast_has_word(label->long_name, "radial doppler") && !fcast_has_word(label->long_name, "width"));
}

typedef struct ray_rows {
    size_t first, end; // among the samples
    int64_t start;     // the source index of the ray's first gate
} ray_rows;

// The declared Nyquist velocity, or else the fastest that was seen. Infinite where the field is unfolded
// already.
static double limit_of(const double *values, ray_rows ray, double declared, double fastest) {
    if (!(declared > 0))
        return fastest;
    for (size_t row = ray.first; row < ray.end; row++)
        if (fabs(values[row]) > 1.1 * declared)
            return INFINITY;
    return declared;
}

// Between each gate and the one before it, and the one beside it in the ray before.
static size_t count_jumps(const fcast_samples *samples, const double *values, ray_rows ray, ray_rows before,
                          double jump) {
    size_t jumps = 0, beside = before.first;
    for (size_t row = ray.first; row < ray.end; row++) {
        const int64_t gate = fcast_samples_source_index(samples, row), twin = gate - ray.start + before.start;
        if (row > ray.first && fcast_samples_source_index(samples, row - 1) + 1 == gate)
            jumps += fabs(values[row] - values[row - 1]) > jump;
        while (beside < before.end && fcast_samples_source_index(samples, beside) < twin)
            beside++;
        if (beside < before.end && fcast_samples_source_index(samples, beside) == twin)
            jumps += fabs(values[row] - values[beside]) > jump;
    }
    return jumps;
}

static size_t count_folds(const fcast_samples *samples, const fcast_column *velocity, double *least) {
    const fcast_summary all = fcast_summarise(velocity->data, samples->count);
    const fcast_scan *scan = velocity->scan;
    size_t folds = 0, row = 0;
    ray_rows before = {0};
    for (const fcast_sweep *sweep = scan->sweeps; sweep < scan->sweeps + scan->count; sweep++)
        for (const fcast_ray *own = sweep->rays; own < sweep->rays + sweep->ray_count; own++) {
            ray_rows ray = {row, row, sweep->first + (int64_t)own->first};
            while (row < samples->count &&
                   fcast_samples_source_index(samples, row) < ray.start + (int64_t)own->count)
                ray.end = ++row;
            const double limit = limit_of(velocity->data, ray, own->nyquist, fmax(all.max, -all.min));
            const size_t jumps = count_jumps(samples, velocity->data, ray,
                                             own > sweep->rays ? before : (ray_rows){0}, FOLD_JUMP * limit);
            *least = jumps > 0 ? fmin(*least, limit) : *least;
            folds += jumps;
            before = ray;
        }
    return folds;
}

void fcast_warn_of_folds(const fcast_samples *samples, const fcast_monitor *monitor) {
    for (size_t i = 0; i < samples->variable_count; i++) {
        const fcast_column *variable = &samples->variables[i];
        double least = INFINITY;
        const size_t folds = variable->scan && is_radial_velocity(&variable->label)
                                 ? count_folds(samples, variable, &least)
                                 : 0;
        if (folds > 0)
            fcast_warn(
                monitor,
                "%s folds at the Nyquist velocity, %.3g, between %zu pairs of neighbouring gates, and a mean "
                "across a fold is no velocity; unfold (dealias) it first, or give --method nearest",
                variable->label.name, least, folds);
    }
}

static bool has_several_sites(const fcast_scan *scan) {
    for (size_t i = 1; i < scan->count; i++)
        if (scan->sweeps[i].file > 0 && !fcast_same_site(&scan->sweeps[0], &scan->sweeps[i]))
            return true;
    return false;
}

void fcast_warn_of_mixed_radials(const fcast_samples *samples, const fcast_monitor *monitor) {
    for (size_t i = 0; i < samples->variable_count; i++) {
        const fcast_column *variable = &samples->variables[i];
        if (variable->scan && is_radial_velocity(&variable->label) && has_several_sites(variable->scan))
            fcast_warn(
                monitor,
                "%s is along each radar's own beams, so a mean of two radars is no velocity; grid them apart",
                variable->label.name);
    }
}
