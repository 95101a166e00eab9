// Dear ImGui behind a C interface. Positions are pixels from the window's top left corner; sizes of widgets
// are in units that fcast_ui_open's scale turns into pixels.
#ifndef FCAST_RENDER_WINDOW_UI_H
#define FCAST_RENDER_WINDOW_UI_H

#include <SDL.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

// Needs a current OpenGL context.
bool fcast_ui_open(float scale);
void fcast_ui_close(void);

// ---- Frames ----

// `density` is the pixels in one unit of the mouse's position.
void fcast_ui_take_event(const SDL_Event *event, float density);
void fcast_ui_begin_frame(int width, int height, double seconds_since_last, bool dark);
void fcast_ui_end_frame(void);
void fcast_ui_draw(void);

bool fcast_ui_has_popup(void);
bool fcast_ui_is_typing(void);
bool fcast_ui_is_held(void); // a widget is under a pressed button

// ---- Windows; each is followed by its widgets, and then by fcast_ui_end ----

void fcast_ui_begin_panel(float left, float width, float height);
// The point `pivot` of the window, from (0, 0) to (1, 1), is put at x and y.
void fcast_ui_begin_overlay(const char *name, float x, float y, float pivot_x, float pivot_y);
void fcast_ui_end(void);

// ---- Widgets; each returns whether the user has changed or pressed it ----

// Returns whether the section is open.
bool fcast_ui_section(const char *title);
void fcast_ui_same_row(void);
void fcast_ui_text(const char *text);
void fcast_ui_hint(const char *text);
void fcast_ui_pair(const char *name, const char *text, float name_width);
// The buttons of a row share its width. Returns the one that was pressed, or -1.
int fcast_ui_buttons(const char *const *labels, int count);
bool fcast_ui_check(const char *label, bool *value);
// Offers the items from `first` on.
bool fcast_ui_choice(const char *label, const char *const *items, int first, int count, int *chosen);

typedef struct fcast_ui_range {
    double min, max;
    bool logarithmic;
    const char *format; // for printf, with one double
} fcast_ui_range;

// One value, or two side by side.
bool fcast_ui_slider(const char *label, double *values, int count, fcast_ui_range range);

// ---- An area to draw in ----

typedef struct fcast_ui_area {
    float left, top, width, height, scale;
    float mouse_x, mouse_y;
    bool pressed, held, right_pressed;
} fcast_ui_area;

fcast_ui_area fcast_ui_begin_area(const char *name, float height);

// Colours are 0xRRGGBBAA.
void fcast_ui_rectangle(float left, float top, float right, float bottom, uint32_t color);
void fcast_ui_line(float from_x, float from_y, float to_x, float to_y, float width, uint32_t color);
void fcast_ui_disc(float x, float y, float radius, uint32_t color);

#ifdef __cplusplus
}
#endif

#endif
