// Ragged arrays with arbitrary counts and indices. A file is refused, or each sample has its own parent,
// and a filter keeps just the samples that pass it.
#include "io/read/reader.h"
#include "src/base/number.h"
#include "tests/fuzz/fuzz.h"

#include <math.h>
#include <netcdf.h>
#include <stdlib.h>
#include <string.h>

enum { PARENTS = 6, ELEMENTS = 24, GATES = 8 };
typedef enum layout { CONTIGUOUS, INDEXED, TWO_LEVELS, SIBLINGS, RADAR, LAYOUTS } layout;

typedef struct sketch {
    int file;
    double first[ELEMENTS], second[ELEMENTS], counting[ELEMENTS];
} sketch;

static void require(bool holds) {
    if (!holds)
        abort();
}

// Mostly small numbers, which make files that are nearly right.
static double number_of(uint8_t byte) {
    static const double odd[] = {-1, 0.5, NAN, INFINITY, 0x1p31, 0x1p32, 0x1p64, -0x1p63};
    return byte >= 248 ? odd[byte - 248] : byte % 32;
}

static void add(const sketch *made, const char *name, const char *dimension, size_t length,
                const double *values, const char *link, const char *target) {
    int along, id;
    if (nc_inq_dimid(made->file, dimension, &along) != NC_NOERR)
        require(nc_def_dim(made->file, dimension, length, &along) == NC_NOERR);
    require(nc_def_var(made->file, name, NC_DOUBLE, 1, &along, &id) == NC_NOERR);
    require(!link || nc_put_att_text(made->file, id, link, strlen(target), target) == NC_NOERR);
    require(nc_enddef(made->file) == NC_NOERR && nc_put_var_double(made->file, id, values) == NC_NOERR &&
            nc_redef(made->file) == NC_NOERR);
}

static void add_counting(const sketch *made, const char *name, const char *dimension, size_t length) {
    add(made, name, dimension, length, made->counting, NULL, NULL);
}

static void add_radar(const sketch *made) {
    add_counting(made, "azimuth", "time", PARENTS);
    add_counting(made, "elevation", "time", PARENTS);
    add_counting(made, "range", "range", GATES);
    add(made, "ray_n_gates", "time", PARENTS, made->first, NULL, NULL);
    add(made, "ray_start_index", "time", PARENTS, made->second, NULL, NULL);
    add_counting(made, "v", "n_points", ELEMENTS);
}

static void add_casts(const sketch *made, layout kind) {
    const char *site = kind == TWO_LEVELS ? "station" : "cast";
    add_counting(made, "x", site, PARENTS);
    add_counting(made, "y", site, PARENTS);
    add_counting(made, "z", kind == SIBLINGS ? "z_obs" : "obs", ELEMENTS);
    add_counting(made, "v", "obs", ELEMENTS);
    if (kind == INDEXED)
        add(made, "index", "obs", ELEMENTS, made->first, "instance_dimension", "cast");
    else
        add(made, "counts", "cast", PARENTS, made->first, "sample_dimension", "obs");
    if (kind == TWO_LEVELS)
        add(made, "index", "cast", PARENTS, made->second, "instance_dimension", "station");
    if (kind == SIBLINGS)
        add(made, "z_counts", "cast", PARENTS, made->second, "sample_dimension", "z_obs");
}

static double sum_before(const double *counts, size_t parent) {
    double sum = 0;
    for (size_t i = 0; i < parent; i++)
        sum += isfinite(counts[i]) ? counts[i] : 0;
    return sum;
}

static void check_sample(const sketch *made, layout kind, double x, double y, double z, double element) {
    if (kind == INDEXED) {
        require(x == made->first[(size_t)element]);
        return;
    }
    for (size_t parent = 0; parent < PARENTS; parent++) {
        const double place =
            element - (kind == RADAR ? made->second[parent] : sum_before(made->first, parent));
        if (!(place >= 0 && place < made->first[parent] && isfinite(made->first[parent])))
            continue;
        if (kind == RADAR)
            require(fabs(hypot(hypot(x, y), z) - place) < 1e-3 &&
                    fabs(x - y * tan((double)parent * M_PI / 180)) < 1e-6);
        else
            require(x == (kind == TWO_LEVELS ? made->second[parent] : (double)parent) &&
                    z == (kind == SIBLINGS ? sum_before(made->second, parent) + place : element));
        return;
    }
    abort();
}

static void check_filter(const char *path, fcast_read_request request, const fcast_samples *all, int axis,
                         int least) {
    char filter[16];
    fcast_format(filter, sizeof filter, "%c>=%d", "xyz"[axis], least);
    request.options.filters = (const char *[]){filter};
    request.options.filter_count = 1;
    fcast_samples *some = NULL;
    fcast_read(&path, 1, &request, &some, NULL);
    size_t next = 0;
    for (size_t row = 0; row < all->count; row++) {
        if (all->axes[axis].data[row] < least)
            continue;
        require(some && next < some->count &&
                fcast_samples_source_index(some, next) == fcast_samples_source_index(all, row));
        for (int k = 0; k < 3; k++)
            require(some->axes[k].data[next] == all->axes[k].data[row]);
        next++;
    }
    require(next == (some ? some->count : 0));
    fcast_samples_free(some);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size < 1)
        return 0;
    const layout kind = (layout)(data[0] % LAYOUTS);
    sketch made = {0};
    for (size_t i = 0; i < ELEMENTS; i++) {
        made.first[i] = 2 * i + 1 < size ? number_of(data[2 * i + 1]) : 0;
        made.second[i] = 2 * i + 2 < size ? number_of(data[2 * i + 2]) : 0;
        made.counting[i] = (double)i;
    }
    const char *path = fuzz_file(data, 0, ".nc");
    require(nc_create(path, NC_CLOBBER, &made.file) == NC_NOERR);
    if (kind == RADAR)
        add_radar(&made);
    else
        add_casts(&made, kind);
    require(nc_close(made.file) == NC_NOERR);

    const fcast_read_request request = {.options = {.variables = (const char *[]){"v"}, .variable_count = 1}};
    fcast_samples *samples;
    if (fcast_read(&path, 1, &request, &samples, NULL) != FCAST_OK)
        return 0;
    for (size_t row = 0; row < samples->count; row++) {
        const double element = samples->variables[0].data[row];
        require(element == (double)fcast_samples_source_index(samples, row));
        check_sample(&made, kind, samples->axes[0].data[row], samples->axes[1].data[row],
                     samples->axes[2].data[row], element);
    }
    check_filter(path, request, samples, data[size - 1] % 3, data[size - 1] / 3 % ELEMENTS);
    fcast_samples_free(samples);
    return 0;
}
