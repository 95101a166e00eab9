#include "render/window/widgets.h"

#include "src/base/number.h"

void fcast_offer_choice(fcast_viewer *viewer, const char *label, const char *name) {
    const fcast_setting *setting = fcast_setting_named(name);
    char words[128], *rest = words;
    snprintf(words, sizeof words, "%s", setting->placeholder);
    const char *items[FCAST_MAX_CHOICES] = {""};
    int count = 0;
    while (rest && count < FCAST_MAX_CHOICES)
        items[count++] = strsep(&rest, "|");
    int chosen = *(const int *)((const char *)&viewer->shown + setting->offset);
    if (fcast_ui_choice(label, items, strcmp(items[0], "auto") == 0, count, &chosen))
        fcast_view_set(&viewer->view, setting, items[chosen], NULL);
}

double fcast_tidy(double value) {
    char text[32];
    fcast_format(text, sizeof text, "%.3g", value);
    fcast_parse_number(text, &value);
    return value;
}

void fcast_offer_slider(fcast_viewer *viewer, const char *label, double *member, fcast_ui_range range) {
    double value = *(const double *)((const char *)&viewer->shown + ((char *)member - (char *)&viewer->view));
    if (fcast_ui_slider(label, &value, 1, range))
        *member = range.logarithmic                   ? fcast_tidy(value)
                  : strcmp(range.format, "%.0f") == 0 ? round(value)
                                                      : value;
}
