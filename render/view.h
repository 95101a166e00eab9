// How a picture looks. One table of settings drives the flags, the saved file and their checks.
#ifndef FCAST_RENDER_VIEW_H
#define FCAST_RENDER_VIEW_H

#include "render/view_settings.h"
#include "src/base/error.h"

#include <math.h>
#include <string.h>

typedef enum fcast_mode {
    FCAST_MODE_AUTO = 0,
    FCAST_MODE_VOLUME,
    FCAST_MODE_MAXIMUM,
    FCAST_MODE_ISOSURFACE,
    FCAST_MODE_SLICES,
    FCAST_MODE_NONE,
    // These are drawn as faces, and cast no rays.
    FCAST_MODE_CUTAWAY,
    FCAST_MODE_MAP,
    FCAST_MODE_SECTION
} fcast_mode;

typedef enum fcast_points_style {
    FCAST_POINTS_AUTO = 0,
    FCAST_POINTS_DOTS,
    FCAST_POINTS_SPLATS,
    FCAST_POINTS_NONE
} fcast_points_style;

typedef enum fcast_point_color {
    FCAST_COLOR_AUTO = 0,
    FCAST_COLOR_VALUE,
    FCAST_COLOR_SPACING,
    FCAST_COLOR_DENSITY,
    FCAST_COLOR_RESIDUAL,
    FCAST_COLOR_OUTLIER,
    FCAST_COLOR_RGB,
    FCAST_COLOR_PLAIN
} fcast_point_color;

typedef enum fcast_up {
    FCAST_UP_AUTO = 0,
    FCAST_UP_Z,
    FCAST_UP_MINUS_Z,
    FCAST_UP_Y,
    FCAST_UP_MINUS_Y
} fcast_up;
typedef enum fcast_theme { FCAST_THEME_LIGHT = 0, FCAST_THEME_DARK } fcast_theme;
typedef enum fcast_color_scale {
    FCAST_COLORS_AUTO = 0,
    FCAST_COLORS_LINEAR,
    FCAST_COLORS_LOG
} fcast_color_scale;
typedef enum fcast_z_scale { FCAST_Z_AUTO = 0, FCAST_Z_LINEAR, FCAST_Z_ROOT } fcast_z_scale;
typedef enum fcast_trust {
    FCAST_TRUST_AUTO = 0,
    FCAST_TRUST_DISTANCE,
    FCAST_TRUST_ERROR,
    FCAST_TRUST_NONE
} fcast_trust;
typedef enum fcast_place { FCAST_PLACE_ALL = 0, FCAST_PLACE_LINES, FCAST_PLACE_NONE } fcast_place;
typedef enum fcast_box_fit { FCAST_BOX_TIGHT = 0, FCAST_BOX_LOOSE } fcast_box_fit;
typedef enum fcast_labels { FCAST_LABELS_ALL = 0, FCAST_LABELS_LEGEND, FCAST_LABELS_NONE } fcast_labels;

enum { FCAST_MAX_KNOTS = 32, FCAST_TITLE_SIZE = 256 };

// Straight lines through knots: an opacity, or a path on the map. No knots means automatic.
typedef struct fcast_curve {
    int count;
    double knots[FCAST_MAX_KNOTS][2]; // of an opacity: a fraction of the range, never descending, and its own
} fcast_curve;

// A NaN is written "auto", and an infinity "none". view_settings.h says what each member means.
typedef struct fcast_view {
    bool is_early; // it was saved before version 3, whose automatic mode, colours and shape it keeps

    int mode, layer;
    char show_time[FCAST_TITLE_SIZE];
    double level;
    fcast_curve section;

    int colormap, color_scale, color_order;
    double range[2], bands;
    fcast_curve opacity;
    double extinction, contours, iso, slices[3], clip[6], fade;
    int trust, place;
    double trust_limit, column[2];

    int points, point_color;
    double point_size, point_budget, point_neighbors, select;

    int box, up, z_scale;
    double azimuth, elevation, zoom, pan[3], fov, exaggeration;

    int theme, labels;
    char title[FCAST_TITLE_SIZE];
    double resolution[2], step, passes;
} fcast_view;

typedef enum fcast_setting_kind {
    FCAST_SETTING_CHOICE,  // an int
    FCAST_SETTING_NUMBERS, // `count` doubles
    FCAST_SETTING_CURVE,
    FCAST_SETTING_PATH, // a curve too
    FCAST_SETTING_TITLE
} fcast_setting_kind;

// What a setting's numbers may be, or must be.
enum { FCAST_MAY_AUTO = 1, FCAST_MAY_NONE = 2, FCAST_WHOLE = 4, FCAST_INTERVALS = 8 };

typedef struct fcast_setting {
    const char *name; // of the flag, and of the key in a saved view
    const char *placeholder, *initial;
    size_t offset;
    fcast_setting_kind kind;
    int count, rules;
    double min, max;
} fcast_setting;

// A choice's placeholder lists its words in the order of its enum, as "light|dark".
// The table ends with {0}.
extern const fcast_setting fcast_view_settings[];

const fcast_setting *fcast_setting_named(const char *name);

fcast_view fcast_view_defaults(void);

// Back to automatic: the camera's place, or all that depends on the variable's values.
void fcast_view_reset_camera(fcast_view *view);
void fcast_view_reset_values(fcast_view *view);

// For "has this changed?", where a NaN must equal itself and a false alarm costs only time.
static inline bool fcast_same_bytes(const void *one, const void *other, size_t size) {
    return memcmp(one, other, size) == 0;
}

bool fcast_view_equal(const fcast_view *view, const fcast_view *other);

// Sets one member from a flag's text. On failure the view is unchanged, and the message starts with the name.
fcast_status fcast_view_set(fcast_view *view, const fcast_setting *setting, const char *text,
                            fcast_error *error);

typedef struct fcast_setting_text {
    char text[FCAST_MAX_KNOTS * 2 * 32];
} fcast_setting_text;

// The text that sets the member to what it is, exactly.
fcast_setting_text fcast_view_get(const fcast_view *view, const fcast_setting *setting);

// It is level beyond the first knot and the last.
double fcast_curve_at(const fcast_curve *curve, double fraction);

static inline double fcast_or_else(double given, double automatic) {
    return isnan(given) ? automatic : given;
}

static inline bool fcast_has_faces(const fcast_view *view) {
    return view->mode >= FCAST_MODE_CUTAWAY;
}

static inline bool fcast_is_flat(const fcast_view *view) {
    return view->mode >= FCAST_MODE_MAP;
}

static inline bool fcast_color_is_diagnostic(int point_color) {
    return point_color >= FCAST_COLOR_SPACING && point_color <= FCAST_COLOR_OUTLIER;
}

#endif
