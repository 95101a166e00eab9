// Perceptually uniform colour maps.
#ifndef FCAST_RENDER_COLORMAP_H
#define FCAST_RENDER_COLORMAP_H

#include <stdint.h>

typedef enum fcast_colormap {
    FCAST_COLORMAP_AUTO = 0,
    FCAST_VIRIDIS,
    FCAST_PLASMA,
    FCAST_INFERNO,
    FCAST_THERMAL,
    FCAST_COOLWARM, // diverging, lightest in the middle
    FCAST_GRAY,
    FCAST_RADAR // through many hues, as weather services draw reflectivity
} fcast_colormap;

enum { FCAST_PALETTE_SIZE = 256 };

// sRGB red, green, blue and 255, from the low end of a map to the high.
typedef struct fcast_palette {
    uint8_t colors[FCAST_PALETTE_SIZE][4];
} fcast_palette;

// Neighbouring entries are equally far apart in the Oklab colour space. The map is not FCAST_COLORMAP_AUTO.
fcast_palette fcast_palette_of(fcast_colormap map);

// The entry for a fraction of the range. Fractions beyond it take its ends, and NaN the low one.
static inline const uint8_t *fcast_palette_at(const fcast_palette *palette, double fraction) {
    const double clamped = fraction > 0 ? (fraction < 1 ? fraction : 1) : 0;
    return palette->colors[(int)(clamped * (FCAST_PALETTE_SIZE - 1) + 0.5)];
}

#endif
