#include "render/painter.h"

#include "render/embedded.h"
#include "render/gl.h"

#include <stdlib.h>

enum { TRANSFER_SIZE = 2048 };
#define PITCH 1.6f // between a sheet's nodes, in the layout's units
#define DRAFT_PITCH 4.5f
#define HATCH_PITCH 8.0f

// All that a sheet and its marks depend on.
typedef struct design {
    uint64_t solid;
    fcast_face face;
    double range[2], contours, fade, trust_limit;
    int color_scale, trust, place, points;
} design;

typedef struct panel {
    design made_for;
    bool is_draft;
    fcast_sheet sheet; // without its planes
    fcast_face_marks marks;
    GLuint planes, shores;
} panel;

struct fcast_painter {
    GLuint program, no_vertices, transfer;
    int count;
    panel panels[FCAST_MAX_FACES];
};

static fcast_status create(fcast_painter **painter, fcast_error *error) {
    fcast_painter *made = *painter = calloc(1, sizeof *made);
    if (!made)
        return fcast_out_of_memory(error, "the picture");
    glGenVertexArrays(1, &made->no_vertices);
    made->transfer = fcast_gl_texture(GL_TEXTURE_2D, GL_NEAREST);
    for (int i = 0; i < FCAST_MAX_FACES; i++) {
        made->panels[i].planes = fcast_gl_texture(GL_TEXTURE_2D, GL_LINEAR);
        made->panels[i].shores = fcast_gl_texture(GL_TEXTURE_2D, GL_LINEAR);
    }
    return fcast_gl_program(fcast_face_vert, fcast_face_frag, NULL, &made->program, error);
}

static void empty(panel *own) {
    fcast_sheet_free(&own->sheet);
    free(own->marks.items);
    own->marks = (fcast_face_marks){0};
    own->made_for.solid = 0;
}

void fcast_painter_free(fcast_painter *painter) {
    if (!painter)
        return;
    for (panel *own = painter->panels; own < painter->panels + FCAST_MAX_FACES; own++) {
        empty(own);
        glDeleteTextures(2, (GLuint[]){own->planes, own->shores});
    }
    glDeleteTextures(1, &painter->transfer);
    glDeleteVertexArrays(1, &painter->no_vertices);
    glDeleteProgram(painter->program);
    free(painter);
}

// ---- Preparing ----

static fcast_status upload(panel *own, fcast_error *error) {
    fcast_sheet *sheet = &own->sheet;
    const size_t nodes = (size_t)sheet->width * (size_t)sheet->height;
    float *texels = malloc(4 * nodes * sizeof *texels);
    if (!texels)
        return fcast_out_of_memory(error, "the picture");
    for (size_t node = 0; node < nodes; node++)
        for (size_t plane = 0; plane < 4; plane++)
            texels[4 * node + plane] = sheet->planes[plane][node];
    glBindTexture(GL_TEXTURE_2D, own->planes);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA32F, sheet->width, sheet->height, 0, GL_RGBA, GL_FLOAT, texels);
    glBindTexture(GL_TEXTURE_2D, own->shores);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_R32F, sheet->width, sheet->height, 0, GL_RED, GL_FLOAT,
                 sheet->planes[FCAST_PLANE_ASHORE]);
    free(texels);
    free(sheet->planes[0]);
    memset((void *)sheet->planes, 0, sizeof sheet->planes);
    return fcast_gl_check("hold the picture", error);
}

static fcast_status update_panel(panel *own, const fcast_scene *scene, const fcast_view *view,
                                 const fcast_face *face, bool is_draft, fcast_error *error) {
    design wanted = {scene->solid->shared.revision,
                     {0},
                     {view->range[0], view->range[1]},
                     view->contours,
                     view->fade,
                     view->trust_limit,
                     view->color_scale,
                     view->trust,
                     view->place,
                     view->points};
    memcpy(&wanted.face, face, sizeof *face);
    if (fcast_same_bytes(&wanted, &own->made_for, sizeof wanted) && (is_draft || !own->is_draft))
        return FCAST_OK;
    empty(own);
    const float pitch = (is_draft ? DRAFT_PITCH : PITCH) * fcast_page_layout_of(view).scale;
    FCAST_TRY(fcast_sheet_make(scene, view, face, fmaxf(pitch, 1), &own->sheet, error));
    FCAST_TRY(upload(own, error));
    if (view->points != FCAST_POINTS_NONE)
        FCAST_TRY(fcast_marks_find(scene, view, face, &own->marks, error));
    memcpy(&own->made_for, &wanted, sizeof wanted);
    own->is_draft = is_draft;
    return FCAST_OK;
}

static void update_transfer(const fcast_painter *painter, const fcast_view *view) {
    const fcast_coloring coloring = fcast_coloring_of(view);
    const fcast_palette palette = fcast_palette_of(coloring.map);
    uint8_t entries[TRANSFER_SIZE][4];
    for (int i = 0; i < TRANSFER_SIZE; i++)
        memcpy(entries[i], fcast_color_at(&coloring, &palette, (double)i / (TRANSFER_SIZE - 1)), 4);
    glBindTexture(GL_TEXTURE_2D, painter->transfer);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, TRANSFER_SIZE, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, entries);
}

fcast_status fcast_painter_prepare(fcast_painter **painter, const fcast_scene *scene, const fcast_view *view,
                                   const fcast_faces *faces, bool is_draft, fcast_error *error) {
    if (!*painter)
        FCAST_TRY(create(painter, error));
    (*painter)->count = 0;
    for (int i = 0; i < faces->count; i++)
        FCAST_TRY(update_panel(&(*painter)->panels[i], scene, view, &faces->faces[i], is_draft, error));
    (*painter)->count = faces->count;
    update_transfer(*painter, view);
    return FCAST_OK;
}

bool fcast_painter_is_finished(const fcast_painter *painter) {
    for (int i = 0; i < painter->count; i++)
        if (painter->panels[i].is_draft)
            return false;
    return true;
}

// ---- Drawing ----

// What is no data is darker on upright faces, which gives a cutaway its shape.
static fcast_rgba shaded(fcast_rgba color, float light) {
    fcast_rgba result = color & 255;
    for (int shift = 8; shift < 32; shift += 8)
        result |= (fcast_rgba)((float)(color >> shift & 255) * light) << shift;
    return result;
}

static void set_inks(GLuint program, const fcast_page *page, const fcast_face *face) {
    const fcast_ground *ground = &page->scene->subject->ground;
    const bool is_flat = fcast_is_flat(page->view), fills = page->view->place == FCAST_PLACE_ALL;
    const float light = is_flat || !face->is_upright                         ? 1
                        : face->route.knots[0][0] == face->route.knots[1][0] ? 0.92f
                                                                             : 0.97f;
    fcast_gl_color(program, "gap", is_flat ? page->inks.paper : shaded(page->inks.floor, light));
    fcast_gl_color(program, "land", fcast_with_alpha(page->inks.land, fills ? 255 : 0));
    fcast_gl_color(program, "seabed", fcast_with_alpha(shaded(page->inks.seabed, light), fills ? 255 : 0));
    fcast_gl_color(program, "paper", page->inks.paper);
    glUniform1f(glGetUniformLocation(program, "masks"), ground->is_mask);
    glUniform1f(glGetUniformLocation(program, "pitch"), fmaxf(roundf(HATCH_PITCH * page->layout.scale), 4));
}

static void fill_face(const fcast_painter *painter, const fcast_page *page, int index) {
    const GLuint program = painter->program;
    const fcast_quad *quad = &page->faces->quads[index];
    glUseProgram(program);
    glBindVertexArray(painter->no_vertices);
    set_inks(program, page, &page->faces->faces[index]);
    glUniform4fv(glGetUniformLocation(program, "corner"), 1, quad->corner);
    glUniform4fv(glGetUniformLocation(program, "sides"), 2, quad->sides[0]);
    fcast_gl_sampler(program, "planes", 0, GL_TEXTURE_2D, painter->panels[index].planes);
    fcast_gl_sampler(program, "shores", 1, GL_TEXTURE_2D, painter->panels[index].shores);
    fcast_gl_sampler(program, "transfer", 2, GL_TEXTURE_2D, painter->transfer);
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
}

// No face that the camera sees hides another, since the cut is always at the nearest corner.
void fcast_painter_draw(const fcast_painter *painter, const fcast_page *page) {
    const fcast_quad *quads = page->faces->quads;
    for (int i = 0; i < painter->count; i++)
        if (quads[i].is_seen)
            fill_face(painter, page, i);
    fcast_crowd labels = {0};
    fcast_canvas_begin(page->canvas, (int)page->layout.width, (int)page->layout.height);
    for (int i = 0; i < painter->count; i++) {
        if (!quads[i].is_seen)
            continue;
        fcast_draw_marks(page, &quads[i], &painter->panels[i].marks);
        fcast_draw_face_lines(page, &quads[i], &painter->panels[i].sheet, &labels);
    }
    fcast_canvas_end(page->canvas);
}
