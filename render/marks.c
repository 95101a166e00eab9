#include "render/marks.h"

#include "render/moment.h"

#include <stdlib.h>

#define PITCH 1.5f  // pixels between the cells that each take one mark
#define DOTTED 5.0f // likewise down a profile, in the layout's units, so that it is no solid line
#define SLAB 0.02   // of the box's height, to each side of a level face
enum { MOST_CELLS_ALONG = 1500 };

typedef struct cell {
    uint32_t sample;
    float nearness;    // of that sample: above 0, and more the nearer it is
    bool below, above; // some sample lies on that side of a level face, or in its slab
} cell;

static void offer(cell *to, size_t sample, double distance) {
    const float nearness = (float)(1 / (1 + fabs(distance)));
    if (nearness > to->nearness) {
        to->sample = (uint32_t)sample;
        to->nearness = nearness;
    }
}

// Only profiles reach across a level from samples that are far from it.
static void fill_cells(const fcast_scene *scene, const fcast_face *face, const int size[2], cell *cells) {
    const fcast_subject *subject = scene->subject;
    const fcast_present present = fcast_present_of(&subject->data, &scene->recipe.options, scene->time);
    for (size_t i = 0; i < subject->count; i++) {
        const float *point = &subject->positions[3 * i];
        const double rise = face->is_upright ? 0 : point[2] - face->z[0];
        if (!subject->profiles.map && fabs(rise) > SLAB)
            continue;
        fcast_xy at;
        const double distance = fcast_face_locate(&subject->box, face, point, &at);
        if (distance > face->reach || !fcast_is_on_face(at) ||
            !fcast_is_present(&present, subject->data.samples, i))
            continue;
        cell *own =
            &cells[lroundf(at.y * (float)(size[1] - 1)) * size[0] + lroundf(at.x * (float)(size[0] - 1))];
        own->below |= rise <= SLAB;
        own->above |= rise >= -SLAB;
        offer(own, i, face->is_upright ? distance / face->reach : rise);
    }
}

fcast_status fcast_marks_find(const fcast_scene *scene, const fcast_view *view, const fcast_face *face,
                              fcast_face_marks *marks, fcast_error *error) {
    const float scale = fcast_page_layout_of(view).scale;
    const int size[2] = {
        (int)fminf(face->size[0] / PITCH + 2, MOST_CELLS_ALONG),
        (int)fminf(
            face->size[1] / (face->is_upright && scene->subject->profiles.map ? DOTTED * scale : PITCH) + 2,
            MOST_CELLS_ALONG)};
    const size_t total = (size_t)size[0] * (size_t)size[1], samples = scene->subject->count;
    cell *cells = calloc(total, sizeof *cells);
    fcast_mark *items = cells ? malloc(((total < samples ? total : samples) + 1) * sizeof *items) : NULL;
    *marks = (fcast_face_marks){.are_upright = face->is_upright, .items = items};
    if (items)
        fill_cells(scene, face, size, cells);
    for (size_t i = 0; items && i < total; i++)
        if (cells[i].below && cells[i].above) {
            fcast_mark *mark = &items[marks->count++];
            mark->sample = cells[i].sample;
            fcast_face_locate(&scene->subject->box, face,
                              &scene->subject->positions[3 * (size_t)mark->sample], &mark->at);
        }
    free(cells);
    return marks->items ? FCAST_OK : fcast_out_of_memory(error, "the samples");
}

float fcast_mark_diameter(const fcast_view *view, const fcast_face_marks *marks) {
    const float room = fcast_is_flat(view) ? 36.0f : marks->are_upright ? 12.0f : 22.0f;
    const float size =
        fminf(fmaxf(room / sqrtf((float)marks->count + 1), 1.1f), fcast_is_flat(view) ? 4.0f : 2.4f) *
        fcast_page_layout_of(view).scale;
    return size * (float)view->point_size * (view->point_color == FCAST_COLOR_PLAIN ? 1.0f : 2.0f);
}
