// Fairing a cloud, and writing samples as they are.
#include "jobs/cloud.h"
#include "src/base/growing.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { DEFAULT_NEIGHBORS = 32 };

static void note_pass(const fcast_monitor *monitor, const fcast_samples *samples, const fcast_fairing *pass) {
    const char *units = fcast_distance_units(samples), *space = units ? " " : "";
    units = units ? units : "";
    fcast_note(monitor, "noise %.3g%s%s (%s); points moved %.3g%s%s RMS, and at most %.3g%s%s",
               pass->noise_used, space, units, pass->noise > 0 ? "given" : "estimated", pass->rms_move, space,
               units, pass->largest_move, space, units);
}

fcast_status fcast_smooth(fcast_samples *samples, const fcast_smooth_options *options,
                          const fcast_field_options *running, fcast_fairing *passes, fcast_error *error) {
    size_t unmoved = 0;
    for (int i = 0; i < options->passes; i++) {
        passes[i] = (fcast_fairing){.neighbors = options->neighbors, .noise = options->noise};
        FCAST_TRY(fcast_fair(samples, running, &passes[i], error));
        note_pass(&running->monitor, samples, &passes[i]);
        unmoved = passes[i].without_plane;
    }
    if (unmoved > 0)
        fcast_warn(
            &running->monitor,
            "%zu of the %zu points were left in place, because their neighbours lie on a line or at one "
            "position; a larger --neighbors may reach a surface",
            unmoved, samples->count);
    return FCAST_OK;
}

fcast_status fcast_samples_smooth(fcast_samples *samples, const fcast_smooth_options *options,
                                  const fcast_field_options *running, fcast_error *error) {
    fcast_smooth_options own;
    fcast_field_options imported;
    FCAST_TRY(fcast_struct_import(options, FCAST_SIZE_THROUGH(fcast_smooth_options, noise),
                                  "fcast_smooth_defaults", &own, sizeof own, error));
    FCAST_TRY(fcast_field_options_import(running, &imported, error));
    own.neighbors = own.neighbors != 0 ? own.neighbors : DEFAULT_NEIGHBORS;
    own.passes = own.passes != 0 ? own.passes : 1;
    if (!samples || own.neighbors < FCAST_FAIRING_LEAST_NEIGHBORS ||
        own.neighbors > FCAST_FAIRING_MOST_NEIGHBORS || own.passes < 1 || own.passes > FCAST_MOST_PASSES ||
        !isfinite(own.noise) || own.noise < 0)
        return fcast_fail(
            error, FCAST_ERROR_ARGUMENT,
            "smoothing needs samples, %d to %d neighbors, 1 to %d passes and a noise of 0 or more",
            FCAST_FAIRING_LEAST_NEIGHBORS, FCAST_FAIRING_MOST_NEIGHBORS, FCAST_MOST_PASSES);
    fcast_fairing passes[FCAST_MOST_PASSES];
    return fcast_smooth(samples, &own, &imported, passes, error);
}

fcast_status fcast_check_samples_destination(const fcast_destination *to, fcast_error *error) {
    if (to->writing.format && strcmp(to->writing.format, "openfoam") == 0)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "an OpenFOAM field cannot hold positions; use ply, netcdf or csv");
    return fcast_table_check(to->path, to->writing.format, to->inputs, to->input_count, error);
}

fcast_status fcast_write_samples(const fcast_samples *samples, const fcast_destination *to,
                                 const fcast_monitor *monitor, fcast_error *error) {
    fcast_result_column *columns = calloc(samples->variable_count + 1, sizeof *columns);
    if (!columns)
        return fcast_out_of_memory(error, "the list of variables");
    for (size_t i = 0; i < samples->variable_count; i++)
        columns[i] = fcast_column_to_write(&samples->variables[i]);
    const fcast_status status =
        fcast_write_table(samples, columns, samples->variable_count, to, monitor, error);
    free(columns);
    return status;
}

fcast_status fcast_samples_write(const fcast_samples *samples, const char *path,
                                 const fcast_write_options *writing, fcast_error *error) {
    if (!samples)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "samples must not be NULL");
    fcast_destination to;
    FCAST_TRY(fcast_destination_import(path, writing, &to, error));
    FCAST_TRY(fcast_check_samples_destination(&to, error));
    return fcast_write_samples(samples, &to, &(fcast_monitor){0}, error);
}
