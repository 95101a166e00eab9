#include "io/write/netcdf_file.h"

#include "io/netcdf/arrays.h"
#include "io/netcdf/library.h"
#include "io/write/hdf5_rescue.h"
#include "src/base/number.h"
#include "src/data/unit_spelling.h"
#include "src/data/units.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    FILE_OVERHEAD = 64 << 10, // generous bounds on HDF5's own bytes
    ITEM_OVERHEAD = 2 << 10,
    CHUNK_SIDE = 512
};

// NetCDF-C has one code for all that fails within HDF5. Where the disk is at fault, errno says how.
static int cause_of(int code) {
    const bool disk = errno == EIO || errno == ENOSPC || errno == EDQUOT || errno == EFBIG ||
                      errno == EROFS || errno == ESTALE;
    return code != NC_NOERR && disk ? errno : code;
}

#define CALL(file, call)                                                                                     \
    do {                                                                                                     \
        if ((file)->code == NC_NOERR && !(file)->memory.receiver) {                                          \
            fcast_netcdf_lock();                                                                             \
            errno = 0;                                                                                       \
            (file)->code = cause_of(call);                                                                   \
            fcast_netcdf_unlock();                                                                           \
        }                                                                                                    \
    } while (0)

// HDF5 recovers badly from a failed write. So the disk space for what comes next is claimed first, where
// the failure is ours to report. Writes are faster for it, too.
static void reserve(fcast_nc *file, uint64_t bytes) {
    struct stat found;
    struct rlimit limit;
    if (file->code != NC_NOERR || file->memory.receiver || fstat(file->descriptor, &found) != 0)
        return;
    bytes += FILE_OVERHEAD;
    if (getrlimit(RLIMIT_FSIZE, &limit) == 0 && (uint64_t)found.st_size + bytes > limit.rlim_cur)
        file->code = EFBIG;
    else if (fallocate(file->descriptor, FALLOC_FL_KEEP_SIZE, found.st_size, (off_t)bytes) != 0 &&
             (errno == ENOSPC || errno == EDQUOT || errno == EFBIG))
        file->code = errno;
}

static fcast_status create_on_disk(fcast_nc *file, fcast_output *output, uint64_t bytes, fcast_error *error) {
    const char *temporary = NULL, *path = file->path;
    FCAST_TRY(fcast_output_name(output, path, bytes + FILE_OVERHEAD, &temporary, error));
    file->descriptor = open(temporary, O_WRONLY | O_CLOEXEC);
    if (file->descriptor < 0)
        return fcast_output_error(path, errno, error);
    file->local = fcast_netcdf_local_path(temporary);
    file->code = file->local ? NC_NOERR : ENOMEM;
    reserve(file, 0);
    CALL(file, nc_create(file->local, NC_NETCDF4 | NC_CLOBBER, &file->id));
    file->is_open = file->code == NC_NOERR;
    if (!file->is_open)
        close(file->descriptor);
    CALL(file, nc_set_fill(file->id, NC_NOFILL, NULL));
    return FCAST_OK;
}

fcast_status fcast_nc_create(fcast_nc *file, fcast_output *output, const char *path, uint64_t bytes,
                             const char *history, fcast_error *error) {
    file->path = path;
    if (!file->memory.receiver)
        FCAST_TRY(create_on_disk(file, output, bytes, error));
    fcast_nc_text(file, NC_GLOBAL, "Conventions", "CF-1.9");
    fcast_nc_text(file, NC_GLOBAL, "source", "fieldcast " FIELDCAST_VERSION);
    fcast_nc_text(file, NC_GLOBAL, "history", history);
    return fcast_nc_status(file, error);
}

int fcast_nc_dimension(fcast_nc *file, const char *name, size_t length) {
    if (file->memory.receiver)
        return fcast_received_dimension(&file->memory, name, length);
    int dimension = -1;
    file->bytes_ahead += ITEM_OVERHEAD;
    CALL(file, nc_def_dim(file->id, name, length, &dimension));
    return dimension;
}

// Chunks are tiles of one layer, so every slab holds whole chunks and none need wait in a cache.
static void compress(fcast_nc *file, int variable, int rank, const int *dimensions, int level) {
    size_t chunk[FCAST_AXES] = {1, 1, 1, 1};
    for (int i = rank > 2 ? rank - 2 : 0; i < rank; i++) {
        CALL(file, nc_inq_dimlen(file->id, dimensions[i], &chunk[i]));
        const size_t tiles = (chunk[i] + CHUNK_SIDE - 1) / CHUNK_SIDE;
        chunk[i] = (chunk[i] + tiles - 1) / tiles;
    }
    CALL(file, nc_def_var_chunking(file->id, variable, NC_CHUNKED, chunk));
    CALL(file, nc_def_var_deflate(file->id, variable, NC_SHUFFLE, 1, level));
    CALL(file, nc_set_var_chunk_cache(file->id, variable, 1, 1, 1));
    file->compressed = true;
}

int fcast_nc_variable(fcast_nc *file, const char *name, nc_type type, int rank, const int *dimensions,
                      int compression) {
    if (file->memory.receiver)
        return fcast_received_variable(&file->memory, name, fcast_element_of(type), rank, dimensions, NULL);
    int variable = -1;
    size_t bytes = 0;
    CALL(file, nc_def_var(file->id, name, type, rank, dimensions, &variable));
    if (compression > 0)
        compress(file, variable, rank, dimensions, compression);
    else
        CALL(file, nc_inq_type(file->id, type, NULL, &bytes));
    for (int i = 0; i < rank; i++) {
        size_t length = 0;
        CALL(file, nc_inq_dimlen(file->id, dimensions[i], &length));
        bytes *= length;
    }
    file->bytes_ahead += bytes + ITEM_OVERHEAD;
    return variable;
}

int fcast_nc_layer(fcast_nc *file, const char *name, int rank, const int *dimensions, int compression,
                   size_t of_variable, float **memory) {
    *memory = NULL;
    if (!file->memory.receiver)
        return fcast_nc_variable(file, name, NC_FLOAT, rank, dimensions, compression);
    const int variable =
        fcast_received_variable(&file->memory, name, FCAST_ELEMENT_FLOAT32, rank, dimensions, &of_variable);
    *memory = fcast_received_memory(&file->memory, variable);
    return variable;
}

static void put_attribute(fcast_nc *file, int variable, const char *name, nc_type type, size_t count,
                          const void *data) {
    if (file->memory.receiver)
        fcast_received_attribute(&file->memory, variable, name, fcast_element_of(type), count, data);
    CALL(file, nc_put_att(file->id, variable, name, type, count, data));
}

void fcast_nc_text(fcast_nc *file, int variable, const char *name, const char *text) {
    if (!text)
        return;
    file->bytes_ahead += ITEM_OVERHEAD / 8 + 2 * strlen(text);
    put_attribute(file, variable, name, NC_CHAR, strlen(text), text);
}

void fcast_nc_fill_value(fcast_nc *file, int variable, nc_type type, const void *fill) {
    put_attribute(file, variable, "_FillValue", type, 1, fill);
}

void fcast_nc_attributes(fcast_nc *file, int variable, const fcast_attributes *attributes) {
    for (size_t i = 0; attributes && i < attributes->count; i++) {
        const fcast_attribute *item = &attributes->items[i];
        file->bytes_ahead += ITEM_OVERHEAD / 8;
        if (item->text)
            fcast_nc_text(file, variable, item->name, item->text);
        else
            put_attribute(file, variable, item->name, NC_DOUBLE, item->number_count, item->numbers);
    }
}

static void complete_label(fcast_nc *file, int variable, const char *name, const char *units,
                           bool is_described) {
    fcast_unit corrected;
    if (!is_described)
        fcast_nc_text(file, variable, "long_name", name);
    if (fcast_unit_correct(units, &corrected)) {
        fcast_nc_text(file, variable, "units", corrected.text);
        fcast_nc_text(file, variable, "original_units", units);
    }
}

void fcast_nc_describe(fcast_nc *file, int variable, const char *name, const fcast_attributes *attributes) {
    const fcast_attribute *units = fcast_attributes_find(attributes, "units");
    fcast_nc_attributes(file, variable, attributes);
    complete_label(file, variable, name, units ? units->text : NULL,
                   fcast_attributes_find(attributes, "long_name") ||
                       fcast_attributes_find(attributes, "standard_name"));
}

void fcast_nc_label(fcast_nc *file, int variable, const fcast_label *label) {
    fcast_nc_text(file, variable, "units", label->units);
    fcast_nc_text(file, variable, "standard_name", label->standard_name);
    fcast_nc_text(file, variable, "long_name", label->long_name);
    complete_label(file, variable, label->name, label->units, label->standard_name || label->long_name);
}

void fcast_nc_title(fcast_nc *file, const fcast_phrase *names, const char *where) {
    char title[sizeof names->text + 32];
    fcast_format(title, sizeof title, "%s %s", names->count ? names->text : "Positions", where);
    fcast_nc_text(file, NC_GLOBAL, "title", title);
}

// Only where the name and the units leave no doubt.
static const char *vertical_standard_name(const fcast_samples *samples) {
    const fcast_label *z = &samples->axes[2].label;
    if (fcast_metres_in(z->units) > 0 &&
        fcast_is_one_of(z->name, samples->z_down ? "depth" : "height altitude"))
        return samples->z_down ? "depth" : fcast_same_text(z->name, "height") ? "height" : "altitude";
    const double pascals = samples->z_down && samples->geographic ? fcast_pascals_in(z->units) : 0;
    return pascals == 1e4 ? "sea_water_pressure" : pascals == 100 ? "air_pressure" : NULL;
}

// GDAL places a grid only by these names.
static const char *planar_standard_name(const fcast_samples *samples, int axis) {
    const fcast_attribute *method = fcast_attributes_find(&samples->grid_mapping, "grid_mapping_name");
    if (samples->geographic || !method || !method->text || fcast_mentions(method->text, "latitude_longitude"))
        return NULL;
    return axis == 0 ? "projection_x_coordinate" : "projection_y_coordinate";
}

int fcast_nc_axis(fcast_nc *file, const fcast_samples *samples, int axis, const char *name, int rank,
                  const int *dimensions) {
    const int variable = fcast_nc_variable(file, name, NC_DOUBLE, rank, dimensions, 0);
    const fcast_label *label = &samples->axes[axis].label;
    fcast_nc_label(file, variable, label);
    if (!label->standard_name)
        fcast_nc_text(file, variable, "standard_name",
                      axis == 2 ? vertical_standard_name(samples) : planar_standard_name(samples, axis));
    if (axis == 2) {
        fcast_nc_text(file, variable, "positive", samples->z_down ? "down" : "up");
        fcast_nc_text(file, variable, "axis", rank <= 1 ? "Z" : NULL);
    } else if (samples->geographic) {
        fcast_nc_text(file, variable, "units", axis == 0 ? "degrees_east" : "degrees_north");
        fcast_nc_text(file, variable, "standard_name", axis == 0 ? "longitude" : "latitude");
        fcast_nc_text(file, variable, "axis", rank > 1 ? NULL : axis == 0 ? "X" : "Y");
    }
    return variable;
}

void fcast_nc_time(fcast_nc *file, int variable, fcast_clock clock) {
    const bool has_dates = clock.elapsed_unit == 0;
    fcast_nc_text(file, variable, "units", fcast_clock_units(clock));
    fcast_nc_text(file, variable, "long_name", has_dates ? "time" : "elapsed time");
    fcast_nc_text(file, variable, "standard_name", has_dates ? "time" : NULL);
    fcast_nc_text(file, variable, "calendar", has_dates ? fcast_calendar_name(clock.calendar) : NULL);
    fcast_nc_text(file, variable, "axis", "T");
}

const char *fcast_nc_claim(fcast_nc *file, fcast_names *names, const char *wanted) {
    char *name = NULL;
    if (fcast_names_claim(names, wanted, &name, NULL) == FCAST_OK)
        return name;
    file->code = ENOMEM;
    return wanted;
}

const char *fcast_nc_grid_mapping(fcast_nc *file, const fcast_samples *samples, fcast_names *names) {
    if (samples->grid_mapping.count == 0)
        return NULL;
    const char *name = fcast_nc_claim(file, names, "crs");
    const int variable = fcast_nc_variable(file, name, NC_INT, 0, NULL, 0), nothing = 0;
    fcast_nc_attributes(file, variable, &samples->grid_mapping);
    reserve(file, file->bytes_ahead); // since writing a value ends the definitions so far
    fcast_nc_put(file, variable, NULL, NULL, &nothing, sizeof nothing);
    return name;
}

void fcast_nc_end_definitions(fcast_nc *file) {
    reserve(file, file->bytes_ahead);
    CALL(file, nc_enddef(file->id));
    reserve(file, file->bytes_ahead); // again, since HDF5 has just cut the file to its length
}

void fcast_nc_put(fcast_nc *file, int variable, const size_t *start, const size_t *count, const void *data,
                  size_t bytes) {
    int rank = 0;
    if (file->memory.receiver)
        fcast_received_put(&file->memory, variable, start, data, bytes);
    if (file->compressed && count)
        CALL(file, nc_inq_varndims(file->id, variable, &rank));
    if (file->compressed) // noise grows a little under deflate, and each layer adds to the index of chunks
        reserve(file, file->bytes_ahead + bytes + bytes / 64 +
                          (count && rank >= 3 ? count[rank - 3] * ITEM_OVERHEAD / 8 : 0));
    CALL(file,
         start ? nc_put_vara(file->id, variable, start, count, data) : nc_put_var(file->id, variable, data));
}

fcast_status fcast_nc_status(const fcast_nc *file, fcast_error *error) {
    if (file->memory.receiver && (file->memory.failed || file->code != NC_NOERR))
        return fcast_out_of_memory(error, "the result");
    if (file->code == NC_NOERR)
        return FCAST_OK;
    if (file->code > 0 || file->code == NC_ENOMEM)
        return fcast_output_error(file->path, file->code > 0 ? file->code : ENOMEM, error);
    return fcast_fail(error, FCAST_ERROR_OUTPUT,
                      "cannot write %s: %s; check the disk, or choose another place or format", file->path,
                      nc_strerror(file->code));
}

// Meets any failure before nc_close() does. A network disk reports one only as a descriptor is closed.
static void flush(fcast_nc *file) {
    CALL(file, nc_sync(file->id));
    const int copy = file->code == NC_NOERR ? fcntl(file->descriptor, F_DUPFD_CLOEXEC, 0) : -1;
    if (copy >= 0 && close(copy) != 0 && errno != EINTR)
        file->code = errno;
}

static void close_file(fcast_nc *file, bool is_wanted) {
    if (is_wanted)
        flush(file);
    if (!is_wanted || file->code != NC_NOERR)
        fcast_hdf5_divert(file->descriptor);
    fcast_netcdf_lock();
    errno = 0;
    const int code = cause_of(fcast_hdf5_close(file->id, file->local));
    fcast_netcdf_unlock();
    file->code = file->code == NC_NOERR ? code : file->code;
    const off_t size = lseek(file->descriptor, 0, SEEK_END);
    (void)!ftruncate(file->descriptor, size); // frees the unused reserve
    if (close(file->descriptor) != 0 && errno != EINTR && file->code == NC_NOERR)
        file->code = errno;
    file->is_open = false;
}

fcast_status fcast_nc_close(fcast_nc *file, fcast_status status, fcast_error *error) {
    if (file->is_open)
        close_file(file, status == FCAST_OK);
    free(file->local);
    file->local = NULL;
    fcast_received_free(&file->memory);
    return status == FCAST_OK ? fcast_nc_status(file, error) : status;
}
