#include "io/domain/volume_file.h"

#include "io/base/words.h"
#include "io/domain/gridded.h"
#include "io/netcdf/dataset.h"
#include "io/netcdf/library.h"
#include "io/read/open.h"
#include "src/base/number.h"
#include "src/model/resample.h"

#include <math.h>
#include <stdlib.h>

static const char *const suffixes[FCAST_LAYER_KINDS] = {"", FCAST_COUNT_SUFFIX, FCAST_DISTANCE_SUFFIX,
                                                        FCAST_ERROR_SUFFIX};

// ---- Listing ----

// The place of NAME and the suffix among the variables, or their count. NAME has `length` letters.
static size_t place_of(const fcast_grid_variables *variables, const char *name, size_t length,
                       const char *suffix) {
    size_t i = 0;
    while (i < variables->count && (strncmp(variables->names[i], name, length) != 0 ||
                                    strcmp(variables->names[i] + length, suffix) != 0))
        i++;
    return i;
}

// Our quality layers come with a count.
static bool is_layer(const fcast_grid_variables *all, const char *name) {
    const char *suffix = strrchr(name, '_');
    for (int kind = FCAST_LAYER_COUNT; suffix && kind < FCAST_LAYER_KINDS; kind++)
        if (strcmp(suffix, suffixes[kind]) == 0)
            return place_of(all, name, (size_t)(suffix - name), "") < all->count &&
                   place_of(all, name, (size_t)(suffix - name), FCAST_COUNT_SUFFIX) < all->count;
    return false;
}

// Opening a table of text would read all of it.
static bool is_netcdf(const char *path) {
    int file = 0;
    fcast_netcdf_lock();
    const bool opens = fcast_netcdf_open(path, &file, NULL) == FCAST_OK;
    if (opens)
        nc_close(file);
    fcast_netcdf_unlock();
    return opens;
}

fcast_status fcast_volume_file_open(const char *path, fcast_volume_file *file, fcast_error *error) {
    *file = (fcast_volume_file){.path = path};
    fcast_grid_variables *listed = &file->variables, all = {0};
    FCAST_TRY(fcast_grid_list(path, listed, error));
    file->even_count = listed->count;
    fcast_status status = is_netcdf(path) ? fcast_gridded_list(path, &all, error) : FCAST_OK;
    for (size_t i = 0; status == FCAST_OK && i < all.count; i++)
        if (!is_layer(&all, all.names[i]) &&
            place_of(listed, all.names[i], strlen(all.names[i]), "") == listed->count)
            status = fcast_grid_variables_add(listed, all.names[i], error);
    fcast_grid_variables_free(&all);
    return status;
}

// ---- Steps ----

// The times along one of a variable's dimensions, or NULL. *is_time says whether the dimension is one.
static const fcast_nc_variable *times_along(const fcast_nc_dataset *dataset,
                                            const fcast_nc_variable *variable, int dimension, bool *is_time) {
    char name[NC_MAX_NAME + 1] = "";
    nc_inq_dimname(variable->group, dimension, name);
    *is_time = fcast_has_word(name, "time times");
    const fcast_nc_variable *found = NULL;
    for (const fcast_nc_variable *other = dataset->variables;
         other < dataset->variables + dataset->stored_count; other++) {
        const fcast_table_column *column = fcast_nc_column(dataset, other);
        const bool is_own = strcmp(fcast_leaf_name(other->name), name) == 0;
        if (other->shape.rank != 1 || other->shape.dimensions[0] != dimension)
            continue;
        if (is_own && column->axis) {
            *is_time = false;
            return NULL;
        }
        if (column->kind == FCAST_COLUMN_TIME ? is_own || !found : is_own && *is_time && !found)
            found = other;
    }
    *is_time |= found != NULL;
    return found;
}

static bool read_times(const fcast_nc_dataset *dataset, const fcast_nc_variable *times, fcast_steps *steps,
                       fcast_clock *clock) {
    if (fcast_nc_read_values(dataset, times, NULL, &steps->times, NULL) != FCAST_OK ||
        fcast_clock_convert(times->name, fcast_nc_column(dataset, times)->label.units,
                            fcast_nc_hint(dataset, times, "calendar"), steps->times, steps->count, clock,
                            NULL) != FCAST_OK)
        return false;
    for (size_t i = 0; i < steps->count; i++)
        if (!isfinite(steps->times[i]) || (i > 0 && steps->times[i] <= steps->times[i - 1]))
            return false;
    return true;
}

static fcast_status find_steps(const fcast_nc_dataset *dataset, const fcast_nc_variable *variable,
                               fcast_steps *steps, fcast_clock *clock, fcast_error *error) {
    const fcast_nc_variable *times = NULL;
    bool is_time = false;
    for (int i = 0; !is_time && i + 2 < variable->shape.rank; i++) {
        times = times_along(dataset, variable, variable->shape.dimensions[i], &is_time);
        steps->count = is_time ? variable->shape.lengths[i] : 0;
    }
    FCAST_TRY(fcast_table_check_size(dataset->path, steps->count, sizeof *steps->times, error));
    if (steps->count == 0 || (times && read_times(dataset, times, steps, clock)))
        return FCAST_OK;
    free(steps->times);
    *clock = (fcast_clock){.elapsed_unit = 1};
    if (!(steps->times = malloc(steps->count * sizeof *steps->times)))
        return fcast_out_of_memory(error, "the time steps");
    for (size_t i = 0; i < steps->count; i++)
        steps->times[i] = (double)i;
    return FCAST_OK;
}

fcast_status fcast_volume_file_steps(const fcast_volume_file *file, const char *name, fcast_steps *steps,
                                     fcast_clock *clock, fcast_error *error) {
    *steps = (fcast_steps){0};
    fcast_table table;
    size_t column = 0;
    fcast_status status = FCAST_OK;
    if (fcast_table_open(file->path, NULL, NULL, &table, NULL) == FCAST_OK &&
        table.format == &fcast_netcdf_format &&
        fcast_table_find(&table, name, "--var", &column, NULL) == FCAST_OK) {
        const fcast_nc_dataset *dataset = table.state;
        fcast_netcdf_lock();
        status = find_steps(dataset, &dataset->variables[column], steps, clock, error);
        fcast_netcdf_unlock();
    }
    fcast_table_close(&table);
    return status;
}

// ---- Reading ----

static fcast_status take_frame(const fcast_gridded *model, fcast_volume *volume, fcast_error *error) {
    const fcast_samples *frame = model->mesh.frame;
    volume->geographic = frame->geographic;
    volume->z_down = frame->z_down;
    volume->is_resampled = !model->is_map || !fcast_mesh_is_rectilinear(&model->mesh);
    for (int axis = 0; axis < 3; axis++)
        FCAST_TRY(fcast_label_copy(&volume->axes[axis], &frame->axes[axis].label, error));
    FCAST_TRY(fcast_attributes_merge(&volume->grid_mapping, &frame->grid_mapping, error));
    FCAST_TRY(fcast_label_copy(&volume->label, &model->label, error));
    return fcast_mesh_lattice(&model->mesh, &volume->grid, error);
}

// A quality layer that cannot be read is left out.
static fcast_status resample_layer(const char *path, const char *name, fcast_layer_kind layer, size_t step,
                                   const fcast_monitor *monitor, fcast_volume *volume, fcast_error *error) {
    char *full = fcast_format_new("%s%s", name, suffixes[layer]);
    if (!full)
        return fcast_out_of_memory(error, "a name");
    const bool is_value = layer == FCAST_LAYER_VALUE;
    fcast_gridded model;
    fcast_status status = fcast_gridded_read_step(path, full, step, is_value ? monitor : NULL, &model, error);
    if (status == FCAST_OK && is_value)
        status = take_frame(&model, volume, error);
    if (status == FCAST_OK)
        status = fcast_mesh_resample(&model.mesh, model.values, &volume->grid,
                                     fcast_volume_layer(volume, layer), error);
    fcast_gridded_free(&model);
    free(full);
    return status == FCAST_ERROR_INPUT && !is_value ? FCAST_OK : status;
}

static fcast_status add_mapping(const char *path, const char *name, fcast_volume *volume,
                                fcast_error *error) {
    fcast_gridded model;
    fcast_status status = FCAST_OK;
    if (fcast_gridded_read_step(path, name, FCAST_NO_VALUES, NULL, &model, NULL) == FCAST_OK)
        status = fcast_attributes_merge(&volume->grid_mapping, &model.mesh.frame->grid_mapping, error);
    fcast_gridded_free(&model);
    return status;
}

fcast_status fcast_volume_file_read(const fcast_volume_file *file, const char *name, size_t step,
                                    const fcast_monitor *monitor, fcast_volume *volume, fcast_error *error) {
    *volume = (fcast_volume){0};
    const size_t place = place_of(&file->variables, name, strlen(name), "");
    if (place < file->even_count || (place == file->variables.count && place == file->even_count)) {
        FCAST_TRY(fcast_grid_read(file->path, name, step, monitor, volume, error));
        return volume->geographic ? FCAST_OK : add_mapping(file->path, name, volume, error);
    }
    for (int layer = 0; layer < FCAST_LAYER_KINDS && (layer <= FCAST_LAYER_COUNT || volume->counts); layer++)
        FCAST_TRY(resample_layer(file->path, name, (fcast_layer_kind)layer, step, monitor, volume, error));
    return FCAST_OK;
}
