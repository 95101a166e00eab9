#include "render/terrain.h"

#include "render/camera.h"
#include "render/embedded.h"
#include "render/gl.h"
#include "render/theme.h"

#include <cglm/cglm.h>
#include <stdlib.h>

static const int nodes_along[2] = {224, 56}; // in full, and in a draft

struct fcast_terrain {
    GLuint program, floors, array, indices[2];
    uint64_t revision; // of the subject that `floors` holds
};

static GLsizei index_count(int nodes) {
    return 6 * (nodes + 1) * (nodes + 1);
}

static fcast_status list_triangles(GLuint buffer, int nodes, fcast_error *error) {
    GLushort *indices = malloc((size_t)index_count(nodes) * sizeof *indices), *next = indices;
    if (!indices)
        return fcast_out_of_memory(error, "the ground");
    const int row = nodes + 2, corners[6] = {0, 1, row + 1, 0, row + 1, row};
    for (int cell = 0; cell < (nodes + 1) * (nodes + 1); cell++)
        for (int i = 0; i < 6; i++)
            *next++ = (GLushort)(cell / (nodes + 1) * row + cell % (nodes + 1) + corners[i]);
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, buffer);
    glBufferData(GL_ELEMENT_ARRAY_BUFFER, index_count(nodes) * (GLsizeiptr)sizeof *indices, indices,
                 GL_STATIC_DRAW);
    free(indices);
    return FCAST_OK;
}

static fcast_status create(fcast_terrain **terrain, fcast_error *error) {
    fcast_terrain *made = *terrain = calloc(1, sizeof *made);
    if (!made)
        return fcast_out_of_memory(error, "the ground");
    made->floors = fcast_gl_texture(GL_TEXTURE_2D, GL_LINEAR);
    glGenVertexArrays(1, &made->array);
    glBindVertexArray(made->array);
    glGenBuffers(2, made->indices);
    for (int i = 0; i < 2; i++)
        FCAST_TRY(list_triangles(made->indices[i], nodes_along[i], error));
    return fcast_gl_program(fcast_terrain_vert, fcast_terrain_frag, NULL, &made->program, error);
}

void fcast_terrain_free(fcast_terrain *terrain) {
    if (!terrain)
        return;
    glDeleteProgram(terrain->program);
    glDeleteTextures(1, &terrain->floors);
    glDeleteBuffers(2, terrain->indices);
    glDeleteVertexArrays(1, &terrain->array);
    free(terrain);
}

static void set_uniforms(GLuint program, const fcast_subject *subject, const fcast_view *view,
                         fcast_frame frame) {
    double low[3], high[3];
    fcast_box_clip(&subject->box, view->clip, low, high);
    const fcast_lens lens = fcast_lens_of(&frame);
    const fcast_inks inks = fcast_inks_of(view);
    mat3 turn;
    glm_mat4_pick3(frame.box_to_eye, turn);
    glUniformMatrix4fv(glGetUniformLocation(program, "box_to_clip"), 1, GL_FALSE, lens.box_to_clip[0]);
    glUniformMatrix3fv(glGetUniformLocation(program, "box_to_eye"), 1, GL_FALSE, turn[0]);
    glUniform3f(glGetUniformLocation(program, "low"), (float)low[0], (float)low[1], (float)low[2]);
    glUniform3f(glGetUniformLocation(program, "high"), (float)high[0], (float)high[1], (float)high[2]);
    glUniform2fv(glGetUniformLocation(program, "jitter"), 1, frame.jitter);
    glUniform1f(glGetUniformLocation(program, "downward"), subject->ground.downward);
    glUniform1f(glGetUniformLocation(program, "sea_level"), subject->ground.sea_level);
    fcast_gl_color(program, "land", inks.land);
    fcast_gl_color(program, "seabed", inks.seabed);
}

fcast_status fcast_terrain_draw(fcast_terrain **terrain, const fcast_scene *scene, const fcast_view *view,
                                const fcast_frame *frame, bool is_draft, fcast_error *error) {
    if (!*terrain)
        FCAST_TRY(create(terrain, error));
    fcast_terrain *own = *terrain;
    const fcast_raster *floors = &scene->subject->ground.floors;
    glUseProgram(own->program);
    fcast_gl_sampler(own->program, "floors", 0, GL_TEXTURE_2D, own->floors);
    if (own->revision != scene->subject->shared.revision)
        glTexImage2D(GL_TEXTURE_2D, 0, GL_R32F, floors->width, floors->height, 0, GL_RED, GL_FLOAT,
                     floors->numbers);
    own->revision = scene->subject->shared.revision;
    set_uniforms(own->program, scene->subject, view, *frame);
    const int nodes = nodes_along[is_draft];
    glUniform2i(glGetUniformLocation(own->program, "nodes"), nodes, nodes);
    glBindVertexArray(own->array);
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, own->indices[is_draft]);
    glDrawElements(GL_TRIANGLES, index_count(nodes), GL_UNSIGNED_SHORT, NULL);
    return FCAST_OK;
}
