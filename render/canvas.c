#include "render/canvas.h"

#include "render/embedded.h"
#include "render/gl.h"
#include "render/glyphs.h"

#include <math.h>
#include <stdlib.h>

enum { BATCH = 6 * 1024 };

// `shape` tells canvas.frag what to cover: see there.
typedef struct vertex {
    fcast_xy at;
    float shape[4];
    fcast_rgba color;
} vertex;

struct fcast_canvas {
    GLuint program, array, buffer;
    fcast_glyphs *glyphs;
    int count;
    vertex batch[BATCH];
};

static void describe_vertices(fcast_canvas *canvas) {
    glGenVertexArrays(1, &canvas->array);
    glGenBuffers(1, &canvas->buffer);
    glBindVertexArray(canvas->array);
    glBindBuffer(GL_ARRAY_BUFFER, canvas->buffer);
    // NOLINTBEGIN(performance-no-int-to-ptr): OpenGL takes offsets as pointers
    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, sizeof(vertex), (void *)offsetof(vertex, at));
    glVertexAttribPointer(1, 4, GL_FLOAT, GL_FALSE, sizeof(vertex), (void *)offsetof(vertex, shape));
    glVertexAttribIPointer(2, 1, GL_UNSIGNED_INT, sizeof(vertex), (void *)offsetof(vertex, color));
    // NOLINTEND(performance-no-int-to-ptr)
    for (GLuint i = 0; i < 3; i++)
        glEnableVertexAttribArray(i);
}

fcast_status fcast_canvas_create(fcast_canvas **canvas, fcast_error *error) {
    fcast_canvas *made = calloc(1, sizeof *made);
    if (!made)
        return fcast_out_of_memory(error, "the labels");
    describe_vertices(made);
    fcast_status status = fcast_gl_program(fcast_canvas_vert, fcast_canvas_frag, NULL, &made->program, error);
    if (status == FCAST_OK)
        status = fcast_glyphs_create(&made->glyphs, error);
    if (status != FCAST_OK) {
        fcast_canvas_free(made);
        return status;
    }
    *canvas = made;
    return FCAST_OK;
}

void fcast_canvas_free(fcast_canvas *canvas) {
    if (!canvas)
        return;
    fcast_glyphs_free(canvas->glyphs);
    glDeleteProgram(canvas->program);
    glDeleteBuffers(1, &canvas->buffer);
    glDeleteVertexArrays(1, &canvas->array);
    free(canvas);
}

void fcast_canvas_begin(fcast_canvas *canvas, int width, int height) {
    glUseProgram(canvas->program);
    glUniform2f(glGetUniformLocation(canvas->program, "size"), (float)width, (float)height);
    glBindVertexArray(canvas->array);
    glBindBuffer(GL_ARRAY_BUFFER, canvas->buffer);
    glEnable(GL_BLEND);
    glBlendFunc(GL_ONE, GL_ONE_MINUS_SRC_ALPHA);
}

static void flush(fcast_canvas *canvas) {
    fcast_gl_sampler(canvas->program, "atlas", 0, GL_TEXTURE_2D, fcast_glyphs_atlas(canvas->glyphs));
    glBufferData(GL_ARRAY_BUFFER, canvas->count * (GLsizeiptr)sizeof(vertex), canvas->batch, GL_STREAM_DRAW);
    glDrawArrays(GL_TRIANGLES, 0, canvas->count);
    canvas->count = 0;
}

void fcast_canvas_end(fcast_canvas *canvas) {
    flush(canvas);
    glDisable(GL_BLEND);
}

static void add_quad(fcast_canvas *canvas, const vertex corners[4]) {
    static const int order[6] = {0, 1, 2, 0, 2, 3};
    if (canvas->count == BATCH)
        flush(canvas);
    for (int i = 0; i < 6; i++)
        canvas->batch[canvas->count++] = corners[order[i]];
}

// The point `along` a unit direction from the origin, and `across` it to the right.
static fcast_xy offset(fcast_xy origin, fcast_xy direction, float along, float across) {
    return (fcast_xy){origin.x + along * direction.x - across * direction.y,
                      origin.y + along * direction.y + across * direction.x};
}

void fcast_canvas_line(fcast_canvas *canvas, fcast_xy from, fcast_xy to, float width, fcast_rgba color) {
    const float length = hypotf(to.x - from.x, to.y - from.y), half = width / 2, reach = half + 1;
    if (!isnormal(length))
        return;
    const fcast_xy direction = {(to.x - from.x) / length, (to.y - from.y) / length};
    add_quad(canvas, (vertex[]){{offset(from, direction, 0, -reach), {-reach, 0, 0, half}, color},
                                {offset(to, direction, 0, -reach), {-reach, 0, 0, half}, color},
                                {offset(to, direction, 0, reach), {reach, 0, 0, half}, color},
                                {offset(from, direction, 0, reach), {reach, 0, 0, half}, color}});
}

void fcast_canvas_ring(fcast_canvas *canvas, fcast_xy centre, float radius, float width, fcast_rgba color) {
    const float reach = radius + width / 2 + 1;
    vertex corners[4];
    for (int i = 0; i < 4; i++) {
        const float x = i == 1 || i == 2 ? reach : -reach, y = i >= 2 ? reach : -reach;
        corners[i] = (vertex){{centre.x + x, centre.y + y}, {x, y, radius, width / 2}, color};
    }
    add_quad(canvas, corners);
}

void fcast_canvas_quad(fcast_canvas *canvas, const fcast_xy corners[4], fcast_rgba color) {
    vertex solid[4];
    for (int i = 0; i < 4; i++)
        solid[i] = (vertex){corners[i], {0, 0, 0, 1}, color};
    add_quad(canvas, solid);
}

void fcast_canvas_rectangle(fcast_canvas *canvas, fcast_xy low, fcast_xy high, fcast_rgba color) {
    fcast_canvas_quad(canvas, (fcast_xy[]){low, {high.x, low.y}, high, {low.x, high.y}}, color);
}

float fcast_canvas_text_width(fcast_canvas *canvas, const char *text, float size) {
    float width = 0;
    while (*text)
        width += size * fcast_glyphs_advance(canvas->glyphs, fcast_next_character(&text));
    return width;
}

static void add_glyph(fcast_canvas *canvas, uint32_t character, fcast_xy pen, fcast_xy direction,
                      const fcast_type *type) {
    const fcast_glyph *glyph = fcast_glyphs_find(canvas->glyphs, character, type->size);
    if (!glyph) {
        flush(canvas);
        fcast_glyphs_clear(canvas->glyphs);
        glyph = fcast_glyphs_find(canvas->glyphs, character, type->size);
    }
    if (!glyph)
        return;
    vertex corners[4];
    for (int i = 0; i < 4; i++) {
        const int x = i == 1 || i == 2, y = i >= 2;
        corners[i] =
            (vertex){offset(pen, direction, type->size * glyph->box[x].x, type->size * glyph->box[y].y),
                     {glyph->texels[x].x, glyph->texels[y].y, 0, 0},
                     type->color};
    }
    add_quad(canvas, corners);
}

void fcast_canvas_text(fcast_canvas *canvas, const char *text, fcast_xy at, const fcast_type *type) {
    const fcast_xy direction = {cosf(type->angle), sinf(type->angle)};
    fcast_xy pen = offset(at, direction, -type->anchor[0] * fcast_canvas_text_width(canvas, text, type->size),
                          (1 - type->anchor[1]) * FCAST_CAP_HEIGHT * type->size);
    pen = (fcast_xy){roundf(pen.x), roundf(pen.y)}; // a baseline between pixels is crisp
    while (*text) {
        const uint32_t character = fcast_next_character(&text);
        add_glyph(canvas, character, pen, direction, type);
        pen = offset(pen, direction, type->size * fcast_glyphs_advance(canvas->glyphs, character), 0);
    }
}
