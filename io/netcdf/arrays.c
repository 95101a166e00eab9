#include "io/netcdf/arrays.h"

#include "io/base/elements.h"

#include <netcdf.h>
#include <stdio.h>

// In the order of fcast_element.
static const nc_type types[] = {NC_DOUBLE, NC_FLOAT, NC_BYTE,  NC_UBYTE,  NC_SHORT, NC_USHORT,
                                NC_INT,    NC_UINT,  NC_INT64, NC_UINT64, NC_CHAR};

fcast_element fcast_element_of(int type) {
    unsigned element = 0;
    while (element < FCAST_ELEMENT_CHAR && types[element] != type)
        element++;
    return (fcast_element)element;
}

// Each of these returns NetCDF's status.

// A name that no file can have is none that a reader looks for.
static int put_attributes(int file, int variable, const fcast_array *attributes, size_t count) {
    for (const fcast_array *item = attributes; count-- > 0; item++) {
        const int code =
            nc_put_att(file, variable, item->name, types[item->type], fcast_element_count(item), item->data);
        if (code != NC_NOERR && code != NC_EBADNAME && code != NC_ENAMEINUSE)
            return code;
    }
    return NC_NOERR;
}

static int find_dimension(int file, const char *name, size_t length, int *dimension) {
    size_t known = 0;
    if (nc_inq_dimid(file, name, dimension) != NC_NOERR)
        return nc_def_dim(file, name, length, dimension);
    const int code = nc_inq_dimlen(file, *dimension, &known);
    return code == NC_NOERR && known != length ? NC_EDIMSIZE : code;
}

static int define(int file, const fcast_array *array) {
    int dimensions[NC_MAX_VAR_DIMS], variable = 0,
                                     code = array->rank > NC_MAX_VAR_DIMS ? NC_EMAXDIMS : NC_NOERR;
    for (size_t i = 0; code == NC_NOERR && i < array->rank; i++)
        code = find_dimension(file, array->dimensions[i], array->shape[i], &dimensions[i]);
    if (code == NC_NOERR)
        code = nc_def_var(file, array->name, types[array->type], (int)array->rank, dimensions, &variable);
    return code == NC_NOERR ? put_attributes(file, variable, array->attributes, array->attribute_count)
                            : code;
}

// *culprit is left at the name of the array that failed.
static int fill(int file, const fcast_input *input, const char **culprit) {
    int code = put_attributes(file, NC_GLOBAL, input->attributes, input->attribute_count);
    for (size_t i = 0; code == NC_NOERR && i < input->array_count; i++) {
        *culprit = input->arrays[i].name;
        code = define(file, &input->arrays[i]);
    }
    code = code == NC_NOERR ? nc_enddef(file) : code;
    for (size_t i = 0; code == NC_NOERR && i < input->array_count; i++) {
        *culprit = input->arrays[i].name;
        if (fcast_element_count(&input->arrays[i]) > 0)
            code = nc_put_var(file, (int)i, input->arrays[i].data);
    }
    return code;
}

fcast_status fcast_netcdf_of_arrays(const char *name, const fcast_input *input, int *file,
                                    fcast_error *error) {
    // HDF5 takes two files of one name for the same, and each thread has a stack of its own.
    char unique[64];
    snprintf(unique, sizeof unique, "fieldcast-arrays-%p-%p", (const void *)input, (void *)unique);
    const char *culprit = "the attributes";
    int code = nc_create(unique, NC_NETCDF4 | NC_DISKLESS, file);
    if (code == NC_NOERR && (code = fill(*file, input, &culprit)) != NC_NOERR)
        nc_close(*file);
    if (code == NC_ENOMEM)
        return fcast_out_of_memory(error, name);
    if (code != NC_NOERR)
        return fcast_fail(error, FCAST_ERROR_INPUT, "cannot take %s of %s (%s); rename it, or leave it out",
                          culprit, name, nc_strerror(code));
    return FCAST_OK;
}
