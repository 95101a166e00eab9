// Reads a box of a variable. One that stops short of an unlimited dimension is fill from there on, but
// NetCDF-C 4.9.0 puts all that fill at the end of the box, which is right only for the first dimension.
#include "io/netcdf/dataset.h"

typedef struct reading {
    const fcast_nc_variable *variable;
    size_t bytes; // of one number or character
    char fill[sizeof(double)];
} reading;

// The explicit counts keep the read inside the buffer, whatever the file says later.
static int get(const fcast_nc_variable *variable, const fcast_nc_shape *box, void *data) {
    size_t starts[FCAST_NC_MAX_RANK + 1], counts[FCAST_NC_MAX_RANK + 1];
    memcpy(starts, box->starts, sizeof box->starts);
    memcpy(counts, box->lengths, sizeof box->lengths);
    starts[box->rank] = 0;
    counts[box->rank] = variable->text_length;
    return nc_get_vara(variable->group, variable->id, starts, counts, data);
}

static bool is_unlimited(int group, int dimension) {
    enum { MOST = 64 };
    do {
        int count, ids[MOST];
        if (nc_inq_unlimdims(group, &count, NULL) != NC_NOERR || count > MOST ||
            nc_inq_unlimdims(group, &count, ids) != NC_NOERR)
            return true; // which is slower, but safe
        for (int i = 0; i < count; i++)
            if (ids[i] == dimension)
                return true;
    } while (nc_inq_grp_parent(group, &group) == NC_NOERR);
    return false;
}

static size_t items_in(const reading *job, const fcast_nc_shape *box) {
    return fcast_nc_size(box) * job->variable->text_length;
}

// The library may also leave some of the fill out.
static void prefill(const reading *job, const fcast_nc_shape *box, char *data) {
    for (size_t i = 0, count = items_in(job, box); i < count; i++)
        memcpy(data + i * job->bytes, job->fill, job->bytes);
}

// A value in the box's last layer along a dimension proves that the variable goes that far.
static int reaches_end(const reading *job, fcast_nc_shape box, int along, char *scratch, bool *reaches) {
    box.starts[along] += box.lengths[along] - 1;
    box.lengths[along] = 1;
    prefill(job, &box, scratch);
    const int code = get(job->variable, &box, scratch);
    *reaches = false;
    for (size_t i = 0, count = items_in(job, &box); i < count && !*reaches; i++)
        *reaches = memcmp(scratch + i * job->bytes, job->fill, job->bytes) != 0;
    return code;
}

// One index at a time along the dimensions before `whole`, so that it is the first that counts.
static int get_in_pieces(const reading *job, fcast_nc_shape box, int along, int whole, char *data) {
    if (along == whole)
        return get(job->variable, &box, data);
    const size_t count = box.lengths[along];
    box.lengths[along] = 1;
    int code = NC_NOERR;
    for (size_t i = 0; i < count && code == NC_NOERR; i++, box.starts[along]++)
        code = get_in_pieces(job, box, along + 1, whole, data + i * items_in(job, &box) * job->bytes);
    return code;
}

int fcast_nc_get_box(const fcast_nc_variable *variable, const fcast_nc_shape *box, void *data) {
    int last = box->rank - 1;
    while (last > 0 && !is_unlimited(variable->group, box->dimensions[last]))
        last--;
    reading job = {.variable = variable};
    if (last <= 0 || variable->type == NC_STRING ||
        nc_inq_type(variable->group, variable->type, NULL, &job.bytes) != NC_NOERR ||
        nc_inq_var_fill(variable->group, variable->id, NULL, job.fill) != NC_NOERR)
        return get(variable, box, data);
    int whole = 0, code = NC_NOERR;
    for (int along = last; along > 0 && whole == 0 && code == NC_NOERR; along--) {
        bool reaches = true;
        if (is_unlimited(variable->group, box->dimensions[along]))
            code = reaches_end(&job, *box, along, data, &reaches);
        whole = reaches ? 0 : along;
    }
    prefill(&job, box, data);
    return code == NC_NOERR ? get_in_pieces(&job, *box, 0, whole, data) : code;
}
