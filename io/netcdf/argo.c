// Argo's biogeochemical files give a data mode for each parameter of each profile: PARAMETER_DATA_MODE, in
// the order of that profile's STATION_PARAMETERS. Here they become columns such as DOXY_DATA_MODE.
#include "io/netcdf/dataset.h"

#include "io/base/words.h"
#include "kernels/memory.h"
#include "src/base/number.h"

#include <math.h>
#include <stdlib.h>

typedef struct modes {
    const fcast_nc_variable *names; // over (profile, parameter)
    double *name_codes;
    char *letters; // likewise
} modes;

static const fcast_nc_variable *find_any(const fcast_nc_dataset *dataset, const char *name) {
    for (size_t i = 0; i < dataset->variable_count; i++)
        if (fcast_same_text(dataset->variables[i].name, name))
            return &dataset->variables[i];
    return NULL;
}

static const fcast_nc_variable *find_suffixed(const fcast_nc_dataset *dataset, const char *name,
                                              const char *suffix, char whole[FCAST_NC_PATH_BYTES]) {
    fcast_format(whole, FCAST_NC_PATH_BYTES, "%s%s", name, suffix);
    return find_any(dataset, whole);
}

static fcast_status add_column(fcast_nc_dataset *dataset, const modes *found, const char *parameter,
                               char *name, fcast_error *error) {
    const size_t profiles = found->names->shape.lengths[0], count = found->names->shape.lengths[1];
    fcast_nc_variable made = {.group = found->names->group,
                              .shape = found->names->shape,
                              .origin = FCAST_NC_IN_MEMORY,
                              .values = fcast_allocate(profiles, sizeof(double))},
                      *added;
    if (!made.values)
        return fcast_out_of_memory(error, name);
    made.shape.rank = 1;
    const double code = fcast_text_code(parameter, strlen(parameter));
    for (size_t profile = 0; profile < profiles; profile++) {
        made.values[profile] = NAN;
        for (size_t i = profile * count; i < (profile + 1) * count; i++)
            if (found->name_codes[i] == code)
                made.values[profile] = fcast_text_code(&found->letters[i], 1);
    }
    const fcast_label label = {.name = name, .long_name = (char *)"data mode, from PARAMETER_DATA_MODE"};
    FCAST_TRY(fcast_nc_add_computed(dataset, made, &label, &added, error));
    fcast_nc_column(dataset, added)->kind = FCAST_COLUMN_TEXT;
    return FCAST_OK;
}

// Its letters are characters, which read as one string for each profile, or strings of one character.
static fcast_status read_letters(const fcast_nc_dataset *dataset, const fcast_nc_variable *variable,
                                 modes *found, fcast_error *error) {
    const fcast_nc_shape *shape = &found->names->shape;
    const size_t count = fcast_nc_size(shape);
    if (!(found->letters = calloc(count + 1, 1)))
        return fcast_out_of_memory(error, variable->name);
    if (variable->shape.rank == 1) {
        const int code =
            nc_get_vara_text(variable->group, variable->id, shape->starts, shape->lengths, found->letters);
        return code == NC_NOERR ? FCAST_OK : fcast_nc_fail(dataset, variable->name, code, error);
    }
    double *codes;
    FCAST_TRY(fcast_nc_read_values(dataset, variable, NULL, &codes, error));
    for (const char *letter = "RAD"; *letter; letter++)
        for (size_t i = 0; i < count; i++)
            if (codes[i] == fcast_text_code(letter, 1))
                found->letters[i] = *letter;
    free(codes);
    return FCAST_OK;
}

static fcast_status add_columns(fcast_nc_dataset *dataset, const fcast_nc_variable *letters, modes *found,
                                fcast_error *error) {
    FCAST_TRY(fcast_nc_read_values(dataset, found->names, NULL, &found->name_codes, error));
    FCAST_TRY(read_letters(dataset, letters, found, error));
    for (size_t i = 0; i < dataset->stored_count; i++) {
        const char *parameter = dataset->variables[i].name;
        char name[FCAST_NC_PATH_BYTES];
        if (find_suffixed(dataset, parameter, "_ADJUSTED", name) &&
            !find_suffixed(dataset, parameter, "_DATA_MODE", name))
            FCAST_TRY(add_column(dataset, found, parameter, name, error));
    }
    return FCAST_OK;
}

static bool pairs_with(const fcast_nc_variable *letters, const fcast_nc_shape *names) {
    return fcast_nc_same_shape(&letters->shape, names) ||
           (letters->type == NC_CHAR && letters->shape.rank == 1 &&
            letters->shape.dimensions[0] == names->dimensions[0] &&
            letters->text_length == names->lengths[1]);
}

fcast_status fcast_nc_find_data_modes(fcast_nc_dataset *dataset, fcast_error *error) {
    const fcast_nc_variable *letters = find_any(dataset, "PARAMETER_DATA_MODE");
    modes found = {.names = find_any(dataset, "STATION_PARAMETERS")};
    if (!letters || !found.names || found.names->shape.rank != 2 || fcast_nc_size(&found.names->shape) == 0 ||
        !pairs_with(letters, &found.names->shape))
        return FCAST_OK;
    const fcast_status status = add_columns(dataset, letters, &found, error);
    free(found.name_codes);
    free(found.letters);
    return status;
}
