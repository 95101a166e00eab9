#include "src/model/settings_text.h"

#include "src/base/number.h"
#include "src/model/settings.h"
#include "src/model/transform.h"
#include "src/space/domain.h"

#include <math.h>
#include <string.h>

static void add_flag(fcast_settings_text *flags, const char *flag, const char *value) {
    const size_t used = strlen(flags->text);
    fcast_format(flags->text + used, sizeof flags->text - used, "%s%s%s", used ? " " : "", flag, value);
}

static void add_stretch(fcast_settings_text *flags, const double stretch[3]) {
    char text[3 * sizeof(fcast_number_text)];
    fcast_format(text, sizeof text, "%s,%s,%s", fcast_double_text(stretch[0]).text,
                 fcast_double_text(stretch[1]).text, fcast_double_text(stretch[2]).text);
    add_flag(flags, "--stretch ",
             stretch[0] == 1 && stretch[1] == 1 ? fcast_double_text(stretch[2]).text : text);
}

// From the first to the last that is not 0.
static size_t digits_of(const char *number) {
    const char *first = number + strspn(number, "0."), *end = first + strspn(first, "0123456789.");
    while (end > first && (end[-1] == '0' || end[-1] == '.'))
        end--;
    return (size_t)(end - first) - (memchr(first, '.', (size_t)(end - first)) != NULL);
}

fcast_time_text fcast_time_scale_text(double time_scale) {
    static const double units[] = {1, FCAST_HOUR, FCAST_DAY};
    fcast_time_text best = {""}, trial;
    for (size_t i = 0; i < sizeof units / sizeof *units; i++) {
        double distance = time_scale;
        fcast_format(trial.text, sizeof trial.text, "%.12g", time_scale * units[i]);
        if (i > 0 && (!fcast_parse_number(trial.text, &distance) || distance / units[i] != time_scale))
            continue;
        fcast_format(trial.text, sizeof trial.text, "%s/%s", fcast_double_text(distance).text,
                     fcast_duration_text((fcast_duration){units[i], false}).text);
        best = i == 0 || digits_of(trial.text) <= digits_of(best.text) ? trial : best;
    }
    return best;
}

static void add_time(fcast_settings_text *flags, const fcast_field_options *settings) {
    if (settings->cycle)
        add_flag(flags, "--cycle ", fcast_cycle_name(settings->cycle));
    if (settings->window > 0)
        add_flag(flags, "--window ", fcast_duration_text(fcast_window_width(settings)).text);
    if (settings->time_scale > 0) {
        add_flag(flags, "--time-scale ", fcast_time_scale_text(settings->time_scale).text);
        add_flag(flags, settings->by_sensor == FCAST_ON ? "--by-sensor" : "--no-by-sensor", "");
    }
}

static void add_kriging(fcast_settings_text *flags, const fcast_field_options *settings) {
    if (settings->method == FCAST_KRIGING && settings->length == 0 && settings->by_level != FCAST_ON)
        add_flag(flags, "--no-by-level", "");
    if (settings->covariance)
        add_flag(flags, "--covariance ", fcast_shape_name(settings->covariance));
    if (settings->length > 0)
        add_flag(flags, "--length ", fcast_double_text(settings->length).text);
    if (settings->sill > 0)
        add_flag(flags, "--sill ", fcast_double_text(settings->sill).text);
    if (fcast_gives_nugget(settings))
        add_flag(flags, "--nugget ", fcast_double_text(settings->nugget).text);
    char share[sizeof(fcast_number_text)];
    fcast_format(share, sizeof share, "%.14g%%", 100 * settings->max_error);
    if (settings->max_error > 0)
        add_flag(flags, "--max-error ",
                 settings->max_error_is_share ? share : fcast_double_text(settings->max_error).text);
}

// Quoted for a shell, where it needs that.
static void add_name(fcast_settings_text *flags, const char *flag, const char *name) {
    if (!name)
        return;
    const bool is_plain = !name[strcspn(name, " \t\n'\"\\$`*?[]{}()<>|&;#!~")];
    add_flag(flags, flag, is_plain ? name : "'");
    for (size_t used = strlen(flags->text); !is_plain && used + 5 < sizeof flags->text; name++) {
        used += (size_t)fcast_format(flags->text + used, sizeof flags->text - used,
                                     *name == '\'' ? "%c\\''" : "%c", *name ? *name : '\'');
        if (!*name)
            return;
    }
}

fcast_settings_text fcast_settings_flags(const fcast_field_options *settings, const fcast_label *label) {
    fcast_settings_text flags = {""};
    add_flag(&flags, "--method ", fcast_method_name(settings->method));
    if (settings->neighbors > 0)
        add_flag(&flags, "--neighbors ", fcast_double_text(settings->neighbors).text);
    if (settings->radius > 0)
        add_flag(&flags, "--radius ", fcast_double_text(settings->radius).text);
    if (settings->method == FCAST_SHEPARD && settings->power != 2)
        add_flag(&flags, "--power ", fcast_double_text(settings->power).text);
    add_stretch(&flags, settings->stretch);
    if (settings->min_samples > 1)
        add_flag(&flags, "--min-samples ", fcast_double_text(settings->min_samples).text);
    if (settings->by_level == FCAST_ON)
        add_flag(&flags, "--by-level", "");
    if (settings->by_beam == FCAST_ON)
        add_flag(&flags, "--by-beam", "");
    if (settings->average_repeats == FCAST_ON)
        add_flag(&flags, "--average-repeats", "");
    if (settings->transform != FCAST_TRANSFORM_NONE || fcast_transform_implied(label) != FCAST_TRANSFORM_NONE)
        add_flag(&flags, "--transform ", fcast_transform_name(settings->transform));
    if (settings->balance)
        add_flag(&flags, "--balance", "");
    if (settings->detrend)
        add_flag(&flags, "--detrend", "");
    if (settings->fill != FCAST_FILL_NONE)
        add_flag(&flags, "--fill ",
                 settings->fill == FCAST_FILL_NEAREST ? "nearest"
                                                      : fcast_double_text(settings->fill_value).text);
    add_time(&flags, settings);
    add_kriging(&flags, settings);
    add_name(&flags, "--mask ", settings->domain ? settings->domain->mask_name : NULL);
    add_name(&flags, "--walls ", settings->domain ? settings->domain->walls_name : NULL);
    return flags;
}

fcast_status fcast_settings_describe(const fcast_field_options *settings, const fcast_label *label,
                                     fcast_attributes *attributes, fcast_error *error) {
    FCAST_TRY(fcast_attributes_set_text(attributes, "fieldcast_method", fcast_method_name(settings->method),
                                        error));
    const struct {
        const char *name;
        double number; // 0 where it plays no part
    } numbers[] = {{"fieldcast_radius", settings->radius},
                   {"fieldcast_neighbors", settings->neighbors},
                   {"fieldcast_power", fcast_has_power(settings) ? settings->power : 0},
                   {"fieldcast_min_samples", settings->min_samples},
                   {"fieldcast_time_scale", settings->time_scale}};
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++)
        if (numbers[i].number > 0)
            FCAST_TRY(
                fcast_attributes_set_numbers(attributes, numbers[i].name, &numbers[i].number, 1, error));
    FCAST_TRY(fcast_attributes_set_numbers(attributes, "fieldcast_stretch", settings->stretch, 3, error));
    return fcast_attributes_set_text(attributes, "fieldcast_flags",
                                     fcast_settings_flags(settings, label).text, error);
}

// ---- JSON ----

static const char *truth(bool holds) {
    return holds ? "true" : "false";
}

// Absent without time, so that earlier releases still read such settings.
static fcast_settings_text time_members(const fcast_field_options *settings) {
    fcast_settings_text json = {""};
    if (fcast_uses_time(settings))
        fcast_format(json.text, sizeof json.text,
                     ",\n    \"time-scale\": %s,\n    \"window\": %s,\n    \"window-in-months\": %s,\n"
                     "    \"cycle\": \"%s\",\n    \"by-sensor\": %s",
                     fcast_double_text(settings->time_scale).text, fcast_double_text(settings->window).text,
                     truth(settings->window_in_months), fcast_cycle_name(settings->cycle),
                     truth(settings->by_sensor == FCAST_ON));
    return json;
}

static fcast_settings_text kriging_members(const fcast_field_options *settings) {
    fcast_settings_text json = {""};
    if (settings->method == FCAST_KRIGING)
        fcast_format(
            json.text, sizeof json.text,
            ",\n    \"covariance\": \"%s\",\n    \"length\": %s,\n    \"sill\": %s,\n    \"nugget\": %s,\n"
            "    \"has-nugget\": %s,\n    \"max-error\": %s,\n    \"max-error-is-share\": %s",
            fcast_shape_name(settings->covariance), fcast_double_text(settings->length).text,
            fcast_double_text(settings->sill).text, fcast_double_text(settings->nugget).text,
            truth(settings->has_nugget), fcast_double_text(settings->max_error).text,
            truth(settings->max_error_is_share));
    return json;
}

fcast_settings_text fcast_settings_json(const fcast_field_options *settings) {
    const fcast_number_text fill_value = fcast_double_text(settings->fill_value);
    const char *const fills[] = {"\"none\"", "\"nearest\"", fill_value.text};
    fcast_settings_text json;
    fcast_format(
        json.text, sizeof json.text,
        "{\n    \"method\": \"%s\",\n    \"radius\": %s,\n    \"neighbors\": %d,\n"
        "    \"power\": %s,\n    \"min-samples\": %d,\n    \"stretch\": [%s, %s, %s],\n    \"fill\": %s,\n"
        "    \"balance\": %s,\n    \"detrend\": %s,\n    \"by-level\": %s,\n    \"average-repeats\": %s,\n"
        "    \"transform\": \"%s\"%s%s%s\n  }",
        fcast_method_name(settings->method), fcast_double_text(settings->radius).text, settings->neighbors,
        fcast_double_text(settings->power).text, settings->min_samples,
        fcast_double_text(settings->stretch[0]).text, fcast_double_text(settings->stretch[1]).text,
        fcast_double_text(settings->stretch[2]).text, fills[settings->fill], truth(settings->balance),
        truth(settings->detrend), truth(settings->by_level == FCAST_ON),
        truth(settings->average_repeats == FCAST_ON), fcast_transform_name(settings->transform),
        time_members(settings).text, kriging_members(settings).text,
        settings->by_beam == FCAST_ON ? ",\n    \"by-beam\": true" : "");
    return json;
}

static bool read_number(const cJSON *item, double *number) {
    *number = cJSON_GetNumberValue(item);
    return isfinite(*number) && *number >= 0;
}

static bool read_count(const cJSON *item, int *count) {
    *count = item->valueint;
    return cJSON_GetNumberValue(item) == *count;
}

static bool read_flag(const cJSON *item, bool *flag) {
    *flag = cJSON_IsTrue(item);
    return cJSON_IsBool(item);
}

static bool is_text(const cJSON *item, const char *text) {
    return cJSON_IsString(item) && strcmp(item->valuestring, text) == 0;
}

static bool read_method(const cJSON *item, fcast_method *method) {
    for (*method = FCAST_SHEPARD; fcast_method_name(*method); ++*method)
        if (is_text(item, fcast_method_name(*method)))
            return true;
    return false;
}

static bool read_transform(const cJSON *item, fcast_transform *transform) {
    for (*transform = FCAST_TRANSFORM_AUTO; fcast_transform_name(*transform); ++*transform)
        if (is_text(item, fcast_transform_name(*transform)))
            return true;
    return false;
}

static bool read_cycle(const cJSON *item, fcast_cycle *cycle) {
    for (*cycle = FCAST_CYCLE_NONE; fcast_cycle_name(*cycle); ++*cycle)
        if (is_text(item, fcast_cycle_name(*cycle)))
            return true;
    return false;
}

bool fcast_shape_parse(const cJSON *item, fcast_shape *shape) {
    for (*shape = FCAST_SHAPE_AUTO; fcast_shape_name(*shape); ++*shape)
        if (is_text(item, fcast_shape_name(*shape)))
            return true;
    return false;
}

static bool read_switch(const cJSON *item, fcast_switch *state) {
    *state = cJSON_IsTrue(item) ? FCAST_ON : FCAST_OFF;
    return cJSON_IsBool(item);
}

static bool read_stretch(const cJSON *item, double stretch[3]) {
    bool valid = cJSON_IsArray(item) && cJSON_GetArraySize(item) == 3;
    for (int axis = 0; valid && axis < 3; axis++)
        valid = read_number(cJSON_GetArrayItem(item, axis), &stretch[axis]);
    return valid;
}

static bool read_fill(const cJSON *item, fcast_field_options *settings) {
    if (cJSON_IsNumber(item)) {
        settings->fill = FCAST_FILL_VALUE;
        settings->fill_value = item->valuedouble;
        return isfinite(item->valuedouble);
    }
    settings->fill = is_text(item, "nearest") ? FCAST_FILL_NEAREST : FCAST_FILL_NONE;
    return is_text(item, "nearest") || is_text(item, "none");
}

static bool read_kriging_option(const cJSON *item, fcast_field_options *settings) {
    const char *key = item->string;
    return (strcmp(key, "covariance") == 0 && fcast_shape_parse(item, &settings->covariance)) ||
           (strcmp(key, "length") == 0 && read_number(item, &settings->length)) ||
           (strcmp(key, "sill") == 0 && read_number(item, &settings->sill)) ||
           (strcmp(key, "nugget") == 0 && read_number(item, &settings->nugget)) ||
           (strcmp(key, "has-nugget") == 0 && read_flag(item, &settings->has_nugget)) ||
           (strcmp(key, "max-error") == 0 && read_number(item, &settings->max_error)) ||
           (strcmp(key, "max-error-is-share") == 0 && read_flag(item, &settings->max_error_is_share));
}

static bool read_option(const cJSON *item, fcast_field_options *settings) {
    const char *key = item->string;
    return (strcmp(key, "method") == 0 && read_method(item, &settings->method)) ||
           (strcmp(key, "radius") == 0 && read_number(item, &settings->radius)) ||
           (strcmp(key, "neighbors") == 0 && read_count(item, &settings->neighbors)) ||
           (strcmp(key, "power") == 0 && read_number(item, &settings->power)) ||
           (strcmp(key, "min-samples") == 0 && read_count(item, &settings->min_samples)) ||
           (strcmp(key, "stretch") == 0 && read_stretch(item, settings->stretch)) ||
           (strcmp(key, "fill") == 0 && read_fill(item, settings)) ||
           (strcmp(key, "balance") == 0 && read_flag(item, &settings->balance)) ||
           (strcmp(key, "detrend") == 0 && read_flag(item, &settings->detrend)) ||
           (strcmp(key, "by-level") == 0 && read_switch(item, &settings->by_level)) ||
           (strcmp(key, "average-repeats") == 0 && read_switch(item, &settings->average_repeats)) ||
           (strcmp(key, "transform") == 0 && read_transform(item, &settings->transform)) ||
           (strcmp(key, "time-scale") == 0 && read_number(item, &settings->time_scale)) ||
           (strcmp(key, "window") == 0 && read_number(item, &settings->window)) ||
           (strcmp(key, "window-in-months") == 0 && read_flag(item, &settings->window_in_months)) ||
           (strcmp(key, "cycle") == 0 && read_cycle(item, &settings->cycle)) ||
           (strcmp(key, "by-beam") == 0 && read_switch(item, &settings->by_beam)) ||
           (strcmp(key, "by-sensor") == 0 && read_switch(item, &settings->by_sensor));
}

fcast_status fcast_settings_parse(const cJSON *object, fcast_field_options *settings, fcast_error *error) {
    if (!cJSON_IsObject(object))
        return fcast_fail(error, FCAST_ERROR_INPUT, "reconstruction takes an object");
    fcast_field_options read = fcast_field_defaults();
    for (const cJSON *item = object->child; item; item = item->next)
        if (!read_option(item, &read) && !read_kriging_option(item, &read))
            return fcast_fail(
                error, FCAST_ERROR_INPUT,
                "the reconstruction's '%.80s' is unknown or has a wrong value; correct or remove it",
                item->string);
    return fcast_field_options_import(&read, settings, error);
}
