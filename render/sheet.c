#include "render/sheet.h"

#include "render/sounding.h"

#include <stdlib.h>

enum { MOST_NODES_ALONG = 1600 };
#define FARTHEST 1e4f // fractions of the range, for a value that is far outside it

static size_t nodes_of(const fcast_sheet *sheet) {
    return (size_t)sheet->width * (size_t)sheet->height;
}

// ---- Sampling ----

typedef struct sampler {
    fcast_sounder sounder;
    const fcast_ground *ground; // NULL where it is not drawn
    const float *doubts;
    float limit, fade; // of those, and of the distances
    double low, per_range;
    bool logarithmic, shows_shores;
} sampler;

static sampler sampler_of(const fcast_scene *scene, const fcast_view *view, const fcast_face *face) {
    const bool logarithmic = view->color_scale == FCAST_COLORS_LOG;
    const double low = fcast_scaled(logarithmic, view->range[0]);
    fcast_sounder sounder = fcast_sounder_of(scene);
    sounder.meets_ground &= view->place != FCAST_PLACE_NONE;
    return (sampler){sounder,
                     view->place != FCAST_PLACE_NONE ? &scene->subject->ground : NULL,
                     fcast_doubts_of(scene->solid, view),
                     (float)fmin(view->trust_limit, 1e38),
                     (float)view->fade,
                     low,
                     1 / (fcast_scaled(logarithmic, view->range[1]) - low),
                     logarithmic,
                     !face->is_upright};
}

static float within(float number, float most) {
    return number > -most ? (number < most ? number : most) : -most;
}

static void sample_node(const sampler *s, const double point[3], fcast_sheet *sheet, size_t node) {
    const fcast_volume *volume = s->sounder.volume;
    const fcast_sounding sounding = fcast_sound(&s->sounder, point);
    const float value = fcast_sounded(&sounding, volume->values);
    float *const *planes = sheet->planes;
    planes[FCAST_PLANE_FRACTION][node] =
        isnan(value)
            ? NAN
            : within((float)((fcast_scaled(s->logarithmic, value) - s->low) * s->per_range), FARTHEST);
    planes[FCAST_PLANE_PRESENT][node] = sounding.presence - 0.5f;
    if (isfinite(s->fade))
        planes[FCAST_PLANE_PRESENT][node] = fminf(
            sounding.presence - 0.5f, within(1 - fcast_sounded(&sounding, volume->nearest) / s->fade, 1));
    planes[FCAST_PLANE_DOUBTFUL][node] =
        s->doubts ? within(fcast_sounded(&sounding, s->doubts) / s->limit - 1, 1) : -1;
    planes[FCAST_PLANE_BURIED][node] = s->ground ? fcast_ground_cover(s->ground, point) : -1;
    planes[FCAST_PLANE_ASHORE][node] = s->ground && s->shows_shores && s->ground->shores.numbers
                                           ? fcast_raster_at(&s->ground->shores, point[0], point[1])
                                           : -1;
}

// An upright face's x and y follow u alone, and its z follows v.
static void sample_face(const sampler *s, const fcast_face *face, fcast_sheet *sheet) {
#pragma omp parallel for
    for (int y = 0; y < sheet->height; y++) {
        double start[3], end[3], point[3];
        fcast_face_point(face, 0, y / (sheet->height - 1.0), start);
        fcast_face_point(face, 1, y / (sheet->height - 1.0), end);
        for (int x = 0; x < sheet->width; x++) {
            const double u = x / (sheet->width - 1.0);
            for (int axis = 0; axis < 3; axis++)
                point[axis] = start[axis] + u * (end[axis] - start[axis]);
            if (face->route.count > 2)
                fcast_route_at(&face->route, u, point);
            sample_node(s, point, sheet, (size_t)y * (size_t)sheet->width + (size_t)x);
        }
    }
}

// ---- The data's edge ----

// A running mean over `radius` nodes to each side, along one line of a plane.
static void blur_line(float *line, int count, int stride, int radius) {
    float sums[MOST_NODES_ALONG + 1] = {0};
    for (int i = 0; i < count; i++)
        sums[i + 1] = sums[i] + line[i * stride];
    for (int i = 0; i < count; i++) {
        const int first = i > radius ? i - radius : 0, end = i + radius < count ? i + radius + 1 : count;
        line[i * stride] = (sums[end] - sums[first]) / (float)(end - first);
    }
}

// Over half a cell of the grid, which rounds off its steps and keeps a lone node.
static void round_edges(const sampler *s, const fcast_face *face, fcast_sheet *sheet) {
    const int counts[2] = {sheet->width, sheet->height}, strides[2] = {1, sheet->width};
    for (int way = 0; way < 2; way++) {
        double from[3], to[3], cells = 1e-9;
        fcast_face_point(face, 0, 0, from);
        fcast_face_point(face, way == 0, way == 1, to);
        for (int axis = 0; axis < 3; axis++)
            cells = fmax(cells, fabs(to[axis] - from[axis]) * s->sounder.scale[axis]);
        const int radius = (int)fmin(0.45 * counts[way] / cells, 0.03 * counts[way]);
        for (int i = 0; radius > 0 && i < counts[!way]; i++)
            blur_line(&sheet->planes[FCAST_PLANE_PRESENT][i * strides[!way]], counts[way], strides[way],
                      radius);
    }
}

// Gives each node without a value that of a neighbour, so that filtering blends no false colour into the
// edge.
static void pad_values(const float *bare, fcast_sheet *sheet) {
    const size_t width = (size_t)sheet->width, count = nodes_of(sheet);
    for (size_t node = 0; node < count; node++) {
        if (!isnan(bare[node]))
            continue;
        size_t from = node;
        for (size_t i = 0; i < 9 && isnan(bare[from]); i++) {
            const size_t x = node % width + i % 3 - 1, other = node + (i / 3 - 1) * width + i % 3 - 1;
            from = x < width && other < count ? other : node;
        }
        sheet->planes[FCAST_PLANE_FRACTION][node] = isnan(bare[from]) ? 0 : bare[from];
        sheet->planes[FCAST_PLANE_DOUBTFUL][node] =
            isnan(bare[from]) ? -1 : sheet->planes[FCAST_PLANE_DOUBTFUL][from];
        sheet->planes[FCAST_PLANE_PRESENT][node] = fminf(sheet->planes[FCAST_PLANE_PRESENT][node], -0.05f);
    }
}

// ---- Lines ----

// `bare` has the fractions, which it blanks where none is drawn.
static fcast_status trace_contours(const sampler *s, const fcast_view *view, float *bare, fcast_sheet *sheet,
                                   fcast_error *error) {
    const fcast_coloring coloring = fcast_coloring_of(view);
    const bool is_masked = s->ground && s->ground->is_mask;
    float least = INFINITY, most = -INFINITY;
    for (size_t node = 0; node < nodes_of(sheet); node++) {
        if (sheet->planes[FCAST_PLANE_PRESENT][node] <= 0 ||
            (is_masked && sheet->planes[FCAST_PLANE_BURIED][node] > 0))
            bare[node] = NAN;
        least = bare[node] < least ? bare[node] : least;
        most = bare[node] > most ? bare[node] : most;
    }
    sheet->levels = fcast_levels_in(&coloring, view->contours);
    for (int i = 0; i < sheet->levels.count; i++) {
        const float fraction = (float)fcast_coloring_fraction(&coloring, sheet->levels.values[i]);
        if (fraction > least + 1e-4f && fraction < most - 1e-4f)
            FCAST_TRY(fcast_lines_trace(&(fcast_raster){sheet->width, sheet->height, bare}, fraction, i,
                                        &sheet->contours, error));
    }
    return FCAST_OK;
}

static fcast_status trace_outlines(const sampler *s, fcast_sheet *sheet, fcast_error *error) {
    if (!s->ground)
        return FCAST_OK;
    const bool by_shores = s->shows_shores && s->ground->shores.numbers;
    const fcast_raster plane = {sheet->width, sheet->height,
                                sheet->planes[by_shores ? FCAST_PLANE_ASHORE : FCAST_PLANE_BURIED]};
    return fcast_lines_trace(&plane, 0, 0, &sheet->outlines, error);
}

fcast_status fcast_sheet_make(const fcast_scene *scene, const fcast_view *view, const fcast_face *face,
                              float pitch, fcast_sheet *sheet, fcast_error *error) {
    *sheet = (fcast_sheet){.width = (int)fminf(ceilf(face->size[0] / pitch) + 1, MOST_NODES_ALONG),
                           .height = (int)fminf(ceilf(face->size[1] / pitch) + 1, MOST_NODES_ALONG)};
    float *planes = calloc(nodes_of(sheet), (FCAST_PLANES + 1) * sizeof *planes);
    if (!planes)
        return fcast_out_of_memory(error, "the picture");
    for (size_t i = 0; i < FCAST_PLANES; i++)
        sheet->planes[i] = planes + i * nodes_of(sheet);
    float *bare = planes + FCAST_PLANES * nodes_of(sheet);
    const sampler s = sampler_of(scene, view, face);
    sample_face(&s, face, sheet);
    memcpy(bare, sheet->planes[FCAST_PLANE_FRACTION], nodes_of(sheet) * sizeof *bare);
    round_edges(&s, face, sheet);
    pad_values(bare, sheet);
    FCAST_TRY(trace_contours(&s, view, bare, sheet, error));
    return trace_outlines(&s, sheet, error);
}

void fcast_sheet_free(fcast_sheet *sheet) {
    free(sheet->planes[0]);
    fcast_lines_free(&sheet->contours);
    fcast_lines_free(&sheet->outlines);
    *sheet = (fcast_sheet){0};
}
