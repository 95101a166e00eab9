// What the build compiles into the program: each file of shaders/, and the font.
#ifndef FCAST_RENDER_EMBEDDED_H
#define FCAST_RENDER_EMBEDDED_H

extern const char fcast_common_glsl[], fcast_screen_vert[], fcast_copy_frag[], fcast_rays_frag[],
    fcast_dots_vert[], fcast_dots_frag[], fcast_canvas_vert[], fcast_canvas_frag[], fcast_splat_vert[],
    fcast_splat_frag[], fcast_splat_resolve_frag[], fcast_face_vert[], fcast_face_frag[],
    fcast_terrain_vert[], fcast_terrain_frag[];

extern const unsigned char fcast_font[], fcast_font_end[];

#endif
