// What the parts of a stored plan are written and read with.
#ifndef FCAST_SRC_MODEL_JSON_PARTS_H
#define FCAST_SRC_MODEL_JSON_PARTS_H

#include "src/base/number.h"
#include "src/model/covariance.h"

#include <cJSON.h>

typedef struct fcast_list_text {
    char text[FCAST_TREND_KNOTS * (sizeof(fcast_number_text) + 2)];
} fcast_list_text;

// Without brackets.
fcast_list_text fcast_list_json(const double *numbers, size_t count);

static inline const cJSON *fcast_member(const cJSON *object, const char *key) {
    return cJSON_GetObjectItemCaseSensitive(object, key);
}

// Each is false where the item is missing or wrong.
bool fcast_list_parse(const cJSON *array, size_t count, double *numbers);
bool fcast_trend_parse(const cJSON *object, fcast_trend *trend);
bool fcast_covariance_parse(const cJSON *object, fcast_covariance *covariance);

// For free(); NULL when memory is short.
char *fcast_covariance_json(const fcast_covariance *covariance);

#endif
