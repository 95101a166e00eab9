// Tables as CF point NetCDF.
#include "io/write/netcdf_file.h"
#include "io/write/table_format.h"
#include "src/base/number.h"
#include "src/data/units.h"

#include <math.h>
#include <stdlib.h>

static const struct {
    nc_type type;
    size_t size;
} types[] = {
    [FCAST_FLOAT64] = {NC_DOUBLE, 8}, [FCAST_FLOAT32] = {NC_FLOAT, 4}, [FCAST_INT8] = {NC_BYTE, 1},
    [FCAST_UINT8] = {NC_UBYTE, 1},    [FCAST_INT16] = {NC_SHORT, 2},   [FCAST_UINT16] = {NC_USHORT, 2},
    [FCAST_INT32] = {NC_INT, 4},      [FCAST_UINT32] = {NC_UINT, 4},   [FCAST_INT64] = {NC_INT64, 8}};

static size_t column_bytes(const fcast_result_table *table, const fcast_result_column *column) {
    return table->points->count * fcast_column_width(column) * types[column->type].size;
}

static uint64_t table_bytes(const fcast_result_table *table) {
    uint64_t bytes = 3 * sizeof(double) * table->points->count;
    for (size_t i = 0; i < table->column_count; i++)
        bytes += column_bytes(table, &table->columns[i]);
    return bytes;
}

static int define_column(fcast_nc *file, const fcast_result_column *column, const int dimensions[2]) {
    static const double double_gap = NAN;
    static const float float_gap = NAN;
    static const uint32_t index_gap = UINT32_MAX;
    const nc_type type = types[column->type].type;
    const int variable =
        fcast_nc_variable(file, column->label.name, type, column->width ? 2 : 1, dimensions, 0);
    if (type == NC_DOUBLE)
        fcast_nc_fill_value(file, variable, type, &double_gap);
    else if (type == NC_FLOAT)
        fcast_nc_fill_value(file, variable, type, &float_gap);
    else if (type == NC_UINT && column->has_gaps)
        fcast_nc_fill_value(file, variable, type, &index_gap);
    if (!column->is_time)
        fcast_nc_label(file, variable, &column->label);
    fcast_nc_attributes(file, variable, column->attributes);
    return variable;
}

static void define_axis(fcast_nc *file, const fcast_samples *points, int axis, int dimension) {
    const fcast_label *label = &points->axes[axis].label;
    const int variable = fcast_nc_axis(file, points, axis, label->name, 1, &dimension);
    fcast_nc_text(file, variable, "axis", (const char *[]){"X", "Y", "Z"}[axis]);
    // Without a standard name, readers take an X axis for a longitude.
    if (axis < 2 && !points->geographic && !label->standard_name && fcast_metres_in(label->units) > 0)
        fcast_nc_text(file, variable, "standard_name",
                      axis == 0 ? "projection_x_coordinate" : "projection_y_coordinate");
}

// The axes get the ids 0 to 2, and the columns those from the one that is returned.
static int define(fcast_nc *file, const fcast_result_table *table, fcast_names *names,
                  const char *coordinates) {
    const fcast_samples *points = table->points;
    fcast_phrase contents = {0};
    for (size_t i = 0; i < table->column_count; i++) {
        const char *name = fcast_nc_claim(file, names, table->columns[i].label.name);
        if (!table->columns[i].is_time)
            fcast_phrase_add(&contents, name);
    }
    for (int axis = 0; axis < 3; axis++)
        fcast_nc_claim(file, names, points->axes[axis].label.name);

    fcast_nc_title(file, &contents, "at points");
    fcast_nc_text(file, NC_GLOBAL, "featureType", "point");
    int dimensions[2] = {fcast_nc_dimension(file, fcast_nc_claim(file, names, "sample"), points->count), -1};
    for (int axis = 0; axis < 3; axis++)
        define_axis(file, points, axis, dimensions[0]);
    const char *mapping = fcast_nc_grid_mapping(file, points, names);
    int first = 0;
    for (size_t i = 0; i < table->column_count; i++) {
        const fcast_result_column *column = &table->columns[i];
        if (column->width > 0 && dimensions[1] < 0)
            dimensions[1] = fcast_nc_dimension(file, fcast_nc_claim(file, names, "k"), column->width);
        const int variable = define_column(file, column, dimensions);
        first = i == 0 ? variable : first;
        if (column->is_time) {
            fcast_nc_time(file, variable, points->clock);
            continue;
        }
        fcast_nc_text(file, variable, "coordinates", coordinates);
        fcast_nc_text(file, variable, "grid_mapping", mapping);
    }
    fcast_nc_end_definitions(file);
    return first;
}

static fcast_status write_file(fcast_nc *file, const fcast_result_table *table, fcast_error *error) {
    const fcast_column *axes = table->points->axes;
    const bool timed = table->column_count > 0 && table->columns[0].is_time;
    char *coordinates =
        fcast_format_new("%s %s %s%s%s", axes[0].label.name, axes[1].label.name, axes[2].label.name,
                         timed ? " " : "", timed ? table->columns[0].label.name : "");
    if (!coordinates)
        return fcast_out_of_memory(error, "names");
    fcast_names names = {0};
    const int first = define(file, table, &names, coordinates);
    fcast_names_free(&names);
    free(coordinates);

    for (int axis = 0; axis < 3; axis++)
        fcast_nc_put(file, axis, NULL, NULL, axes[axis].data, table->points->count * sizeof(double));
    for (size_t i = 0; i < table->column_count; i++) {
        FCAST_TRY(fcast_progress(&table->monitor, "write", (double)i / (double)table->column_count, error));
        const fcast_result_column *column = &table->columns[i];
        fcast_nc_put(file, first + (int)i, NULL, NULL, column->data, column_bytes(table, column));
    }
    return FCAST_OK;
}

fcast_status fcast_netcdf_table_write(const fcast_result_table *table, const char *path, fcast_output *output,
                                      fcast_error *error) {
    fcast_nc file = {.memory.receiver = table->receiver};
    fcast_status status = fcast_nc_create(&file, output, path, table_bytes(table), table->history, error);
    if (status == FCAST_OK)
        status = write_file(&file, table, error);
    return fcast_nc_close(&file, status, error);
}
