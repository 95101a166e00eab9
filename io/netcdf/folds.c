// A radial velocity folds at the Nyquist velocity: +10 and -10 m/s may be the same wind, and their mean is
// none.
#include "io/netcdf/radar.h"

#include "io/base/words.h"

#include <math.h>
#include <stdlib.h>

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
    size_t first, end; // among the gates that are loaded
    size_t start;      // the ray's first gate in the volume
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
static size_t count_jumps(fcast_nc_gates gates, const double *values, ray_rows ray, ray_rows before,
                          double jump) {
    size_t jumps = 0, beside = before.first;
    for (size_t row = ray.first; row < ray.end; row++) {
        const size_t gate = fcast_nc_gate(gates, row);
        if (row > ray.first && fcast_nc_gate(gates, row - 1) + 1 == gate)
            jumps += fabs(values[row] - values[row - 1]) > jump;
        while (beside < before.end && fcast_nc_gate(gates, beside) + ray.start < gate + before.start)
            beside++;
        if (beside < before.end && fcast_nc_gate(gates, beside) + ray.start == gate + before.start)
            jumps += fabs(values[row] - values[beside]) > jump;
    }
    return jumps;
}

static size_t count_folds(const fcast_nc_radar *radar, fcast_nc_gates gates, const double *values,
                          const double *nyquists, double *least) {
    const fcast_summary all = fcast_summarise(values, gates.count);
    size_t folds = 0, row = 0;
    ray_rows before = {0};
    for (size_t i = 0; i < radar->azimuth->shape.lengths[0]; i++) {
        const fcast_nc_run run = fcast_nc_gates_of(radar, i);
        ray_rows ray = {row, row, run.start};
        while (row < gates.count && fcast_nc_gate(gates, row) < run.start + run.count)
            ray.end = ++row;
        const double limit = limit_of(values, ray, nyquists ? nyquists[i] : NAN, fmax(all.max, -all.min));
        const size_t jumps = count_jumps(gates, values, ray, before, FOLD_JUMP * limit);
        *least = jumps > 0 ? fmin(*least, limit) : *least;
        folds += jumps;
        before = ray;
    }
    return folds;
}

fcast_status fcast_nc_warn_of_folds(fcast_nc_dataset *dataset, const fcast_nc_variable *variable,
                                    fcast_nc_gates gates, const double *values, fcast_error *error) {
    const fcast_nc_radar *radar = &dataset->radar;
    if (!is_radial_velocity(&fcast_nc_column(dataset, variable)->label) ||
        !fcast_nc_same_shape(&dataset->variables[dataset->table->frame].shape, &radar->gates))
        return FCAST_OK;
    if (radar->rays)
        FCAST_TRY(fcast_nc_read_runs(dataset, radar->rays, error));
    double *nyquists, least = INFINITY;
    const fcast_status status = fcast_nc_read_for_rays(
        dataset, fcast_nc_find_for_rays(dataset, "nyquist_velocity nyquist"), 1, &nyquists, error);
    const size_t folds = status == FCAST_OK ? count_folds(radar, gates, values, nyquists, &least) : 0;
    free(nyquists);
    if (folds > 0)
        fcast_warn(
            dataset->table->monitor,
            "%s folds at the Nyquist velocity, %.3g, between %zu pairs of neighbouring gates, and a mean "
            "across a fold is no velocity; unfold (dealias) it first, or give --method nearest",
            variable->name, least, folds);
    return status;
}
