// What a grid is like, as far as the choice of a picture depends on it.
#include "render/solid.h"

#include <stdlib.h>

#define WELL_FILLED 0.85 // of the fullest level
#define NEARLY_ALL 0.95  // of the change

static double variation_along(const fcast_volume *volume, int axis) {
    enum { LINES = 16 }; // along each of the other axes
    const size_t *size = volume->grid.size, strides[3] = {1, size[0], size[0] * size[1]};
    const int u = (axis + 1) % 3, v = (axis + 2) % 3;
    double total = 0, lines = 0;
    for (size_t line = 0; line < (size_t)LINES * LINES; line++) {
        const float *at = &volume->values[line % LINES * size[u] / LINES * strides[u] +
                                          line / LINES * size[v] / LINES * strides[v]];
        double sum = 0;
        for (size_t i = 1; i < size[axis]; i++) {
            const double change = (double)at[i * strides[axis]] - at[(i - 1) * strides[axis]];
            sum += isfinite(change) ? fabs(change) : 0;
        }
        total += sum;
        lines += sum > 0;
    }
    return total / fmax(lines, 1);
}

typedef struct level {
    double filled, wet, sums[2]; // the last of x and y, in nodes
    double westward; // in the southern half, the nodes that are filled in the west less those in the east
    double change, pairs; // from the level before, over the columns that have both
} level;

static level survey_level(const fcast_volume *volume, size_t z) {
    const size_t *size = volume->grid.size, each = fcast_layer_nodes(&volume->grid);
    level found = {0};
    for (size_t y = 0, node = z * each; y < size[1]; y++)
        for (size_t x = 0; x < size[0]; x++, node++) {
            found.wet += !fcast_is_dry(volume->values[node]);
            if (!isfinite(volume->values[node]))
                continue;
            found.filled++;
            found.westward += 2 * y >= size[1] ? 0 : 2 * x < size[0] ? 1 : -1;
            found.sums[0] += (double)x;
            found.sums[1] += (double)y;
            if (z > 0 && isfinite(volume->values[node - each])) {
                found.change += fabsf(volume->values[node] - volume->values[node - each]);
                found.pairs++;
            }
        }
    return found;
}

static double fraction_of(const fcast_box *box, const fcast_grid *grid, int axis, double node) {
    return fcast_box_fraction(box, axis, grid->min[axis] + node * fcast_grid_spacing(grid, axis));
}

static double change_at(const fcast_box *box, const level *levels, size_t count, size_t down) {
    const level *own = &levels[box->z_down ? down : count - 1 - down];
    return own->change / fmax(own->pairs, 1);
}

// The share of the way down by which so much of the change has happened.
static double depth_of_change(const fcast_box *box, const level *levels, size_t count, double share) {
    double left = 0;
    size_t down = 0;
    for (size_t i = 0; i < count; i++)
        left += share * change_at(box, levels, count, i);
    if (!(left > 0))
        return 1;
    while (left > 0 && down < count)
        left -= change_at(box, levels, count, down++);
    return (double)down / (double)count;
}

static void sum_levels(const fcast_box *box, const level *levels, fcast_solid *solid) {
    const fcast_grid *grid = &solid->shown.grid;
    const size_t count = grid->size[2];
    level all = {0};
    double fullest = 0;
    for (const level *own = levels; own < levels + count; own++) {
        all = (level){all.filled + own->filled,
                      all.wet + own->wet,
                      {all.sums[0] + own->sums[0], all.sums[1] + own->sums[1]},
                      .westward = all.westward + own->westward};
        fullest = fmax(fullest, own->filled);
    }
    solid->filled = all.filled / fmax(all.wet, 1);
    solid->is_fuller_west = all.westward > 0.02 * all.filled;
    solid->half_change = depth_of_change(box, levels, count, 0.5);
    solid->all_change = depth_of_change(box, levels, count, NEARLY_ALL);
    for (int axis = 0; axis < 2; axis++)
        solid->middle[axis] =
            all.filled > 0 ? fraction_of(box, grid, axis, all.sums[axis] / all.filled) : 0.5;
    const bool from_last = !box->z_down && fcast_box_is_beneath(box);
    size_t skipped = 0;
    while (skipped + 1 < count &&
           levels[from_last ? count - 1 - skipped : skipped].filled < WELL_FILLED * fullest)
        skipped++;
    solid->surface = fraction_of(box, grid, 2, (double)(from_last ? count - 1 - skipped : skipped));
}

fcast_status fcast_solid_measure_shape(const fcast_box *box, fcast_solid *solid, fcast_error *error) {
    const size_t count = solid->shown.grid.size[2];
    level *levels = calloc(count, sizeof *levels);
    if (!levels)
        return fcast_out_of_memory(error, "the grid");
#pragma omp parallel for
    for (size_t z = 0; z < count; z++)
        levels[z] = survey_level(&solid->shown, z);
    sum_levels(box, levels, solid);
    free(levels);
    for (int axis = 0; axis < 3; axis++)
        solid->variation = fmax(solid->variation, variation_along(&solid->shown, axis));
    return FCAST_OK;
}
