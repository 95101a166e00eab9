// NetCDF as a table: its rows are the elements of one variable, and the others are spread over them.
#include "io/netcdf/dataset.h"

#include "io/netcdf/library.h"
#include "kernels/memory.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

static fcast_status open_locked(fcast_nc_dataset *dataset, fcast_table *table, fcast_error *error) {
    int file;
    FCAST_TRY(fcast_netcdf_open(table->path, &file, error));
    dataset->file = file;
    FCAST_TRY(fcast_nc_catalog(dataset, table, error));
    FCAST_TRY(fcast_nc_find_links(dataset, table, error));
    return fcast_nc_find_radar(dataset, table, error);
}

static fcast_status open_table(fcast_table *table, fcast_error *error) {
    fcast_nc_dataset *dataset = calloc(1, sizeof *dataset);
    if (!dataset)
        return fcast_out_of_memory(error, "opening a NetCDF file");
    dataset->path = table->path;
    dataset->file = -1;
    table->state = dataset;
    fcast_netcdf_lock();
    const fcast_status status = open_locked(dataset, table, error);
    fcast_netcdf_unlock();
    return status;
}

static void close_table(void *state) {
    fcast_nc_dataset *dataset = state;
    fcast_netcdf_lock();
    if (dataset->file >= 0)
        nc_close(dataset->file);
    fcast_netcdf_unlock();
    free(dataset->variables);
    free(dataset);
}

static bool reaches(const fcast_table *table, size_t column, size_t from) {
    const fcast_nc_dataset *dataset = table->state;
    const fcast_nc_variable *variable = &dataset->variables[column];
    const fcast_nc_shape *frame = &dataset->variables[from].shape;
    return variable->gate_axis ? fcast_nc_same_shape(&variable->shape, frame)
                               : fcast_nc_reaches(dataset, &variable->shape, frame);
}

// One call of load().
typedef struct loading {
    fcast_table *table;
    const fcast_nc_dataset *dataset;
    const size_t *columns;
    size_t count;
    fcast_nc_stored *stored; // for each column; NULL data until it is read, and once it is used
    fcast_nc_rows rows;
} loading;

static const fcast_nc_variable *variable_at(const loading *job, size_t i) {
    return &job->dataset->variables[job->columns[i]];
}

// Positions without a variable may lie over separate dimensions, whose product is then the frame.
static fcast_nc_shape frame_of(const loading *job) {
    fcast_nc_shape frame = job->dataset->variables[job->table->frame].shape;
    for (size_t i = 0; i < job->count; i++) {
        const fcast_nc_shape *shape = &variable_at(job, i)->shape;
        if (shape->rank == 1 && frame.rank < FCAST_NC_MAX_RANK &&
            !fcast_nc_reaches(job->dataset, shape, &frame)) {
            frame.dimensions[frame.rank] = shape->dimensions[0];
            frame.lengths[frame.rank++] = shape->lengths[0];
        }
    }
    return frame;
}

// Doubles are left alone, since they become the final array as they are.
static bool can_skip_rows(const loading *job) {
    for (size_t i = 0; i < job->table->variable_count; i++) {
        const fcast_nc_variable *variable = variable_at(job, i);
        if (variable->type == NC_DOUBLE || !fcast_nc_same_shape(&variable->shape, &job->rows.frame))
            return false;
    }
    return job->table->variable_count > 0;
}

static fcast_status list_present(loading *job, const uint8_t *present, fcast_error *error) {
    const size_t total = job->rows.count;
    size_t count = 0;
    for (size_t i = 0; i < total; i++)
        count += present[i];
    if (count > total / 2)
        return FCAST_OK;
    int64_t *elements = fcast_allocate(count, sizeof *elements);
    if (!elements)
        return fcast_out_of_memory(error, "the samples");
    for (size_t i = 0, found = 0; found < count; i++) { // without a branch, which noise would defeat
        elements[found] = (int64_t)i;
        found += present[i];
    }
    job->rows.elements = job->table->source_index = elements;
    job->rows.count = count;
    job->table->skipped = total - count;
    return FCAST_OK;
}

// Most of a radar volume, or of padded profiles, is fill. Those rows are not worth a position.
static fcast_status skip_empty_rows(loading *job, fcast_error *error) {
    for (size_t i = 0; i < job->table->variable_count; i++)
        FCAST_TRY(fcast_nc_read(job->dataset, variable_at(job, i), &job->stored[i], error));
    uint8_t *present = fcast_allocate(job->rows.count, 1);
    if (!present)
        return fcast_out_of_memory(error, "the samples");
    memset(present, 0, job->rows.count);
    for (size_t i = 0; i < job->table->variable_count; i++)
        fcast_nc_mark_present(&job->stored[i], present);
    const fcast_status status = list_present(job, present, error);
    free(present);
    return status;
}

static fcast_status spread_column(loading *job, size_t i, double **numbers, fcast_error *error) {
    const fcast_nc_variable *variable = variable_at(job, i);
    fcast_nc_stored *stored = &job->stored[i];
    if (!stored->data)
        FCAST_TRY(fcast_nc_read(job->dataset, variable, stored, error));
    if (stored->coding.type == NC_DOUBLE && !job->rows.elements &&
        fcast_nc_same_shape(&variable->shape, &job->rows.frame)) {
        *numbers = stored->data;
        stored->data = NULL;
        return FCAST_OK;
    }
    *numbers = fcast_allocate(job->rows.count, sizeof **numbers);
    if (!*numbers)
        return fcast_out_of_memory(error, "the samples");
    FCAST_TRY(fcast_nc_spread(job->dataset, stored, &variable->shape, &job->rows, *numbers, error));
    free(stored->data);
    stored->data = NULL;
    return FCAST_OK;
}

static void decode_column(fcast_nc_coding coding, fcast_table_column *column, double *numbers, size_t count) {
    column->range_excludes_all = fcast_nc_range_excludes_all(&coding, numbers, count);
    if (column->range_excludes_all) {
        column->valid_range[0] =
            coding.low > -DBL_MAX ? coding.low * coding.scale + coding.offset : -HUGE_VAL;
        column->valid_range[1] =
            coding.high < DBL_MAX ? coding.high * coding.scale + coding.offset : HUGE_VAL;
        coding.low = -DBL_MAX;
        coding.high = DBL_MAX;
    }
    fcast_nc_decode(&coding, numbers, count);
}

static fcast_status load_gates(const loading *job, double **data, fcast_error *error) {
    double *axes[3] = {NULL};
    for (size_t i = 0; i < job->count; i++) {
        const fcast_nc_variable *variable = variable_at(job, i);
        if (!variable->gate_axis)
            continue;
        data[i] = axes[variable->gate_axis - 'x'] = fcast_allocate(job->rows.count, sizeof **data);
        if (!data[i])
            return fcast_out_of_memory(error, "the samples");
    }
    if (!axes[0] && !axes[1] && !axes[2])
        return FCAST_OK;
    fcast_note(job->table->monitor, "gates are placed by the 4/3-earth beam model; those without an echo are "
                                    "gaps, so a large --radius spreads echoes into clear air");
    return fcast_nc_place_gates(job->dataset, &job->rows, axes, error);
}

static fcast_status load_locked(loading *job, double **data, fcast_error *error) {
    const char *path = job->table->path;
    job->rows.frame = frame_of(job);
    job->rows.count = fcast_nc_size(&job->rows.frame);
    if (can_skip_rows(job)) {
        FCAST_TRY(
            fcast_table_check_size(path, job->rows.count, 1 + 4 * (double)job->table->variable_count, error));
        FCAST_TRY(skip_empty_rows(job, error));
    }
    FCAST_TRY(fcast_table_check_size(path, job->rows.count, (double)(job->count * sizeof **data), error));
    for (size_t i = 0; i < job->count; i++) {
        if (variable_at(job, i)->gate_axis)
            continue;
        FCAST_TRY(spread_column(job, i, &data[i], error));
        decode_column(job->stored[i].coding, &job->table->columns[job->columns[i]], data[i], job->rows.count);
    }
    return load_gates(job, data, error);
}

static fcast_status load(fcast_table *table, const size_t *columns, size_t count, double **data,
                         size_t *row_count, fcast_error *error) {
    loading job = {.table = table, .dataset = table->state, .columns = columns, .count = count};
    job.stored = calloc(count, sizeof *job.stored);
    if (!job.stored)
        return fcast_out_of_memory(error, "the list of columns");
    fcast_netcdf_lock();
    const fcast_status status = load_locked(&job, data, error);
    fcast_netcdf_unlock();
    for (size_t i = 0; i < count; i++)
        free(job.stored[i].data);
    free(job.stored);
    *row_count = job.rows.count;
    return status;
}

const fcast_table_format fcast_netcdf_format = {.name = "NetCDF",
                                                .recognise = fcast_netcdf_recognise,
                                                .open = open_table,
                                                .load = load,
                                                .close = close_table,
                                                .reaches = reaches};
