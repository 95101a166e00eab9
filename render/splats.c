// Splats are drawn twice: once for the depth of the nearest surface, and once to blend the colours of all
// that lie on it. A last pass divides by their weights.
#include "render/splats.h"

#include "kernels/cloud/patch.h"
#include "kernels/memory.h"
#include "render/embedded.h"
#include "render/gl.h"
#include "render/splats_search.h"
#include "src/base/quantile.h"

#include <stdlib.h>

enum { CHUNK = 256, TYPICAL_SAMPLES = 1000, DEPTH_PASS = 0, COLOR_PASS = 1 };

// Two texels of a buffer texture. Lengths are in eye space.
typedef struct disc {
    float centre[3], radius;
    float normal[3];
    uint8_t color[4];
} disc;

struct fcast_splats {
    GLuint programs[2], resolve, vertex_array, buffer, texture;
    fcast_framebuffer sums;
    size_t count;
    // What the discs were fitted to; k is 0 before the first fit.
    fcast_frame frame;
    uint64_t revision;
    int k;
};

// ---- Fitting ----

// The radius is 0 where the point has too few neighbours to tell.
static disc fit_disc(const fcast_screen *screen, size_t point, u32 k) {
    const fcast_site at = screen->points[point];
    disc fitted = {.centre = {at.x, at.y, at.z}};
    u32 neighbors[FCAST_PATCH_NEIGHBORS];
    const u32 count = fcast_screen_neighbors(screen, point, k, neighbors);
    if (count < 2)
        return fitted;

    Patch patch;
    patch_gather(&patch, screen->points, (u32)point, neighbors, count, 0);
    const fcast_plane plane = patch_fit(&patch, patch.weight);
    memcpy(fitted.normal, plane.normal, sizeof fitted.normal);
    // Discs of about 1.4 spacings close even a random sampling of a plane. At that size they would stick out
    // of a tight curve, and blur foliage.
    const float spacing = patch.reach * sqrtf((float)M_PI / (float)(count + 1));
    const float roughness = has_normal(plane) ? fminf(sqrtf(plane.thickness / plane.spread / 0.1F), 1) : 1;
    fitted.radius = (1.45F - 0.75F * roughness) * spacing;
    return fitted;
}

// The radius that most discs are within: in eye space, and in pixels. Either may be the even one, since a
// level of detail thins what is far.
typedef struct typical_radius {
    float length, pixels;
} typical_radius;

static typical_radius find_typical(const fcast_screen *screen, const disc *discs) {
    double lengths[TYPICAL_SAMPLES], pixels[TYPICAL_SAMPLES];
    size_t count = 0;
    for (size_t i = 0; i < screen->count; i += screen->count / TYPICAL_SAMPLES + 1) {
        if (discs[i].radius > 0) {
            lengths[count] = discs[i].radius;
            pixels[count++] = discs[i].radius / fcast_screen_pixel_size(screen, i);
        }
    }
    if (count == 0)
        return (typical_radius){0, 0};
    return (typical_radius){(float)fcast_quantile(lengths, count, 0.75),
                            (float)fcast_quantile(pixels, count, 0.75)};
}

// A stray point must not become a large disc, and no disc may fall between the pixels.
static float bounded_radius(float radius, typical_radius typical, float pixel) {
    const float largest = 2.5F * fmaxf(typical.length, typical.pixels * pixel);
    return radius > 0 ? fmaxf(fminf(radius, largest), 0.9F * pixel) : 1.5F * pixel;
}

static void fit_discs(const fcast_screen *screen, const fcast_dots *dots, u32 k, disc *discs) {
#pragma omp parallel for schedule(dynamic, CHUNK)
    for (size_t i = 0; i < screen->count; i++)
        discs[i] = fit_disc(screen, i, k);
    const typical_radius typical = find_typical(screen, discs);
#pragma omp parallel for
    for (size_t i = 0; i < screen->count; i++) {
        discs[i].radius = bounded_radius(discs[i].radius, typical, fcast_screen_pixel_size(screen, i));
        memcpy(discs[i].color, dots->colors + 4 * (size_t)screen->dots[i], sizeof discs[i].color);
    }
}

static fcast_status upload_discs(fcast_splats *splats, const fcast_screen *screen, const fcast_dots *dots,
                                 u32 k, fcast_error *error) {
    disc *discs = fcast_allocate(screen->count, sizeof *discs);
    if (!discs)
        return fcast_out_of_memory(error, "the splats");
    fit_discs(screen, dots, k, discs);
    glBindBuffer(GL_TEXTURE_BUFFER, splats->buffer);
    glBufferData(GL_TEXTURE_BUFFER, (GLsizeiptr)(screen->count * sizeof *discs), discs, GL_STREAM_DRAW);
    glBindTexture(GL_TEXTURE_BUFFER, splats->texture);
    glTexBuffer(GL_TEXTURE_BUFFER, GL_RGBA32UI, splats->buffer);
    free(discs);
    splats->count = screen->count;
    return fcast_gl_check("hold the splats", error);
}

static bool same_camera(const fcast_frame *a, const fcast_frame *b) {
    bool same = a->width == b->width && a->height == b->height;
    for (int i = 0; i < 16; i++)
        same = same && a->box_to_eye[i / 4][i % 4] == b->box_to_eye[i / 4][i % 4] &&
               a->eye_to_clip[i / 4][i % 4] == b->eye_to_clip[i / 4][i % 4];
    return same;
}

static fcast_status fit(fcast_splats *splats, const fcast_frame *frame, const fcast_dots *dots, int k,
                        fcast_error *error) {
    if (k == splats->k && dots->revision == splats->revision && same_camera(frame, &splats->frame))
        return FCAST_OK;
    fcast_screen screen = {0};
    fcast_status status = fcast_screen_fill(&screen, dots, frame, error);
    if (status == FCAST_OK)
        status = upload_discs(splats, &screen, dots, (u32)k, error);
    fcast_screen_free(&screen);
    splats->frame = *frame;
    splats->revision = dots->revision;
    splats->k = status == FCAST_OK ? k : 0;
    return status;
}

// ---- Drawing ----

static void draw_discs(const fcast_splats *splats, int pass, const fcast_frame *frame, float size) {
    const GLuint program = splats->programs[pass];
    glUseProgram(program);
    glUniformMatrix4fv(glGetUniformLocation(program, "eye_to_clip"), 1, GL_FALSE, frame->eye_to_clip[0]);
    glUniform2fv(glGetUniformLocation(program, "jitter"), 1, frame->jitter);
    glUniform1f(glGetUniformLocation(program, "size"), size);
    fcast_gl_sampler(program, "discs", 0, GL_TEXTURE_BUFFER, splats->texture);
    glDrawArrays(GL_TRIANGLES, 0, (GLsizei)(3 * splats->count));
}

static void sum_colors(const fcast_splats *splats, const fcast_frame *frame, float size) {
    glClearBufferfv(GL_COLOR, 0, (const float[]){0, 0, 0, 0});
    glClearBufferfv(GL_DEPTH, 0, (const float[]){1});
    glColorMask(GL_FALSE, GL_FALSE, GL_FALSE, GL_FALSE);
    draw_discs(splats, DEPTH_PASS, frame, size);
    glColorMask(GL_TRUE, GL_TRUE, GL_TRUE, GL_TRUE);

    glDepthMask(GL_FALSE);
    glEnable(GL_BLEND);
    glBlendFunc(GL_ONE, GL_ONE);
    draw_discs(splats, COLOR_PASS, frame, size);
    glDisable(GL_BLEND);
    glDepthMask(GL_TRUE);
}

fcast_status fcast_splats_draw(fcast_splats *splats, const fcast_frame *frame, const fcast_dots *dots, int k,
                               float size, fcast_error *error) {
    if (k < 3 || k > (int)FCAST_PATCH_NEIGHBORS)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "a splat needs 3 to %u neighbours, not %d",
                          FCAST_PATCH_NEIGHBORS, k);
    FCAST_TRY(fit(splats, frame, dots, k, error));
    if (splats->count == 0)
        return FCAST_OK;
    GLint framebuffer;
    glGetIntegerv(GL_DRAW_FRAMEBUFFER_BINDING, &framebuffer);
    FCAST_TRY(fcast_framebuffer_bind(&splats->sums, frame->width, frame->height, GL_RGBA32F, true, error));
    glBindVertexArray(splats->vertex_array);
    sum_colors(splats, frame, size);

    glBindFramebuffer(GL_FRAMEBUFFER, (GLuint)framebuffer);
    glUseProgram(splats->resolve);
    fcast_gl_sampler(splats->resolve, "sums", 0, GL_TEXTURE_2D, splats->sums.color);
    fcast_gl_sampler(splats->resolve, "depths", 1, GL_TEXTURE_2D, splats->sums.depth);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    return fcast_gl_check("draw the splats", error);
}

// ---- The layer ----

static fcast_status compile(fcast_splats *splats, fcast_error *error) {
    FCAST_TRY(
        fcast_gl_program(fcast_splat_vert, fcast_splat_frag, NULL, &splats->programs[DEPTH_PASS], error));
    FCAST_TRY(fcast_gl_program(fcast_splat_vert, fcast_splat_frag, "#define COLOR_PASS\n",
                               &splats->programs[COLOR_PASS], error));
    return fcast_gl_program(fcast_screen_vert, fcast_splat_resolve_frag, NULL, &splats->resolve, error);
}

fcast_status fcast_splats_create(fcast_splats **splats, fcast_error *error) {
    *splats = calloc(1, sizeof **splats);
    if (!*splats)
        return fcast_out_of_memory(error, "the splats");
    glGenVertexArrays(1, &(*splats)->vertex_array);
    glGenBuffers(1, &(*splats)->buffer);
    glGenTextures(1, &(*splats)->texture);
    const fcast_status status = compile(*splats, error);
    if (status != FCAST_OK) {
        fcast_splats_free(*splats);
        *splats = NULL;
    }
    return status;
}

void fcast_splats_free(fcast_splats *splats) {
    if (!splats)
        return;
    glDeleteProgram(splats->programs[DEPTH_PASS]);
    glDeleteProgram(splats->programs[COLOR_PASS]);
    glDeleteProgram(splats->resolve);
    glDeleteVertexArrays(1, &splats->vertex_array);
    glDeleteBuffers(1, &splats->buffer);
    glDeleteTextures(1, &splats->texture);
    fcast_framebuffer_free(&splats->sums);
    free(splats);
}
