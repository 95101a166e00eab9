// Grids as NRRD, and as raw numbers beside a detached NRRD header. A file holds one array: the first goes to
// the path, and each other to the path with "_NAME" before its ending. Time steps follow each other.
#include "io/base/companion.h"
#include "io/base/utf8.h"
#include "io/write/grid_format.h"
#include "src/base/number.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define DATA_FILE "data file: ./"

enum { CONVERTED_AT_ONCE = 4096, VTK_LEAST_WIDTH = 10 };

typedef struct writer {
    const fcast_grid_layout *layout;
    const fcast_grid_format *format;
    FILE **streams; // one for each array
    bool float64, big_endian;
    bool has_zero;
} writer;

// ---- The header ----

static void put_pair(FILE *stream, const char *key, const char *text) {
    if (!text)
        return;
    fprintf(stream, "%s:=", key);
    fcast_put_text(stream, text, FCAST_ESCAPE_BACKSLASH);
    fputc('\n', stream);
}

static void put_pairs(FILE *stream, const fcast_attributes *attributes) {
    for (size_t i = 0; i < attributes->count; i++) {
        const fcast_attribute *item = &attributes->items[i];
        put_pair(stream, item->name, item->text);
        for (size_t j = 0; j < item->number_count; j++)
            fprintf(stream, "%s%s%s%s", j == 0 ? item->name : "", j == 0 ? ":=" : " ",
                    fcast_double_text(item->numbers[j]).text, j + 1 == item->number_count ? "\n" : "");
    }
}

static void put_header(const writer *self, const fcast_grid_array *array, FILE *stream) {
    const fcast_grid_contents *contents = self->layout->contents;
    const fcast_grid *grid = &contents->grid;
    const bool descending = self->layout->descending;
    char geometry[256];
    fcast_format(geometry, sizeof geometry,
                 "space origin: (%.17g,%.17g,%.17g)\nspace directions: (%.17g,0,0) (0,%.17g,0) (0,0,%.17g)",
                 grid->min[0], grid->min[1], fcast_grid_node(grid, 2, descending ? grid->size[2] - 1 : 0),
                 fcast_grid_step(grid, 0), fcast_grid_step(grid, 1),
                 (descending ? -1 : 1) * fcast_grid_step(grid, 2));
    const bool timed = contents->steps.count > 0;
    fprintf(stream, "NRRD0004\ntype: %s\ndimension: %d\nsizes: %zu %zu %zu",
            self->float64 ? "double" : "float", timed ? FCAST_AXES : 3, grid->size[0], grid->size[1],
            grid->size[2]);
    if (timed)
        fprintf(stream, " %zu", contents->steps.count);
    if (!self->layout->mesh) // NRRD has no way to place uneven nodes
        fprintf(stream, "\nspace dimension: 3\n%s%s", geometry, timed ? " none" : "");
    fprintf(stream, "\nkinds: domain domain domain%s\nendian: %s\nencoding: raw\n", timed ? " list" : "",
            self->big_endian ? "big" : "little");
    put_pair(stream, "name", array->name);
    put_pairs(stream, &array->attributes);
    for (int axis = 0; axis < 3; axis++)
        put_pair(stream, (const char *[]){"x_units", "y_units", "z_units"}[axis],
                 self->layout->frame->axes[axis].label.units);
    put_pair(stream, "z_positive", self->layout->frame->z_down ? "down" : "up");
    put_pairs(stream, &self->layout->frame->grid_mapping);
    put_pair(stream, "history", contents->history);
}

// They come last, since a header is known for ours by its start.
static void put_times(const fcast_grid_contents *contents, FILE *stream) {
    const fcast_steps *steps = &contents->steps;
    for (size_t i = 0; i < steps->count; i++)
        fprintf(stream, "%s%s%s", i == 0 ? "times:=" : " ",
                fcast_clock_text(contents->samples->clock, steps->times[i], false).text,
                i + 1 == steps->count ? "\n" : "");
}

// ---- The files ----

static int stem_length(const writer *self) {
    const char *path = self->layout->contents->path;
    size_t stem = strlen(path);
    for (const char *const *known = self->format->endings; *known; known++)
        if (fcast_path_ends_with(path, *known))
            stem -= strlen(*known);
    return (int)stem;
}

// The name of an array's file, for free(). A NULL ending keeps the path's own.
static char *array_path(const writer *self, size_t array, const char *ending) {
    const char *path = self->layout->contents->path;
    const int stem = stem_length(self);
    return fcast_format_new("%.*s%s%s%s", stem, path, array > 0 ? "_" : "",
                            array > 0 ? self->layout->arrays[array].name : "", ending ? ending : path + stem);
}

// Other programs' headers are the user's own work, and lack this key.
static bool is_ours(const char *head) {
    return head && strncmp(head, "NRRD0004\n", strlen("NRRD0004\n")) == 0 && strstr(head, "\nz_positive:=");
}

// What follows `key` on its line of a header of ours. Its length is 0 where there is none.
typedef struct entry {
    const char *text;
    int length;
} entry;

static entry entry_of(const char *head, const char *key) {
    const char *line = is_ours(head) ? strstr(head, key) : NULL, *text = line ? line + strlen(key) : "";
    return (entry){text, (int)strcspn(text, "\n")};
}

static fcast_status check_companion(const writer *self, const char *path, bool is_earlier_result,
                                    fcast_error *error) {
    FCAST_TRY(fcast_output_spare_inputs(self->layout->output, path, error));
    const bool is_named = strcmp(path, self->layout->contents->path) == 0;
    return fcast_companion_check(path, is_named || is_earlier_result, self->format->name, error);
}

// A header holds its file's name as UTF-8.
static bool names_file(entry data, const char *path) {
    char name[2 * NAME_MAX + FCAST_UTF8_BYTES + 1];
    const char *own = fcast_path_name(path);
    fcast_printable(own, false, name, sizeof name);
    return strlen(name) == (size_t)data.length && strncmp(data.text, name, strlen(name)) == 0;
}

static void warn_of_orphan(const writer *self, const char *header_path, entry data) {
    char path[PATH_MAX];
    fcast_format(path, sizeof path, "%.*s%.*s", (int)(fcast_path_name(header_path) - header_path),
                 header_path, data.length, data.text);
    if (data.length > 0 && access(path, F_OK) == 0)
        fcast_warn(&self->layout->contents->monitor,
                   "%s is left from an earlier run, and %s will no longer describe it", path, header_path);
}

// Bare numbers are known for ours only by their header. data_path is NULL where the header's file holds them.
static fcast_status check_earlier(const writer *self, const char *header_path, const char *data_path,
                                  fcast_error *error) {
    char *head = NULL;
    FCAST_TRY(fcast_file_head(header_path, &head, error));
    fcast_status status = check_companion(self, header_path, is_ours(head), error);
    if (status == FCAST_OK && data_path) {
        const entry data = entry_of(head, "\n" DATA_FILE);
        status = check_companion(self, data_path, names_file(data, data_path), error);
        if (status == FCAST_OK && !names_file(data, data_path))
            warn_of_orphan(self, header_path, data);
    }
    free(head);
    return status;
}

// Whether "OUT_" and `rest` is the file of a further array: rest is that array's name and an ending.
static fcast_status is_further_array(const void *state, const char *path, const char *rest, bool *stale,
                                     fcast_error *error) {
    const writer *self = state;
    const int length = (int)strcspn(rest, ".");
    const bool is_raw = self->format == &fcast_raw_grid_format;
    char *header_path = fcast_format_new("%.*s%s", (int)(strlen(path) - strlen(rest)) + length, path,
                                         is_raw ? ".nhdr" : rest + length);
    char *head = NULL;
    const fcast_status status =
        header_path ? fcast_file_head(header_path, &head, error) : fcast_out_of_memory(error, "names");
    const entry name = entry_of(head, "\nname:="), data = entry_of(head, "\n" DATA_FILE);
    *stale = length > 0 && name.length == length && strncmp(name.text, rest, (size_t)length) == 0 &&
             (is_raw ? strcmp(rest + length, ".nhdr") == 0 || names_file(data, path) : data.length == 0);
    free(head);
    free(header_path);
    return status;
}

static fcast_status name_stale(const writer *self, fcast_error *error) {
    const fcast_grid_contents *contents = self->layout->contents;
    char *prefix = fcast_format_new("%.*s_", stem_length(self), contents->path);
    if (!prefix)
        return fcast_out_of_memory(error, "names");
    const fcast_status status = fcast_name_stale(self->layout->output, prefix, is_further_array, self,
                                                 "no part of this result", &contents->monitor, error);
    free(prefix);
    return status;
}

static fcast_status open_data(writer *self, size_t array, const char *path, fcast_error *error) {
    const fcast_grid_contents *contents = self->layout->contents;
    if (array > 0)
        fcast_note(&contents->monitor, "%s goes to %s", self->layout->arrays[array].name, path);
    const uint64_t bytes = fcast_array_numbers(contents) * (self->float64 ? sizeof(double) : sizeof(float));
    return fcast_output_open(self->layout->output, path, bytes, &self->streams[array], error);
}

static fcast_status start(writer *self, const fcast_grid_format *format, const fcast_grid_layout *layout,
                          fcast_error *error) {
    self->format = format;
    self->layout = layout;
    self->streams = (FILE **)calloc(layout->array_count, sizeof(FILE *));
    return self->streams ? FCAST_OK : fcast_out_of_memory(error, "the output");
}

static fcast_status open_nrrd(void *state, fcast_grid_layout *layout, fcast_error *error) {
    writer *self = state;
    self->big_endian = FCAST_HOST_IS_BIG_ENDIAN;
    FCAST_TRY(start(self, &fcast_nrrd_grid_format, layout, error));
    if (layout->contents->grid.size[0] < VTK_LEAST_WIDTH)
        fcast_warn(&layout->contents->monitor,
                   "VTK and ParaView misread NRRD with fewer than %d nodes along x; give them .vti",
                   VTK_LEAST_WIDTH);
    for (size_t i = 0; i < layout->array_count; i++) {
        char *path = array_path(self, i, NULL);
        fcast_status status =
            path ? check_earlier(self, path, NULL, error) : fcast_out_of_memory(error, "names");
        if (status == FCAST_OK)
            status = open_data(self, i, path, error);
        free(path);
        FCAST_TRY(status);
        put_header(self, &layout->arrays[i], self->streams[i]);
        put_times(layout->contents, self->streams[i]);
        fputc('\n', self->streams[i]);
    }
    return FCAST_OK;
}

static fcast_status open_pair(writer *self, size_t array, const char *header_path, const char *data_path,
                              fcast_error *error) {
    FILE *stream = NULL;
    if (!header_path || !data_path)
        return fcast_out_of_memory(error, "names");
    FCAST_TRY(check_earlier(self, header_path, data_path, error));
    FCAST_TRY(fcast_output_open(self->layout->output, header_path, 0, &stream, error));
    put_header(self, &self->layout->arrays[array], stream);
    fputs(DATA_FILE, stream);
    fcast_put_text(stream, fcast_path_name(data_path), FCAST_ESCAPE_NONE);
    fputc('\n', stream);
    put_times(self->layout->contents, stream);
    return open_data(self, array, data_path, error);
}

static bool starts_at_top(const fcast_grid_layout *layout) {
    const fcast_mesh *mesh = layout->mesh;
    bool ascends = true;
    if (mesh && mesh->strides[2][2] > 0) {
        const size_t each = mesh->strides[2][2];
        const double *z = mesh->frame->axes[2].data;
        ascends = fcast_summarise(z, each).mean <= fcast_summarise(z + (mesh->size[2] - 1) * each, each).mean;
    }
    return (layout->frame->z_down == ascends) != layout->contents->encoding.flip_z;
}

static fcast_status open_raw(void *state, fcast_grid_layout *layout, fcast_error *error) {
    writer *self = state;
    const fcast_grid_contents *contents = layout->contents;
    self->float64 = contents->encoding.float64;
    self->big_endian = contents->encoding.big_endian;
    layout->descending ^= contents->encoding.flip_z;
    FCAST_TRY(start(self, &fcast_raw_grid_format, layout, error));
    fcast_note(&contents->monitor, "raw layout: %s-endian float%d, x fastest, %s layer first%s",
               self->big_endian ? "big" : "little", self->float64 ? 64 : 32,
               starts_at_top(layout) ? "top" : "bottom",
               contents->steps.count > 0 ? ", a record for each step" : "");
    const char *data_ending = fcast_path_ends_with(contents->path, ".nhdr") ? ".raw" : NULL;
    for (size_t i = 0; i < layout->array_count; i++) {
        char *data_path = array_path(self, i, data_ending);
        char *header_path = array_path(self, i, data_ending ? NULL : ".nhdr");
        const fcast_status status = open_pair(self, i, header_path, data_path, error);
        free(data_path);
        free(header_path);
        FCAST_TRY(status);
    }
    return FCAST_OK;
}

// ---- The numbers ----

static void put_converted(const writer *self, const float *values, size_t count, FILE *stream) {
    const bool swap = self->big_endian != FCAST_HOST_IS_BIG_ENDIAN;
    if (self->float64) {
        uint64_t words[CONVERTED_AT_ONCE];
        for (size_t i = 0; i < count; i++) {
            memcpy(&words[i], &(double){values[i]}, sizeof *words);
            words[i] = swap ? __builtin_bswap64(words[i]) : words[i];
        }
        fwrite(words, sizeof *words, count, stream);
    } else {
        uint32_t words[CONVERTED_AT_ONCE];
        memcpy(words, values, count * sizeof *words);
        for (size_t i = 0; swap && i < count; i++)
            words[i] = __builtin_bswap32(words[i]);
        fwrite(words, sizeof *words, count, stream);
    }
}

static fcast_status write_layers(void *state, size_t array, size_t done, size_t layer_count,
                                 const float *values, fcast_error *error) {
    (void)done, (void)error;
    writer *self = state;
    const fcast_grid_contents *contents = self->layout->contents;
    const size_t count = layer_count * fcast_layer_nodes(&contents->grid);
    if (!self->float64 && self->big_endian == FCAST_HOST_IS_BIG_ENDIAN)
        fwrite(values, sizeof *values, count, self->streams[array]);
    else
        for (size_t i = 0; i < count; i += CONVERTED_AT_ONCE)
            put_converted(self, values + i, count - i < CONVERTED_AT_ONCE ? count - i : CONVERTED_AT_ONCE,
                          self->streams[array]);
    for (size_t i = 0; contents->encoding.big_endian && !contents->has_dry_nodes &&
                       !self->layout->arrays[array].is_quality && i < count;
         i++)
        self->has_zero |= values[i] == 0;
    return FCAST_OK;
}

static fcast_status close_grid(void *state, fcast_status status, fcast_error *error) {
    writer *self = state;
    if (status == FCAST_OK)
        status = name_stale(self, error);
    if (status == FCAST_OK && self->has_zero)
        fcast_warn(&self->layout->contents->monitor,
                   "some nodes are exactly 0, which MITgcm refuses as a wet cell's temperature or salinity; "
                   "where they were gaps, use --fill nearest");
    free((void *)self->streams);
    return status;
}

const fcast_grid_format fcast_nrrd_grid_format = {.name = "nrrd",
                                                  .endings = {".nrrd"},
                                                  .name_rule = FCAST_NAME_WORD,
                                                  .state_size = sizeof(writer),
                                                  .open = open_nrrd,
                                                  .write = write_layers,
                                                  .close = close_grid};

const fcast_grid_format fcast_raw_grid_format = {.name = "raw",
                                                 .endings = {".raw", ".bin", ".nhdr"},
                                                 .name_rule = FCAST_NAME_WORD,
                                                 .holds = FCAST_ANY_NODES,
                                                 .for_solver = true,
                                                 .dry_is_zero = true,
                                                 .state_size = sizeof(writer),
                                                 .open = open_raw,
                                                 .write = write_layers,
                                                 .close = close_grid};
