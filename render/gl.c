#include "render/gl.h"

#include "render/embedded.h"

#include <string.h>

// Only Mesa's drivers hear LIBGL_ALWAYS_SOFTWARE, so under any other the loader must be sent to Mesa first.
static const char *remedy(void) {
    const char *version = (const char *)glGetString(GL_VERSION),
               *renderer = (const char *)glGetString(GL_RENDERER);
    if (renderer && (strstr(renderer, "llvmpipe") || strstr(renderer, "softpipe")))
        return "update Mesa";
    if (version && strstr(version, "Mesa"))
        return "update Mesa, or draw in software with LIBGL_ALWAYS_SOFTWARE=1";
    return "update the driver, or install Mesa and draw in software with LIBGL_ALWAYS_SOFTWARE=1 "
           "__GLX_VENDOR_LIBRARY_NAME=mesa "
           "__EGL_VENDOR_LIBRARY_FILENAMES=/usr/share/glvnd/egl_vendor.d/50_mesa.json";
}

static fcast_status attach_shader(GLuint program, GLenum stage, const char *defines, const char *source,
                                  fcast_error *error) {
    const char *parts[] = {"#version 330 core\n", defines ? defines : "", fcast_common_glsl, source};
    const GLuint shader = glCreateShader(stage);
    glShaderSource(shader, 4, parts, NULL);
    glCompileShader(shader);
    GLint compiled = 0;
    char log[512] = "";
    glGetShaderiv(shader, GL_COMPILE_STATUS, &compiled);
    glGetShaderInfoLog(shader, sizeof log, NULL, log);
    glAttachShader(program, shader);
    glDeleteShader(shader); // it lives as long as the program
    if (!compiled)
        return fcast_fail(error, FCAST_ERROR_DEVICE, "the graphics driver refused a shader; %s: %s", remedy(),
                          log);
    return FCAST_OK;
}

static fcast_status link_program(GLuint program, const char *vertex, const char *fragment,
                                 const char *defines, fcast_error *error) {
    FCAST_TRY(attach_shader(program, GL_VERTEX_SHADER, defines, vertex, error));
    FCAST_TRY(attach_shader(program, GL_FRAGMENT_SHADER, defines, fragment, error));
    glLinkProgram(program);
    GLint linked = 0;
    char log[512] = "";
    glGetProgramiv(program, GL_LINK_STATUS, &linked);
    glGetProgramInfoLog(program, sizeof log, NULL, log);
    if (!linked)
        return fcast_fail(error, FCAST_ERROR_DEVICE, "the graphics driver cannot link a shader; %s: %s",
                          remedy(), log);
    return FCAST_OK;
}

fcast_status fcast_gl_program(const char *vertex, const char *fragment, const char *defines, GLuint *program,
                              fcast_error *error) {
    *program = glCreateProgram();
    const fcast_status status = link_program(*program, vertex, fragment, defines, error);
    if (status != FCAST_OK) {
        glDeleteProgram(*program);
        *program = 0;
    }
    return status;
}

GLuint fcast_gl_texture(GLenum target, GLint filter) {
    GLuint texture = 0;
    glGenTextures(1, &texture);
    glBindTexture(target, texture);
    glTexParameteri(target, GL_TEXTURE_MIN_FILTER, filter);
    glTexParameteri(target, GL_TEXTURE_MAG_FILTER, filter);
    glTexParameteri(target, GL_TEXTURE_WRAP_S, GL_CLAMP_TO_EDGE);
    glTexParameteri(target, GL_TEXTURE_WRAP_T, GL_CLAMP_TO_EDGE);
    glTexParameteri(target, GL_TEXTURE_WRAP_R, GL_CLAMP_TO_EDGE);
    glTexParameteri(target, GL_TEXTURE_MAX_LEVEL, 0);
    glPixelStorei(GL_UNPACK_ALIGNMENT, 1);
    return texture;
}

void fcast_gl_sampler(GLuint program, const char *name, GLuint unit, GLenum target, GLuint texture) {
    glActiveTexture(GL_TEXTURE0 + unit);
    glBindTexture(target, texture);
    glUniform1i(glGetUniformLocation(program, name), (GLint)unit);
    glActiveTexture(GL_TEXTURE0);
}

void fcast_gl_color(GLuint program, const char *name, uint32_t color) {
    glUniform4f(glGetUniformLocation(program, name), (float)(color >> 24) / 255,
                (float)(color >> 16 & 255) / 255, (float)(color >> 8 & 255) / 255,
                (float)(color & 255) / 255);
}

fcast_status fcast_gl_check(const char *purpose, fcast_error *error) {
    const GLenum code = glGetError();
    if (code == GL_OUT_OF_MEMORY)
        return fcast_fail(error, FCAST_ERROR_MEMORY,
                          "not enough graphics memory to %s; use a smaller grid or picture", purpose);
    if (code != GL_NO_ERROR)
        return fcast_fail(error, FCAST_ERROR_DEVICE, "OpenGL could not %s (error 0x%x); %s", purpose, code,
                          remedy());
    return FCAST_OK;
}

static GLuint attach_texture(const fcast_framebuffer *target, GLenum attachment, GLenum format) {
    const bool depth = attachment == GL_DEPTH_ATTACHMENT;
    const GLuint texture = fcast_gl_texture(GL_TEXTURE_2D, depth ? GL_NEAREST : GL_LINEAR);
    glTexImage2D(GL_TEXTURE_2D, 0, (GLint)format, target->width, target->height, 0,
                 depth ? GL_DEPTH_COMPONENT : GL_RGBA, GL_FLOAT, NULL);
    glFramebufferTexture2D(GL_FRAMEBUFFER, attachment, GL_TEXTURE_2D, texture, 0);
    return texture;
}

static fcast_status create_target(fcast_framebuffer *target, GLenum color_format, bool with_depth,
                                  fcast_error *error) {
    GLint limit = 0;
    glGetIntegerv(GL_MAX_TEXTURE_SIZE, &limit);
    if (target->width > limit || target->height > limit)
        return fcast_fail(error, FCAST_ERROR_DEVICE,
                          "this OpenGL draws at most %d pixels a side; ask for a smaller picture", limit);
    glGenFramebuffers(1, &target->framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, target->framebuffer);
    target->color = attach_texture(target, GL_COLOR_ATTACHMENT0, color_format);
    if (with_depth)
        target->depth = attach_texture(target, GL_DEPTH_ATTACHMENT, GL_DEPTH_COMPONENT32F);
    FCAST_TRY(fcast_gl_check("hold the picture", error));
    if (glCheckFramebufferStatus(GL_FRAMEBUFFER) != GL_FRAMEBUFFER_COMPLETE)
        return fcast_fail(error, FCAST_ERROR_DEVICE,
                          "OpenGL cannot draw a picture of %d x %d pixels; ask for a smaller one",
                          target->width, target->height);
    return FCAST_OK;
}

fcast_status fcast_framebuffer_bind(fcast_framebuffer *target, int width, int height, GLenum color_format,
                                    bool with_depth, fcast_error *error) {
    if (target->width != width || target->height != height) {
        fcast_framebuffer_free(target);
        *target = (fcast_framebuffer){.width = width, .height = height};
        const fcast_status status = create_target(target, color_format, with_depth, error);
        if (status != FCAST_OK) {
            fcast_framebuffer_free(target);
            return status;
        }
    }
    glBindFramebuffer(GL_FRAMEBUFFER, target->framebuffer);
    glViewport(0, 0, width, height);
    return FCAST_OK;
}

void fcast_framebuffer_free(fcast_framebuffer *target) {
    glDeleteFramebuffers(1, &target->framebuffer);
    glDeleteTextures(1, &target->color);
    glDeleteTextures(1, &target->depth);
    *target = (fcast_framebuffer){0};
}
