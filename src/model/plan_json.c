// A plan as JSON. This is a stored format: a change needs a new version, and every earlier one must still
// read.
#include "src/base/number.h"
#include "src/model/plan.h"
#include "src/model/settings_text.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define VERSION_KEY "fieldcast-plan"
enum { VERSION = 2 }; // which adds time. A plan without it is written as version 1.

typedef struct list_text {
    char text[FCAST_TREND_KNOTS * (sizeof(fcast_number_text) + 2)];
} list_text;

static list_text list_of(const double *numbers, size_t count) {
    list_text list = {""};
    for (size_t i = 0, used = 0; i < count; i++)
        used += (size_t)fcast_format(list.text + used, sizeof list.text - used, "%s%s", i ? ", " : "",
                                     fcast_double_text(numbers[i]).text);
    return list;
}

char *fcast_plan_write_json(const fcast_fitted_plan *plan) {
    const fcast_trend *a = &plan->trends[0], *b = &plan->trends[1];
    const fcast_depths *depths = &plan->depths;
    return fcast_format_new(
        "{\n  \"" VERSION_KEY "\": %d,\n  \"reconstruction\": %s,\n  \"range\": [%s],\n  \"turn\": %s,\n"
        "  \"depths\": [%s],\n  \"trends\": [\n    {\"z\": [%s], \"value\": [%s]},\n"
        "    {\"z\": [%s], \"value\": [%s]}\n  ]\n}\n",
        fcast_uses_time(&plan->settings) ? VERSION : 1, fcast_settings_json(&plan->settings).text,
        list_of((const double[]){plan->least, plan->most}, 2).text,
        fcast_double_text(plan->mapping.turn).text,
        list_of((const double[]){depths->least, depths->most, depths->span, depths->margins[0],
                                 depths->margins[1]},
                5)
            .text,
        list_of(a->z, a->count).text, list_of(a->value, a->count).text, list_of(b->z, b->count).text,
        list_of(b->value, b->count).text);
}

static const cJSON *member(const cJSON *object, const char *key) {
    return cJSON_GetObjectItemCaseSensitive(object, key);
}

static bool read_list(const cJSON *array, size_t count, double *numbers) {
    bool valid = cJSON_IsArray(array) && (size_t)cJSON_GetArraySize(array) == count;
    for (size_t i = 0; valid && i < count; i++) {
        numbers[i] = cJSON_GetNumberValue(cJSON_GetArrayItem(array, (int)i));
        valid = isfinite(numbers[i]);
    }
    return valid;
}

static bool read_trend(const cJSON *object, fcast_trend *trend) {
    trend->count = (size_t)cJSON_GetArraySize(member(object, "z"));
    bool valid = trend->count <= FCAST_TREND_KNOTS &&
                 read_list(member(object, "z"), trend->count, trend->z) &&
                 read_list(member(object, "value"), trend->count, trend->value);
    for (size_t i = 1; valid && i < trend->count; i++)
        valid = trend->z[i] > trend->z[i - 1];
    return valid;
}

// The name of a member that is missing or wrong, or NULL.
static const char *read_fitted(const cJSON *root, fcast_fitted_plan *plan) {
    double range[2], depths[5];
    if (!read_list(member(root, "range"), 2, range) || range[0] > range[1] ||
        fmax(-range[0], range[1]) > FLT_MAX)
        return "range";
    if (!read_list(member(root, "depths"), 5, depths) || depths[0] > depths[1] || depths[2] <= 0)
        return "depths";
    const double turn = cJSON_GetNumberValue(member(root, "turn"));
    if (!isnormal(turn) || turn < 0)
        return "turn";
    plan->least = range[0];
    plan->most = range[1];
    plan->depths = (fcast_depths){depths[0], depths[1], depths[2], {depths[3], depths[4]}};
    plan->mapping = fcast_mapping_for(&plan->settings, turn, plan->least);
    for (int i = 0; i < FCAST_MAX_COMPONENTS; i++)
        if (!read_trend(cJSON_GetArrayItem(member(root, "trends"), i), &plan->trends[i]))
            return "trends";
    return NULL;
}

static const char *unknown_member(const cJSON *root) {
    static const char *const known[] = {VERSION_KEY, "reconstruction", "range", "turn",
                                        "depths",    "trends",         NULL};
    for (const cJSON *item = root->child; item; item = item->next) {
        const char *const *name = known;
        while (*name && strcmp(*name, item->string) != 0)
            name++;
        if (!*name)
            return item->string;
    }
    return NULL;
}

static fcast_status read_root(const cJSON *root, fcast_fitted_plan *plan, fcast_error *error) {
    const double version = cJSON_GetNumberValue(member(root, VERSION_KEY));
    if (!cJSON_IsObject(root) || !(version >= 1))
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "it is not a JSON object with \"" VERSION_KEY "\": 1; save the plan again");
    if (version > VERSION)
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "it has version %s, and this fieldcast reads up to %d; update fieldcast",
                          fcast_double_text(version).text, VERSION);
    if (fcast_settings_parse(member(root, "reconstruction"), &plan->settings, error) != FCAST_OK)
        return FCAST_ERROR_INPUT;
    fcast_settings_resolve(&plan->settings, NULL);
    const char *wrong = unknown_member(root);
    wrong = wrong ? wrong : fcast_has_reach(&plan->settings) ? read_fitted(root, plan) : "radius";
    return wrong ? fcast_fail(error, FCAST_ERROR_INPUT,
                              "its '%.80s' is unknown, missing or wrong; save the plan again", wrong)
                 : FCAST_OK;
}

fcast_status fcast_plan_read_json(const char *json, fcast_fitted_plan *plan, fcast_error *error) {
    *plan = (fcast_fitted_plan){0};
    cJSON *root = cJSON_ParseWithOpts(json, NULL, true);
    fcast_error cause;
    const fcast_status status = read_root(root, plan, &cause);
    cJSON_Delete(root);
    return status == FCAST_OK ? FCAST_OK
                              : fcast_fail(error, status, "cannot read the plan: %s", cause.message);
}
