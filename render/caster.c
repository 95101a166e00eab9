#include "render/caster.h"

#include "render/embedded.h"
#include "render/shelf.h"

#include <cglm/cglm.h>
#include <stdio.h>
#include <stdlib.h>

enum { TRANSFER_SIZE = 1024 };

// A variant of the shader is a mode and any of these.
enum { WITH_GAPS = 1, WITH_CONTOURS = 2, WITH_LAYERS = 4, WITH_LEAPS = 8, VARIANTS = 16 };

#define SHEET 0.004 // the thickness of a grid with one node along an axis, as a share of the box

// All that the colours, the opacities and the empty space depend on.
typedef struct look {
    uint64_t grid;
    double range[2], iso, bands;
    fcast_curve opacity;
    int mode, colormap, color_scale, color_order;
} look;

struct fcast_caster {
    GLuint programs[FCAST_MODE_NONE][VARIANTS], program;
    GLuint leaps, transfer;
    fcast_shelf shelf;
    const fcast_packed_grid *grid;
    look shown;
    bool worth_leaping;
};

fcast_status fcast_caster_create(fcast_caster **caster, fcast_error *error) {
    fcast_caster *made = *caster = calloc(1, sizeof *made);
    if (!made)
        return fcast_out_of_memory(error, "the ray caster");
    made->leaps = fcast_gl_texture(GL_TEXTURE_3D, GL_NEAREST);
    made->transfer = fcast_gl_texture(GL_TEXTURE_2D, GL_NEAREST);
    return FCAST_OK;
}

void fcast_caster_free(fcast_caster *caster) {
    if (!caster)
        return;
    for (int mode = 0; mode < FCAST_MODE_NONE; mode++)
        for (int variant = 0; variant < VARIANTS; variant++)
            glDeleteProgram(caster->programs[mode][variant]);
    glDeleteTextures(2, (GLuint[]){caster->leaps, caster->transfer});
    fcast_shelf_free(&caster->shelf);
    free(caster);
}

// ---- Colours and empty space ----

static double scaled(const fcast_view *view, double value) {
    return fcast_scaled(view->color_scale == FCAST_COLORS_LOG, value);
}

// The scale and the offset from a stored value, 0 to 1, to a fraction of the colour range.
static void to_fraction(const fcast_caster *caster, const fcast_view *view, double map[2]) {
    const double *held = caster->grid->request.range, low = scaled(view, view->range[0]),
                 width = scaled(view, view->range[1]) - low;
    map[0] = fmin((held[1] - held[0]) / width, 1e30);
    map[1] = fmin(fmax((held[0] - low) / width, -1e30), 1e30);
}

static double iso_fraction(const fcast_view *view) {
    const double low = scaled(view, view->range[0]);
    return fmin(fmax((scaled(view, view->iso) - low) / (scaled(view, view->range[1]) - low), -1e30), 1e30);
}

static int entry_of(double fraction) {
    return (int)lround(fmin(fmax(fraction, 0), 1) * (TRANSFER_SIZE - 1));
}

// `dense` counts the entries below each that are not clear.
static bool has_something(const fcast_view *view, const int *dense, double low, double high) {
    const double iso = iso_fraction(view);
    if (view->mode == FCAST_MODE_ISOSURFACE)
        return low <= iso + 1e-4 && high >= iso - 1e-4;
    if (view->mode == FCAST_MODE_MAXIMUM)
        return high > 0;
    return dense[entry_of(high) + 1] > dense[entry_of(low)];
}

static fcast_status upload_leaps(fcast_caster *caster, const fcast_view *view, const int *dense,
                                 fcast_error *error) {
    const size_t *bricks = caster->grid->texels.bricks, count = bricks[0] * bricks[1] * bricks[2];
    uint8_t *leaps = malloc(count);
    if (!leaps)
        return fcast_out_of_memory(error, "the map of empty space");
    double map[2];
    to_fraction(caster, view, map);
    size_t empty = 0;
    for (size_t i = 0; i < count; i++) {
        const fcast_brick span = caster->grid->texels.spans[i];
        const double low = map[0] * span.low / UINT16_MAX + map[1],
                     high = map[0] * span.high / UINT16_MAX + map[1];
        leaps[i] = span.low <= span.high && has_something(view, dense, low, high) ? 0 : UINT8_MAX;
        empty += leaps[i] > 0;
    }
    caster->worth_leaping = empty > count / 8;
    fcast_bricks_to_leaps(bricks, leaps);
    glBindTexture(GL_TEXTURE_3D, caster->leaps);
    glPixelStorei(GL_UNPACK_ALIGNMENT, 1);
    glTexImage3D(GL_TEXTURE_3D, 0, GL_R8, (GLsizei)bricks[0], (GLsizei)bricks[1], (GLsizei)bricks[2], 0,
                 GL_RED, GL_UNSIGNED_BYTE, leaps);
    free(leaps);
    return FCAST_OK;
}

static fcast_status update_look(fcast_caster *caster, const fcast_view *view, fcast_error *error) {
    const look wanted = {caster->grid->packed_at,
                         {view->range[0], view->range[1]},
                         view->iso,
                         view->bands,
                         view->opacity,
                         view->mode,
                         view->colormap,
                         view->color_scale,
                         view->color_order};
    if (fcast_same_bytes(&wanted, &caster->shown, sizeof wanted))
        return FCAST_OK;
    const fcast_coloring coloring = fcast_coloring_of(view);
    const fcast_palette palette = fcast_palette_of(coloring.map);
    uint8_t entries[TRANSFER_SIZE][4];
    int dense[TRANSFER_SIZE + 1] = {0};
    for (int i = 0; i < TRANSFER_SIZE; i++) {
        const double fraction = (double)i / (TRANSFER_SIZE - 1);
        memcpy(entries[i], fcast_color_at(&coloring, &palette, fraction), 3);
        // Its square root, which leaves faint opacities enough of the eight bits.
        entries[i][3] = (uint8_t)lround(UINT8_MAX * sqrt(fcast_curve_at(&view->opacity, fraction)));
        dense[i + 1] = dense[i] + (entries[i][3] > 0);
    }
    glBindTexture(GL_TEXTURE_2D, caster->transfer);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, TRANSFER_SIZE, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, entries);
    FCAST_TRY(upload_leaps(caster, view, dense, error));
    caster->shown = wanted;
    return FCAST_OK;
}

static fcast_status update_program(fcast_caster *caster, const fcast_view *view, bool with_layers,
                                   fcast_error *error) {
    static const char *const modes[] = {"", "VOLUME", "MAXIMUM", "ISOSURFACE", "SLICES"};
    const int variant =
        (caster->grid->texels.channels == 2 ? WITH_GAPS : 0) |
        ((view->mode == FCAST_MODE_VOLUME || view->mode == FCAST_MODE_SLICES) && view->contours > 0
             ? WITH_CONTOURS
             : 0) |
        (with_layers ? WITH_LAYERS : 0) | (caster->worth_leaping ? WITH_LEAPS : 0);
    GLuint *program = &caster->programs[view->mode][variant];
    char defines[256];
    snprintf(defines, sizeof defines, "#define %s\n#define TRANSFER_SIZE %d\n#define BRICK %d.0\n%s%s%s%s",
             modes[view->mode], TRANSFER_SIZE, FCAST_BRICK, variant & WITH_GAPS ? "#define GAPS\n" : "",
             variant & WITH_CONTOURS ? "#define CONTOURS\n" : "",
             variant & WITH_LAYERS ? "#define LAYERS\n" : "", variant & WITH_LEAPS ? "#define LEAPS\n" : "");
    if (!*program)
        FCAST_TRY(fcast_gl_program(fcast_screen_vert, fcast_rays_frag, defines, program, error));
    caster->program = *program;
    return FCAST_OK;
}

fcast_status fcast_caster_prepare(fcast_caster *caster, const fcast_scene *scene, const fcast_view *view,
                                  const fcast_monitor *monitor, fcast_error *error) {
    FCAST_TRY(fcast_shelf_take(&caster->shelf, scene, view, monitor, &caster->grid, error));
    return update_look(caster, view, error);
}

// ---- Drawing ----

static GLint uniform(const fcast_caster *caster, const char *name) {
    return glGetUniformLocation(caster->program, name);
}

// Where the grid lies in the box, and which part of it is drawn.
static void place_grid(const fcast_caster *caster, const fcast_scene *scene, const fcast_view *view,
                       mat4 cells_to_box) {
    const fcast_box *box = &scene->subject->box;
    const fcast_grid *grid = &scene->solid->shown.grid;
    double clip_low[3], clip_high[3];
    fcast_box_clip(box, view->clip, clip_low, clip_high);
    vec3 low, high, texel, slices;
    glm_mat4_identity(cells_to_box);
    for (int axis = 0; axis < 3; axis++) {
        const double cells = (double)caster->grid->texels.size[axis] - 1,
                     side = box->max[axis] - box->min[axis];
        const double origin = (grid->min[axis] - box->min[axis]) / side, overhang = cells > 0 ? 0 : 0.5;
        const double cell = cells > 0         ? (grid->max[axis] - grid->min[axis]) / side / cells
                            : box->flat[axis] ? 1
                                              : SHEET;
        cells_to_box[axis][axis] = (float)cell;
        cells_to_box[3][axis] = (float)origin;
        low[axis] = (float)fmax((clip_low[axis] - origin) / cell, -overhang);
        high[axis] = (float)fmin((clip_high[axis] - origin) / cell, cells + overhang);
        texel[axis] = (float)(1 / (cells + 1));
        const double slice = isfinite(view->slices[axis])
                                 ? (fcast_box_fraction(box, axis, view->slices[axis]) - origin) / cell
                                 : -1e9;
        slices[axis] = (float)fmin(fmax(slice, -1e9), 1e9);
    }
    glUniform3fv(uniform(caster, "low"), 1, low);
    glUniform3fv(uniform(caster, "high"), 1, high);
    glUniform3fv(uniform(caster, "texel"), 1, texel);
    glUniform3fv(uniform(caster, "slices"), 1, slices);
}

static void set_camera(const fcast_caster *caster, fcast_frame frame, mat4 cells_to_box) {
    mat4 to_eye, from_eye, from_clip;
    glm_mat4_mul(frame.box_to_eye, cells_to_box, to_eye);
    glm_mat4_inv(to_eye, from_eye);
    glm_mat4_inv(frame.eye_to_clip, from_clip);
    glm_mat4_mul(from_eye, from_clip, from_clip);
    mat3 turn, normals;
    glm_mat4_pick3(to_eye, turn);
    glm_mat4_pick3t(from_eye, normals);
    glUniformMatrix4fv(uniform(caster, "clip_to_cells"), 1, GL_FALSE, from_clip[0]);
    glUniformMatrix3fv(uniform(caster, "cells_to_eye"), 1, GL_FALSE, turn[0]);
    glUniformMatrix3fv(uniform(caster, "gradient_to_eye"), 1, GL_FALSE, normals[0]);
    glUniform2fv(uniform(caster, "jitter"), 1, frame.jitter);
}

static void set_levels(const fcast_caster *caster, const fcast_view *view) {
    const double low = scaled(view, view->range[0]), width = scaled(view, view->range[1]) - low;
    double map[2];
    to_fraction(caster, view, map);
    glUniform2f(uniform(caster, "to_fraction"), (float)map[0], (float)map[1]);
    if (view->mode == FCAST_MODE_ISOSURFACE) {
        glUniform2f(uniform(caster, "to_level"), 1, (float)-iso_fraction(view));
    } else if (view->contours > 0) {
        const double step = fcast_contour_step(view);
        glUniform2f(uniform(caster, "to_level"), (float)(width / step), (float)(fmod(low, step) / step));
    }
}

fcast_status fcast_caster_draw(fcast_caster *caster, const fcast_scene *scene, const fcast_view *view,
                               const fcast_cast *cast, fcast_error *error) {
    FCAST_TRY(update_program(caster, view, cast->layers != NULL, error));
    glUseProgram(caster->program);
    mat4 cells_to_box;
    place_grid(caster, scene, view, cells_to_box);
    set_camera(caster, *cast->frame, cells_to_box);
    set_levels(caster, view);
    glUniform1f(uniform(caster, "line_width"), 0.8f * cast->frame->pixel_scale);
    glUniform1f(uniform(caster, "phase"), cast->phase);
    glUniform1f(uniform(caster, "step_cells"), cast->step);
    glUniform1f(uniform(caster, "extinction"), (float)view->extinction);
    fcast_gl_sampler(caster->program, "grid", 0, GL_TEXTURE_3D, caster->grid->texture);
    fcast_gl_sampler(caster->program, "leaps", 1, GL_TEXTURE_3D, caster->leaps);
    fcast_gl_sampler(caster->program, "transfer", 2, GL_TEXTURE_2D, caster->transfer);
    if (cast->layers) {
        fcast_gl_sampler(caster->program, "layer_color", 3, GL_TEXTURE_2D, cast->layers->color);
        fcast_gl_sampler(caster->program, "layer_depth", 4, GL_TEXTURE_2D, cast->layers->depth);
    }
    glDrawArrays(GL_TRIANGLES, 0, 3);
    return FCAST_OK;
}
