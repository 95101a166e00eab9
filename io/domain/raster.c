#include "io/domain/raster.h"

#include "io/domain/gridded.h"
#include "kernels/memory.h"
#include "src/base/quantile.h"
#include "src/space/index.h"

#include <math.h>
#include <stdlib.h>

enum { NEIGHBORS = 4, CELLS_ACROSS = 4, MOST_RESAMPLED = 1 << 21 }; // the second to each of the file's own

#define OWN_SHARE 0.75 // a column reaches this far towards its fourth neighbour

fcast_status fcast_raster_axis(double *nodes, size_t count, const char *name, fcast_mask_axis *axis,
                               bool *descends, fcast_error *error) {
    *axis = (fcast_mask_axis){.count = count, .nodes = nodes};
    if (!nodes)
        return fcast_out_of_memory(error, "the mask");
    *descends = count > 1 && nodes[1] < nodes[0];
    for (size_t i = 0; *descends && i < count / 2; i++) {
        const double first = nodes[i];
        nodes[i] = nodes[count - 1 - i];
        nodes[count - 1 - i] = first;
    }
    bool ascends = count > 1, is_even = true;
    axis->first = ascends ? nodes[0] : 0;
    axis->step = ascends ? (nodes[count - 1] - nodes[0]) / (double)(count - 1) : 1;
    for (size_t i = 1; i < count; i++) {
        ascends &= nodes[i] > nodes[i - 1];
        is_even &= fabs(nodes[i] - nodes[0] - (double)i * axis->step) < 1e-3 * axis->step;
    }
    if (!ascends || !isfinite(axis->step))
        return fcast_fail(
            error, FCAST_ERROR_INPUT,
            "the mask's %s must have two or more values, all finite and in order; give another mask", name);
    if (is_even) {
        free(nodes);
        axis->nodes = NULL;
    }
    return FCAST_OK;
}

// A last column that repeats the first is left out.
static void close_turn(fcast_mask *mask) {
    fcast_mask_axis *x = &mask->axes[0];
    mask->wraps = mask->geographic && x->step * ((double)x->count + 0.25) >= 360 && x->step <= 180;
    if (mask->wraps && !x->nodes)
        x->count = (size_t)fmin(round(360 / x->step), (double)x->count);
}

// ---- A rectilinear file ----

// `columns` are the mesh's, with these strides.
static fcast_status take_axis(const fcast_mesh *mesh, const fcast_samples *columns, const size_t strides[3],
                              int axis, fcast_mask *mask, fcast_raster *raster, fcast_error *error) {
    const int along = __builtin_ctz(fcast_mesh_spanned(mesh->strides[axis]));
    const size_t count = mesh->size[along];
    double *nodes = fcast_allocate(count, sizeof *nodes);
    for (size_t i = 0; nodes && i < count; i++) {
        nodes[i] = columns->axes[axis].data[i * strides[along]];
        nodes[i] =
            axis == 0 && i > 0 && mask->geographic ? fcast_longitude_near(nodes[i], nodes[i - 1]) : nodes[i];
    }
    bool descends = false;
    FCAST_TRY(
        fcast_raster_axis(nodes, count, columns->axes[axis].label.name, &mask->axes[axis], &descends, error));
    size_t of_nodes[3];
    fcast_mesh_strides(mesh->size, 7, of_nodes);
    raster->first += descends ? (count - 1) * of_nodes[along] : 0;
    raster->steps[axis] = descends ? 0 - of_nodes[along] : of_nodes[along];
    return FCAST_OK;
}

static bool has_axes(const fcast_mesh *mesh) {
    const unsigned x = fcast_mesh_spanned(mesh->strides[0]), y = fcast_mesh_spanned(mesh->strides[1]);
    return __builtin_popcount(x) == 1 && __builtin_popcount(y) == 1 && x != y;
}

// Only the nodes of its axes are converted, as a relief may have a hundred million columns.
static fcast_status take_axes(const fcast_mesh *mesh, const fcast_samples *samples, fcast_mask *mask,
                              fcast_raster *raster, bool *moved, fcast_error *error) {
    fcast_status status = FCAST_OK;
    for (int axis = 0; status == FCAST_OK && axis < 2 && !*moved; axis++) {
        fcast_mesh edge = *mesh;
        fcast_samples *columns = NULL;
        size_t strides[3];
        edge.size[__builtin_ctz(fcast_mesh_spanned(mesh->strides[1 - axis]))] = 1;
        status = fcast_mesh_columns(&edge, &columns, strides, error);
        if (status == FCAST_OK && !mesh->frame->geographic)
            status = fcast_gridded_align(columns, samples, moved, error);
        if (status == FCAST_OK && !*moved)
            status = take_axis(mesh, columns, strides, axis, mask, raster, error);
        fcast_samples_free(columns);
    }
    return status;
}

// ---- Any other ----

typedef struct resampling {
    fcast_samples *columns;
    size_t *nodes; // of each of those, in the mesh
    fcast_index index;
    uint32_t *neighbors;
    float *spacings; // to NEIGHBORS others of each
} resampling;

static fcast_status list_columns(const fcast_mesh *mesh, const fcast_samples *samples, resampling *r,
                                 fcast_error *error) {
    size_t strides[3], of_nodes[3], own[3], kept = 0;
    bool moved = false;
    FCAST_TRY(fcast_mesh_columns(mesh, &r->columns, strides, error));
    if (!mesh->frame->geographic)
        FCAST_TRY(fcast_gridded_align(r->columns, samples, &moved, error));
    if (!(r->nodes = fcast_allocate(r->columns->count, sizeof *r->nodes)))
        return fcast_out_of_memory(error, "the mask");
    fcast_mesh_strides(mesh->size, 7, of_nodes);
    for (int i = 0; i < 3; i++)
        own[i] = strides[i] ? mesh->size[i] : 1;
    double *x = r->columns->axes[0].data, *y = r->columns->axes[1].data;
    for (size_t i = 0; i < r->columns->count; i++) {
        x[kept] = x[i], y[kept] = y[i];
        r->nodes[kept] = fcast_mesh_offset(own, of_nodes, i);
        kept += isfinite(x[i] + y[i]) && (!r->columns->geographic || fabs(y[i]) <= 90);
    }
    r->columns->count = kept;
    return FCAST_OK;
}

static fcast_status measure_spacing(resampling *r, double *usual, fcast_error *error) {
    const size_t count = r->columns->count;
    *usual = 0;
    if (count <= NEIGHBORS)
        return FCAST_OK;
    FCAST_TRY(fcast_index_build(r->columns, NULL, &(fcast_field_options){.backend = FCAST_BACKEND_CPU},
                                &r->index, error));
    r->neighbors = fcast_allocate(count, NEIGHBORS * sizeof *r->neighbors);
    r->spacings = fcast_allocate(count, NEIGHBORS * sizeof *r->spacings);
    if (!r->neighbors || !r->spacings)
        return fcast_out_of_memory(error, "the mask");
    FCAST_TRY(fcast_index_neighbors(&r->index, NEIGHBORS, r->neighbors, r->spacings, error));
    double nearest[1024];
    for (size_t i = 0; i < 1024; i++)
        nearest[i] = r->spacings[i * count / 1024 * NEIGHBORS];
    *usual = fcast_quantile(nearest, 1024, 0.25);
    return FCAST_OK;
}

static void lay_axes(const fcast_samples *columns, double spacing, size_t levels, fcast_mask *mask) {
    double min[3], max[3], units[3], counts[2];
    fcast_samples_bounds(columns, min, max);
    fcast_axis_lengths(columns, units);
    units[0] *= mask->geographic ? fcast_parallel_share(fmax(fmax(min[1], -max[1]), 0)) : 1;
    for (int axis = 0; axis < 2; axis++) {
        min[axis] -= 2 * spacing / units[axis], max[axis] += 2 * spacing / units[axis];
        if (mask->geographic && axis == 0)
            max[0] = fmin(max[0], min[0] + 360);
        else if (mask->geographic)
            min[1] = fmax(min[1], -90), max[1] = fmin(max[1], 90);
        counts[axis] = (max[axis] - min[axis]) * units[axis] / spacing * CELLS_ACROSS;
    }
    const double most = fmin(MOST_RESAMPLED, (double)FCAST_MOST_MASK_CELLS / (double)levels);
    const double shrink = fmin(sqrt(most / (counts[0] * counts[1])), 1);
    for (int axis = 0; axis < 2; axis++) {
        const double count = fmin(fmax(ceil(counts[axis] * shrink), 2), most),
                     step = (max[axis] - min[axis]) / count;
        mask->axes[axis] = (fcast_mask_axis){(size_t)count, NULL, min[axis] + 0.5 * step, step};
    }
}

static fcast_status find_columns(const resampling *r, const fcast_mask *mask, fcast_raster *raster,
                                 fcast_error *error) {
    const size_t width = raster->width = mask->axes[0].count, count = width * mask->axes[1].count;
    double *at = calloc(count, 3 * sizeof *at);
    uint32_t *rows = fcast_allocate(count, sizeof *rows);
    float *distances = fcast_allocate(count, sizeof *distances);
    raster->offsets = fcast_allocate(count, sizeof *raster->offsets);
    fcast_status status =
        at && rows && distances && raster->offsets ? FCAST_OK : fcast_out_of_memory(error, "the mask");
    for (size_t i = 0; status == FCAST_OK && i < count; i++) {
        const size_t row = i / width;
        at[i] = mask->axes[0].first + (double)(i % width) * mask->axes[0].step;
        at[count + i] = mask->axes[1].first + (double)row * mask->axes[1].step;
    }
    if (status == FCAST_OK)
        status = fcast_index_nearest(
            &r->index, &(fcast_target){FCAST_POINTS, {1, 1, count}, .at = {at, at + count, at + 2 * count}},
            1, rows, distances, error);
    for (size_t i = 0; status == FCAST_OK && i < count; i++)
        raster->offsets[i] = distances[i] <= OWN_SHARE * r->spacings[((size_t)rows[i] + 1) * NEIGHBORS - 1]
                                 ? r->nodes[rows[i]]
                                 : SIZE_MAX;
    free(at);
    free(rows);
    free(distances);
    return status;
}

static fcast_status resample(const fcast_mesh *mesh, const fcast_samples *samples, resampling *r,
                             fcast_mask *mask, fcast_raster *raster, fcast_error *error) {
    double spacing = 0;
    FCAST_TRY(list_columns(mesh, samples, r, error));
    FCAST_TRY(measure_spacing(r, &spacing, error));
    if (r->columns->count == 0 || !(spacing > 0 && isfinite(spacing)))
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "the columns of %s are too few, or lie on one another; give another mask",
                          mesh->frame->source);
    mask->geographic = r->columns->geographic;
    lay_axes(r->columns, spacing, fcast_mesh_nodes(mesh) / r->columns->count, mask);
    return find_columns(r, mask, raster, error);
}

fcast_status fcast_raster_of(const fcast_mesh *mesh, const fcast_samples *samples, fcast_mask *mask,
                             fcast_raster *raster, fcast_error *error) {
    bool moved = !has_axes(mesh);
    resampling r = {0};
    mask->geographic = mesh->frame->geographic;
    fcast_status status = moved ? FCAST_OK : take_axes(mesh, samples, mask, raster, &moved, error);
    if (status == FCAST_OK && moved)
        status = resample(mesh, samples, &r, mask, raster, error);
    close_turn(mask);
    fcast_samples_free(r.columns);
    fcast_index_free(&r.index);
    free(r.nodes);
    free(r.neighbors);
    free(r.spacings);
    return status;
}
