// Small helpers over OpenGL 3.3 core. Each needs a current context.
#ifndef FCAST_RENDER_GL_H
#define FCAST_RENDER_GL_H

#include "src/base/error.h"

#include <epoxy/gl.h>

// Compiles and links two shaders. Each is preceded by the version line, `defines` (which may be NULL) and
// shaders/common.glsl.
fcast_status fcast_gl_program(const char *vertex, const char *fragment, const char *defines, GLuint *program,
                              fcast_error *error);

// A new, bound texture that clamps at its edges.
GLuint fcast_gl_texture(GLenum target, GLint filter);

// Binds a texture to a unit, and that unit to a sampler of the program in use.
void fcast_gl_sampler(GLuint program, const char *name, GLuint unit, GLenum target, GLuint texture);

// Sets a vec4 of the program in use to 0xRRGGBBAA.
void fcast_gl_color(GLuint program, const char *name, uint32_t color);

// Fails if OpenGL has recorded an error, saying that it could not `purpose`.
fcast_status fcast_gl_check(const char *purpose, fcast_error *error);

// A framebuffer of textures. Zero is an empty one.
typedef struct fcast_framebuffer {
    GLuint framebuffer, color, depth;
    int width, height;
} fcast_framebuffer;

// Binds the target and sets the viewport, first remaking the textures if their size differs.
fcast_status fcast_framebuffer_bind(fcast_framebuffer *target, int width, int height, GLenum color_format,
                                    bool with_depth, fcast_error *error);
void fcast_framebuffer_free(fcast_framebuffer *target);

#endif
