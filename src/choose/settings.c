#include "src/choose/settings.h"

#include "src/base/number.h"
#include "src/choose/survey.h"

#include <math.h>

double fcast_round_setting(double number) {
    char text[32];
    double rounded = 0;
    fcast_format(text, sizeof text, "%.1e", number);
    return fcast_parse_number(text, &rounded) ? rounded : number;
}

static bool has_stretch(const fcast_field_options *options) {
    return options->stretch[0] > 0 && options->stretch[1] > 0 && options->stretch[2] > 0;
}

static void note_stretch(const fcast_samples *samples, const fcast_field_options *options) {
    const double *stretch = options->stretch;
    const fcast_number_text x = fcast_double_text(stretch[0]), y = fcast_double_text(stretch[1]);
    const fcast_number_text z = fcast_double_text(stretch[2]);
    if (stretch[0] != 1 || stretch[1] != 1)
        fcast_note(&options->monitor,
                   "chose --stretch %s,%s,%s, the factors on distances along %s, %s and %s", x.text, y.text,
                   z.text, samples->axes[0].label.name, samples->axes[1].label.name,
                   samples->axes[2].label.name);
    else if (stretch[2] != 1)
        fcast_note(&options->monitor, "chose --stretch %s, the factor on distances along %s", z.text,
                   samples->axes[2].label.name);
    else
        fcast_note(&options->monitor, "chose --stretch 1: the three axes count alike");
}

static fcast_status choose_stretch(const fcast_survey *survey, bool with_reach, fcast_field_options *options,
                                   fcast_error *error) {
    double stretch[3], *chosen = options->stretch;
    FCAST_TRY(fcast_estimate_stretch(survey, with_reach, stretch, error));
    for (int axis = 0; axis < 3; axis++)
        chosen[axis] = chosen[axis] > 0 ? chosen[axis] : fcast_round_setting(stretch[axis]);
    note_stretch(&survey->samples, options);
    return FCAST_OK;
}

static void note_reach(const fcast_survey *survey, const fcast_field_options *given,
                       const fcast_field_options *chosen) {
    static const char *const reasons[] = {[FCAST_SCATTERED] = "the gaps between the samples",
                                          [FCAST_PROFILES] = "the gaps between the profiles",
                                          [FCAST_TRACKS] = "the gaps between the tracks"};
    const fcast_monitor *monitor = &chosen->monitor;
    const char *units = fcast_distance_units(&survey->samples);
    const bool in_km = fcast_metres_in(units) == 1 && chosen->radius >= 1000;
    fcast_note(monitor, "chose --radius %s%s, from %s",
               fcast_double_text(in_km ? fcast_round_setting(chosen->radius / 1000) : chosen->radius).text,
               in_km ? "km" : "", reasons[survey->layout.kind]);
    if (chosen->neighbors > 0)
        fcast_note(monitor, "chose --neighbors %d, as the samples are unevenly spread", chosen->neighbors);
    if (chosen->balance && !given->balance)
        fcast_note(monitor, "chose --balance, so that crowded samples do not outvote sparse ones");
    if (chosen->detrend && !given->detrend)
        fcast_note(monitor, "chose --detrend, as the values follow a mean vertical profile");
}

static fcast_status choose_reach(const fcast_survey *survey, fcast_field_options *options,
                                 fcast_error *error) {
    const fcast_field_options given = *options;
    FCAST_TRY(fcast_estimate_reach(survey, options, error));
    options->radius = fcast_round_setting(options->radius);
    note_reach(survey, &given, options);
    return FCAST_OK;
}

static fcast_status choose(const fcast_samples *samples, const double *values, bool with_reach,
                           fcast_field_options *options, fcast_error *error) {
    if (has_stretch(options) && !with_reach)
        return FCAST_OK;
    fcast_survey survey;
    fcast_status status = fcast_survey_take(samples, values, options->threads, &survey, error);
    if (status == FCAST_OK && !has_stretch(options))
        status = choose_stretch(&survey, with_reach, options, error);
    if (status == FCAST_OK && with_reach)
        status = choose_reach(&survey, options, error);
    fcast_survey_free(&survey);
    return status;
}

fcast_status fcast_choose_stretch(const fcast_samples *samples, const double *values,
                                  fcast_field_options *options, fcast_error *error) {
    return choose(samples, values, false, options, error);
}

fcast_status fcast_choose_settings(const fcast_samples *samples, size_t variable,
                                   fcast_field_options *options, fcast_error *error) {
    options->power = options->power > 0 ? options->power : 2;
    options->min_samples = options->min_samples > 0 ? options->min_samples : 1;
    const bool has_reach = options->radius > 0 || options->neighbors > 0 || options->method == FCAST_NEAREST;
    return choose(samples, samples->variables[variable].data, !has_reach, options, error);
}
