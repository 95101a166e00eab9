#include "render/view.h"

#include "src/base/number.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#define CHOICE FCAST_SETTING_CHOICE, 1, 0, 0, 0
#define NUMBERS(count, rules, min, max) FCAST_SETTING_NUMBERS, count, rules, min, max
#define CURVE FCAST_SETTING_CURVE, 2 * FCAST_MAX_KNOTS, 0, 0, 1
#define PATH FCAST_SETTING_PATH, 2 * FCAST_MAX_KNOTS, 0, -1e300, 1e300
#define TITLE FCAST_SETTING_TITLE, 1, 0, 0, 0
#define ROW(member, name, placeholder, initial, kind, help)                                                  \
    {name, placeholder, initial, offsetof(fcast_view, member), kind},

const fcast_setting fcast_view_settings[] = {FCAST_VIEW_SETTINGS(ROW){0}};

const fcast_setting *fcast_setting_named(const char *name) {
    for (const fcast_setting *setting = fcast_view_settings; setting->name; setting++)
        if (strcmp(setting->name, name) == 0)
            return setting;
    return NULL;
}

fcast_view fcast_view_defaults(void) {
    fcast_view view;
    memset(&view, 0, sizeof view); // with its padding, so that views can be compared as bytes
    for (const fcast_setting *setting = fcast_view_settings; setting->name; setting++)
        fcast_view_set(&view, setting, setting->initial, NULL);
    return view;
}

static void reset(fcast_view *view, const char *const *names) {
    for (; *names; names++) {
        const fcast_setting *setting = fcast_setting_named(*names);
        fcast_view_set(view, setting, setting->initial, NULL);
    }
}

void fcast_view_reset_camera(fcast_view *view) {
    reset(view, (const char *[]){"azimuth", "elevation", "zoom", "pan", NULL});
}

void fcast_view_reset_values(fcast_view *view) {
    reset(view, (const char *[]){"colormap", "color-scale", "bands", "range", "trust-limit", "opacity",
                                 "extinction", "contours", "iso", "select", NULL});
}

bool fcast_view_equal(const fcast_view *view, const fcast_view *other) {
    return fcast_same_bytes(view, other, sizeof *view);
}

static bool is_word(const char *text, size_t length, const char *word) {
    return strlen(word) == length && strncmp(text, word, length) == 0;
}

static fcast_status set_choice(const fcast_setting *setting, const char *text, int *choice,
                               fcast_error *error) {
    const char *word = setting->placeholder;
    for (int i = 0; *word; i++) {
        const size_t length = strcspn(word, "|");
        if (is_word(word, length, text)) {
            *choice = i;
            return FCAST_OK;
        }
        word += length + (word[length] == '|');
    }
    return fcast_fail(error, FCAST_ERROR_ARGUMENT, "%s takes one of %s, not '%.80s'", setting->name,
                      setting->placeholder, text);
}

static fcast_status scan_item(const fcast_setting *setting, const char *text, size_t length, double *number,
                              fcast_error *error) {
    if ((setting->rules & FCAST_MAY_AUTO) && is_word(text, length, "auto"))
        *number = NAN;
    else if ((setting->rules & FCAST_MAY_NONE) && is_word(text, length, "none"))
        *number = INFINITY;
    else if (fcast_scan_number(text, text + length, number) != text + length ||
             ((setting->rules & FCAST_WHOLE) && *number != floor(*number)))
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "%s takes %s, and '%.*s' is not a %snumber",
                          setting->name, setting->placeholder, (int)fmin((double)length, 80), text,
                          setting->rules & FCAST_WHOLE ? "whole " : "");
    else if (*number < setting->min || *number > setting->max)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "%s must be from %s to %s, not %s", setting->name,
                          fcast_double_text(setting->min).text, fcast_double_text(setting->max).text,
                          fcast_double_text(*number).text);
    return FCAST_OK;
}

// Whole numbers may also be joined by an x, as in 1280x720.
static fcast_status scan_list(const fcast_setting *setting, const char *text, double *numbers, int *count,
                              fcast_error *error) {
    for (*count = 0; *count < setting->count; text++) {
        const size_t length = strcspn(text, setting->rules & FCAST_WHOLE ? ",x" : ",");
        FCAST_TRY(scan_item(setting, text, length, &numbers[(*count)++], error));
        text += length;
        if (!*text)
            return FCAST_OK;
    }
    return fcast_fail(error, FCAST_ERROR_ARGUMENT, "%s takes %s: at most %d number%s", setting->name,
                      setting->placeholder, setting->count, setting->count == 1 ? "" : "s");
}

static fcast_status set_numbers(const fcast_setting *setting, const char *text, double *numbers,
                                fcast_error *error) {
    int count = 0;
    FCAST_TRY(scan_list(setting, text, numbers, &count, error));
    if (count == 1 && !isfinite(numbers[0])) // one word stands for all
        for (; count < setting->count; count++)
            numbers[count] = numbers[0];
    if (count != setting->count)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "%s takes %d numbers, %s", setting->name,
                          setting->count, setting->placeholder);
    for (int i = 0; (setting->rules & FCAST_INTERVALS) && i < count; i += 2)
        if (isfinite(numbers[i]) && numbers[i] >= numbers[i + 1])
            return fcast_fail(error, FCAST_ERROR_ARGUMENT, "%s takes %s, with the lower end first",
                              setting->name, setting->placeholder);
    return FCAST_OK;
}

static fcast_status set_curve(const fcast_setting *setting, const char *text, fcast_curve *curve,
                              fcast_error *error) {
    double numbers[2 * FCAST_MAX_KNOTS] = {0};
    int count = 0;
    if (strcmp(text, "auto") != 0)
        FCAST_TRY(scan_list(setting, text, numbers, &count, error));
    bool ordered = count % 2 == 0, moves = count == 0;
    for (int i = 2; i + 1 < count; i += 2) {
        ordered = ordered && numbers[i] >= numbers[i - 2];
        moves = moves || numbers[i] != numbers[0] || numbers[i + 1] != numbers[1];
    }
    if (setting->kind == FCAST_SETTING_PATH && (count % 2 != 0 || !moves))
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "%s takes pairs X,Y for two places or more, such as 60,-40,90,10", setting->name);
    if (setting->kind == FCAST_SETTING_CURVE && !ordered)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "%s takes pairs T,A with T ascending, such as 0,0,0.5,0.1,1,1", setting->name);
    curve->count = count / 2;
    memcpy(curve->knots, numbers, sizeof numbers);
    return FCAST_OK;
}

static fcast_status set_member(const fcast_setting *setting, const char *text, void *member,
                               fcast_error *error) {
    switch (setting->kind) {
    case FCAST_SETTING_CHOICE:
        return set_choice(setting, text, member, error);
    case FCAST_SETTING_NUMBERS:
        return set_numbers(setting, text, member, error);
    case FCAST_SETTING_CURVE:
    case FCAST_SETTING_PATH:
        return set_curve(setting, text, member, error);
    default:
        memset(member, 0, FCAST_TITLE_SIZE);
        if (snprintf(member, FCAST_TITLE_SIZE, "%s", text) >= FCAST_TITLE_SIZE)
            return fcast_fail(error, FCAST_ERROR_ARGUMENT, "%s takes at most %d bytes; shorten it",
                              setting->name, FCAST_TITLE_SIZE - 1);
        return FCAST_OK;
    }
}

fcast_status fcast_view_set(fcast_view *view, const fcast_setting *setting, const char *text,
                            fcast_error *error) {
    fcast_view changed = *view;
    FCAST_TRY(set_member(setting, text, (char *)&changed + setting->offset, error));
    *view = changed;
    return FCAST_OK;
}

static void append_number(fcast_setting_text *list, double number) {
    const size_t used = strlen(list->text);
    const fcast_number_text digits = fcast_double_text(number);
    const char *word = isnan(number) ? "auto" : "none";
    snprintf(list->text + used, sizeof list->text - used, "%s%s", used ? "," : "",
             isfinite(number) ? digits.text : word);
}

fcast_setting_text fcast_view_get(const fcast_view *view, const fcast_setting *setting) {
    fcast_setting_text result = {""};
    const void *member = (const char *)view + setting->offset;
    if (setting->kind == FCAST_SETTING_CHOICE) {
        const char *word = setting->placeholder;
        for (int i = *(const int *)member; i > 0; i--)
            word += strcspn(word, "|") + 1;
        memcpy(result.text, word, strcspn(word, "|"));
    } else if (setting->kind == FCAST_SETTING_NUMBERS) {
        for (int i = 0; i < setting->count; i++)
            append_number(&result, ((const double *)member)[i]);
    } else if (setting->kind != FCAST_SETTING_TITLE) {
        const fcast_curve *curve = member;
        if (curve->count == 0)
            append_number(&result, NAN);
        for (int i = 0; i < 2 * curve->count; i++)
            append_number(&result, curve->knots[i / 2][i % 2]);
    } else {
        memcpy(result.text, member, FCAST_TITLE_SIZE);
    }
    return result;
}

double fcast_curve_at(const fcast_curve *curve, double fraction) {
    int next = 0;
    while (next < curve->count && curve->knots[next][0] <= fraction)
        next++;
    if (next == 0 || next == curve->count)
        return curve->knots[next == 0 ? 0 : next - 1][1];
    const double *left = curve->knots[next - 1], *right = curve->knots[next];
    return left[1] + (right[1] - left[1]) * (fraction - left[0]) / (right[0] - left[0]);
}
