#include "render/point_layer.h"

#include "render/budget.h"
#include "render/camera.h"
#include "render/embedded.h"
#include "render/gl.h"
#include "render/moment.h"
#include "render/point_colors.h"
#include "render/splats.h"
#include "src/base/random.h"

#include <stdlib.h>

// All that the dots depend on.
typedef struct choice {
    uint64_t subject, scores;
    size_t limit;
    double range[2], clip[6], bands, time;
    int colormap, color_scale, color_order, point_color, points, theme;
    mat4 box_to_clip; // where a budget chooses by the camera
} choice;

struct fcast_point_layer {
    GLuint program, array, buffers[2];
    struct fcast_splats *splats; // made when first needed
    choice chosen;
    fcast_dots dots;
    float *positions;
    uint8_t *colors;
    uint64_t uploaded; // the revision of the dots that the buffers hold
};

fcast_status fcast_point_layer_create(fcast_point_layer **layer, fcast_error *error) {
    fcast_point_layer *made = *layer = calloc(1, sizeof *made);
    if (!made)
        return fcast_out_of_memory(error, "the samples");
    glGenVertexArrays(1, &made->array);
    glGenBuffers(2, made->buffers);
    glBindVertexArray(made->array);
    glBindBuffer(GL_ARRAY_BUFFER, made->buffers[0]);
    glVertexAttribPointer(0, 3, GL_FLOAT, GL_FALSE, 0, NULL);
    glBindBuffer(GL_ARRAY_BUFFER, made->buffers[1]);
    glVertexAttribPointer(1, 4, GL_UNSIGNED_BYTE, GL_TRUE, 0, NULL);
    glEnableVertexAttribArray(0);
    glEnableVertexAttribArray(1);
    return fcast_gl_program(fcast_dots_vert, fcast_dots_frag, NULL, &made->program, error);
}

void fcast_point_layer_free(fcast_point_layer *layer) {
    if (!layer)
        return;
    fcast_splats_free(layer->splats);
    glDeleteProgram(layer->program);
    glDeleteBuffers(2, layer->buffers);
    glDeleteVertexArrays(1, &layer->array);
    free(layer->positions);
    free(layer->colors);
    free(layer);
}

float fcast_dot_diameter(const fcast_subject *subject, const fcast_view *view) {
    // Together the dots cover a few hundredths of the picture, and more where they are all that it shows.
    const bool featured = view->mode == FCAST_MODE_NONE || (subject->is_in_swarms && !view->is_early) ||
                          fcast_color_is_diagnostic(view->point_color);
    const double diameter = (featured ? 280 : 130) / sqrt((double)subject->distinct + 1);
    return (float)(view->point_size * fmin(fmax(diameter, 1.2), 8));
}

// ---- Choosing ----

// Takes the listed samples; or where `rows` is NULL, `count` that are spread over all.
static fcast_status gather(fcast_point_layer *layer, const fcast_scene *scene, const fcast_view *view,
                           const uint32_t *rows, size_t count, fcast_error *error) {
    const fcast_subject *subject = scene->subject;
    free(layer->positions);
    free(layer->colors);
    layer->positions = malloc((count + 1) * 3 * sizeof(float));
    layer->colors = calloc(count + 1, 4);
    layer->dots = (fcast_dots){layer->dots.revision + 1, 0, layer->positions, layer->colors};
    if (!layer->positions || !layer->colors)
        return fcast_out_of_memory(error, "the samples");

    const fcast_point_colors brush = fcast_point_colors_of(scene, view);
    const fcast_present present = fcast_present_of(&subject->data, &scene->recipe.options, scene->time);
    double low[3], high[3];
    fcast_box_clip(&subject->box, view->clip, low, high);
    for (size_t i = 0; i < count; i++) {
        const size_t sample =
            rows ? rows[i] : i * subject->count / count + fcast_hash(i) % (subject->count / count);
        if (!fcast_is_within(&subject->positions[3 * sample], low, high) ||
            !fcast_is_present(&present, subject->data.samples, sample))
            continue;
        memcpy(&layer->positions[3 * layer->dots.count], &subject->positions[3 * sample], 3 * sizeof(float));
        memcpy(&layer->colors[4 * layer->dots.count++], fcast_point_color_of(&brush, sample), 3);
    }
    return FCAST_OK;
}

static fcast_status choose(fcast_point_layer *layer, const fcast_scene *scene, const fcast_view *view,
                           const fcast_frame *frame, size_t limit, fcast_error *error) {
    const fcast_subject *subject = scene->subject;
    const bool budgeted = subject->budget && subject->count > limit;
    choice wanted;
    memset(&wanted, 0, sizeof wanted); // with its padding
    wanted.subject = subject->shared.revision;
    wanted.scores = scene->scores ? scene->scores->shared.revision : 0;
    wanted.limit = limit < subject->count ? limit : subject->count;
    memcpy(wanted.range, view->range, sizeof wanted.range);
    memcpy(wanted.clip, view->clip, sizeof wanted.clip);
    wanted.bands = view->bands;
    wanted.time = scene->time;
    wanted.colormap = view->colormap;
    wanted.color_scale = view->color_scale;
    wanted.color_order = view->color_order;
    wanted.point_color = view->point_color;
    wanted.points = view->points;
    wanted.theme = view->theme;
    if (budgeted) {
        const fcast_lens lens = fcast_lens_of(frame);
        memcpy(wanted.box_to_clip, lens.box_to_clip, sizeof(mat4));
    }
    if (fcast_same_bytes(&wanted, &layer->chosen, sizeof wanted))
        return FCAST_OK;

    const uint32_t *rows = NULL;
    size_t count = wanted.limit;
    if (budgeted)
        FCAST_TRY(fcast_budget_select(subject->budget, frame, limit, &rows, &count, error));
    FCAST_TRY(gather(layer, scene, view, rows, count, error));
    memcpy(&layer->chosen, &wanted, sizeof wanted);
    return FCAST_OK;
}

// ---- Drawing ----

static fcast_status draw_dots(fcast_point_layer *layer, const fcast_frame *frame, float diameter,
                              fcast_error *error) {
    const GLsizeiptr count = (GLsizeiptr)layer->dots.count;
    if (layer->uploaded != layer->dots.revision) {
        glBindBuffer(GL_ARRAY_BUFFER, layer->buffers[0]);
        glBufferData(GL_ARRAY_BUFFER, count * 3 * (GLsizeiptr)sizeof(float), layer->positions,
                     GL_STATIC_DRAW);
        glBindBuffer(GL_ARRAY_BUFFER, layer->buffers[1]);
        glBufferData(GL_ARRAY_BUFFER, count * 4, layer->colors, GL_STATIC_DRAW);
        FCAST_TRY(fcast_gl_check("hold the samples", error));
        layer->uploaded = layer->dots.revision;
    }
    const fcast_lens lens = fcast_lens_of(frame);
    glUseProgram(layer->program);
    glUniformMatrix4fv(glGetUniformLocation(layer->program, "box_to_clip"), 1, GL_FALSE, lens.box_to_clip[0]);
    glUniform2fv(glGetUniformLocation(layer->program, "jitter"), 1, frame->jitter);
    const float pixels = fmaxf(diameter * frame->pixel_scale, 1);
    const float radius = pixels / ((float)frame->height * frame->eye_to_clip[1][1]); // in eye space, at w = 1
    glUniform1f(glGetUniformLocation(layer->program, "diameter"), pixels);
    glUniform4f(glGetUniformLocation(layer->program, "lift"), 0, 0, radius * frame->eye_to_clip[2][2],
                radius * frame->eye_to_clip[2][3]);
    glBindVertexArray(layer->array);
    glEnable(GL_PROGRAM_POINT_SIZE);
    glDrawArrays(GL_POINTS, 0, (GLsizei)count);
    glDisable(GL_PROGRAM_POINT_SIZE);
    return FCAST_OK;
}

fcast_status fcast_point_layer_draw(fcast_point_layer *layer, const fcast_scene *scene,
                                    const fcast_view *view, const fcast_frame *frame, size_t limit,
                                    fcast_error *error) {
    if (view->points == FCAST_POINTS_NONE)
        return FCAST_OK;
    FCAST_TRY(choose(layer, scene, view, frame, limit, error));
    if (view->points == FCAST_POINTS_SPLATS) {
        if (!layer->splats)
            FCAST_TRY(fcast_splats_create(&layer->splats, error));
        return fcast_splats_draw(layer->splats, frame, &layer->dots, (int)view->point_neighbors,
                                 (float)view->point_size, error);
    }
    return draw_dots(layer, frame, fcast_dot_diameter(scene->subject, view), error);
}
