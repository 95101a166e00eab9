#include "src/model/covariance_text.h"

#include "src/base/number.h"

#include <math.h>
#include <string.h>

#define append(to, ...)                                                                                      \
    fcast_format((to)->text + strlen((to)->text), sizeof(to)->text - strlen((to)->text), __VA_ARGS__)

static fcast_number_text rounded(double number) {
    return fcast_double_text(number > 0 ? fcast_round_setting(number) : 0);
}

static void append_length(fcast_settings_text *words, const fcast_samples *samples, int axis, double length) {
    const char *units = fcast_distance_units(samples);
    if (axis == FCAST_TIME) {
        const bool in_days = length >= 86400;
        append(words, "%s %s", rounded(length / (in_days ? 86400 : 3600)).text, in_days ? "d" : "h");
        return;
    }
    const char *own = samples->axes[axis].label.units;
    if ((axis == 2 || !samples->geographic) && (fcast_metres_in(units) == 0 || fcast_metres_in(own) == 0))
        units = own;
    const bool in_km = fcast_metres_in(units) == 1 && length >= 1000;
    append(words, "%s%s%.20s along %.40s", rounded(in_km ? length / 1000 : length).text, units ? " " : "",
           in_km   ? "km"
           : units ? units
                   : "",
           samples->axes[axis].label.name);
}

fcast_settings_text fcast_band_describe(const fcast_fitted_plan *plan, int component, int number,
                                        const fcast_samples *samples) {
    const fcast_covariance *covariance = &plan->covariances[component];
    const fcast_band *band = &covariance->bands[number];
    const double scale = covariance->band_count > 1 ? pow(fcast_deviation_at(covariance, band->z), 2) : 1;
    fcast_settings_text words = {"covariance"};
    if (fcast_mapping_components(&plan->mapping) > 1)
        append(&words, " of the %s part", component == 0 ? "eastward" : "northward");
    else if (plan->mapping.transform != FCAST_TRANSFORM_NONE)
        append(&words, " after the %s transform", fcast_transform_name(plan->mapping.transform));
    if (covariance->band_count > 1)
        append(&words, " at %.40s %s", samples->axes[2].label.name,
               fcast_double_text(copysign(fcast_round_setting(fabs(band->z)), band->z)).text);
    append(&words, ":");
    for (const fcast_term *term = band->terms; term < band->terms + band->term_count; term++) {
        append(&words, " %s, sill %s, lengths", fcast_shape_name(term->shape),
               rounded(scale * term->sill).text);
        for (int axis = 0; axis < FCAST_AXES; axis++)
            if (term->lengths[axis] > 0) {
                append(&words, "%s ", axis > 0 ? "," : "");
                append_length(&words, samples, axis, term->lengths[axis]);
            }
        append(&words, ";");
    }
    append(&words, " nugget %s", rounded(scale * band->nugget + covariance->scatter).text);
    return words;
}

fcast_status fcast_covariance_describe(const fcast_fitted_plan *plan, const fcast_samples *samples,
                                       fcast_attributes *attributes, fcast_error *error) {
    struct {
        char text[(size_t)FCAST_MAX_COMPONENTS * FCAST_MAX_BANDS * sizeof(fcast_settings_text)];
    } all = {""};
    for (int i = 0; i < FCAST_MAX_COMPONENTS; i++)
        for (int band = 0; band < plan->covariances[i].band_count; band++)
            append(&all, "%s%s", all.text[0] ? ". " : "", fcast_band_describe(plan, i, band, samples).text);
    return all.text[0] ? fcast_attributes_set_text(attributes, "fieldcast_fit", all.text, error) : FCAST_OK;
}
