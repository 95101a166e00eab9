#include "render/renderer.h"

#include "render/annotations.h"
#include "render/caster.h"
#include "render/embedded.h"
#include "render/point_layer.h"

#include <math.h>
#include <stdlib.h>

enum { DRAFT_POINTS = 30000 }; // that the roughest draft may still draw

// The opaque layers, and the picture of the data that the rays make over them.
typedef struct plates {
    fcast_target layers, data;
} plates;

struct fcast_renderer {
    fcast_canvas *canvas;
    fcast_caster *caster;
    fcast_point_layer *points;
    GLuint copy, no_vertices;
    plates draft, full;

    const fcast_scene *scene;
    fcast_view view;
    fcast_frame frame;
    fcast_selection selection;
    uint64_t selected_in; // the revision of the scene
    bool has_draft;
    int passes, rows; // done: whole passes, and rows of the next
};

fcast_status fcast_renderer_create(fcast_renderer **renderer, fcast_error *error) {
    fcast_renderer *made = *renderer = calloc(1, sizeof *made);
    if (!made)
        return fcast_out_of_memory(error, "the renderer");
    glGenVertexArrays(1, &made->no_vertices);
    FCAST_TRY(fcast_canvas_create(&made->canvas, error));
    FCAST_TRY(fcast_caster_create(&made->caster, error));
    FCAST_TRY(fcast_point_layer_create(&made->points, error));
    return fcast_gl_program(fcast_screen_vert, fcast_copy_frag, NULL, &made->copy, error);
}

void fcast_renderer_free(fcast_renderer *renderer) {
    if (!renderer)
        return;
    fcast_canvas_free(renderer->canvas);
    fcast_caster_free(renderer->caster);
    fcast_point_layer_free(renderer->points);
    glDeleteProgram(renderer->copy);
    glDeleteVertexArrays(1, &renderer->no_vertices);
    fcast_target_free(&renderer->draft.layers);
    fcast_target_free(&renderer->draft.data);
    fcast_target_free(&renderer->full.layers);
    fcast_target_free(&renderer->full.data);
    free(renderer);
}

fcast_status fcast_renderer_start(fcast_renderer *renderer, const fcast_scene *scene, const fcast_view *view,
                                  const fcast_monitor *monitor, fcast_error *error) {
    const fcast_view *before = &renderer->view;
    if (renderer->selected_in != scene->revision || before->select != view->select ||
        before->point_neighbors != view->point_neighbors)
        renderer->selection = fcast_select(scene, view);
    renderer->selected_in = scene->revision;
    renderer->scene = scene;
    renderer->view = *view;
    renderer->frame = fcast_camera_frame(&scene->subject->box, view);
    renderer->has_draft = false;
    renderer->passes = renderer->rows = 0;
    return view->mode == FCAST_MODE_NONE
               ? FCAST_OK
               : fcast_caster_prepare(renderer->caster, scene, view, monitor, error);
}

// ---- Passes ----

static void clear(fcast_rgba color, GLbitfield buffers) {
    glClearColor((float)(color >> 24) / 255, (float)(color >> 16 & 255) / 255,
                 (float)(color >> 8 & 255) / 255, (float)(color & 255) / 255);
    glClear(buffers);
}

static void copy_texture(const fcast_renderer *renderer, GLuint texture) {
    glUseProgram(renderer->copy);
    fcast_gl_sampler(renderer->copy, "source", 0, GL_TEXTURE_2D, texture);
    glDrawArrays(GL_TRIANGLES, 0, 3);
}

// Keeps drawing to the box's part of the frame, between two rows counted from the bottom.
static void confine(const fcast_renderer *renderer, const fcast_frame *frame, int first_row, int end_row) {
    const fcast_lens lens = fcast_lens_of(frame);
    const float width = (float)frame->width, height = (float)frame->height;
    fcast_xy low, high;
    if (!fcast_lens_outline(&lens, &low, &high) || renderer->view.points == FCAST_POINTS_SPLATS) {
        low = (fcast_xy){0, 0};
        high = (fcast_xy){width, height};
    }
    const bool dots = renderer->view.points == FCAST_POINTS_DOTS;
    const float margin =
        2 + (dots ? fcast_dot_diameter(renderer->scene->subject, &renderer->view) * frame->pixel_scale : 0);
    const int left = (int)fminf(fmaxf(low.x - margin, 0), width),
              right = (int)fminf(fmaxf(high.x + margin, 0), width);
    const int bottom = (int)fminf(fmaxf(height - high.y - margin, (float)first_row), (float)end_row);
    const int top = (int)fminf(fmaxf(height - low.y + margin, (float)first_row), (float)end_row);
    glEnable(GL_SCISSOR_TEST);
    glScissor(left, bottom, right - left, top - bottom);
}

static fcast_status draw_layers(fcast_renderer *renderer, plates *onto, const fcast_frame *frame,
                                double limit, fcast_error *error) {
    if (renderer->view.points == FCAST_POINTS_NONE)
        return FCAST_OK;
    FCAST_TRY(fcast_target_bind(&onto->layers, frame->width, frame->height, GL_RGBA8, true, error));
    clear(0, GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    glEnable(GL_DEPTH_TEST);
    const fcast_status status = fcast_point_layer_draw(renderer->points, renderer->scene, &renderer->view,
                                                       frame, (size_t)limit, error);
    glDisable(GL_DEPTH_TEST);
    return status;
}

static void draw_data(const fcast_renderer *renderer, const plates *onto, fcast_cast cast, int first_row,
                      int end_row) {
    cast.layers = renderer->view.points == FCAST_POINTS_NONE ? NULL : &onto->layers;
    glBindVertexArray(renderer->no_vertices);
    confine(renderer, cast.frame, first_row, end_row);
    if (renderer->view.mode != FCAST_MODE_NONE)
        fcast_caster_draw(renderer->caster, renderer->scene, &renderer->view, &cast);
    else if (cast.layers)
        copy_texture(renderer, cast.layers->color);
    glDisable(GL_SCISSOR_TEST);
}

fcast_status fcast_renderer_draft(fcast_renderer *renderer, double effort, fcast_error *error) {
    // Pixels and steps coarsen together. Few sizes are used, since each needs new textures.
    const double shrink = exp2(round(4 * log2(effort) / 3) / 4);
    const double stride = fmin(shrink * shrink / effort, 4);
    fcast_frame frame = renderer->frame;
    frame.width = (int)ceil(frame.width * shrink);
    frame.height = (int)ceil(frame.height * shrink);
    frame.pixel_scale *= (float)shrink;
    const double drawn = fmin(renderer->view.point_budget, (double)renderer->scene->subject->count);
    FCAST_TRY(draw_layers(renderer, &renderer->draft, &frame,
                          fmin(drawn, fmax(drawn * pow(shrink, 3), DRAFT_POINTS)), error));
    FCAST_TRY(fcast_target_bind(&renderer->draft.data, frame.width, frame.height, GL_RGBA8, false, error));
    clear(0, GL_COLOR_BUFFER_BIT);
    draw_data(renderer, &renderer->draft,
              (fcast_cast){.frame = &frame, .step = (float)(renderer->view.step * stride)}, 0, frame.height);
    renderer->has_draft = true;
    return fcast_gl_check("draw the picture", error);
}

// The passes' places in a pixel form a lattice, which for four is the rotated grid of multisampling.
static fcast_frame shifted_frame(const fcast_renderer *renderer) {
    fcast_frame frame = renderer->frame;
    const int count = (int)renderer->view.passes, pass = renderer->passes;
    const double x = (pass + 0.5) / count,
                 y = count == 4 ? ((0x2031 >> 4 * pass & 3) + 0.5) / 4 : fmod(0.5 + pass * 0.618034, 1);
    frame.jitter[0] = (float)(2 * x - 1) / (float)frame.width;
    frame.jitter[1] = (float)(2 * y - 1) / (float)frame.height;
    return frame;
}

fcast_status fcast_renderer_refine(fcast_renderer *renderer, double share, fcast_error *error) {
    const fcast_view *view = &renderer->view;
    const fcast_frame frame = shifted_frame(renderer);
    const int first_row = renderer->rows,
              end_row = (int)fmin(first_row + ceil(share * frame.height), frame.height);
    if (first_row == 0)
        FCAST_TRY(draw_layers(renderer, &renderer->full, &frame, view->point_budget, error));
    FCAST_TRY(fcast_target_bind(&renderer->full.data, frame.width, frame.height, GL_RGBA16, false, error));
    if (renderer->passes == 0 && first_row == 0)
        clear(0, GL_COLOR_BUFFER_BIT);

    // A running mean, so that the picture can be shown at any time.
    if (renderer->passes > 0)
        glEnable(GL_BLEND);
    glBlendColor(0, 0, 0, 1 / (float)(renderer->passes + 1));
    glBlendFunc(GL_CONSTANT_ALPHA, GL_ONE_MINUS_CONSTANT_ALPHA);
    const fcast_cast cast = {
        .frame = &frame, .step = (float)view->step, .phase = (float)(renderer->passes / view->passes)};
    draw_data(renderer, &renderer->full, cast, first_row, end_row);
    glDisable(GL_BLEND);

    renderer->passes += end_row == frame.height;
    renderer->rows = end_row % frame.height;
    return fcast_gl_check("draw the picture", error);
}

int fcast_renderer_passes_done(const fcast_renderer *renderer) {
    return renderer->passes;
}

// ---- The page ----

static void lay_data(const fcast_renderer *renderer) {
    if (renderer->passes == 0 && !renderer->has_draft)
        return;
    glBindVertexArray(renderer->no_vertices);
    glEnable(GL_BLEND);
    glBlendFunc(GL_ONE, GL_ONE_MINUS_SRC_ALPHA);
    confine(renderer, &renderer->frame, 0, renderer->frame.height);
    copy_texture(renderer, renderer->passes > 0 ? renderer->full.data.color : renderer->draft.data.color);
    glDisable(GL_SCISSOR_TEST);
    glDisable(GL_BLEND);
}

void fcast_renderer_compose(fcast_renderer *renderer) {
    const fcast_view *view = &renderer->view;
    const fcast_frame *frame = &renderer->frame;
    const fcast_page page = {renderer->canvas,           renderer->scene,      view,
                             fcast_page_layout_of(view), fcast_lens_of(frame), fcast_inks_of(view)};
    glViewport(0, 0, frame->width, frame->height);
    clear(page.inks.paper, GL_COLOR_BUFFER_BIT);
    fcast_canvas_begin(page.canvas, frame->width, frame->height);
    if (view->labels == FCAST_LABELS_ALL)
        fcast_draw_walls(&page);
    fcast_canvas_end(page.canvas);

    lay_data(renderer);

    fcast_canvas_begin(page.canvas, frame->width, frame->height);
    if (view->labels == FCAST_LABELS_ALL)
        fcast_draw_axes(&page);
    if (renderer->selection.found)
        fcast_draw_selection(&page, &renderer->selection);
    if (view->labels != FCAST_LABELS_NONE)
        fcast_draw_legend(&page);
    fcast_canvas_end(page.canvas);
}

static fcast_status read_back(fcast_renderer *renderer, fcast_target *page, fcast_picture *picture,
                              fcast_error *error) {
    *picture = (fcast_picture){.width = renderer->frame.width, .height = renderer->frame.height};
    FCAST_TRY(fcast_target_bind(page, picture->width, picture->height, GL_RGBA8, false, error));
    fcast_renderer_compose(renderer);
    picture->pixels = malloc((size_t)picture->width * (size_t)picture->height * 3);
    if (!picture->pixels)
        return fcast_out_of_memory(error, "the picture");
    glPixelStorei(GL_PACK_ALIGNMENT, 1);
    glReadPixels(0, 0, picture->width, picture->height, GL_RGB, GL_UNSIGNED_BYTE, picture->pixels);
    return fcast_gl_check("read the picture", error);
}

fcast_status fcast_renderer_capture(fcast_renderer *renderer, const fcast_monitor *monitor,
                                    fcast_picture *picture, fcast_error *error) {
    *picture = (fcast_picture){0};
    // Strips of about a million rays keep each draw short, for the driver's watchdog and for cancelling.
    const double height = renderer->frame.height, share = 1e6 / (renderer->frame.width * height);
    while (renderer->passes < renderer->view.passes) {
        FCAST_TRY(fcast_progress(monitor, "rendering",
                                 (renderer->passes + renderer->rows / height) / renderer->view.passes,
                                 error));
        FCAST_TRY(fcast_renderer_refine(renderer, share, error));
        glFinish();
    }
    FCAST_TRY(fcast_progress(monitor, "rendering", 1, error));
    fcast_target page = {0};
    const fcast_status status = read_back(renderer, &page, picture, error);
    fcast_target_free(&page);
    if (status != FCAST_OK)
        fcast_picture_free(picture);
    return status;
}
