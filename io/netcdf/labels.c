#include "io/netcdf/labels.h"

#include "io/netcdf/dataset.h"
#include "io/netcdf/library.h"
#include "kernels/memory.h"

#include <stdio.h>
#include <stdlib.h>

static bool take_if_coded(const char *cell, size_t length, double code, char *text, size_t size) {
    while (length > 0 && fcast_is_cell_blank(cell[length - 1]))
        length--;
    return fcast_text_code(cell, length) == code && snprintf(text, size, "%.*s", (int)length, cell) > 0;
}

static bool find_cell(const fcast_nc_variable *variable, double code, char *text, size_t size) {
    const size_t count = fcast_nc_size(&variable->shape), length = variable->text_length;
    const bool are_strings = variable->type == NC_STRING;
    void *cells = fcast_allocate(count, are_strings ? sizeof(char *) : length);
    const bool was_read = cells && fcast_nc_get_box(variable, &variable->shape, cells) == NC_NOERR;
    bool found = false;
    for (size_t i = 0; was_read && !found && i < count; i++) {
        const char *cell = are_strings ? ((char **)cells)[i] : (char *)cells + i * length;
        found =
            cell && take_if_coded(cell, are_strings ? strlen(cell) : strnlen(cell, length), code, text, size);
    }
    if (was_read && are_strings)
        nc_free_string(count, (char **)cells);
    free(cells);
    return found;
}

bool fcast_nc_spell(const fcast_table *table, size_t column, double code, char *text, size_t size) {
    if (table->format != &fcast_netcdf_format || table->columns[column].kind != FCAST_COLUMN_TEXT)
        return false;
    const fcast_nc_variable *variable = &((const fcast_nc_dataset *)table->state)->variables[column];
    fcast_netcdf_lock();
    const bool found = variable->origin == FCAST_NC_IN_FILE && find_cell(variable, code, text, size);
    fcast_netcdf_unlock();
    return found;
}
