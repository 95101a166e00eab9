// NetCDF as a table: its rows are the elements of one variable, and the others are spread over them.
#include "io/netcdf/dataset.h"

#include "io/netcdf/arrays.h"
#include "io/netcdf/library.h"
#include "io/netcdf/radar.h"
#include "io/netcdf/sweep_files.h"

#include <stdlib.h>

static void close_table(void *state) {
    fcast_nc_dataset *dataset = state;
    fcast_netcdf_lock();
    if (dataset->file >= 0)
        nc_close(dataset->file);
    fcast_netcdf_unlock();
    for (size_t i = 0; i < dataset->link_count; i++)
        free(dataset->links[i].runs);
    for (size_t i = 0; i < dataset->variable_count; i++) {
        free(dataset->variables[i].values);
        free(dataset->variables[i].recipe);
    }
    fcast_scan_free(dataset->radar.scan);
    free(dataset->variables);
    free(dataset);
}

// Their rows are not the elements of any one variable, so the table becomes theirs.
static fcast_status open_sweeps(const fcast_nc_sweep_file *kind, fcast_nc_dataset *dataset,
                                fcast_error *error) {
    fcast_table *table = dataset->table;
    table->format = &kind->format;
    FCAST_TRY(fcast_polar_start(table, (fcast_polar){kind->read, close_table, .reader = dataset}, error));
    FCAST_TRY(kind->add_sweeps(dataset, error));
    return fcast_polar_finish(table, error);
}

static fcast_status open_locked(fcast_nc_dataset *dataset, fcast_error *error) {
    int file;
    const fcast_input *memory = dataset->table->memory;
    FCAST_TRY(memory ? fcast_netcdf_of_arrays(dataset->path, memory, &file, error)
                     : fcast_netcdf_open(dataset->path, &file, error));
    dataset->file = file;
    static const fcast_nc_sweep_file *const kinds[] = {&fcast_nc_odim, &fcast_nc_cfradial2};
    for (size_t i = 0; i < sizeof kinds / sizeof(const fcast_nc_sweep_file *); i++)
        if (kinds[i]->claims(file))
            return open_sweeps(kinds[i], dataset, error);
    FCAST_TRY(fcast_nc_catalog(dataset, error));
    FCAST_TRY(fcast_nc_find_links(dataset, error));
    fcast_nc_find_land(dataset);
    FCAST_TRY(fcast_nc_find_levels(dataset, error));
    FCAST_TRY(fcast_nc_find_rotated_poles(dataset, error));
    FCAST_TRY(fcast_nc_find_data_modes(dataset, error));
    FCAST_TRY(fcast_nc_find_radar(dataset, error));
    return dataset->radar.azimuth ? FCAST_OK : fcast_nc_choose_mapping(dataset, NULL, NULL, 0, error);
}

static fcast_status open_table(fcast_table *table, fcast_error *error) {
    fcast_nc_dataset *dataset = calloc(1, sizeof *dataset);
    if (!dataset)
        return fcast_out_of_memory(error, "opening a NetCDF file");
    dataset->table = table;
    dataset->path = table->path;
    dataset->file = -1;
    table->state = dataset;
    fcast_netcdf_lock();
    const fcast_status status = open_locked(dataset, error);
    fcast_netcdf_unlock();
    return status;
}

static bool reaches(const fcast_table *table, size_t column, size_t from) {
    const fcast_nc_dataset *dataset = table->state;
    const fcast_nc_variable *variable = &dataset->variables[column];
    const fcast_nc_shape *frame = &dataset->variables[from].shape;
    return variable->origin == FCAST_NC_BY_BEAM ? fcast_nc_same_shape(&variable->shape, frame)
                                                : fcast_nc_reaches(dataset, &variable->shape, frame);
}

static fcast_status load_locked(fcast_nc_dataset *dataset, const size_t *columns, size_t count, double **data,
                                size_t *row_count, fcast_error *error) {
    FCAST_TRY(fcast_nc_load(dataset, columns, count, data, row_count, error));
    const fcast_nc_shape *frame = &dataset->variables[dataset->table->frame].shape;
    if (!dataset->radar.azimuth || !fcast_nc_same_shape(frame, &dataset->radar.gates))
        return FCAST_OK;
    const fcast_nc_gates gates = {dataset->table->source_index, *row_count};
    double *axes[3] = {NULL};
    for (size_t i = 0; i < count; i++)
        if (dataset->variables[columns[i]].origin == FCAST_NC_BY_BEAM)
            axes[dataset->table->columns[columns[i]].axis - 'x'] = data[i];
    const fcast_status status = fcast_nc_place_gates(dataset, gates, axes, error);
    return axes[0] || axes[1] || axes[2] ? status : FCAST_OK; // other coordinates need no beams
}

static fcast_status load(fcast_table *table, const size_t *columns, size_t count, double **data,
                         size_t *row_count, fcast_error *error) {
    fcast_nc_dataset *dataset = table->state;
    dataset->table = table;
    fcast_netcdf_lock();
    const fcast_status status = load_locked(dataset, columns, count, data, row_count, error);
    fcast_netcdf_unlock();
    return status;
}

static fcast_status choose_mapping(fcast_table *table, size_t x, const size_t *variables, size_t count,
                                   fcast_error *error) {
    fcast_nc_dataset *dataset = table->state;
    if (dataset->radar.azimuth) // whose projection is its antenna's
        return FCAST_OK;
    dataset->table = table;
    fcast_netcdf_lock();
    const fcast_status status =
        fcast_nc_choose_mapping(dataset, &dataset->variables[x], variables, count, error);
    fcast_netcdf_unlock();
    return status;
}

static fcast_status scan_of(fcast_table *table, size_t column, fcast_scan **scan, fcast_error *error) {
    const fcast_nc_dataset *dataset = table->state;
    fcast_netcdf_lock();
    const fcast_status status = fcast_nc_scan_of(dataset, &dataset->variables[column], scan, error);
    fcast_netcdf_unlock();
    return status;
}

const fcast_table_format fcast_netcdf_format = {.name = "NetCDF",
                                                .recognise = fcast_netcdf_recognise,
                                                .open = open_table,
                                                .load = load,
                                                .close = close_table,
                                                .reaches = reaches,
                                                .choose_mapping = choose_mapping,
                                                .scan = scan_of};
