#include "src/model/json_parts.h"

#include <math.h>

fcast_list_text fcast_list_json(const double *numbers, size_t count) {
    fcast_list_text list = {""};
    for (size_t i = 0, used = 0; i < count; i++)
        used += (size_t)fcast_format(list.text + used, sizeof list.text - used, "%s%s", i ? ", " : "",
                                     fcast_double_text(numbers[i]).text);
    return list;
}

bool fcast_list_parse(const cJSON *array, size_t count, double *numbers) {
    bool valid = cJSON_IsArray(array) && (size_t)cJSON_GetArraySize(array) == count;
    for (size_t i = 0; valid && i < count; i++) {
        numbers[i] = cJSON_GetNumberValue(cJSON_GetArrayItem(array, (int)i));
        valid = isfinite(numbers[i]);
    }
    return valid;
}

bool fcast_trend_parse(const cJSON *object, fcast_trend *trend) {
    trend->count = (size_t)cJSON_GetArraySize(fcast_member(object, "z"));
    bool valid = trend->count <= FCAST_TREND_KNOTS &&
                 fcast_list_parse(fcast_member(object, "z"), trend->count, trend->z) &&
                 fcast_list_parse(fcast_member(object, "value"), trend->count, trend->value);
    for (size_t i = 1; valid && i < trend->count; i++)
        valid = trend->z[i] > trend->z[i - 1];
    return valid;
}
