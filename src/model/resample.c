#include "src/model/resample.h"

#include "kernels/memory.h"
#include "src/space/grid.h"
#include "src/space/metric.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_NODES_ALONG = 512, MOST_NODES = 1 << 23, LEAST_LEVELS = 64 };
#define EDGE 1e-4 // of a triangle: nodes this far outside it still count, as coordinates are often float32

static double coordinate_of(const fcast_mesh *mesh, int axis, size_t node) {
    return mesh->frame->axes[axis].data[fcast_mesh_offset(mesh->size, mesh->strides[axis], node)];
}

// ---- The lattice ----

static fcast_status bound_columns(const fcast_mesh *mesh, fcast_grid *grid, fcast_error *error) {
    const size_t count = mesh->size[0] * mesh->size[1];
    fcast_samples *columns = NULL;
    FCAST_TRY(fcast_samples_like(mesh->frame, count, 0, &columns, error));
    columns->count = 0;
    for (size_t node = 0; node < count; node++) {
        for (int axis = 0; axis < 3; axis++)
            columns->axes[axis].data[columns->count] = axis < 2 ? coordinate_of(mesh, axis, node) : 0;
        columns->count += isfinite(coordinate_of(mesh, 0, node) + coordinate_of(mesh, 1, node)) != 0;
    }
    if (columns->count > 0)
        fcast_samples_bounds(columns, grid->min, grid->max);
    fcast_samples_free(columns);
    return FCAST_OK;
}

// Enough for the least step along one of the mesh's dimensions, and just its own where they are even.
static size_t nodes_along(const fcast_mesh *mesh, int axis, int dimension, double side) {
    const size_t count = mesh->size[dimension],
                 stride = dimension == 0 ? 1 : mesh->size[0] * (dimension == 2 ? mesh->size[1] : 1);
    double least = INFINITY;
    for (size_t node = 0; node + stride < fcast_mesh_nodes(mesh); node += dimension == 2 ? 1 : stride) {
        if (dimension < 2 && node + stride >= count * stride)
            break;
        const double step = fabs(coordinate_of(mesh, axis, node + stride) - coordinate_of(mesh, axis, node));
        least = step > 0 && step < least ? step : least;
    }
    if (!(side > 0) || side / least < 1.01 * (double)(count - 1))
        return side > 0 ? count : 1;
    return (size_t)fmax(fmin(ceil(side / least) + 1, MOST_NODES_ALONG), (double)count);
}

static void count_columns(const fcast_mesh *mesh, fcast_grid *grid) {
    const unsigned spanned[2] = {fcast_mesh_spanned(mesh->strides[0]), fcast_mesh_spanned(mesh->strides[1])};
    double sides[3];
    fcast_side_lengths(mesh->frame, grid->min, grid->max, sides);
    // Turned cells are met by a lattice of half their size.
    const double cell = sqrt(sides[0] * sides[1] / (double)(mesh->size[0] * mesh->size[1])) / 2;
    for (int axis = 0; axis < 2; axis++)
        grid->size[axis] =
            spanned[0] != 3 && spanned[1] != 3
                ? nodes_along(mesh, axis, spanned[axis] == 2, grid->max[axis] - grid->min[axis])
                : (size_t)fmax(fmin(sides[axis] / cell, 2 * MOST_NODES_ALONG), 2);
}

fcast_status fcast_mesh_lattice(const fcast_mesh *mesh, fcast_grid *grid, fcast_error *error) {
    *grid = (fcast_grid){0};
    FCAST_TRY(bound_columns(mesh, grid, error));
    size_t strides[3];
    const fcast_summary z =
        fcast_summarise(mesh->frame->axes[2].data,
                        fcast_mesh_strides(mesh->size, fcast_mesh_spanned(mesh->strides[2]), strides));
    if (!(grid->max[0] > grid->min[0] && grid->max[1] > grid->min[1] && z.count > 0))
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "the coordinates of %s span no area; give --size to draw its nodes as samples",
                          mesh->frame->source);
    grid->min[2] = z.min;
    grid->max[2] = mesh->size[2] > 1 ? z.max : z.min;
    count_columns(mesh, grid);
    const size_t levels = nodes_along(mesh, 2, 2, grid->max[2] - grid->min[2]);
    const double affordable =
        fmax(fmax((double)MOST_NODES / (double)fcast_layer_nodes(grid), LEAST_LEVELS), (double)mesh->size[2]);
    grid->size[2] = (size_t)fmin((double)levels, affordable);
    return fcast_grid_check(grid, error);
}

// ---- Columns ----

// The mesh's columns around one of the lattice's. The weights are 0 outside the mesh.
typedef struct stencil {
    size_t columns[3];
    float weights[3];
} stencil;

static void place_corners(const fcast_mesh *mesh, const fcast_grid *grid, const size_t columns[3],
                          double at[2][3]) {
    for (int axis = 0; axis < 2; axis++)
        for (int i = 0; i < 3; i++) {
            double coordinate = coordinate_of(mesh, axis, columns[i]);
            if (axis == 0 && mesh->frame->geographic &&
                fabs(2 * coordinate - grid->min[0] - grid->max[0]) > 360)
                coordinate = fcast_longitude_near(coordinate, (grid->min[0] + grid->max[0]) / 2);
            at[axis][i] = (coordinate - grid->min[axis]) / fcast_grid_spacing(grid, axis);
        }
}

static void cover_triangle(const fcast_mesh *mesh, const fcast_grid *grid, const size_t columns[3],
                           stencil *stencils) {
    double at[2][3], first[2], last[2];
    place_corners(mesh, grid, columns, at);
    const double *x = at[0], *y = at[1];
    const double area = (x[1] - x[0]) * (y[2] - y[0]) - (x[2] - x[0]) * (y[1] - y[0]);
    for (int axis = 0; axis < 2; axis++) {
        first[axis] = fmax(floor(fmin(fmin(at[axis][0], at[axis][1]), at[axis][2])), 0);
        last[axis] =
            fmin(ceil(fmax(fmax(at[axis][0], at[axis][1]), at[axis][2])), (double)grid->size[axis] - 1);
    }
    const bool wraps = mesh->frame->geographic && (last[0] - first[0]) * fcast_grid_spacing(grid, 0) > 180;
    if (!isnormal(area) || wraps || !(first[0] <= last[0] && first[1] <= last[1]))
        return;
    for (size_t j = (size_t)first[1]; j <= (size_t)last[1]; j++)
        for (size_t i = (size_t)first[0]; i <= (size_t)last[0]; i++) {
            const double dx = (double)i - x[0], dy = (double)j - y[0];
            const double u = (dx * (y[2] - y[0]) - dy * (x[2] - x[0])) / area,
                         v = (dy * (x[1] - x[0]) - dx * (y[1] - y[0])) / area;
            if (u >= -EDGE && v >= -EDGE && u + v <= 1 + EDGE)
                stencils[j * grid->size[0] + i] =
                    (stencil){{columns[0], columns[1], columns[2]}, {(float)(1 - u - v), (float)u, (float)v}};
        }
}

static void cover_cells(const fcast_mesh *mesh, const fcast_grid *grid, stencil *stencils) {
    const size_t width = mesh->size[0];
    for (size_t y = 0; y + 1 < mesh->size[1]; y++)
        for (size_t x = 1, first = y * width; x < width; x++, first++) {
            cover_triangle(mesh, grid, (size_t[]){first, first + 1, first + width + 1}, stencils);
            cover_triangle(mesh, grid, (size_t[]){first, first + width + 1, first + width}, stencils);
        }
}

// ---- Levels ----

typedef struct knot {
    double z, value;
} knot;

static knot blend_level(const fcast_mesh *mesh, const float *values, const stencil *around, size_t level) {
    double sums[2] = {0}, weights[2] = {0};
    for (int i = 0; i < 3; i++) {
        const size_t node = level * mesh->size[0] * mesh->size[1] + around->columns[i];
        const double numbers[2] = {coordinate_of(mesh, 2, node), values[node]};
        for (int part = 0; part < 2; part++) {
            sums[part] += isnan(numbers[part]) ? 0 : around->weights[i] * numbers[part];
            weights[part] += isnan(numbers[part]) ? 0 : around->weights[i];
        }
    }
    return (knot){weights[0] > 0 ? sums[0] / weights[0] : NAN,
                  weights[1] >= 0.5 ? sums[1] / weights[1] : NAN};
}

// Sets the lattice's levels between two knots.
static void span_levels(const fcast_grid *grid, knot one, knot other, float *column) {
    const double step = fcast_grid_spacing(grid, 2);
    if (!isnormal(other.z - one.z) || !(step > 0))
        return;
    const double first = fmax(ceil((fmin(one.z, other.z) - grid->min[2]) / step - EDGE), 0),
                 last = fmin(floor((fmax(one.z, other.z) - grid->min[2]) / step + EDGE),
                             (double)grid->size[2] - 1);
    for (size_t level = (size_t)first; first <= last && level <= (size_t)last; level++) {
        const double share = (fcast_grid_node(grid, 2, level) - one.z) / (other.z - one.z);
        const double value = one.value + share * (other.value - one.value);
        column[level * fcast_layer_nodes(grid)] = (float)(!isnan(value)  ? value
                                                          : share <= 0.5 ? one.value
                                                                         : other.value);
    }
}

// The outer levels reach half a step on, as one that follows the terrain stands for its whole cell.
static void fill_column(const fcast_mesh *mesh, const float *values, const fcast_grid *grid,
                        const stencil *around, float *column) {
    knot before = blend_level(mesh, values, around, 0);
    if (grid->size[2] == 1)
        *column = (float)before.value;
    for (size_t level = 1; level < mesh->size[2]; level++) {
        const knot next = blend_level(mesh, values, around, level);
        if (level == 1)
            span_levels(grid, before, (knot){2 * before.z - next.z, NAN}, column);
        if (level + 1 == mesh->size[2])
            span_levels(grid, next, (knot){2 * next.z - before.z, NAN}, column);
        span_levels(grid, before, next, column);
        before = next;
    }
}

fcast_status fcast_mesh_resample(const fcast_mesh *mesh, const float *values, const fcast_grid *grid,
                                 float **resampled, fcast_error *error) {
    const size_t columns = fcast_layer_nodes(grid);
    float *nodes = *resampled = fcast_allocate(columns, grid->size[2] * sizeof *nodes);
    stencil *stencils = nodes ? calloc(columns, sizeof *stencils) : NULL;
    if (!stencils)
        return fcast_out_of_memory(error, "the grid");
    for (size_t i = 0; i < columns * grid->size[2]; i++)
        nodes[i] = NAN;
    cover_cells(mesh, grid, stencils);
#pragma omp parallel for
    for (size_t i = 0; i < columns; i++)
        fill_column(mesh, values, grid, &stencils[i], &nodes[i]);
    free(stencils);
    return FCAST_OK;
}
