// All that is drawn around the data: the box and its ticks, the heading, the colour bars and the selection.
#ifndef FCAST_RENDER_ANNOTATIONS_H
#define FCAST_RENDER_ANNOTATIONS_H

#include "render/selection.h"
#include "render/theme.h"

typedef struct fcast_page {
    fcast_canvas *canvas;
    const fcast_scene *scene;
    const fcast_view *view; // resolved
    fcast_page_layout layout;
    fcast_lens lens;
    fcast_inks inks;
} fcast_page;

// axes.c: what lies behind the data, and what lies in front of it.
void fcast_draw_walls(const fcast_page *page);
void fcast_draw_axes(const fcast_page *page);

// A line between two points of the box. The width is in the layout's units.
void fcast_draw_line(const fcast_page *page, const float from[3], const float to[3], float width,
                     fcast_rgba color);

// legend.c
void fcast_draw_legend(const fcast_page *page);

// callout.c
void fcast_draw_selection(const fcast_page *page, const fcast_selection *selection);

#endif
