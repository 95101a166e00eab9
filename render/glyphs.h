// The embedded font's characters, drawn into a texture as they are needed.
#ifndef FCAST_RENDER_GLYPHS_H
#define FCAST_RENDER_GLYPHS_H

#include "render/canvas.h"
#include "render/gl.h"

typedef struct fcast_glyphs fcast_glyphs;

// Each pair is the top left corner and the bottom right.
typedef struct fcast_glyph {
    uint32_t character, pixels;
    fcast_xy box[2];    // from the pen, in ems
    fcast_xy texels[2]; // in the atlas, from 0 to 1
} fcast_glyph;

fcast_status fcast_glyphs_create(fcast_glyphs **glyphs, fcast_error *error);
void fcast_glyphs_free(fcast_glyphs *glyphs);
GLuint fcast_glyphs_atlas(const fcast_glyphs *glyphs);

// NULL where the atlas is full: draw what refers to it, clear it, and ask again.
const fcast_glyph *fcast_glyphs_find(fcast_glyphs *glyphs, uint32_t character, float size);
void fcast_glyphs_clear(fcast_glyphs *glyphs);

// How far the pen moves, in ems.
float fcast_glyphs_advance(const fcast_glyphs *glyphs, uint32_t character);

// Takes one character from UTF-8 text that is not at its end. A byte that is not UTF-8 is read as Latin-1.
uint32_t fcast_next_character(const char **text);

#endif
