// What the build compiles into the program: each file of shaders/, and the font.
#ifndef FCAST_RENDER_EMBEDDED_H
#define FCAST_RENDER_EMBEDDED_H

extern const char fcast_common_glsl[];

extern const unsigned char fcast_font[], fcast_font_end[];

#endif
