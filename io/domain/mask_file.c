#include "io/domain/mask_file.h"

#include "io/base/words.h"
#include "io/domain/gridded.h"
#include "io/domain/raster.h"
#include "kernels/memory.h"
#include "src/data/units.h"
#include "src/data/vertical.h"

#include <math.h>
#include <stdlib.h>

#define PACKING 0.01      // that a 0 or a 1 may be off by
#define HIGHEST_TIDE 20.0 // metres

typedef struct census {
    size_t below, above, missing, others; // zero; the last are neither 0 nor 1
} census;

static census take_census(const fcast_gridded *from) {
    census found = {0};
    for (size_t i = 0, count = fcast_mesh_nodes(&from->mesh); i < count; i++) {
        const float value = from->values[i];
        found.below += value < 0;
        found.above += value > 0;
        found.missing += isnan(value) != 0;
        found.others += fabsf(value) > PACKING && fabsf(value - 1) > PACKING;
    }
    return found;
}

// A file's word for it may be habit, so a depth that is mostly negative is a height.
static bool is_depth(const fcast_gridded *from, census found) {
    const fcast_label *label = &from->label;
    const bool is_called_so =
        fcast_has_word(fcast_leaf_name(label->name), "depth deptho bathymetry bathy h") ||
        fcast_mentions(label->standard_name, "depth") || fcast_has_word(label->long_name, "depth bathymetry");
    return from->positive != 0 ? from->positive < 0 && found.above > 0
                               : is_called_so && found.above > found.below;
}

static fcast_status fill_floors(const fcast_gridded *from, const fcast_raster *raster,
                                const fcast_monitor *monitor, fcast_mask *mask, fcast_error *error) {
    const census found = take_census(from);
    const char *units = from->label.units, *source = from->mesh.frame->source;
    const bool down = is_depth(from, found);
    mask->is_of_columns = found.others == 0;
    if (!mask->is_of_columns && units && *units && fcast_metres_in(units) == 0)
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "%s in %s is in %s, so it is no relief, and has values besides 0 and 1; name "
                          "another with --mask FILE:VAR",
                          from->label.name, source, units);
    const double metres = fcast_vertical_of(units, down).metres;
    const size_t width = mask->axes[0].count, count = width * mask->axes[1].count;
    // A model's floor is level within each cell, and ends at its land.
    mask->is_stepped = mask->is_of_columns || found.missing > 0 || raster->offsets ||
                       (down ? found.below : found.above) == 0;
    mask->is_under_water &= !mask->is_of_columns;
    mask->ceiling = mask->is_under_water ? HIGHEST_TIDE : INFINITY;
    if (!(mask->floors = fcast_allocate(count, sizeof *mask->floors)))
        return fcast_out_of_memory(error, "the mask");
    for (size_t i = 0; i < count; i++) {
        const size_t node = fcast_raster_node(raster, i % width, i / width);
        const float value = node != SIZE_MAX ? from->values[node] : NAN;
        mask->floors[i] = isnan(value)           ? INFINITY
                          : !mask->is_of_columns ? (float)(metres * value)
                          : value > 0.5f         ? -INFINITY
                                                 : INFINITY;
    }
    fcast_note(monitor, "the mask is %s %s in %s%s", mask->is_of_columns ? "the 1s of" : "what lies above",
               from->label.name, source,
               mask->is_of_columns ? ""
               : down              ? ", which is a depth"
                                   : ", which is a height");
    return FCAST_OK;
}

// Ascending heights. *stride is that of the levels among the nodes, and *descends says that the file's order
// is the other.
static fcast_status list_levels(const fcast_gridded *from, const fcast_mask *mask, fcast_mask_axis *levels,
                                size_t *stride, bool *descends, fcast_error *error) {
    const fcast_mesh *mesh = &from->mesh;
    const fcast_column *z = &mesh->frame->axes[2];
    const fcast_vertical vertical = fcast_vertical_of(z->label.units, mesh->frame->z_down);
    const unsigned spanned = fcast_mesh_spanned(mesh->strides[2]);
    if (__builtin_popcount(spanned) != 1 || !fcast_has_heights(vertical))
        return fcast_fail(
            error, FCAST_ERROR_INPUT,
            "%s in %s is not on levels of one height; give --mask the model's floor, or a map of its land",
            from->label.name, mesh->frame->source);
    size_t strides[3];
    fcast_mesh_strides(mesh->size, 7, strides);
    *stride = strides[__builtin_ctz(spanned)];
    const size_t count = mesh->size[__builtin_ctz(spanned)];
    const double latitude =
        mask->geographic ? mask->axes[1].first + 0.5 * mask->axes[1].step * (double)mask->axes[1].count : 45;
    double *heights = fcast_allocate(count, sizeof *heights);
    for (size_t i = 0; heights && i < count; i++)
        heights[i] = fcast_height_of(vertical, z->data[i], latitude);
    return fcast_raster_axis(heights, count, z->label.name, levels, descends, error);
}

static fcast_status fill_cells(const fcast_gridded *from, const fcast_raster *raster,
                               const fcast_monitor *monitor, fcast_mask *mask, fcast_error *error) {
    size_t stride = 0;
    bool descends = false;
    FCAST_TRY(list_levels(from, mask, &mask->axes[2], &stride, &descends, error));
    const bool is_binary = take_census(from).others == 0;
    const size_t width = mask->axes[0].count, columns = width * mask->axes[1].count,
                 levels = mask->axes[2].count;
    mask->kind = FCAST_MASK_CELLS;
    mask->is_stepped = true;
    mask->ceiling = from->mesh.frame->z_down || mask->is_under_water ? HIGHEST_TIDE : -INFINITY;
    if (!(mask->cells = fcast_allocate(columns, levels)))
        return fcast_out_of_memory(error, "the mask");
    for (size_t column = 0; column < columns; column++) {
        const size_t node = fcast_raster_node(raster, column % width, column / width);
        for (size_t level = 0; level < levels; level++) {
            const float value = node != SIZE_MAX
                                    ? from->values[node + (descends ? levels - 1 - level : level) * stride]
                                    : NAN;
            mask->cells[column * levels + level] = is_binary ? value > 0.5f : !isnan(value);
        }
    }
    fcast_note(monitor, "the mask is the %s of %s in %s", is_binary ? "1s" : "cells with a value",
               from->label.name, from->mesh.frame->source);
    return FCAST_OK;
}

fcast_status fcast_mask_read(const char *name, const fcast_samples *samples, const fcast_monitor *monitor,
                             fcast_mask **mask, fcast_error *error) {
    if (!(*mask = calloc(1, sizeof **mask)))
        return fcast_out_of_memory(error, "the mask");
    (*mask)->is_under_water =
        samples->z_down && fcast_has_heights(fcast_vertical_of(samples->axes[2].label.units, true));
    fcast_gridded from;
    fcast_raster raster = {0};
    fcast_status status = fcast_gridded_read(name, FCAST_FOR_MASK, monitor, &from, error);
    if (status == FCAST_OK)
        status = fcast_raster_of(&from.mesh, samples, *mask, &raster, error);
    if (status == FCAST_OK)
        status = (from.is_map ? fill_floors : fill_cells)(&from, &raster, monitor, *mask, error);
    free(raster.offsets);
    fcast_gridded_free(&from);
    return status;
}
