// Ocean models that keep a constant on land, and not a fill value, say where the land is by a mask.
#include "io/netcdf/dataset.h"

#include "io/base/words.h"

// For each of a variable's `wets`, the masks in the order in which they are tried. Each is 0 on land.
static const char *const mask_names[2] = {
    "mask_rho mask_u mask_v mask_psi " // ROMS and CROCO
    "tmask "                           // NEMO
    "maskC maskW maskS",               // MITgcm
    // Flats that dry at low tide.
    "wetdry_mask_rho wetdry_mask_u wetdry_mask_v wetdry_mask_psi " // ROMS
    "wet_nodes wet_cells"};                                        // FVCOM

static bool is_mask(const fcast_nc_variable *variable, int kind) {
    return fcast_is_one_of(fcast_leaf_name(variable->name), mask_names[kind]);
}

// Land has a place too.
static bool is_position(const fcast_table_column *column) {
    return column->axis || column->is_dimension ||
           fcast_has_word(fcast_leaf_name(column->label.name), "lon lat longitude latitude") ||
           fcast_is_one_of(fcast_leaf_name(column->label.name),
                           "x y xc yc x_rho y_rho x_u y_u x_v y_v x_psi y_psi") ||
           fcast_mentions(column->label.units, "degree_east degrees_east degree_north degrees_north");
}

// The mask of the most dimensions holds, and of those the first.
static void offer(fcast_nc_dataset *dataset, const fcast_nc_variable *mask, int kind) {
    for (size_t i = 0; i < dataset->stored_count; i++) {
        fcast_nc_variable *variable = &dataset->variables[i];
        const fcast_table_column *column = &dataset->table->columns[i];
        const fcast_nc_variable *before = variable->wets[kind];
        if (column->kind == FCAST_COLUMN_NUMBER && !is_position(column) && !is_mask(variable, 0) &&
            !is_mask(variable, 1) && fcast_nc_reaches(dataset, &mask->shape, &variable->shape) &&
            (!before || before->shape.rank < mask->shape.rank))
            variable->wets[kind] = mask;
    }
}

void fcast_nc_find_land(fcast_nc_dataset *dataset) {
    char name[FCAST_NC_PATH_BYTES];
    for (int kind = 0; kind < 2; kind++) {
        const char *at = mask_names[kind];
        for (bool is_key; fcast_nc_next_word(&at, name, &is_key);) {
            const fcast_nc_variable *mask = fcast_nc_find(dataset, name);
            if (!mask || fcast_nc_size(&mask->shape) < 2)
                continue;
            offer(dataset, mask, kind);
            fcast_nc_set_aside(dataset, mask);
        }
    }
}
