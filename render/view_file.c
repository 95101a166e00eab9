#include "render/view_file.h"

#include "src/base/number.h"
#include "src/model/settings_text.h"

#include <cJSON.h>
#include <errno.h>
#include <math.h>
#include <stdlib.h>

#define VERSION_KEY "fieldcast-view"
#define refuse(error, ...) fcast_fail(error, FCAST_ERROR_INPUT, __VA_ARGS__)

// ---- Reading ----

// Appends a word or a number as a flag would spell it.
static bool append_item(const cJSON *item, fcast_setting_text *list) {
    if (!cJSON_IsString(item) && !cJSON_IsNumber(item))
        return false;
    const size_t used = strlen(list->text), room = sizeof list->text - used;
    const fcast_number_text digits = fcast_double_text(item->valuedouble);
    return (size_t)snprintf(list->text + used, room, "%s%s", used ? "," : "",
                            cJSON_IsString(item) ? item->valuestring : digits.text) < room;
}

static fcast_status read_setting(const cJSON *item, fcast_view *view, fcast_error *error) {
    const fcast_setting *setting = fcast_setting_named(item->string);
    if (!setting)
        return refuse(error, "there is no setting '%.80s'; correct it, or update fieldcast", item->string);
    fcast_setting_text list = {""};
    bool plain = cJSON_IsArray(item) || append_item(item, &list);
    for (const cJSON *part = item->child; plain && part; part = part->next)
        plain = append_item(part, &list);
    if (!plain)
        return refuse(error, "%s takes %s", setting->name, setting->placeholder);
    return fcast_view_set(view, setting, list.text, error);
}

static fcast_status read_reconstruction(const cJSON *object, fcast_saved_view *saved, fcast_error *error) {
    saved->has_settings = true;
    return fcast_settings_parse(object, &saved->settings, error);
}

static fcast_status read_name(const cJSON *item, char *name, size_t size, fcast_error *error) {
    if (!cJSON_IsString(item) || strlen(item->valuestring) >= size)
        return refuse(error, "%s takes a name of at most %zu bytes", item->string, size - 1);
    snprintf(name, size, "%s", item->valuestring);
    return FCAST_OK;
}

static fcast_status read_member(const cJSON *item, fcast_saved_view *saved, fcast_error *error) {
    if (strcmp(item->string, VERSION_KEY) == 0)
        return FCAST_OK;
    if (strcmp(item->string, "reconstruction") == 0)
        return read_reconstruction(item, saved, error);
    if (strcmp(item->string, "var") == 0)
        return read_name(item, saved->variable, sizeof saved->variable, error);
    if (strcmp(item->string, "mask") == 0 || strcmp(item->string, "walls") == 0)
        return read_name(item, *item->string == 'm' ? saved->mask : saved->walls, FCAST_VIEW_NAME_BYTES,
                         error);
    return read_setting(item, &saved->view, error);
}

// An earlier view shows nothing that its fieldcast did not.
static void start_early(fcast_view *view) {
    view->is_early = true;
    view->color_scale = FCAST_COLORS_LINEAR;
    view->bands = 0;
    fcast_view_set(view, fcast_setting_named("clip"), "none", NULL);
    view->trust = FCAST_TRUST_NONE;
    view->place = FCAST_PLACE_NONE;
    view->box = FCAST_BOX_LOOSE;
}

static fcast_status read_root(const cJSON *root, fcast_saved_view *saved, fcast_error *error) {
    const double version = cJSON_GetNumberValue(cJSON_GetObjectItemCaseSensitive(root, VERSION_KEY));
    if (!cJSON_IsObject(root) || !(version >= 1))
        return refuse(error,
                      "it is not a JSON object with \"" VERSION_KEY "\": 1; make one with --save-view");
    if (version > FCAST_VIEW_VERSION)
        return refuse(error, "it has version %s, and this fieldcast reads up to %d; update fieldcast",
                      fcast_double_text(version).text, FCAST_VIEW_VERSION);
    if (version < 3)
        start_early(&saved->view);
    for (const cJSON *item = root->child; item; item = item->next)
        FCAST_TRY(read_member(item, saved, error));
    if (version < 3 && saved->view.mode == FCAST_MODE_SLICES)
        saved->view.contours = 0;
    return FCAST_OK;
}

fcast_status fcast_view_parse(const char *text, size_t length, fcast_saved_view *saved, fcast_error *error) {
    *saved = (fcast_saved_view){.view = fcast_view_defaults(), .settings = fcast_field_defaults()};
    if (length > FCAST_VIEW_MAX_BYTES)
        return refuse(error, "it is longer than %d bytes, so it is no saved view; make one with --save-view",
                      FCAST_VIEW_MAX_BYTES);
    const char *end = text;
    cJSON *root = cJSON_ParseWithLengthOpts(text, length, &end, false);
    while (root && end < text + length && *end && strchr(" \t\r\n", *end))
        end++;
    fcast_error cause;
    fcast_status status;
    if (root && end == text + length)
        status = read_root(root, saved, &cause);
    else
        status = refuse(&cause, "it is not JSON from byte %td on; correct it, or make one with --save-view",
                        end - text);
    cJSON_Delete(root);
    if (status != FCAST_OK)
        return refuse(error, "%s", cause.message);
    return FCAST_OK;
}

fcast_status fcast_view_read(const char *path, fcast_saved_view *saved, fcast_error *error) {
    char text[FCAST_VIEW_MAX_BYTES + 1];
    FILE *stream = fopen(path, "rb");
    const size_t length = stream ? fread(text, 1, sizeof text, stream) : 0;
    const int code = !stream || ferror(stream) ? errno : 0;
    if (stream)
        fclose(stream);
    if (code != 0)
        return refuse(error, "cannot read the view %s: %s; check its name", path, strerror(code));
    fcast_error cause;
    if (fcast_view_parse(text, length, saved, &cause) != FCAST_OK)
        return refuse(error, "cannot use the view %s: %s", path, cause.message);
    return FCAST_OK;
}

// ---- Writing ----
// By hand, because cJSON rounds numbers, and a view must read back exactly.

static fcast_status write_text(const char *text, FILE *stream, fcast_error *error) {
    cJSON *item = cJSON_CreateStringReference(text);
    char *quoted = item ? cJSON_PrintUnformatted(item) : NULL;
    cJSON_Delete(item);
    if (!quoted)
        return fcast_out_of_memory(error, "the view");
    fputs(quoted, stream);
    cJSON_free(quoted);
    return FCAST_OK;
}

static void write_list(const char *text, FILE *stream) {
    const bool several = strchr(text, ',') != NULL;
    fputs(several ? "[" : "", stream);
    while (*text) {
        const size_t length = strcspn(text, ",");
        const char *quote = *text >= 'a' ? "\"" : ""; // auto and none
        fprintf(stream, "%s%.*s%s%s", quote, (int)length, text, quote, text[length] ? ", " : "");
        text += length + (text[length] == ',');
    }
    fputs(several ? "]" : "", stream);
}

fcast_status fcast_view_write(const fcast_saved_view *saved, FILE *stream, fcast_error *error) {
    fprintf(stream, "{\n  \"" VERSION_KEY "\": %d", FCAST_VIEW_VERSION);
    const char *const names[][2] = {{"var", saved->variable}, {"mask", saved->mask}, {"walls", saved->walls}};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        if (!*names[i][1])
            continue;
        fprintf(stream, ",\n  \"%s\": ", names[i][0]);
        FCAST_TRY(write_text(names[i][1], stream, error));
    }
    if (saved->has_settings)
        fprintf(stream, ",\n  \"reconstruction\": %s", fcast_settings_json(&saved->settings).text);
    for (const fcast_setting *setting = fcast_view_settings; setting->name; setting++) {
        const fcast_setting_text value = fcast_view_get(&saved->view, setting);
        fprintf(stream, ",\n  \"%s\": ", setting->name);
        if (setting->kind == FCAST_SETTING_CHOICE || setting->kind == FCAST_SETTING_TITLE)
            FCAST_TRY(write_text(value.text, stream, error));
        else
            write_list(value.text, stream);
    }
    fputs("\n}\n", stream);
    return FCAST_OK;
}
