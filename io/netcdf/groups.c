// Finding things in a file's groups without a catalog of them all.
#include "io/netcdf/sweep_files.h"

#include <stdlib.h>

// So "dataset2" comes before "dataset10".
static int by_name(const void *first, const void *second) {
    char a[NC_MAX_NAME + 1] = "", b[NC_MAX_NAME + 1] = "";
    nc_inq_grpname(*(const int *)first, a);
    nc_inq_grpname(*(const int *)second, b);
    return strlen(a) != strlen(b) ? (strlen(a) < strlen(b) ? -1 : 1) : strcmp(a, b);
}

fcast_status fcast_nc_list_groups(const fcast_nc_dataset *file, int parent, fcast_nc_groups *groups,
                                  fcast_error *error) {
    int count = 0, code = nc_inq_grps(parent, &count, NULL);
    *groups = (fcast_nc_groups){0};
    int *ids = calloc((size_t)count + 1, sizeof *ids);
    if (!ids)
        return fcast_out_of_memory(error, "the list of groups");
    code = code == NC_NOERR ? nc_inq_grps(parent, NULL, ids) : code;
    if (code != NC_NOERR) {
        free(ids);
        return fcast_nc_fail(file, "its groups", code, error);
    }
    qsort(ids, (size_t)count, sizeof *ids, by_name);
    *groups = (fcast_nc_groups){ids, (size_t)count};
    return FCAST_OK;
}

bool fcast_nc_numbers_in(int group, const char *name, fcast_nc_variable *variable) {
    *variable = (fcast_nc_variable){.name = name, .group = group};
    fcast_nc_shape *shape = &variable->shape;
    if (nc_inq_varid(group, name, &variable->id) != NC_NOERR ||
        nc_inq_var(group, variable->id, NULL, &variable->type, &shape->rank, NULL, NULL) != NC_NOERR ||
        shape->rank > FCAST_NC_MAX_RANK || variable->type == NC_CHAR || variable->type > NC_UINT64 ||
        nc_inq_vardimid(group, variable->id, shape->dimensions) != NC_NOERR)
        return false;
    for (int i = 0; i < shape->rank; i++)
        if (nc_inq_dimlen(group, shape->dimensions[i], &shape->lengths[i]) != NC_NOERR)
            return false;
    return true;
}
