#include "src/choose/notes.h"

#include "src/base/number.h"
#include "src/model/settings.h"
#include "src/model/settings_text.h"
#include "src/space/metric.h"

#include <string.h>

void fcast_note_reach(const fcast_survey *survey, const fcast_field_options *given,
                      const fcast_field_options *chosen) {
    static const char *const between[] = {
        [FCAST_SCATTERED] = "samples", [FCAST_PROFILES] = "profiles", [FCAST_TRACKS] = "tracks"};
    const fcast_monitor *monitor = &chosen->monitor;
    const bool in_km = fcast_metres_in(fcast_distance_units(survey->places)) == 1 && chosen->radius >= 1000;
    if (chosen->by_level == FCAST_ON && given->by_level == FCAST_AUTO)
        fcast_note(monitor, "chose --by-level, as the samples are %.0f profiles", survey->group_total);
    fcast_note(monitor, "chose --radius %s%s, from the gaps between the %s",
               fcast_double_text(in_km ? fcast_round_setting(chosen->radius / 1000) : chosen->radius).text,
               in_km ? "km" : "", between[survey->layout.kind]);
    if (chosen->neighbors > 0)
        fcast_note(monitor, "chose --neighbors %d, so that the reach narrows where the %s crowd",
                   chosen->neighbors, between[survey->layout.kind]);
    if (chosen->method == FCAST_SHEPARD && given->power == 0 && chosen->power != 2)
        fcast_note(monitor, "chose --power %s, for the profiles' held-out error",
                   fcast_double_text(chosen->power).text);
    if (chosen->average_repeats == FCAST_ON && given->average_repeats == FCAST_AUTO)
        fcast_note(monitor, "chose --average-repeats, as the readings are from about %.0f places",
                   survey->place_total);
    if (chosen->balance && !given->balance)
        fcast_note(monitor, "chose --balance, so that crowded samples do not outvote sparse ones");
    if (chosen->detrend && !given->detrend)
        fcast_note(monitor, "chose --detrend, as the values follow a mean vertical profile");
}

void fcast_note_time_scale(const fcast_samples *samples, const fcast_field_options *chosen) {
    const bool in_metres = fcast_metres_in(fcast_distance_units(samples)) == 1;
    const fcast_time_text scale = fcast_time_scale_text(chosen->time_scale);
    const int length = (int)strcspn(scale.text, "/");
    const bool in_km = in_metres && length > 3 && strncmp(scale.text + length - 3, "000", 3) == 0;
    fcast_note(&chosen->monitor, "chose --time-scale %.*s%s%s, the distance that time counts as%s",
               length - (in_km ? 3 : 0), scale.text,
               in_km       ? "km"
               : in_metres ? "m"
                           : "",
               scale.text + length, chosen->by_sensor == FCAST_ON ? " where a log has a gap" : "");
}

void fcast_note_stages(const fcast_field_options *given, const fcast_field_options *chosen,
                       const char *name) {
    const fcast_monitor *monitor = &chosen->monitor;
    if (given->transform == FCAST_TRANSFORM_AUTO && chosen->transform == FCAST_TRANSFORM_DIRECTION)
        fcast_note(monitor, "chose --transform direction, as %s is an angle that wraps around", name);
    if (chosen->method == FCAST_NEAREST && (given->detrend || given->average_repeats == FCAST_ON))
        fcast_warn(
            monitor,
            "the nearest method gives a sample's own value, so it neither detrends nor averages repeats");
    if (chosen->time_scale > 0 && chosen->by_sensor != FCAST_ON && chosen->by_level != FCAST_ON &&
        fcast_method_degree(chosen->method) > 0)
        fcast_warn(monitor,
                   "the %s polynomials follow space alone, and take any change in time for noise; give "
                   "--window, or compare methods with validate",
                   fcast_method_name(chosen->method));
    if (chosen->by_level == FCAST_ON && fcast_method_degree(chosen->method) > 0)
        fcast_note(monitor, "by level, each profile's curve takes the place of the %s polynomials",
                   fcast_method_name(chosen->method));
}
