#include "render/colormap.h"

#include <cglm/cglm.h>

enum { MAX_ANCHORS = 9 };

// Colours that each map passes through. Viridis, plasma and inferno follow the maps by Smith, van der Walt
// and Firing (CC0), and thermal the cmocean map by Thyng and others, with a bluer cold end.
static const struct {
    int count;
    uint32_t rgb[MAX_ANCHORS];
} anchors[] = {
    [FCAST_VIRIDIS] = {9,
                       {0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c, 0x28ae80, 0x5ec962, 0xaddc30,
                        0xfde725}},
    [FCAST_PLASMA] = {9,
                      {0x0d0887, 0x4c02a1, 0x7e03a8, 0xaa2395, 0xcc4778, 0xe66c5c, 0xf89540, 0xfdc527,
                       0xf0f921}},
    [FCAST_INFERNO] = {9,
                       {0x000004, 0x1f0c48, 0x550f6d, 0x88226a, 0xba3655, 0xe35933, 0xf98e09, 0xf9cb35,
                        0xfcffa4}},
    [FCAST_THERMAL] = {7, {0x05286b, 0x2f3aa8, 0x744992, 0xb15f82, 0xeb7958, 0xfbb43d, 0xe8fa5b}},
    [FCAST_COOLWARM] = {9,
                        {0x1b3a8f, 0x1e6bc2, 0x3d9fdb, 0x93cde8, 0xf3efe4, 0xf8bc72, 0xec7b37, 0xcb3a27,
                         0x861226}},
    [FCAST_GRAY] = {2, {0x101010, 0xf4f4f4}},
    [FCAST_RADAR] = {9,
                     {0xcfe3ee, 0x6fa8d6, 0x2f6db5, 0x3fae6b, 0xe9e24e, 0xf08a24, 0xc41f27, 0x8e1a78,
                      0xe3a6e8}},
};

// Ottosson's Oklab, as rows: linear sRGB to cone responses, and their cube roots to lightness, a and b.
static mat3 to_cones = {{0.4122214708f, 0.5363325363f, 0.0514459929f},
                        {0.2119034982f, 0.6806995451f, 0.1073969566f},
                        {0.0883024619f, 0.2817188376f, 0.6299787005f}};
static mat3 to_lab = {{0.2104542553f, 0.7936177850f, -0.0040720468f},
                      {1.9779984951f, -2.4285922050f, 0.4505937099f},
                      {0.0259040371f, 0.7827717662f, -0.8086757660f}};

// Oklab is linear in these roots, so colours can be blended as they are.
static void cone_roots(uint32_t rgb, vec3 roots) {
    vec3 linear;
    for (int i = 0; i < 3; i++) {
        const float coded = (float)(rgb >> (16 - 8 * i) & 255) / 255;
        linear[i] = coded <= 0.04045f ? coded / 12.92f : powf((coded + 0.055f) / 1.055f, 2.4f);
    }
    for (int i = 0; i < 3; i++)
        roots[i] = cbrtf(glm_vec3_dot(to_cones[i], linear));
}

static void encode(const vec3 roots, uint8_t color[4]) {
    mat3 from_cones;
    glm_mat3_inv(to_cones, from_cones);
    vec3 cones = {powf(roots[0], 3), powf(roots[1], 3), powf(roots[2], 3)};
    for (int i = 0; i < 3; i++) {
        const float linear = glm_clamp_zo(glm_vec3_dot(from_cones[i], cones));
        const float coded = linear <= 0.0031308f ? 12.92f * linear : 1.055f * powf(linear, 1 / 2.4f) - 0.055f;
        color[i] = (uint8_t)lroundf(255 * coded);
    }
    color[3] = 255;
}

static float perceived_distance(vec3 roots, vec3 other) {
    vec3 offset, lab;
    glm_vec3_sub(roots, other, offset);
    for (int i = 0; i < 3; i++)
        lab[i] = glm_vec3_dot(to_lab[i], offset);
    return glm_vec3_norm(lab);
}

// Spreads `count` entries evenly along the path through the anchors.
static void follow(const uint32_t *rgb, int anchor_count, uint8_t (*colors)[4], int count) {
    vec3 roots[MAX_ANCHORS] = {{0}};
    float along[MAX_ANCHORS] = {0};
    for (int i = 0; i < anchor_count; i++) {
        cone_roots(rgb[i], roots[i]);
        along[i] = i > 0 ? along[i - 1] + perceived_distance(roots[i], roots[i - 1]) : 0;
    }
    for (int i = 0, leg = 0; i < count; i++) {
        const float at = along[anchor_count - 1] * (float)i / (float)(count - 1);
        while (leg + 2 < anchor_count && at > along[leg + 1])
            leg++;
        vec3 blend;
        glm_vec3_lerp(roots[leg], roots[leg + 1], glm_percent(along[leg], along[leg + 1], at), blend);
        encode(blend, colors[i]);
    }
}

fcast_palette fcast_palette_of(fcast_colormap map) {
    fcast_palette palette;
    const uint32_t *rgb = anchors[map].rgb;
    const int count = anchors[map].count, half = FCAST_PALETTE_SIZE / 2;
    if (map == FCAST_COOLWARM) { // by halves, which keeps the lightest colour in the middle
        follow(rgb, count / 2 + 1, palette.colors, half);
        follow(rgb + count / 2, count / 2 + 1, palette.colors + half, half);
    } else if (map == FCAST_RADAR) { // by legs, which keeps each hue at its place in the range
        for (int leg = 0, each = FCAST_PALETTE_SIZE / (count - 1); leg + 1 < count; leg++)
            follow(rgb + leg, 2, palette.colors + leg * each, each);
    } else {
        follow(rgb, count, palette.colors, FCAST_PALETTE_SIZE);
    }
    return palette;
}
