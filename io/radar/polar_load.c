// The rows of a volume: those gates where a variable has an echo.
#include "io/radar/columns.h"
#include "io/radar/polar.h"
#include "kernels/memory.h"
#include "src/space/beam.h"

#include <stdlib.h>

typedef struct loading {
    fcast_table *table;
    fcast_polar *volume;
    const size_t *columns;
    size_t count;
    double **data;
    size_t
        deciding;   // so many leading columns say which gates are rows; 0, or one that is no field, keeps all
    double **gates; // of the cut at hand, for each column that is a field
    size_t rows;
    int64_t first; // the source index of the cut's first gate
} loading;

static bool is_field(const loading *job, size_t i) {
    return job->columns[i] < job->volume->field_count;
}

// ---- The scan ----

static fcast_ray ray_of(const loading *job, const fcast_cut *cut, size_t ray) {
    const bool is_dropped = job->volume->flags_transitions && fcast_drops_flagged(job->table) &&
                            cut->rays[FCAST_RAY_TRANSITION][ray] == 1;
    return (fcast_ray){ray * cut->gate_count, cut->gate_count,
                       is_dropped ? NAN : (float)cut->rays[FCAST_RAY_AZIMUTH][ray],
                       (float)cut->rays[FCAST_RAY_ELEVATION][ray], (float)cut->rays[FCAST_RAY_NYQUIST][ray]};
}

static fcast_status add_sweep(const loading *job, const fcast_cut *cut, const double *gates,
                              fcast_scan **scan, fcast_error *error) {
    const size_t count = cut->ray_count * cut->gate_count, last = cut->gate_count - 1;
    fcast_sweep sweep = {.first = job->first,
                         .gate_count = count,
                         .ray_count = cut->ray_count,
                         .unseen = calloc(fcast_unseen_bytes(count), 1),
                         .first_range = cut->ranges[0],
                         .spacing = last > 0 ? (cut->ranges[last] - cut->ranges[0]) / (double)last : 0,
                         .time = fcast_summarise(cut->rays[FCAST_RAY_TIME], cut->ray_count).min};
    for (int axis = 0; axis < 3; axis++)
        sweep.site[axis] = cut->rays[FCAST_RAY_LONGITUDE + axis][0];
    sweep.rays = sweep.unseen ? calloc(cut->ray_count, sizeof *sweep.rays) : NULL;
    for (size_t ray = 0; sweep.rays && ray < cut->ray_count; ray++)
        sweep.rays[ray] = ray_of(job, cut, ray);
    for (size_t gate = 0; sweep.unseen && gate < count; gate++)
        if (isinf(gates[gate]))
            fcast_mark_unseen(sweep.unseen, gate);
    return fcast_scan_add(scan, sweep, error);
}

fcast_status fcast_polar_scan(fcast_table *table, size_t column, fcast_scan **scan, fcast_error *error) {
    const fcast_polar *volume = table->state;
    return column < volume->field_count ? fcast_scan_append(scan, volume->scans[column], 0, error) : FCAST_OK;
}

// ---- The rows ----

static fcast_status read_fields(const loading *job, const fcast_cut *cut, fcast_error *error) {
    for (size_t i = 0; i < job->count; i++) {
        double *gates = job->gates[i];
        if (!gates)
            continue;
        for (size_t gate = 0, count = cut->ray_count * cut->gate_count; gate < count; gate++)
            gates[gate] = FCAST_UNSEEN;
        FCAST_TRY(job->volume->read(job->volume->reader, cut, job->table->columns[job->columns[i]].label.name,
                                    gates, error));
        FCAST_TRY(add_sweep(job, cut, gates, &job->volume->scans[job->columns[i]], error));
    }
    return FCAST_OK;
}

// Appends the gates that are rows to the source index, which has room, and returns how many.
static size_t list_rows(const loading *job, size_t gate_count) {
    int64_t *listed = job->table->source_index + job->rows;
    size_t count = 0;
    for (size_t gate = 0; gate < gate_count; gate++) {
        bool has_echo = job->deciding == 0;
        for (size_t i = 0; i < job->deciding; i++)
            has_echo |= !job->gates[i] || isfinite(job->gates[i][gate]);
        listed[count] = job->first + (int64_t)gate;
        count += has_echo;
    }
    return count;
}

static double cell_of(const loading *job, const fcast_cut *cut, size_t i, size_t ray, size_t along) {
    if (job->gates[i]) {
        const double value = job->gates[i][ray * cut->gate_count + along];
        return isfinite(value) ? value : NAN;
    }
    const size_t other = job->columns[i] - job->volume->field_count - 3;
    return other == FCAST_POLAR_RANGE   ? cut->ranges[along]
           : other == FCAST_POLAR_SWEEP ? (double)(cut - job->volume->cuts)
                                        : cut->rays[other][ray];
}

static fcast_beam beam_of(const fcast_polar *volume, const fcast_cut *cut, size_t ray) {
    fcast_beam beam = fcast_beam_of(cut->rays[FCAST_RAY_AZIMUTH][ray], cut->rays[FCAST_RAY_ELEVATION][ray],
                                    cut->rays[FCAST_RAY_ALTITUDE][ray]);
    const double longitude = cut->rays[FCAST_RAY_LONGITUDE][ray],
                 latitude = cut->rays[FCAST_RAY_LATITUDE][ray];
    if (!isnan(volume->origin[0]) && (longitude != volume->origin[0] || latitude != volume->origin[1]))
        fcast_beam_move(&beam, volume->origin, longitude, latitude);
    return beam;
}

static int axis_of(const loading *job, size_t i) {
    return is_field(job, i) || job->columns[i] >= job->volume->field_count + 3
               ? -1
               : (int)(job->columns[i] - job->volume->field_count);
}

static void fill_rows(const loading *job, const fcast_cut *cut, size_t end) {
    double *axes[3] = {NULL};
    for (size_t i = 0; i < job->count; i++)
        if (axis_of(job, i) >= 0)
            axes[axis_of(job, i)] = job->data[i];
    const int64_t *indices = job->table->source_index;
    for (size_t ray = 0, row = job->rows; row < end; ray++) {
        const fcast_beam beam = beam_of(job->volume, cut, ray);
        const int64_t start = job->first + (int64_t)(ray * cut->gate_count);
        const size_t first = row;
        for (; row < end && indices[row] < start + (int64_t)cut->gate_count; row++)
            fcast_beam_place(&beam, cut->ranges[indices[row] - start], row, axes);
        for (size_t i = 0; i < job->count; i++)
            for (size_t own = axis_of(job, i) < 0 ? first : row; own < row; own++)
                job->data[i][own] = cell_of(job, cut, i, ray, (size_t)(indices[own] - start));
    }
}

// Large arrays grow by remapping their pages, and those that are never written cost nothing.
static fcast_status load_cut(loading *job, const fcast_cut *cut, fcast_error *error) {
    const size_t gate_count = cut->ray_count * cut->gate_count;
    FCAST_TRY(read_fields(job, cut, error));
    int64_t *indices = realloc(job->table->source_index, (job->rows + gate_count + 1) * sizeof *indices);
    if (!indices)
        return fcast_out_of_memory(error, "the radar's gates");
    job->table->source_index = indices;
    const size_t end = job->rows + list_rows(job, gate_count);
    FCAST_TRY(fcast_table_check_size(job->table->path, end, 8 * ((double)job->count + 1), error));
    for (size_t i = 0; i < job->count; i++) {
        double *grown = realloc(job->data[i], (end + 1) * sizeof *grown);
        if (!grown)
            return fcast_out_of_memory(error, "the radar's gates");
        job->data[i] = grown;
    }
    fill_rows(job, cut, end);
    job->rows = end;
    job->first += (int64_t)gate_count;
    return FCAST_OK;
}

static fcast_status load_cuts(loading *job, fcast_error *error) {
    const fcast_cut *cuts = job->volume->cuts;
    size_t largest = 0;
    for (size_t i = 0; i < job->volume->cut_count; i++)
        if (cuts[i].ray_count * cuts[i].gate_count > largest)
            largest = cuts[i].ray_count * cuts[i].gate_count;
    FCAST_TRY(fcast_table_check_size(job->table->path, largest, 8 * (double)job->count, error));
    for (size_t i = 0; i < job->count; i++) {
        if (is_field(job, i) && !(job->gates[i] = fcast_allocate(largest, sizeof(double))))
            return fcast_out_of_memory(error, "a sweep");
    }
    for (size_t i = 0; i < job->volume->cut_count; i++)
        if (cuts[i].ray_count > 0 && cuts[i].gate_count > 0)
            FCAST_TRY(load_cut(job, &cuts[i], error));
    return FCAST_OK;
}

fcast_status fcast_polar_load(fcast_table *table, const size_t *columns, size_t count, double **data,
                              size_t *row_count, fcast_error *error) {
    loading job = {table,
                   table->state,
                   columns,
                   count,
                   data,
                   table->variable_count,
                   .gates = (double **)calloc(count + 1, sizeof(double *))};
    if (!job.gates)
        return fcast_out_of_memory(error, "the list of columns");
    const fcast_status status = load_cuts(&job, error);
    for (size_t i = 0; i < count; i++)
        free(job.gates[i]);
    free((void *)job.gates);
    *row_count = job.rows;
    table->skipped = job.volume->gate_total - job.rows;
    return status;
}
