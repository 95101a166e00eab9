// Which gates of a CfRadial field measured, and saw nothing.
#include "io/netcdf/radar.h"

#include "io/netcdf/library.h"
#include "io/radar/polar.h"
#include "kernels/memory.h"

#include <stdlib.h>

static bool undetect_of(const fcast_nc_variable *field, double *undetect) {
    return field->origin == FCAST_NC_IN_FILE &&
           fcast_netcdf_numbers(field->group, field->id, "_Undetect", undetect, 1) == 1;
}

// CfRadial has one fill for both kinds of gate, and far more of them are clear. Only where _Undetect is in
// use does the fill mean that nothing was measured.
static void decode_gates(const fcast_nc_variable *field, const fcast_nc_stored *stored, double *gates) {
    double undetect = NAN, raw[FCAST_NC_BLOCK_ROWS];
    bool tells_apart = false;
    undetect_of(field, &undetect);
    fcast_nc_gather(stored, NULL, stored->count, gates);
    for (size_t gate = 0; gate < stored->count && !tells_apart; gate++)
        tells_apart = gates[gate] == undetect;
    for (size_t first = 0; first < stored->count; first += FCAST_NC_BLOCK_ROWS) {
        const size_t count = fcast_nc_block(NULL, first, stored->count).count;
        double *block = gates + first;
        memcpy(raw, block, count * sizeof *raw);
        fcast_nc_decode_ignoring_range(&stored->coding, block, count);
        for (size_t i = 0; i < count; i++)
            if (!isfinite(block[i]))
                block[i] = tells_apart && raw[i] != undetect ? FCAST_UNSEEN : FCAST_NO_ECHO;
    }
}

fcast_status fcast_nc_read_gates(const fcast_nc_dataset *dataset, const fcast_nc_variable *field,
                                 double *gates, fcast_error *error) {
    fcast_nc_stored stored = {.coding = fcast_nc_coding_of(field)};
    FCAST_TRY(fcast_nc_read(dataset, field, &field->shape, &stored, error));
    decode_gates(field, &stored, gates);
    free(stored.data);
    return FCAST_OK;
}

static fcast_status mark_unseen(const double *gates, fcast_scan *scan, fcast_error *error) {
    for (fcast_sweep *sweep = scan->sweeps; sweep < scan->sweeps + scan->count; sweep++) {
        if (!(sweep->unseen = calloc(fcast_unseen_bytes(sweep->gate_count), 1)))
            return fcast_out_of_memory(error, "the radar's gates");
        for (size_t gate = 0; gate < sweep->gate_count; gate++)
            if (isinf(gates[(size_t)sweep->first + gate]))
                fcast_mark_unseen(sweep->unseen, gate);
    }
    return FCAST_OK;
}

fcast_status fcast_nc_scan_of(const fcast_nc_dataset *dataset, const fcast_nc_variable *field,
                              fcast_scan **scan, fcast_error *error) {
    const fcast_nc_radar *radar = &dataset->radar;
    if (!radar->scan || !fcast_nc_same_shape(&field->shape, &radar->gates) ||
        field->origin != FCAST_NC_IN_FILE)
        return FCAST_OK;
    FCAST_TRY(fcast_scan_append(scan, radar->scan, 0, error));
    if (!undetect_of(field, &(double){0}))
        return FCAST_OK;
    FCAST_TRY(fcast_table_check_size(dataset->path, fcast_nc_size(&radar->gates), 2 * sizeof(double), error));
    double *gates = fcast_allocate(fcast_nc_size(&radar->gates), sizeof *gates);
    fcast_status status =
        gates ? fcast_nc_read_gates(dataset, field, gates, error) : fcast_out_of_memory(error, field->name);
    if (status == FCAST_OK)
        status = mark_unseen(gates, *scan, error);
    free(gates);
    return status;
}
