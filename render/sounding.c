#include "render/sounding.h"

#define ROUNDING 1e-3 // of a cell

fcast_sounder fcast_sounder_of(const fcast_scene *scene) {
    const fcast_box *box = &scene->subject->box;
    const fcast_grid *grid = &scene->solid->shown.grid;
    fcast_sounder sounder = {.volume = &scene->solid->shown, .meets_ground = scene->subject->ground.is_mask};
    for (int axis = 0; axis < 3; axis++) {
        const double spacing = fcast_grid_spacing(grid, axis);
        sounder.scale[axis] = spacing > 0 ? (box->max[axis] - box->min[axis]) / spacing : 0;
        sounder.offset[axis] = spacing > 0 ? (box->min[axis] - grid->min[axis]) / spacing : 0;
    }
    return sounder;
}

fcast_sounding fcast_sound(const fcast_sounder *sounder, const double point[3]) {
    const size_t *size = sounder->volume->grid.size, strides[3] = {1, size[0], size[0] * size[1]};
    fcast_sounding found;
    found.count = 0;
    found.presence = 0;
    size_t first = 0;
    float shares[3][2], wet = 0;
    for (int axis = 0; axis < 3; axis++) {
        const double at = point[axis] * sounder->scale[axis] + sounder->offset[axis];
        if (!(at >= -ROUNDING && at <= (double)size[axis] - 1 + ROUNDING))
            return found;
        const size_t node = (size_t)(long)(at + ROUNDING);
        shares[axis][1] =
            at - (double)node > ROUNDING && node + 1 < size[axis] ? (float)(at - (double)node) : 0;
        shares[axis][0] = 1 - shares[axis][1];
        first += node * strides[axis];
    }
    for (size_t i = 0; i < 8; i++) {
        const float weight = shares[0][i & 1] * shares[1][i >> 1 & 1] * shares[2][i >> 2];
        const size_t node = first + (i & 1) + (i >> 1 & 1) * strides[1] + (i >> 2) * strides[2];
        if (weight == 0 || (sounder->meets_ground && fcast_is_dry(sounder->volume->values[node])))
            continue;
        wet += weight;
        if (isfinite(sounder->volume->values[node])) {
            found.presence += found.weights[found.count] = weight;
            found.nodes[found.count++] = node;
        }
    }
    for (int i = 0; i < found.count; i++)
        found.weights[i] /= found.presence;
    found.presence = found.count > 0 ? found.presence / wet : 0;
    return found;
}

float fcast_value_at(const fcast_scene *scene, const fcast_sounder *sounder, const double point[3]) {
    const fcast_ground *ground = &scene->subject->ground;
    const fcast_sounding sounding = fcast_sound(sounder, point);
    return sounding.presence > 0.5f && !(ground->is_mask && fcast_ground_cover(ground, point) > 0)
               ? fcast_sounded(&sounding, sounder->volume->values)
               : NAN;
}
