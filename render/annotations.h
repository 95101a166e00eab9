// All that is drawn around and over the data, in lines and type.
#ifndef FCAST_RENDER_ANNOTATIONS_H
#define FCAST_RENDER_ANNOTATIONS_H

#include "render/marks.h"
#include "render/selection.h"
#include "render/sheet.h"
#include "render/theme.h"

#define FCAST_TICK_SIZE 12.0f
#define FCAST_NAME_SIZE 13.0f

typedef struct fcast_page {
    fcast_canvas *canvas;
    const fcast_scene *scene;
    const fcast_view *view; // resolved
    const fcast_faces *faces;
    fcast_page_layout layout;
    fcast_lens lens;
    fcast_inks inks;
} fcast_page;

// ---- page.c ----

// Where a point of the box is in the picture. False where it is behind the camera, or off a flat picture.
bool fcast_page_point(const fcast_page *page, const float point[3], fcast_xy *pixel);

// A line between two points of the box. The width is in the layout's units.
void fcast_draw_line(const fcast_page *page, const float from[3], const float to[3], float width,
                     fcast_rgba color);
void fcast_draw_ring(const fcast_page *page, const float point[3], float radius, float width,
                     fcast_rgba color);

// The rectangles of the labels so far, which later ones keep out of. Zero is none.
enum { FCAST_MAX_LABELS = 96 };
typedef struct fcast_crowd {
    int count;
    fcast_xy low[FCAST_MAX_LABELS], high[FCAST_MAX_LABELS];
} fcast_crowd;

// False where the rectangle is not free, or not on the page.
bool fcast_take_place(const fcast_page *page, fcast_crowd *crowd, fcast_xy centre, fcast_xy half);

// ---- axes.c: the box. What lies behind the data, and what lies in front of it. ----

void fcast_draw_backdrop(const fcast_page *page);
void fcast_draw_axes(const fcast_page *page);

// ---- flat_axes.c: the frame of a map or a section ----

void fcast_draw_flat_axes(const fcast_page *page);

// ---- face_lines.c: contours, outlines and marks ----

void fcast_draw_face_lines(const fcast_page *page, const fcast_quad *quad, const fcast_sheet *sheet,
                           fcast_crowd *labels);
void fcast_draw_marks(const fcast_page *page, const fcast_quad *quad, const fcast_face_marks *marks);

// ---- landmarks.c: coasts, walls and range rings ----

void fcast_draw_landmarks(const fcast_page *page, bool in_front);

// ---- heading.c, legend.c, callout.c and column.c ----

void fcast_draw_heading(const fcast_page *page);
void fcast_draw_legend(const fcast_page *page);
void fcast_draw_selection(const fcast_page *page, const fcast_selection *selection);
void fcast_draw_column(const fcast_page *page);

#endif
