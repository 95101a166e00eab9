// A plan as JSON. This is a stored format: a change needs a new version, and every earlier one must still
// read.
#include "src/model/json_parts.h"
#include "src/model/plan.h"
#include "src/model/settings_text.h"
#include "src/space/domain.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define VERSION_KEY "fieldcast-plan"
// Version 2 adds time and kriging, 3 the domain, and 4 going by beam. A plan is written as the first that can
// hold it.
enum { VERSION = 4 };

static char *kriging_members(const fcast_fitted_plan *plan) {
    if (plan->settings.method != FCAST_KRIGING)
        return strdup("");
    const bool has_two = fcast_mapping_components(&plan->mapping) > 1;
    char *first = fcast_covariance_json(&plan->covariances[0]),
         *second = has_two ? fcast_covariance_json(&plan->covariances[1]) : strdup("");
    char *members =
        first && second
            ? fcast_format_new(",\n  \"spread\": %s,\n  \"covariances\": [\n    %s%s%s\n  ]",
                               fcast_double_text(plan->spread).text, first, has_two ? ",\n    " : "", second)
            : NULL;
    free(first);
    free(second);
    return members;
}

// A member for a name, or nothing for NULL. For free().
static char *name_member(const char *key, const char *name) {
    cJSON *item = name ? cJSON_CreateStringReference(name) : NULL;
    char *quoted = item ? cJSON_PrintUnformatted(item) : NULL;
    char *member = quoted ? fcast_format_new(",\n  \"%s\": %s", key, quoted) : name ? NULL : strdup("");
    cJSON_free(quoted);
    cJSON_Delete(item);
    return member;
}

static char *write_with(const fcast_fitted_plan *plan, const char *kriging, const char *mask,
                        const char *walls) {
    const fcast_trend *a = &plan->trends[0], *b = &plan->trends[1];
    const fcast_depths *depths = &plan->depths;
    return fcast_format_new(
        "{\n  \"" VERSION_KEY "\": %d,\n  \"reconstruction\": %s,\n  \"range\": [%s],\n  \"turn\": %s,\n"
        "  \"depths\": [%s],\n  \"trends\": [\n    {\"z\": [%s], \"value\": [%s]},\n"
        "    {\"z\": [%s], \"value\": [%s]}\n  ]%s%s%s\n}\n",
        plan->settings.by_beam == FCAST_ON             ? VERSION
        : plan->settings.domain                        ? 3
        : fcast_uses_time(&plan->settings) || *kriging ? 2
                                                       : 1,
        fcast_settings_json(&plan->settings).text,
        fcast_list_json((const double[]){plan->least, plan->most}, 2).text,
        fcast_double_text(plan->mapping.turn).text,
        fcast_list_json((const double[]){depths->least, depths->most, depths->span, depths->margins[0],
                                         depths->margins[1]},
                        5)
            .text,
        fcast_list_json(a->z, a->count).text, fcast_list_json(a->value, a->count).text,
        fcast_list_json(b->z, b->count).text, fcast_list_json(b->value, b->count).text, kriging, mask, walls);
}

char *fcast_plan_write_json(const fcast_fitted_plan *plan) {
    const fcast_domain *domain = plan->settings.domain;
    char *kriging = kriging_members(plan), *mask = name_member("mask", domain ? domain->mask_name : NULL),
         *walls = name_member("walls", domain ? domain->walls_name : NULL);
    char *json = kriging && mask && walls ? write_with(plan, kriging, mask, walls) : NULL;
    free(kriging);
    free(mask);
    free(walls);
    return json;
}

static const char *read_kriging(const cJSON *root, fcast_fitted_plan *plan) {
    const bool takes_time = plan->settings.time_scale > 0;
    for (int i = 0; i < fcast_mapping_components(&plan->mapping); i++)
        if (!fcast_covariance_parse(cJSON_GetArrayItem(fcast_member(root, "covariances"), i),
                                    &plan->covariances[i]) ||
            (plan->covariances[i].stretch[FCAST_TIME] > 0) != takes_time)
            return "covariances";
    plan->spread = cJSON_GetNumberValue(fcast_member(root, "spread"));
    return plan->spread >= 0 ? NULL : "spread";
}

// The name of a member that is missing or wrong, or NULL.
static const char *read_fitted(const cJSON *root, fcast_fitted_plan *plan) {
    double range[2], depths[5];
    if (!fcast_list_parse(fcast_member(root, "range"), 2, range) || range[0] > range[1] ||
        fmax(-range[0], range[1]) > FLT_MAX)
        return "range";
    if (!fcast_list_parse(fcast_member(root, "depths"), 5, depths) || depths[0] > depths[1] || depths[2] <= 0)
        return "depths";
    const double turn = cJSON_GetNumberValue(fcast_member(root, "turn"));
    if (!isnormal(turn) || turn < 0)
        return "turn";
    plan->least = range[0];
    plan->most = range[1];
    plan->depths = (fcast_depths){depths[0], depths[1], depths[2], {depths[3], depths[4]}};
    plan->mapping = fcast_mapping_for(&plan->settings, turn, plan->least);
    for (int i = 0; i < FCAST_MAX_COMPONENTS; i++)
        if (!fcast_trend_parse(cJSON_GetArrayItem(fcast_member(root, "trends"), i), &plan->trends[i]))
            return "trends";
    return plan->settings.method == FCAST_KRIGING ? read_kriging(root, plan) : NULL;
}

static const char *unknown_member(const cJSON *root) {
    static const char *const known[] = {VERSION_KEY, "reconstruction", "range", "turn",  "depths", "trends",
                                        "spread",    "covariances",    "mask",  "walls", NULL};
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
    const double version = cJSON_GetNumberValue(fcast_member(root, VERSION_KEY));
    if (!cJSON_IsObject(root) || !(version >= 1))
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "it is not a JSON object with \"" VERSION_KEY "\": 1; save the plan again");
    if (version > VERSION)
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "it has version %s, and this fieldcast reads up to %d; update fieldcast",
                          fcast_double_text(version).text, VERSION);
    if (fcast_settings_parse(fcast_member(root, "reconstruction"), &plan->settings, error) != FCAST_OK)
        return FCAST_ERROR_INPUT;
    fcast_settings_resolve(&plan->settings, NULL);
    const char *wrong = unknown_member(root);
    wrong = wrong ? wrong : fcast_has_reach(&plan->settings) ? read_fitted(root, plan) : "radius";
    const cJSON *mask = fcast_member(root, "mask"), *walls = fcast_member(root, "walls");
    wrong = mask && !cJSON_IsString(mask) ? "mask" : walls && !cJSON_IsString(walls) ? "walls" : wrong;
    if (wrong)
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "its '%.80s' is unknown, missing or wrong; save the plan again", wrong);
    return mask || walls ? fcast_domain_named(cJSON_GetStringValue(mask), cJSON_GetStringValue(walls),
                                              &plan->settings.domain, error)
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
