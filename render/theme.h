// The colours of everything but the data.
#ifndef FCAST_RENDER_THEME_H
#define FCAST_RENDER_THEME_H

#include "render/canvas.h"
#include "render/view.h"

typedef struct fcast_inks {
    fcast_rgba paper, floor, wall, rule, edge, text, muted, accent, land, seabed, coast;
} fcast_inks;

static inline fcast_inks fcast_inks_of(const fcast_view *view) {
    if (view->theme == FCAST_THEME_DARK)
        return (fcast_inks){0x0f1218ff, 0x1a1f29ff, 0x151922ff, 0x2a313eff, 0x707a8aff, 0xe8ebf0ff,
                            0xa0a9b8ff, 0x5ee6d0ff, 0x4a4842ff, 0x33353aff, 0xb5b2a8ff};
    return (fcast_inks){0xffffffff, 0xf0f2f5ff, 0xf8f9fbff, 0xdfe3e9ff, 0x858e9cff, 0x1b212bff,
                        0x566070ff, 0x00796bff, 0xd8d3c6ff, 0xb4b2adff, 0x4b4a46ff};
}

static inline fcast_rgba fcast_with_alpha(fcast_rgba color, uint8_t alpha) {
    return (color & 0xffffff00) | alpha;
}

static inline fcast_rgba fcast_rgba_of(const uint8_t bytes[4]) {
    return (uint32_t)bytes[0] << 24 | (uint32_t)bytes[1] << 16 | (uint32_t)bytes[2] << 8 | bytes[3];
}

#endif
