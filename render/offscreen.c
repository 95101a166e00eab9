#include "render/offscreen.h"

#include <epoxy/egl.h>
#include <stdlib.h>

enum { MAX_DEVICES = 16 };

static bool open_on(EGLDisplay display, fcast_offscreen *offscreen) {
    static const EGLint wanted[] = {EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RENDERABLE_TYPE, EGL_OPENGL_BIT,
                                    EGL_NONE};
    static const EGLint version[] = {EGL_CONTEXT_MAJOR_VERSION,
                                     3,
                                     EGL_CONTEXT_MINOR_VERSION,
                                     3,
                                     EGL_CONTEXT_OPENGL_PROFILE_MASK,
                                     EGL_CONTEXT_OPENGL_CORE_PROFILE_BIT,
                                     EGL_NONE};
    if (display == EGL_NO_DISPLAY || !eglInitialize(display, NULL, NULL))
        return false;
    *offscreen = (fcast_offscreen){.display = display};
    EGLConfig config = NULL;
    EGLint count = 0;
    if (eglBindAPI(EGL_OPENGL_API) && eglChooseConfig(display, wanted, &config, 1, &count) && count == 1)
        offscreen->context = eglCreateContext(display, config, EGL_NO_CONTEXT, version);
    if (offscreen->context && eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, offscreen->context))
        return true;
    fcast_offscreen_close(offscreen);
    return false;
}

// Drivers list their cards before any software renderer.
static bool open_on_a_device(fcast_offscreen *offscreen) {
    EGLDeviceEXT devices[MAX_DEVICES];
    EGLint count = 0;
    if (getenv("LIBGL_ALWAYS_SOFTWARE") ||
        !epoxy_has_egl_extension(EGL_NO_DISPLAY, "EGL_EXT_platform_device") ||
        !eglQueryDevicesEXT(MAX_DEVICES, devices, &count))
        return false;
    for (EGLint i = 0; i < count; i++)
        if (open_on(eglGetPlatformDisplayEXT(EGL_PLATFORM_DEVICE_EXT, devices[i], NULL), offscreen))
            return true;
    return false;
}

static bool open_surfaceless(fcast_offscreen *offscreen) {
    return epoxy_has_egl_extension(EGL_NO_DISPLAY, "EGL_MESA_platform_surfaceless") &&
           open_on(eglGetPlatformDisplayEXT(EGL_PLATFORM_SURFACELESS_MESA, NULL, NULL), offscreen);
}

fcast_status fcast_offscreen_open(fcast_offscreen *offscreen, fcast_error *error) {
    *offscreen = (fcast_offscreen){0};
    if (epoxy_has_egl() && (open_on_a_device(offscreen) || open_surfaceless(offscreen))) {
        offscreen->name = (const char *)glGetString(GL_RENDERER);
        return FCAST_OK;
    }
    return fcast_fail(error, FCAST_ERROR_DEVICE,
                      "no EGL driver offers OpenGL 3.3; install your graphics card's, or Mesa's "
                      "(libegl1 and libgl1-mesa-dri on Debian and Ubuntu)");
}

void fcast_offscreen_close(fcast_offscreen *offscreen) {
    if (!offscreen->display)
        return;
    eglMakeCurrent(offscreen->display, EGL_NO_SURFACE, EGL_NO_SURFACE, EGL_NO_CONTEXT);
    if (offscreen->context)
        eglDestroyContext(offscreen->display, offscreen->context);
    // No eglTerminate: it unloads the driver, which then loses what its globals held.
    *offscreen = (fcast_offscreen){0};
}
