#include "render/shelf.h"

#include "render/sounding.h"

#include <stdlib.h>

#define MOST_BYTES ((size_t)1 << 29) // of the textures of other times

// The scaled values that the view tells apart, with `margin` ranges to spare, as far as the grid has them.
static void needed_range(const fcast_view *view, const fcast_distribution *spread, double margin,
                         double range[2]) {
    const bool logarithmic = view->color_scale == FCAST_COLORS_LOG;
    const double low = fcast_scaled(logarithmic, view->range[0]),
                 high = fcast_scaled(logarithmic, view->range[1]);
    const double least = fcast_scaled(logarithmic, spread->min),
                 most = fcast_scaled(logarithmic, spread->max);
    const double iso = view->mode == FCAST_MODE_ISOSURFACE ? fcast_scaled(logarithmic, view->iso) : low;
    range[0] = fmin(fmax(fmin(low, iso) - margin * (high - low), least), most);
    range[1] = fmax(fmin(fmax(high, iso) + margin * (high - low), most), least);
}

static fcast_texel_request request_of(const fcast_solid *solid, const fcast_view *view) {
    GLint longest = 0;
    glGetIntegerv(GL_MAX_3D_TEXTURE_SIZE, &longest);
    fcast_texel_request request = {.fade = view->fade,
                                   .longest = (size_t)longest,
                                   .logarithmic = view->color_scale == FCAST_COLORS_LOG,
                                   .doubts = fcast_doubts_of(solid, view)};
    request.limit = request.doubts ? view->trust_limit : 0;
    needed_range(view, &solid->spread, 2, request.range);
    if (request.range[1] <= request.range[0])
        request.range[1] = request.range[0] + fmax(1, fabs(request.range[0]));
    return request;
}

// Sixteen bits serve a range of colours that moves or shrinks a good deal, but not without limit.
static bool holds_enough(const fcast_texel_request *held, const fcast_texel_request *wanted,
                         const fcast_solid *solid, const fcast_view *view) {
    double needed[2];
    needed_range(view, &solid->spread, 0.1, needed);
    return held->fade == wanted->fade && held->logarithmic == wanted->logarithmic &&
           held->doubts == wanted->doubts && held->limit == wanted->limit && held->range[0] <= needed[0] &&
           held->range[1] >= needed[1] &&
           held->range[1] - held->range[0] <= 4 * (wanted->range[1] - wanted->range[0]);
}

static fcast_status upload_grid(fcast_packed_grid *grid, const fcast_volume *volume,
                                const fcast_monitor *monitor, fcast_error *error) {
    fcast_texels *texels = &grid->texels;
    FCAST_TRY(fcast_texels_pack(volume, &grid->request, texels, error));
    const size_t *size = texels->size, *nodes = volume->grid.size;
    if (memcmp(size, nodes, sizeof texels->size) != 0)
        fcast_warn(monitor,
                   "%zu x %zu x %zu nodes are too many for one texture; the picture shows them reduced to "
                   "%zu x %zu x %zu",
                   nodes[0], nodes[1], nodes[2], size[0], size[1], size[2]);
    grid->texture = fcast_gl_texture(GL_TEXTURE_3D, GL_LINEAR);
    glTexImage3D(GL_TEXTURE_3D, 0, texels->channels == 2 ? GL_RG16 : GL_R16, (GLsizei)size[0],
                 (GLsizei)size[1], (GLsizei)size[2], 0, texels->channels == 2 ? GL_RG : GL_RED,
                 GL_UNSIGNED_SHORT, texels->nodes);
    free(texels->nodes);
    texels->nodes = NULL;
    return fcast_gl_check("hold the grid", error);
}

static void clear(fcast_packed_grid *grid) {
    glDeleteTextures(1, &grid->texture);
    fcast_texels_free(&grid->texels);
    *grid = (fcast_packed_grid){0};
}

// Clears the places that were used longest ago, until one is empty and the rest hold no more than `room`.
static fcast_packed_grid *make_room(fcast_shelf *shelf, size_t room) {
    while (true) {
        fcast_packed_grid *oldest = shelf->places, *empty = NULL;
        size_t bytes = 0;
        for (fcast_packed_grid *grid = shelf->places; grid < shelf->places + FCAST_SHELF_PLACES; grid++) {
            const size_t *size = grid->texels.size;
            bytes += size[0] * size[1] * size[2] * (size_t)grid->texels.channels * sizeof(uint16_t);
            empty = grid->revision == 0 ? grid : empty;
            oldest = grid->revision != 0 && (oldest->revision == 0 || grid->used_at < oldest->used_at)
                         ? grid
                         : oldest;
        }
        if (empty && bytes <= room)
            return empty;
        clear(oldest);
    }
}

fcast_status fcast_shelf_take(fcast_shelf *shelf, const fcast_scene *scene, const fcast_view *view,
                              const fcast_monitor *monitor, const fcast_packed_grid **grid,
                              fcast_error *error) {
    const fcast_solid *solid = scene->solid;
    const fcast_texel_request request = request_of(solid, view);
    fcast_packed_grid *found = shelf->places;
    while (found < shelf->places + FCAST_SHELF_PLACES && found->revision != solid->shared.revision)
        found++;
    const bool is_news = found == shelf->places + FCAST_SHELF_PLACES;
    if (is_news || !holds_enough(&found->request, &request, solid, view)) {
        if (!is_news)
            clear(found);
        found = make_room(shelf, isnan(scene->time) ? 0 : MOST_BYTES);
        *found = (fcast_packed_grid){
            .revision = solid->shared.revision, .packed_at = ++shelf->clock, .request = request};
        const fcast_status status = upload_grid(found, &solid->shown, is_news ? monitor : NULL, error);
        if (status != FCAST_OK)
            clear(found);
        FCAST_TRY(status);
    }
    found->used_at = ++shelf->clock;
    *grid = found;
    return FCAST_OK;
}

void fcast_shelf_free(fcast_shelf *shelf) {
    for (int i = 0; i < FCAST_SHELF_PLACES; i++)
        clear(&shelf->places[i]);
}
