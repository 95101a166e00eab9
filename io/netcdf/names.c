// The names that attributes give: absolute paths, relative paths, and bare names, which mean the nearest.
#include "io/netcdf/dataset.h"

#include "io/base/words.h"

#include <stdlib.h>

bool fcast_nc_next_word(const char **at, char word[FCAST_NC_PATH_BYTES], bool *is_key) {
    *at += strspn(*at, " \t\r\n,:");
    const size_t length = strcspn(*at, " \t\r\n,:");
    const size_t kept = length < FCAST_NC_PATH_BYTES ? length : FCAST_NC_PATH_BYTES - 1;
    memcpy(word, *at, kept);
    word[kept] = '\0';
    *at += length;
    *is_key = (*at)[strspn(*at, " ")] == ':';
    return length > 0;
}

// Moves *group along the path, up to its last name.
static bool walk(const fcast_nc_dataset *dataset, const char *path, int *group) {
    if (path[0] == '/')
        *group = dataset->file;
    for (size_t length; path[length = strcspn(path, "/")] == '/'; path += length + 1) {
        char name[NC_MAX_NAME + 1] = "";
        if (length > NC_MAX_NAME)
            return false;
        memcpy(name, path, length);
        if (length == 0 || strcmp(name, ".") == 0)
            continue;
        const int code =
            strcmp(name, "..") == 0 ? nc_inq_grp_parent(*group, group) : nc_inq_grp_ncid(*group, name, group);
        if (code != NC_NOERR)
            return false;
    }
    return true;
}

static const fcast_nc_variable *variable_in(const fcast_nc_dataset *dataset, int group, const char *path) {
    int id;
    if (!walk(dataset, path, &group) || nc_inq_varid(group, fcast_leaf_name(path), &id) != NC_NOERR)
        return NULL;
    for (size_t i = 0; i < dataset->stored_count; i++)
        if (dataset->variables[i].group == group && dataset->variables[i].id == id)
            return &dataset->variables[i];
    return NULL;
}

static bool shares_dimensions(const fcast_nc_variable *variable, const fcast_nc_variable *from) {
    for (int i = 0; i < variable->shape.rank; i++)
        if (fcast_nc_place_of(&from->shape, variable->shape.dimensions[i]) < 0)
            return false;
    return true;
}

// CF's lateral search. The variables are listed level by level, so the first is the nearest to the root.
static const fcast_nc_variable *search_sideways(const fcast_nc_dataset *dataset,
                                                const fcast_nc_variable *from, const char *name) {
    for (size_t i = 0; i < dataset->stored_count; i++) {
        const fcast_nc_variable *variable = &dataset->variables[i];
        if (strcmp(fcast_leaf_name(variable->name), name) == 0 && shares_dimensions(variable, from))
            return variable;
    }
    return NULL;
}

// Files also give a path from the root without its first slash, and keep paths when their groups are gone.
const fcast_nc_variable *fcast_nc_resolve(const fcast_nc_dataset *dataset, const fcast_nc_variable *from,
                                          const char *path) {
    int group = from->group;
    do {
        const fcast_nc_variable *found = variable_in(dataset, group, path);
        if (found)
            return found;
    } while (nc_inq_grp_parent(group, &group) == NC_NOERR);
    const char *leaf = fcast_leaf_name(path);
    return leaf == path ? search_sideways(dataset, from, path) : variable_in(dataset, from->group, leaf);
}

bool fcast_nc_resolve_dimension(const fcast_nc_dataset *dataset, const fcast_nc_variable *from,
                                const char *path, int *id, size_t *length) {
    int group = from->group;
    if (path && !walk(dataset, path, &group))
        group = from->group;
    return path && nc_inq_dimid(group, fcast_leaf_name(path), id) == NC_NOERR &&
           nc_inq_dimlen(group, *id, length) == NC_NOERR;
}

// A name that leads nowhere stays, since it may differ from a column's by its letter case alone.
static fcast_status resolve_hint(const fcast_nc_dataset *dataset, const fcast_nc_variable *variable,
                                 const char *hint, fcast_error *error) {
    const char *at = fcast_nc_hint(dataset, variable, hint);
    fcast_table_column resolved = {0};
    fcast_status status = FCAST_OK;
    char word[FCAST_NC_PATH_BYTES];
    for (bool is_key; at && status == FCAST_OK && fcast_nc_next_word(&at, word, &is_key);) {
        const fcast_nc_variable *found = fcast_nc_resolve(dataset, variable, word);
        status = fcast_nc_append_hint(&resolved, hint, found ? found->name : word, error);
    }
    if (status == FCAST_OK)
        status = fcast_attributes_merge(&fcast_nc_column(dataset, variable)->hints, &resolved.hints, error);
    fcast_attributes_free(&resolved.hints);
    return status;
}

fcast_status fcast_nc_resolve_hints(const fcast_nc_dataset *dataset, fcast_error *error) {
    static const char *const hints[] = {"coordinates", "ancillary_variables", "flag_definitions"};
    for (size_t i = 0; i < dataset->stored_count; i++)
        for (size_t k = 0; k < sizeof hints / sizeof *hints; k++)
            FCAST_TRY(resolve_hint(dataset, &dataset->variables[i], hints[k], error));
    return FCAST_OK;
}
