#include "io/netcdf/source.h"

#include <math.h>
#include <stdlib.h>

static int sides_of(const fcast_nc_recipe *recipe) {
    return recipe->is_staggered ? 2 : 1;
}

fcast_status fcast_nc_source_make(const fcast_nc_variable *variable, fcast_nc_source *source,
                                  fcast_error *error) {
    const fcast_nc_recipe *recipe = variable->recipe;
    const fcast_nc_variable *own[] = {variable, variable->wets[0], variable->wets[1]};
    const int count = recipe ? sides_of(recipe) * recipe->term_count : 3;
    *source = (fcast_nc_source){.variable = variable, .coding = fcast_nc_coding_of(variable)};
    if (!(source->parts = calloc((size_t)count, sizeof *source->parts)))
        return fcast_out_of_memory(error, "the list of columns");
    source->part_count = count;
    for (int i = 0; i < count; i++) {
        const fcast_nc_variable *needed = recipe ? recipe->terms[i % recipe->term_count] : own[i];
        if (needed)
            source->parts[i] = fcast_nc_part_of(needed);
    }
    return FCAST_OK;
}

void fcast_nc_source_free(fcast_nc_source *source) {
    for (int i = 0; i < source->part_count; i++)
        fcast_nc_part_free(&source->parts[i]);
    free(source->parts);
}

// The centres of the cells on one side of a tile of faces.
static fcast_nc_shape centres_of(const fcast_nc_recipe *recipe, fcast_nc_shape tile, int side) {
    for (int k = 0; k < 2; k++) {
        const int at = fcast_nc_place_of(&tile, recipe->faces[k]);
        if (at < 0)
            continue;
        tile.dimensions[at] = recipe->centres[k];
        tile.starts[at] += k == 0 && side == 1;
    }
    return tile;
}

fcast_status fcast_nc_source_move(fcast_nc_dataset *dataset, fcast_nc_source *source,
                                  const fcast_nc_shape *tile, fcast_error *error) {
    if (source->is_at_tile && fcast_nc_same_box(tile, &source->tile))
        return FCAST_OK;
    const fcast_nc_recipe *recipe = source->variable->recipe;
    source->is_at_tile = false;
    for (int i = 0; i < source->part_count; i++) {
        const fcast_nc_shape over =
            recipe && recipe->is_staggered ? centres_of(recipe, *tile, i / recipe->term_count) : *tile;
        if (source->parts[i].variable)
            FCAST_TRY(fcast_nc_part_move(dataset, &source->parts[i], &over, error));
    }
    source->tile = *tile;
    source->is_at_tile = true;
    return FCAST_OK;
}

// ---- Gathering ----

// A mask's 0 means land even where it is the fill value too, and packing leaves it a little off.
static void blank_land(const fcast_nc_part *mask, fcast_nc_rows rows, double *numbers) {
    double wet[FCAST_NC_BLOCK_ROWS];
    fcast_nc_part_gather(mask, rows, wet);
    for (size_t i = 0; i < rows.count; i++)
        if (fabs(wet[i] * mask->stored.coding.scale + mask->stored.coding.offset) < 0.5)
            numbers[i] = NAN;
}

enum { RECIPE_ROWS = 256 }; // at a time, to spare the stack

// Adds one side's share to the numbers.
static void evaluate(const fcast_nc_recipe *recipe, const fcast_nc_part *parts, fcast_nc_rows rows,
                     double *numbers) {
    double terms[RECIPE_ROWS][FCAST_NC_MAX_TERMS], values[RECIPE_ROWS];
    for (int k = 0; k < recipe->term_count; k++) {
        if (parts[k].variable) {
            fcast_nc_part_gather(&parts[k], rows, values);
            fcast_nc_decode_ignoring_range(&parts[k].stored.coding, values, rows.count);
        }
        for (size_t i = 0; i < rows.count; i++)
            terms[i][k] = recipe->factors[k] * (parts[k].variable ? values[i] : 1);
    }
    for (size_t i = 0; i < rows.count; i++)
        numbers[i] += recipe->formula(terms[i]) / sides_of(recipe);
}

static void compute(const fcast_nc_source *source, fcast_nc_rows rows, double *numbers) {
    const fcast_nc_recipe *recipe = source->variable->recipe;
    memset(numbers, 0, rows.count * sizeof *numbers);
    for (size_t done = 0; done < rows.count; done += RECIPE_ROWS) {
        const fcast_nc_rows some = {rows.elements ? rows.elements + done : NULL, rows.first + done,
                                    rows.count - done < RECIPE_ROWS ? rows.count - done : RECIPE_ROWS};
        for (int side = 0; side < sides_of(recipe); side++)
            evaluate(recipe, source->parts + side * recipe->term_count, some, numbers + done);
    }
}

void fcast_nc_source_gather(const fcast_nc_source *source, fcast_nc_rows rows, double *numbers) {
    if (source->variable->recipe) {
        compute(source, rows, numbers);
        return;
    }
    fcast_nc_part_gather(&source->parts[0], rows, numbers);
    for (int i = 1; i < source->part_count; i++)
        if (source->parts[i].variable)
            blank_land(&source->parts[i], rows, numbers);
}

void fcast_nc_source_mark(const fcast_nc_source *source, fcast_nc_rows rows, uint8_t *present) {
    const fcast_nc_variable *variable = source->variable;
    double numbers[FCAST_NC_BLOCK_ROWS];
    fcast_nc_stored block = {source->coding, numbers, rows.count};
    if (!variable->recipe && !variable->wets[0] && !variable->wets[1] && source->parts[0].is_tile &&
        !rows.elements) {
        block.data = (char *)source->parts[0].stored.data + rows.first * block.coding.bytes;
    } else {
        fcast_nc_source_gather(source, rows, numbers);
        block.coding.type = NC_DOUBLE;
        block.coding.bytes = sizeof(double);
    }
    fcast_nc_mark_present(&block, present);
}

// Doubles that lie as the tile does need no copy.
static bool reads_in_place(const fcast_nc_source *source, const fcast_nc_shape *tile) {
    const fcast_nc_variable *variable = source->variable;
    return variable->origin == FCAST_NC_IN_FILE && source->coding.type == NC_DOUBLE && !variable->wets[0] &&
           !variable->wets[1] && fcast_nc_same_shape(&variable->shape, tile) &&
           !(source->is_at_tile && fcast_nc_same_box(tile, &source->tile));
}

fcast_status fcast_nc_source_take(fcast_nc_dataset *dataset, fcast_nc_source *source,
                                  const fcast_nc_shape *tile, const int64_t *elements, size_t count,
                                  double *numbers, fcast_error *error) {
    if (!elements && reads_in_place(source, tile))
        return fcast_nc_read_into(dataset, source->variable, tile, numbers, error);
    FCAST_TRY(fcast_nc_source_move(dataset, source, tile, error));
    for (size_t first = 0; first < count; first += FCAST_NC_BLOCK_ROWS)
        fcast_nc_source_gather(source, fcast_nc_block(elements, first, count), numbers + first);
    for (int i = 0; i < source->part_count; i++)
        if (source->parts[i].is_tile || tile->rank == 1)
            fcast_nc_part_free(&source->parts[i]);
    source->is_at_tile = false;
    return FCAST_OK;
}
