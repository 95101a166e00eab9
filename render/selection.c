#include "render/selection.h"

#include "render/marks.h"
#include "render/moment.h"
#include "render/point_layer.h"
#include "render/shortlist.h"
#include "src/space/metric.h"

#include <math.h>
#include <stdlib.h>

#define PICK_MARGIN 5 // around a dot, in units of line width

// Only a click right on a mark takes it, since a crowded face must leave room for clicks on the field.
static double pick_mark(const fcast_scene *scene, const fcast_view *view, fcast_xy pixel) {
    fcast_faces faces;
    fcast_faces_of(scene, view, &faces);
    fcast_xy at;
    fcast_face_marks marks = {0};
    const int face = view->points != FCAST_POINTS_NONE ? fcast_face_under(&faces, pixel, &at) : -1;
    if (face >= 0)
        fcast_marks_find(scene, view, &faces.faces[face], &marks, NULL);
    float least = fcast_mark_diameter(view, &marks) / 2 + 1.5f;
    double row = INFINITY;
    for (size_t i = 0; i < marks.count; i++) {
        at = fcast_quad_pixel(&faces.quads[face], marks.items[i].at);
        const float miss = hypotf(at.x - pixel.x, at.y - pixel.y);
        row = miss < least
                  ? (double)fcast_samples_source_index(scene->subject->data.samples, marks.items[i].sample)
                  : row;
        least = fminf(least, miss);
    }
    free(marks.items);
    return row;
}

double fcast_pick(const fcast_scene *scene, const fcast_view *view, fcast_xy pixel) {
    if (fcast_has_faces(view))
        return pick_mark(scene, view, pixel);
    const fcast_present present =
        fcast_present_of(&scene->subject->data, &scene->recipe.options, scene->time);
    const fcast_subject *subject = scene->subject;
    const fcast_frame frame = fcast_camera_frame(&subject->box, view);
    const fcast_lens lens = fcast_lens_of(&frame);
    const float radius = fcast_dot_diameter(subject, view) * frame.pixel_scale / 2;
    double low[3], high[3], row = INFINITY;
    fcast_box_clip(&subject->box, view->clip, low, high);

    // Of the dots under the pointer, the one in front; where there is none, the nearest to the pointer.
    float best_miss = PICK_MARGIN * frame.pixel_scale, best_depth = INFINITY, depth;
    for (size_t i = 0; view->points != FCAST_POINTS_NONE && i < subject->count; i++) {
        const float *position = &subject->positions[3 * i];
        fcast_xy at;
        if (!fcast_is_within(position, low, high) || !fcast_is_present(&present, subject->data.samples, i) ||
            !fcast_lens_point(&lens, position, &at, &depth))
            continue;
        const float miss = fmaxf(hypotf(at.x - pixel.x, at.y - pixel.y) - radius, 0);
        if (miss < best_miss || (miss == best_miss && depth < best_depth)) {
            best_miss = miss;
            best_depth = depth;
            row = (double)fcast_samples_source_index(subject->data.samples, i);
        }
    }
    return row;
}

static fcast_metric metric_of(const fcast_scene *scene) {
    const fcast_field_options *settings = fcast_scene_settings(scene);
    return fcast_metric_of(scene->subject->data.samples,
                           settings ? settings->stretch : scene->recipe.options.stretch);
}

typedef struct nearest {
    int count;
    size_t samples[FCAST_MAX_NEIGHBORS];
    double squares[FCAST_MAX_NEIGHBORS];
} nearest;

static void search(const fcast_samples *samples, size_t sample, const fcast_metric *metric, int most,
                   nearest *list) {
    const double *x = samples->axes[0].data, *y = samples->axes[1].data, *z = samples->axes[2].data;
    const double from[3] = {x[sample], y[sample], z[sample]};
    for (size_t i = 0; i < samples->count; i++) {
        double offset[3];
        fcast_metric_offset(metric, from, (const double[]){x[i], y[i], z[i]}, offset);
        const double square = offset[0] * offset[0] + offset[1] * offset[1] + offset[2] * offset[2];
        if (i != sample)
            fcast_shortlist(list->samples, list->squares, &list->count, most, i, square);
    }
}

// The reconstruction's radius; where there is none, the distance to the last neighbour.
static double reach_of(const fcast_field_options *settings, const nearest *list) {
    if (settings && settings->radius > 0 && settings->neighbors == 0)
        return settings->radius;
    // A node on the sample counts the sample among its neighbours.
    const int rank = settings && settings->neighbors > 0 && settings->neighbors <= list->count
                         ? settings->neighbors - 1
                         : list->count;
    const double distance = rank > 0 ? sqrt(list->squares[rank - 1]) : 0;
    return settings && settings->radius > 0 ? fmin(distance, settings->radius) : distance;
}

static void identify(const fcast_scene *scene, const fcast_selection *known, fcast_selection *selection) {
    const fcast_data *data = &scene->subject->data;
    const fcast_source *source = scene->source;
    const double *dates = data->dates ? data->dates : data->samples->axes[FCAST_TIME].data;
    if (dates && !isnan(dates[selection->sample]))
        selection->date = fcast_clock_text(
            data->clock,
            data->clock.elapsed_unit > 0 ? dates[selection->sample] : round(dates[selection->sample]), true);
    if (known && known->found && known->sample == selection->sample)
        memcpy(selection->station, known->station, sizeof known->station);
    else if (!source->find_station(source->user, scene->recipe.variable,
                                   (size_t)fcast_samples_source_index(data->samples, selection->sample),
                                   selection->station))
        *selection->station[0].text = '\0';
}

fcast_selection fcast_select(const fcast_scene *scene, const fcast_view *view, const fcast_selection *known) {
    const fcast_subject *subject = scene->subject;
    fcast_selection selection = {0};
    for (size_t i = 0; isfinite(view->select) && !selection.found && i < subject->count; i++)
        if ((double)fcast_samples_source_index(subject->data.samples, i) == view->select)
            selection = (fcast_selection){.found = true, .sample = i};
    if (!selection.found)
        return selection;
    identify(scene, known, &selection);

    const fcast_field_options *settings = fcast_scene_settings(scene);
    const int k = (int)view->point_neighbors;
    const fcast_metric metric = metric_of(scene);
    nearest list = {0};
    search(subject->data.samples, selection.sample, &metric,
           settings && settings->neighbors > k ? settings->neighbors : k, &list);
    for (; selection.count < k && selection.count < list.count; selection.count++)
        selection.neighbors[selection.count] = list.samples[selection.count];
    selection.reach = reach_of(settings, &list);
    double scales[3];
    fcast_metric_local_scales(&metric, subject->data.samples->axes[1].data[selection.sample], scales);
    for (int axis = 0; axis < 3; axis++) {
        const double side = scales[axis] * (subject->box.max[axis] - subject->box.min[axis]);
        selection.radii[axis] = subject->box.flat[axis] ? 0 : (float)fmin(selection.reach / side, 1e3);
    }
    return selection;
}
