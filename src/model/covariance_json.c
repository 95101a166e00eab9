// A covariance as a part of a stored plan.
#include "src/base/method.h"
#include "src/model/json_parts.h"
#include "src/model/settings_text.h"

#include <math.h>
#include <string.h>

#define append(text, ...) fcast_format((text) + strlen(text), sizeof(text) - strlen(text), __VA_ARGS__)

char *fcast_covariance_json(const fcast_covariance *covariance) {
    char bands[FCAST_MAX_BANDS * 1024] = "";
    for (const fcast_band *band = covariance->bands; band < covariance->bands + covariance->band_count;
         band++) {
        append(bands, "%s\n      {\"z\": %s, \"nugget\": %s, \"miss\": %s, \"terms\": [",
               band > covariance->bands ? "," : "", fcast_double_text(band->z).text,
               fcast_double_text(band->nugget).text, fcast_double_text(band->miss).text);
        for (const fcast_term *term = band->terms; term < band->terms + band->term_count; term++)
            append(bands, "%s\n        {\"shape\": \"%s\", \"sill\": %s, \"lengths\": [%s]}",
                   term > band->terms ? "," : "", fcast_shape_name(term->shape),
                   fcast_double_text(term->sill).text, fcast_list_json(term->lengths, FCAST_AXES).text);
        append(bands, "]}");
    }
    const fcast_trend *deviation = &covariance->deviation;
    return fcast_format_new(
        "{\"scatter\": %s, \"excess\": %s, \"stretch\": [%s],\n     \"deviation\": {\"z\": [%s], "
        "\"value\": [%s]},\n     \"bands\": [%s]}",
        fcast_double_text(covariance->scatter).text, fcast_double_text(covariance->excess).text,
        fcast_list_json(covariance->stretch, FCAST_AXES).text,
        fcast_list_json(deviation->z, deviation->count).text,
        fcast_list_json(deviation->value, deviation->count).text, bands);
}

// Its square, and its inverse's, are finite.
static bool is_size(double number, bool may_be_zero) {
    return (number >= 1e-150 && number <= 1e150) || (may_be_zero && number == 0);
}

static bool read_variance(const cJSON *object, const char *key, bool may_be_zero, double *variance) {
    *variance = cJSON_GetNumberValue(fcast_member(object, key));
    return *variance >= 0 && is_size(sqrt(*variance), may_be_zero);
}

// Time may be left out, and so may z where only 2 are needed.
static bool read_sizes(const cJSON *array, int needed, double sizes[FCAST_AXES]) {
    bool valid = fcast_list_parse(array, FCAST_AXES, sizes);
    for (int axis = 0; valid && axis < FCAST_AXES; axis++)
        valid = is_size(sizes[axis], axis >= needed);
    return valid;
}

static bool read_term(const cJSON *object, fcast_term *term) {
    return fcast_shape_parse(fcast_member(object, "shape"), &term->shape) &&
           term->shape != FCAST_SHAPE_AUTO && read_variance(object, "sill", false, &term->sill) &&
           read_sizes(fcast_member(object, "lengths"), 2, term->lengths);
}

static bool read_band(const cJSON *object, fcast_band *band) {
    const cJSON *terms = fcast_member(object, "terms");
    band->z = cJSON_GetNumberValue(fcast_member(object, "z"));
    band->term_count = cJSON_GetArraySize(terms);
    bool valid = isfinite(band->z) && band->term_count > 0 && band->term_count <= FCAST_MAX_TERMS &&
                 read_variance(object, "nugget", true, &band->nugget) &&
                 read_variance(object, "miss", false, &band->miss);
    for (int i = 0; valid && i < band->term_count; i++)
        valid = read_term(cJSON_GetArrayItem(terms, i), &band->terms[i]);
    return valid;
}

bool fcast_covariance_parse(const cJSON *object, fcast_covariance *covariance) {
    const cJSON *bands = fcast_member(object, "bands");
    covariance->band_count = cJSON_GetArraySize(bands);
    bool valid = covariance->band_count > 0 && covariance->band_count <= FCAST_MAX_BANDS &&
                 read_variance(object, "scatter", true, &covariance->scatter) &&
                 read_variance(object, "excess", true, &covariance->excess) &&
                 read_sizes(fcast_member(object, "stretch"), 3, covariance->stretch) &&
                 fcast_trend_parse(fcast_member(object, "deviation"), &covariance->deviation);
    for (int i = 0; valid && i < covariance->band_count; i++)
        valid = read_band(cJSON_GetArrayItem(bands, i), &covariance->bands[i]) &&
                (i == 0 || covariance->bands[i].z > covariance->bands[i - 1].z);
    for (size_t i = 0; valid && i < covariance->deviation.count; i++)
        valid = is_size(covariance->deviation.value[i], false);
    return valid;
}
