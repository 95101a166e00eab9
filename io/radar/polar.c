// The columns and the cuts of a volume.
#include "io/radar/polar.h"

#include "io/crs/projection.h"
#include "io/radar/columns.h"

#include <stdlib.h>

enum { MOST_CUTS = 1 << 14, MOST_FIELDS = 1024 };

fcast_status fcast_polar_start(fcast_table *table, fcast_polar with_reader, fcast_error *error) {
    fcast_polar *volume = table->state = with_reader.reader ? malloc(sizeof *volume) : NULL;
    if (volume)
        *volume = with_reader;
    else if (with_reader.reader)
        with_reader.close(with_reader.reader);
    return volume ? FCAST_OK : fcast_out_of_memory(error, "opening a radar volume");
}

void fcast_polar_close(void *state) {
    fcast_polar *volume = state;
    volume->close(volume->reader);
    for (size_t i = 0; i < volume->cut_count; i++)
        free(volume->cuts[i].ranges);
    for (size_t i = 0; volume->scans && i < volume->field_count; i++)
        fcast_scan_free(volume->scans[i]);
    free((void *)volume->scans);
    free(volume->cuts);
    free(volume);
}

static fcast_status add_column(fcast_table *table, fcast_label label, fcast_column_kind kind,
                               fcast_error *error) {
    fcast_table_column *column;
    FCAST_TRY(fcast_table_add(table, label.name, NULL, &column, error));
    column->kind = kind;
    return fcast_label_copy(&column->label, &label, error);
}

static fcast_status refuse_count(const fcast_table *table, int most, const char *what, fcast_error *error) {
    return fcast_fail(error, FCAST_ERROR_INPUT,
                      "%s has more than %d %s; if it is not damaged, save a part of it", table->path, most,
                      what);
}

fcast_status fcast_polar_add_field(fcast_table *table, const fcast_label *label, fcast_error *error) {
    for (size_t i = 0; i < table->column_count; i++)
        if (strcmp(table->columns[i].label.name, label->name) == 0)
            return FCAST_OK;
    if (table->column_count == MOST_FIELDS)
        return refuse_count(table, MOST_FIELDS, "fields", error);
    return add_column(table, fcast_describe_moment(*label), FCAST_COLUMN_NUMBER, error);
}

fcast_status fcast_polar_add_cut(fcast_table *table, size_t ray_count, size_t gate_count, fcast_cut **cut,
                                 fcast_error *error) {
    fcast_polar *volume = table->state;
    if (volume->cut_count == MOST_CUTS)
        return refuse_count(table, MOST_CUTS, "sweeps", error);
    FCAST_TRY(fcast_table_check_size(table->path, ray_count, 2 * FCAST_RAY_ITEMS * sizeof(double), error));
    FCAST_TRY(fcast_table_check_size(table->path, gate_count, 2 * sizeof(double), error));
    FCAST_TRY(fcast_table_check_size(table->path, ray_count * gate_count, 4 * sizeof(double), error));
    FCAST_TRY(fcast_table_check_size(table->path, volume->gate_total + ray_count * gate_count, 1, error));
    fcast_cut *grown = realloc(volume->cuts, (volume->cut_count + 1) * sizeof *grown);
    volume->cuts = grown ? grown : volume->cuts;
    double *numbers = grown ? calloc(gate_count + FCAST_RAY_ITEMS * ray_count + 1, sizeof *numbers) : NULL;
    if (!numbers)
        return fcast_out_of_memory(error, "the radar's rays");
    *cut = &grown[volume->cut_count++];
    **cut = (fcast_cut){.ray_count = ray_count, .gate_count = gate_count, .ranges = numbers};
    for (fcast_ray_item item = 0; item < FCAST_RAY_ITEMS; item++) {
        (*cut)->rays[item] = numbers + gate_count + item * ray_count;
        fcast_cut_set_all(*cut, item, NAN);
    }
    volume->gate_total += ray_count * gate_count;
    return FCAST_OK;
}

typedef struct census {
    size_t rays, altitudes, transitions;
} census;

// Also finds the origin: the antenna's first known place.
static census count_rays(fcast_polar *volume) {
    census found = {0};
    volume->origin[0] = volume->origin[1] = NAN;
    for (const fcast_cut *cut = volume->cuts; cut < volume->cuts + volume->cut_count; cut++)
        for (size_t ray = 0; ray < cut->ray_count; ray++) {
            const double longitude = cut->rays[FCAST_RAY_LONGITUDE][ray],
                         latitude = cut->rays[FCAST_RAY_LATITUDE][ray];
            if (isnan(volume->origin[0]) && fabs(longitude) <= 360 && fabs(latitude) <= 90)
                volume->origin[0] = longitude, volume->origin[1] = latitude;
            found.rays++;
            found.altitudes += isfinite(cut->rays[FCAST_RAY_ALTITUDE][ray]) != 0;
            found.transitions += cut->rays[FCAST_RAY_TRANSITION][ray] == 1;
        }
    return found;
}

static fcast_status add_others(fcast_table *table, fcast_datum datum, fcast_error *error) {
    static const char *const others[FCAST_POLAR_OTHERS][2] = {
        [FCAST_RAY_AZIMUTH] = {"azimuth", "degrees"},    [FCAST_RAY_ELEVATION] = {"elevation", "degrees"},
        [FCAST_RAY_TIME] = {"time", FCAST_EPOCH_UNITS},  [FCAST_RAY_NYQUIST] = {"nyquist_velocity", "m s-1"},
        [FCAST_RAY_TRANSITION] = {"antenna_transition"}, [FCAST_POLAR_RANGE] = {"range", "m"},
        [FCAST_POLAR_SWEEP] = {"sweep_number"}};
    for (int axis = 0; axis < 3; axis++) {
        FCAST_TRY(add_column(table, fcast_gate_axis_label(axis, datum), FCAST_COLUMN_NUMBER, error));
        FCAST_TRY(fcast_mark_gate_axis(&table->columns[table->column_count - 1], axis, error));
    }
    for (int i = 0; i < FCAST_POLAR_OTHERS; i++)
        FCAST_TRY(add_column(table,
                             (fcast_label){.name = (char *)others[i][0], .units = (char *)others[i][1]},
                             i == FCAST_RAY_TIME ? FCAST_COLUMN_TIME : FCAST_COLUMN_AUXILIARY, error));
    return FCAST_OK;
}

fcast_status fcast_polar_finish(fcast_table *table, fcast_error *error) {
    fcast_polar *volume = table->state;
    if (table->column_count == 0 || volume->gate_total == 0)
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "%s has no rows, as none of its sweeps holds a gate; choose another file",
                          table->path);
    if (!(volume->scans = (fcast_scan **)calloc(table->column_count, sizeof(fcast_scan *))))
        return fcast_out_of_memory(error, "the list of columns");
    volume->field_count = table->column_count;
    const census found = count_rays(volume);
    if (found.altitudes == 0)
        fcast_warn_of_no_altitude(table);
    for (size_t i = 0; found.altitudes == 0 && i < volume->cut_count; i++)
        fcast_cut_set_all(&volume->cuts[i], FCAST_RAY_ALTITUDE, 0);
    FCAST_TRY(add_others(table, found.altitudes > 0 ? FCAST_ABOVE_SEA : FCAST_ABOVE_ANTENNA, error));
    fcast_table_column *x = &table->columns[volume->field_count];
    FCAST_TRY(fcast_flag_transitions(x, x + 3 + FCAST_RAY_TRANSITION, found.transitions, found.rays,
                                     &volume->flags_transitions, error));
    return isnan(volume->origin[0])
               ? FCAST_OK
               : fcast_equidistant_mapping(volume->origin[0], volume->origin[1], &table->grid_mapping, error);
}
