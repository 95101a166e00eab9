// Widgets for a view's settings. Each shows the resolved view, and writes into the user's.
#ifndef FCAST_RENDER_WINDOW_WIDGETS_H
#define FCAST_RENDER_WINDOW_WIDGETS_H

#include "render/window/ui.h"
#include "render/window/viewer.h"

enum { FCAST_MAX_CHOICES = 16 };

// Offers the setting's own words, but for "auto".
void fcast_offer_choice(fcast_viewer *viewer, const char *label, const char *name);

// `member` is one of viewer->view's numbers.
void fcast_offer_slider(fcast_viewer *viewer, const char *label, double *member, fcast_ui_range range);

// Three significant digits, which a saved view and a caption show as the user saw them.
double fcast_tidy(double value);

static inline fcast_ui_range fcast_range_around(double middle, double factor) {
    return (fcast_ui_range){middle / factor, middle * factor, true, middle >= 1000 ? "%.0f" : "%.4g"};
}

#endif
