#include "render/glyphs.h"

#include "render/embedded.h"

#include <ft2build.h>
#include FT_FREETYPE_H
#include FT_ADVANCES_H
#include <math.h>
#include <stdlib.h>

// Each glyph has an empty border, so that filtering fades its edge and never reaches a neighbour.
enum { ATLAS_SIDE = 1024, MAX_GLYPHS = 512, MAX_PIXELS = 256, BORDER = 2 };

struct fcast_glyphs {
    FT_Library library;
    FT_Face face;
    GLuint atlas;
    int x, y, shelf_height; // where the next glyph goes
    int count;
    fcast_glyph known[MAX_GLYPHS];
};

fcast_status fcast_glyphs_create(fcast_glyphs **glyphs, fcast_error *error) {
    fcast_glyphs *made = calloc(1, sizeof *made);
    const FT_Long bytes = (FT_Long)((uintptr_t)fcast_font_end - (uintptr_t)fcast_font);
    if (!made || FT_Init_FreeType(&made->library) ||
        FT_New_Memory_Face(made->library, fcast_font, bytes, 0, &made->face)) {
        fcast_glyphs_free(made);
        return fcast_out_of_memory(error, "the font");
    }
    made->atlas = fcast_gl_texture(GL_TEXTURE_2D, GL_LINEAR);
    fcast_glyphs_clear(made);
    *glyphs = made;
    return FCAST_OK;
}

void fcast_glyphs_free(fcast_glyphs *glyphs) {
    if (!glyphs)
        return;
    glDeleteTextures(1, &glyphs->atlas);
    FT_Done_FreeType(glyphs->library);
    free(glyphs);
}

GLuint fcast_glyphs_atlas(const fcast_glyphs *glyphs) {
    return glyphs->atlas;
}

void fcast_glyphs_clear(fcast_glyphs *glyphs) {
    void *blank = calloc(ATLAS_SIDE, ATLAS_SIDE); // without it, only the borders are left undefined
    glBindTexture(GL_TEXTURE_2D, glyphs->atlas);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_R8, ATLAS_SIDE, ATLAS_SIDE, 0, GL_RED, GL_UNSIGNED_BYTE, blank);
    free(blank);
    glyphs->x = glyphs->y = glyphs->shelf_height = glyphs->count = 0;
}

static bool make_room(fcast_glyphs *glyphs, int width, int height) {
    if (glyphs->x + width > ATLAS_SIDE) {
        glyphs->y += glyphs->shelf_height;
        glyphs->x = glyphs->shelf_height = 0;
    }
    glyphs->shelf_height = height > glyphs->shelf_height ? height : glyphs->shelf_height;
    return glyphs->count < MAX_GLYPHS && width <= ATLAS_SIDE && glyphs->y + height <= ATLAS_SIDE;
}

static const fcast_glyph *add(fcast_glyphs *glyphs, uint32_t character, uint32_t pixels) {
    if (FT_Set_Pixel_Sizes(glyphs->face, 0, pixels) ||
        FT_Load_Char(glyphs->face, character, FT_LOAD_RENDER | FT_LOAD_NO_HINTING | FT_LOAD_NO_BITMAP))
        return NULL;
    const FT_Bitmap *bitmap = &glyphs->face->glyph->bitmap;
    const int width = (int)bitmap->width + 2 * BORDER, height = (int)bitmap->rows + 2 * BORDER;
    if (!make_room(glyphs, width, height))
        return NULL;
    glBindTexture(GL_TEXTURE_2D, glyphs->atlas);
    glPixelStorei(GL_UNPACK_ALIGNMENT, 1);
    if (bitmap->buffer)
        glTexSubImage2D(GL_TEXTURE_2D, 0, glyphs->x + BORDER, glyphs->y + BORDER, (GLsizei)bitmap->width,
                        (GLsizei)bitmap->rows, GL_RED, GL_UNSIGNED_BYTE, bitmap->buffer);
    fcast_glyph *glyph = &glyphs->known[glyphs->count++];
    *glyph = (fcast_glyph){.character = character, .pixels = pixels};
    const int left = glyphs->face->glyph->bitmap_left - BORDER,
              top = -glyphs->face->glyph->bitmap_top - BORDER;
    for (int i = 0; i < 2; i++) {
        glyph->box[i] =
            (fcast_xy){(float)(left + i * width) / (float)pixels, (float)(top + i * height) / (float)pixels};
        glyph->texels[i] = (fcast_xy){(float)(glyphs->x + i * width) / ATLAS_SIDE,
                                      (float)(glyphs->y + i * height) / ATLAS_SIDE};
    }
    glyphs->x += width;
    return glyph;
}

// Glyphs are drawn at twice their size, so that they stay sharp between pixels and at an angle.
const fcast_glyph *fcast_glyphs_find(fcast_glyphs *glyphs, uint32_t character, float size) {
    const uint32_t pixels = (uint32_t)fminf(ceilf(2 * size), MAX_PIXELS);
    for (int i = 0; i < glyphs->count; i++)
        if (glyphs->known[i].character == character && glyphs->known[i].pixels == pixels)
            return &glyphs->known[i];
    return add(glyphs, character, pixels);
}

float fcast_glyphs_advance(const fcast_glyphs *glyphs, uint32_t character) {
    FT_Fixed advance = 0;
    FT_Get_Advance(glyphs->face, FT_Get_Char_Index(glyphs->face, character), FT_LOAD_NO_SCALE, &advance);
    return (float)advance / (float)glyphs->face->units_per_EM;
}

uint32_t fcast_next_character(const char **text) {
    const unsigned char *bytes = (const unsigned char *)(*text)++;
    const int following = (bytes[0] >= 0xc2) + (bytes[0] >= 0xe0) + (bytes[0] >= 0xf0);
    if (following == 0)
        return bytes[0] < ' ' ? ' ' : bytes[0];
    uint32_t character = bytes[0] & (0x3fu >> following);
    for (int i = 1; i <= following; i++) {
        if ((bytes[i] & 0xc0) != 0x80)
            return bytes[0];
        character = character << 6 | (bytes[i] & 0x3fu);
    }
    *text += following;
    return character;
}
