#include "src/choose/kriging.h"

#include "src/choose/notes.h"
#include "src/choose/stretch.h"
#include "src/choose/validate.h"

#include <string.h>

// Of the RMS error. The tuned one is flattered already, as it was chosen on such folds.
#define CLEAR_GAIN 0.01

fcast_field_options fcast_stand_in_for_kriging(const fcast_field_options *given) {
    fcast_field_options mean = *given;
    fcast_settings_drop_kriging(&mean);
    mean.radius = given->length;
    mean.neighbors = mean.min_samples = 0;
    mean.tune = FCAST_AUTO;
    mean.monitor.note = NULL;
    return mean;
}

static void note(const fcast_samples *samples, const fcast_field_options *given,
                 const fcast_field_options *settings) {
    const fcast_monitor *monitor = &settings->monitor;
    if (settings->by_level == FCAST_ON && given->by_level == FCAST_AUTO)
        fcast_note(monitor, "chose --by-level, as the samples are profiles");
    // Otherwise they only start the fit, and measure NAME_distance.
    const bool measures = given->length > 0 || given->radius > 0;
    if (measures && !fcast_has_stretch(given))
        fcast_note_stretch(samples, settings);
    if (measures && settings->time_scale > 0 && given->time_scale == 0)
        fcast_note_time_scale(samples, settings);
    if (given->backend > FCAST_BACKEND_CPU)
        fcast_note(monitor, "kriging runs on the CPU, whatever the back end");
}

fcast_field_options fcast_kriging_settings(const fcast_samples *samples, const fcast_label *label,
                                           const fcast_field_options *given,
                                           const fcast_field_options *chosen) {
    fcast_field_options settings = *given;
    memcpy(settings.stretch, chosen->stretch, sizeof settings.stretch);
    settings.time_scale = chosen->time_scale;
    settings.by_level = chosen->by_level;
    fcast_settings_resolve(&settings, label);
    note(samples, given, &settings);
    return settings;
}

fcast_status fcast_try_kriging(const fcast_samples *samples, size_t variable, bool keeps_trend,
                               fcast_field_options *tuned, fcast_error *error) {
    fcast_field_options kriging = *tuned;
    kriging.method = FCAST_KRIGING;
    kriging.neighbors = 0;
    kriging.detrend = keeps_trend;
    kriging.power = 0;
    fcast_settings_resolve(&kriging, &samples->variables[variable].label);
    fcast_validation of_tuned, of_kriging;
    FCAST_TRY(fcast_validate(samples, variable, tuned, &of_tuned, error));
    FCAST_TRY(fcast_validate(samples, variable, &kriging, &of_kriging, error));
    if (of_kriging.rms < (1 - CLEAR_GAIN) * of_tuned.rms && of_kriging.coverage > of_tuned.coverage - 0.01)
        *tuned = kriging;
    return FCAST_OK;
}
