#include "render/renderer.h"

#include "render/annotations.h"
#include "render/caster.h"
#include "render/embedded.h"
#include "render/painter.h"
#include "render/point_layer.h"
#include "render/terrain.h"

#include <math.h>
#include <stdlib.h>

enum { DRAFT_POINTS = 30000 }; // that the roughest draft may still draw
#define LEAST_DOT 2.5f         // pixels of a draft: a smaller dot would be enlarged with it into a block
#define LOOSE_DOTS 0.7f // the opacity of dots that are drawn over a draft instead, where no fog dims them

// The opaque layers, and the picture of the data that the rays make over them.
typedef struct plates {
    fcast_framebuffer layers, data;
} plates;

struct fcast_renderer {
    fcast_canvas *canvas;
    fcast_caster *caster;
    fcast_point_layer *points;
    fcast_painter *painter; // these two are made when first needed
    fcast_terrain *terrain;
    GLuint copy, no_vertices;
    plates draft, full;

    const fcast_scene *scene;
    fcast_view view;
    fcast_frame frame;
    fcast_selection selection;
    fcast_faces faces;
    uint64_t selected_in, selected_among; // the revisions of the scene and of its subject
    bool has_draft;
    double loose_dots; // how many are drawn over the draft
    int passes, rows;  // done: whole passes, and rows of the next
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
    fcast_painter_free(renderer->painter);
    fcast_terrain_free(renderer->terrain);
    glDeleteProgram(renderer->copy);
    glDeleteVertexArrays(1, &renderer->no_vertices);
    fcast_framebuffer_free(&renderer->draft.layers);
    fcast_framebuffer_free(&renderer->draft.data);
    fcast_framebuffer_free(&renderer->full.layers);
    fcast_framebuffer_free(&renderer->full.data);
    free(renderer);
}

fcast_status fcast_renderer_start(fcast_renderer *renderer, const fcast_scene *scene, const fcast_view *view,
                                  const fcast_monitor *monitor, fcast_error *error) {
    const fcast_view *before = &renderer->view;
    if (renderer->selected_in != scene->revision || before->select != view->select ||
        before->point_neighbors != view->point_neighbors)
        renderer->selection = fcast_select(
            scene, view,
            renderer->selected_among == scene->subject->shared.revision ? &renderer->selection : NULL);
    renderer->selected_among = scene->subject->shared.revision;
    renderer->selected_in = scene->revision;
    renderer->scene = scene;
    renderer->view = *view;
    renderer->frame = fcast_camera_frame(&scene->subject->box, view);
    renderer->has_draft = false;
    renderer->passes = renderer->rows = 0;
    fcast_faces_of(scene, view, &renderer->faces);
    return view->mode >= FCAST_MODE_NONE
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

static bool has_layers(const fcast_renderer *renderer, double points) {
    return (points > 0 && renderer->view.points != FCAST_POINTS_NONE) ||
           fcast_has_terrain(renderer->scene, &renderer->view);
}

static fcast_status draw_layers(fcast_renderer *renderer, plates *onto, const fcast_frame *frame,
                                double points, fcast_error *error) {
    if (!has_layers(renderer, points))
        return FCAST_OK;
    FCAST_TRY(fcast_framebuffer_bind(&onto->layers, frame->width, frame->height, GL_RGBA8, true, error));
    clear(0, GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    glEnable(GL_DEPTH_TEST);
    fcast_status status = points > 0 ? fcast_point_layer_draw(renderer->points, renderer->scene,
                                                              &renderer->view, frame, (size_t)points, error)
                                     : FCAST_OK;
    if (status == FCAST_OK && fcast_has_terrain(renderer->scene, &renderer->view))
        status = fcast_terrain_draw(&renderer->terrain, renderer->scene, &renderer->view, frame,
                                    onto == &renderer->draft, error);
    glDisable(GL_DEPTH_TEST);
    return status;
}

static fcast_status draw_data(const fcast_renderer *renderer, const fcast_cast *cast, int first_row,
                              int end_row, fcast_error *error) {
    fcast_status status = FCAST_OK;
    glBindVertexArray(renderer->no_vertices);
    confine(renderer, cast->frame, first_row, end_row);
    if (renderer->view.mode != FCAST_MODE_NONE)
        status = fcast_caster_draw(renderer->caster, renderer->scene, &renderer->view, cast, error);
    else if (cast->layers)
        copy_texture(renderer, cast->layers->color);
    glDisable(GL_SCISSOR_TEST);
    return status;
}

// Faces need no passes: they are done once their sheets are.
static fcast_status prepare_faces(fcast_renderer *renderer, bool is_draft, fcast_error *error) {
    FCAST_TRY(fcast_painter_prepare(&renderer->painter, renderer->scene, &renderer->view, &renderer->faces,
                                    is_draft, error));
    renderer->has_draft = true;
    renderer->passes = fcast_painter_is_finished(renderer->painter) ? (int)renderer->view.passes : 0;
    return FCAST_OK;
}

fcast_status fcast_renderer_draft(fcast_renderer *renderer, double effort, fcast_error *error) {
    const fcast_view *view = &renderer->view;
    if (fcast_has_faces(view))
        return prepare_faces(renderer, true, error);
    // Pixels and steps coarsen together. Few sizes are used, since each needs new textures.
    const double shrink = exp2(round(4 * log2(effort) / 3) / 4);
    const double stride = fmin(shrink * shrink / effort, 4);
    fcast_frame frame = renderer->frame;
    frame.width = (int)ceil(frame.width * shrink);
    frame.height = (int)ceil(frame.height * shrink);
    frame.pixel_scale *= (float)shrink;
    const double all = fmin(view->point_budget, (double)renderer->scene->subject->count);
    double points = fmin(all, fmax(all * pow(shrink, 3), DRAFT_POINTS));
    const bool are_loose = view->points == FCAST_POINTS_DOTS && shrink < 0.8 &&
                           fcast_dot_diameter(renderer->scene->subject, view) * frame.pixel_scale < LEAST_DOT;
    renderer->loose_dots = are_loose ? fmin(points, DRAFT_POINTS / 3.0) : 0;
    points = are_loose ? 0 : points;
    FCAST_TRY(draw_layers(renderer, &renderer->draft, &frame, points, error));
    FCAST_TRY(
        fcast_framebuffer_bind(&renderer->draft.data, frame.width, frame.height, GL_RGBA8, false, error));
    clear(0, GL_COLOR_BUFFER_BIT);
    const fcast_cast cast = {&frame, has_layers(renderer, points) ? &renderer->draft.layers : NULL,
                             (float)(view->step * stride), 0};
    FCAST_TRY(draw_data(renderer, &cast, 0, frame.height, error));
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
    if (fcast_has_faces(view))
        return prepare_faces(renderer, false, error);
    const fcast_frame frame = shifted_frame(renderer);
    const int first_row = renderer->rows,
              end_row = (int)fmin(first_row + ceil(share * frame.height), frame.height);
    if (first_row == 0)
        FCAST_TRY(draw_layers(renderer, &renderer->full, &frame, view->point_budget, error));
    FCAST_TRY(
        fcast_framebuffer_bind(&renderer->full.data, frame.width, frame.height, GL_RGBA16, false, error));
    if (renderer->passes == 0 && first_row == 0)
        clear(0, GL_COLOR_BUFFER_BIT);

    // A running mean, so that the picture can be shown at any time.
    if (renderer->passes > 0)
        glEnable(GL_BLEND);
    glBlendColor(0, 0, 0, 1 / (float)(renderer->passes + 1));
    glBlendFunc(GL_CONSTANT_ALPHA, GL_ONE_MINUS_CONSTANT_ALPHA);
    const fcast_cast cast = {&frame, has_layers(renderer, view->point_budget) ? &renderer->full.layers : NULL,
                             (float)view->step, (float)(renderer->passes / view->passes)};
    const fcast_status status = draw_data(renderer, &cast, first_row, end_row, error);
    glDisable(GL_BLEND);
    FCAST_TRY(status);

    renderer->passes += end_row == frame.height;
    renderer->rows = end_row % frame.height;
    return fcast_gl_check("draw the picture", error);
}

int fcast_renderer_passes_done(const fcast_renderer *renderer) {
    return renderer->passes;
}

// ---- The page ----

static void lay_rays(const fcast_renderer *renderer) {
    glBindVertexArray(renderer->no_vertices);
    glEnable(GL_BLEND);
    glBlendFunc(GL_ONE, GL_ONE_MINUS_SRC_ALPHA);
    confine(renderer, &renderer->frame, 0, renderer->frame.height);
    copy_texture(renderer, renderer->passes > 0 ? renderer->full.data.color : renderer->draft.data.color);
    glDisable(GL_SCISSOR_TEST);
    if (renderer->passes == 0 && renderer->loose_dots > 0) { // a failure only leaves them out
        glBlendColor(0, 0, 0, renderer->view.mode == FCAST_MODE_NONE ? 1 : LOOSE_DOTS);
        glBlendFunc(GL_CONSTANT_ALPHA, GL_ONE_MINUS_CONSTANT_ALPHA);
        fcast_point_layer_draw(renderer->points, renderer->scene, &renderer->view, &renderer->frame,
                               (size_t)renderer->loose_dots, NULL);
    }
    glDisable(GL_BLEND);
}

static void annotate(const fcast_renderer *renderer, const fcast_page *page) {
    const fcast_view *view = page->view;
    fcast_draw_landmarks(page, true);
    if (view->labels == FCAST_LABELS_ALL)
        (fcast_is_flat(view) ? fcast_draw_flat_axes : fcast_draw_axes)(page);
    if (renderer->selection.found)
        fcast_draw_selection(page, &renderer->selection);
    fcast_draw_column(page);
    if (view->labels != FCAST_LABELS_NONE)
        fcast_draw_legend(page);
    if (view->labels != FCAST_LABELS_NONE && *view->title)
        fcast_draw_heading(page);
}

void fcast_renderer_compose(fcast_renderer *renderer) {
    const fcast_view *view = &renderer->view;
    const fcast_frame *frame = &renderer->frame;
    const fcast_page page = {
        renderer->canvas,     renderer->scene,    view, &renderer->faces, fcast_page_layout_of(view),
        fcast_lens_of(frame), fcast_inks_of(view)};
    glViewport(0, 0, frame->width, frame->height);
    clear(page.inks.paper, GL_COLOR_BUFFER_BIT);
    fcast_canvas_begin(page.canvas, frame->width, frame->height);
    if (view->labels == FCAST_LABELS_ALL && !fcast_has_faces(view))
        fcast_draw_backdrop(&page);
    if (!fcast_has_faces(view))
        fcast_draw_landmarks(&page, false);
    fcast_canvas_end(page.canvas);

    if (fcast_has_faces(view) && renderer->has_draft)
        fcast_painter_draw(renderer->painter, &page);
    else if (renderer->passes > 0 || renderer->has_draft)
        lay_rays(renderer);

    fcast_canvas_begin(page.canvas, frame->width, frame->height);
    annotate(renderer, &page);
    fcast_canvas_end(page.canvas);
}

static fcast_status read_back(fcast_renderer *renderer, fcast_framebuffer *page, fcast_picture *picture,
                              fcast_error *error) {
    *picture = (fcast_picture){.width = renderer->frame.width, .height = renderer->frame.height};
    FCAST_TRY(fcast_framebuffer_bind(page, picture->width, picture->height, GL_RGBA8, false, error));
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
    fcast_framebuffer page = {0};
    const fcast_status status = read_back(renderer, &page, picture, error);
    fcast_framebuffer_free(&page);
    if (status != FCAST_OK)
        fcast_picture_free(picture);
    return status;
}
