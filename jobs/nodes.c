#include "jobs/nodes.h"

#include "io/base/words.h"
#include "io/domain/gridded.h"
#include "kernels/memory.h"
#include "src/choose/grid.h"
#include "src/data/longitude.h"
#include "src/data/units.h"
#include "src/data/vertical.h"
#include "src/space/grid.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define EVEN 1e-5 // of a step, which coordinates that were kept as floats may be off by

void fcast_node_plan_free(fcast_node_plan *nodes) {
    fcast_mesh_free(&nodes->mesh);
    for (int axis = 0; axis < 3; axis++)
        free(nodes->storage[axis]);
    free(nodes->view.axes[2].data);
    free(nodes->dry);
}

// ---- From a mesh's coordinates in the storage to a target ----

static void swap(void *one, void *other, size_t bytes) {
    for (char *a = one, *b = other; bytes-- > 0; a++, b++) {
        const char kept = *a;
        *a = *b;
        *b = kept;
    }
}

static void turn_levels(fcast_node_plan *nodes) {
    const size_t *size = nodes->mesh.size, each = size[0] * size[1];
    for (size_t level = 0, other = size[2] - 1; level < other; level++, other--) {
        swap(&nodes->storage[2][level], &nodes->storage[2][other], sizeof(double));
        if (nodes->dry)
            swap(nodes->dry + level * each, nodes->dry + other * each, each);
    }
    nodes->descends = true;
}

static bool is_ordered(const double *at, size_t count, size_t stride, double direction) {
    bool holds = isfinite(at[0]);
    for (size_t i = 1; i < count; i++)
        holds &= direction * (at[i * stride] - at[(i - 1) * stride]) > 0 && isfinite(at[i * stride]);
    return holds;
}

// The kernels are quickest on axes that ascend.
static bool make_lattice(fcast_node_plan *nodes) {
    const size_t *size = nodes->mesh.size;
    double *x = nodes->storage[0], *y = nodes->storage[1], *z = nodes->storage[2];
    for (size_t i = 1; nodes->samples->geographic && i < size[0]; i++)
        x[i] = fcast_longitude_near(x[i], x[i - 1]);
    const bool descends = size[2] > 1 && is_ordered(z, size[2], 1, -1);
    if (!is_ordered(x, size[0], 1, 1) || !is_ordered(y, size[1], nodes->strides[1][1], 1) ||
        !(descends || is_ordered(z, size[2], 1, 1)))
        return false;
    if (nodes->samples->geographic &&
        (x[size[0] - 1] - x[0] > 360 || y[0] < -90 || y[(size[1] - 1) * nodes->strides[1][1]] > 90))
        return false;
    for (size_t i = 0; i < size[1]; i++)
        y[i] = y[i * nodes->strides[1][1]];
    memset(nodes->strides, 0, sizeof nodes->strides);
    for (int axis = 0; axis < 3; axis++)
        nodes->strides[axis][axis] = 1;
    if (descends)
        turn_levels(nodes);
    return true;
}

static void make_target(fcast_node_plan *nodes, bool has_axes) {
    const size_t *size = nodes->mesh.size;
    nodes->is_even = has_axes && make_lattice(nodes);
    nodes->target = (fcast_target){.kind = nodes->is_even ? FCAST_LATTICE : FCAST_MESH,
                                   .size = {size[0], size[1], size[2]},
                                   .at = {nodes->storage[0], nodes->storage[1], nodes->storage[2]},
                                   .strides = (const size_t(*)[3])nodes->strides,
                                   .dry = nodes->dry};
    for (int axis = 0; axis < 3; axis++) {
        const size_t count =
            fcast_mesh_strides(size, fcast_mesh_spanned(nodes->strides[axis]), (size_t[3]){0});
        const fcast_summary range = fcast_summarise(nodes->storage[axis], count);
        nodes->grid.size[axis] = size[axis];
        nodes->grid.min[axis] = range.min, nodes->grid.max[axis] = range.max;
        for (size_t i = 0; nodes->is_even && i < count; i++)
            nodes->is_even = fabs(nodes->storage[axis][i] - fcast_grid_node(&nodes->grid, axis, i)) <=
                             EVEN * fcast_grid_spacing(&nodes->grid, axis);
    }
}

// ---- Uneven levels ----

static fcast_status check_levels(const fcast_write_options *writing, fcast_error *error) {
    const size_t count = writing->level_count;
    if (!writing->levels || count > FCAST_MAX_AXIS_NODES)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "give from 1 to %zu levels", FCAST_MAX_AXIS_NODES);
    if (!is_ordered(writing->levels, count, 1, 1) && !is_ordered(writing->levels, count, 1, -1))
        return fcast_fail(
            error, FCAST_ERROR_ARGUMENT,
            "the levels must be finite, and all ascend or all descend; sort them, and give each once");
    return FCAST_OK;
}

static fcast_status take_levels(const fcast_write_options *writing, fcast_node_plan *nodes,
                                fcast_error *error) {
    const fcast_samples timeless = fcast_timeless(nodes->samples);
    fcast_mesh *mesh = &nodes->mesh;
    nodes->grid.size[2] = writing->level_count;
    FCAST_TRY(fcast_samples_like(&timeless, nodes->grid.size[0] + nodes->grid.size[1] + nodes->grid.size[2],
                                 0, &mesh->frame, error));
    mesh->frame->count = 0;
    for (int axis = 0; axis < 3; axis++) {
        mesh->size[axis] = nodes->grid.size[axis];
        mesh->strides[axis][axis] = nodes->strides[axis][axis] = 1;
        mesh->dimensions[axis] = strdup(timeless.axes[axis].label.name);
        nodes->storage[axis] = fcast_allocate(mesh->size[axis], sizeof(double));
        if (!mesh->dimensions[axis] || !nodes->storage[axis])
            return fcast_out_of_memory(error, "the grid's nodes");
        for (size_t i = 0; i < mesh->size[axis]; i++)
            nodes->storage[axis][i] = mesh->frame->axes[axis].data[i] =
                axis < 2 ? fcast_grid_node(&nodes->grid, axis, i) : writing->levels[i];
    }
    make_target(nodes, true);
    return FCAST_OK;
}

// ---- A model's nodes ----

static fcast_status convert_samples(const fcast_monitor *monitor, fcast_vertical from, bool to_pressure,
                                    double latitude, fcast_node_plan *nodes, fcast_error *error) {
    const fcast_samples *given = nodes->samples;
    const fcast_vertical to = {to_pressure ? 0 : -1, to_pressure ? 1 : 0};
    double *z = fcast_allocate(given->count, sizeof *z);
    if (!z)
        return fcast_out_of_memory(error, "the samples' depths");
    for (size_t row = 0; row < given->count; row++) {
        const double own = given->geographic ? given->axes[1].data[row] : latitude;
        z[row] = fcast_z_of(to, fcast_height_of(from, given->axes[2].data[row], own), own);
    }
    nodes->view = *given;
    nodes->view.z_down = true;
    nodes->view.axes[2] = (fcast_column){
        {to_pressure ? "pressure" : "depth", to_pressure ? "dbar" : "m", NULL, NULL}, .data = z};
    nodes->samples = &nodes->view;
    fcast_note(monitor, "the samples' %s is converted from %s to %s, by latitude, as the model has it",
               given->axes[2].label.name, given->axes[2].label.units ? given->axes[2].label.units : "m",
               to_pressure ? "decibars" : "metres of depth");
    return FCAST_OK;
}

// What the model's z is multiplied by to be the samples'. It is the samples that are converted between depth
// and pressure, so that the model's levels stay level.
static fcast_status match_z(const fcast_monitor *monitor, size_t count, fcast_node_plan *nodes,
                            double *factor, fcast_error *error) {
    const fcast_samples *frame = nodes->mesh.frame;
    const fcast_label *own = &frame->axes[2].label, *theirs = &nodes->samples->axes[2].label;
    const fcast_vertical model = fcast_vertical_of(own->units, frame->z_down),
                         given = fcast_vertical_of(theirs->units, nodes->samples->z_down);
    if (fcast_has_heights(model) != fcast_has_heights(given))
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "the model's %s and the samples' %s are a height and an air pressure; name "
                          "samples' z of the model's kind with --z",
                          own->name, theirs->name);
    if (fcast_metres_in(own->units) + fcast_pascals_in(own->units) == 0 && theirs->units)
        fcast_warn(monitor, "the model's %s has no unit of length or pressure, and is taken to be in metres",
                   own->name);
    if ((model.decibars > 0) != (given.decibars > 0)) {
        const double latitude =
            frame->geographic && isfinite(frame->axes[1].data[0]) ? frame->axes[1].data[0] : 45;
        FCAST_TRY(convert_samples(monitor, given, model.decibars > 0, latitude, nodes, error));
        *factor = model.decibars - model.metres;
        return FCAST_OK;
    }
    *factor = given.metres != 0 ? model.metres / given.metres
                                : fcast_pascals_in(own->units) / fcast_pascals_in(theirs->units);
    // A bare z says nothing of its direction, but the signs do.
    const double agreement = *factor * fcast_summarise(frame->axes[2].data, count).mean *
                             fcast_summarise(nodes->samples->axes[2].data, nodes->samples->count).mean;
    if (agreement < 0 && *factor < 0) {
        *factor = -*factor;
        fcast_warn(monitor,
                   "the model's %s and the samples' %s are said to point opposite ways, but have the same "
                   "sign, and are used as they stand",
                   own->name, theirs->name);
    }
    return FCAST_OK;
}

static fcast_status place_model(const fcast_monitor *monitor, fcast_node_plan *nodes, fcast_error *error) {
    const fcast_mesh *mesh = &nodes->mesh;
    const size_t count =
        fcast_mesh_strides(mesh->size, fcast_mesh_spanned(mesh->strides[2]), nodes->strides[2]);
    double factor = 1;
    FCAST_TRY(match_z(monitor, count, nodes, &factor, error));
    if (!(nodes->storage[2] = fcast_allocate(count, sizeof(double))))
        return fcast_out_of_memory(error, "the model's nodes");
    for (size_t i = 0; i < count; i++)
        nodes->storage[2][i] = factor * mesh->frame->axes[2].data[i];
    fcast_samples *columns = NULL;
    bool moved = false;
    FCAST_TRY(fcast_mesh_columns(mesh, &columns, nodes->strides[0], error));
    memcpy(nodes->strides[1], nodes->strides[0], sizeof nodes->strides[0]);
    const fcast_status status = fcast_gridded_align(columns, nodes->samples, &moved, error);
    for (int axis = 0; axis < 2; axis++) {
        nodes->storage[axis] = columns->axes[axis].data;
        columns->axes[axis].data = NULL;
    }
    fcast_samples_free(columns);
    if (status == FCAST_OK)
        make_target(nodes, !moved && fcast_mesh_is_rectilinear(mesh));
    return status;
}

static fcast_status take_model(fcast_gridded *model, const fcast_monitor *monitor, fcast_node_plan *nodes,
                               fcast_error *error) {
    nodes->mesh = model->mesh;
    model->mesh = (fcast_mesh){0};
    const fcast_mesh *mesh = &nodes->mesh;
    const size_t count = fcast_mesh_nodes(mesh);
    size_t wet = 0;
    if (!(nodes->dry = fcast_allocate(count, 1)))
        return fcast_out_of_memory(error, "the model's nodes");
    for (size_t i = 0; i < count; i++) {
        nodes->dry[i] = (uint8_t)(isnan(model->values[i]) != 0);
        wet += !nodes->dry[i];
    }
    if (wet == 0)
        return fcast_fail(
            error, FCAST_ERROR_INPUT,
            "every cell of %s in %s is missing, which leaves no node; give --like another variable",
            model->label.name, mesh->frame->source);
    const fcast_column *axes = mesh->frame->axes;
    fcast_note(monitor, "grid: the %zu x %zu x %zu nodes of %s in %s, at %s, %s and %s; %zu are dry",
               mesh->size[0], mesh->size[1], mesh->size[2], model->label.name, mesh->frame->source,
               axes[0].label.name, axes[1].label.name, axes[2].label.name, count - wet);
    return place_model(monitor, nodes, error);
}

static fcast_status read_model(const char *name, const fcast_monitor *monitor, fcast_node_plan *nodes,
                               fcast_error *error) {
    fcast_gridded model;
    fcast_status status = fcast_gridded_read(name, FCAST_FOR_LIKE, monitor, &model, error);
    if (status == FCAST_OK)
        status = take_model(&model, monitor, nodes, error);
    fcast_gridded_free(&model);
    return status;
}

// ---- The whole ----

static void pass_on_warning(void *monitor, bool warning, const char *text) {
    if (warning)
        fcast_warn(monitor, "%s", text);
}

// Beside levels, only x and y are chosen.
static fcast_status choose_map(const fcast_grid_options *request, const fcast_write_options *writing,
                               const fcast_monitor *monitor, fcast_node_plan *nodes, fcast_error *error) {
    fcast_grid_options map = *request;
    const fcast_summary z = fcast_summarise(nodes->samples->axes[2].data, nodes->samples->count);
    map.min[2] = z.min, map.max[2] = z.max;
    map.size[2] = 1;
    map.spacing[2] = 0, map.spacing_in_metres[2] = false;
    FCAST_TRY(fcast_grid_plan(nodes->samples, &map,
                              &(fcast_monitor){.note = pass_on_warning, .user = (void *)monitor},
                              &nodes->grid, error));
    const fcast_grid *grid = &nodes->grid;
    fcast_note(monitor, "grid: %zu x %zu nodes over %.8g,%.8g,%.8g,%.8g, at %zu levels", grid->size[0],
               grid->size[1], grid->min[0], grid->max[0], grid->min[1], grid->max[1], writing->level_count);
    return FCAST_OK;
}

fcast_status fcast_node_plan_make(const fcast_samples *samples, const fcast_grid *grid,
                                  const fcast_grid_options *request, const fcast_write_options *writing,
                                  const fcast_monitor *monitor, fcast_node_plan *nodes, fcast_error *error) {
    const bool has_levels = writing->level_count > 0;
    *nodes = (fcast_node_plan){.samples = samples, .is_even = true};
    if (writing->like && (grid || has_levels))
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "a model has its own nodes, so like excludes a grid and levels; give only one");
    if (writing->like)
        return read_model(writing->like, monitor, nodes, error);
    if (has_levels)
        FCAST_TRY(check_levels(writing, error));
    if (grid)
        nodes->grid = *grid;
    else
        FCAST_TRY(has_levels ? choose_map(request, writing, monitor, nodes, error)
                             : fcast_grid_plan(samples, request, monitor, &nodes->grid, error));
    if (has_levels)
        nodes->grid.size[2] = 1, nodes->grid.min[2] = nodes->grid.max[2] = 0;
    FCAST_TRY(fcast_grid_check(&nodes->grid, error));
    if (samples->geographic)
        FCAST_TRY(fcast_grid_check_on_earth(&nodes->grid, error));
    return has_levels ? take_levels(writing, nodes, error)
                      : fcast_target_of_grid(&nodes->grid, &nodes->target, &nodes->storage[0], error);
}
