// Grids as VTK XML, with the arrays appended raw: ImageData, a RectilinearGrid or a StructuredGrid. And as
// ParaView's series of those, which is an index and a folder with a file for each step.
#include "io/base/companion.h"
#include "io/base/words.h"
#include "io/write/grid_format.h"
#include "src/base/number.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

// For each fcast_node_form.
static const char *const data_sets[] = {"ImageData", "RectilinearGrid", "StructuredGrid"};
static const char *const endings[] = {"vti", "vtr", "vts"};

typedef struct writer {
    const fcast_grid_layout *layout;
    fcast_node_form form;
    char *folder; // of a series
    FILE *stream;
    off_t data_start;
    uint64_t array_bytes;
} writer;

// The coordinates come first: three axes, or one array of points. Each array follows a count of its bytes.
static uint64_t axis_offset(const writer *self, int axis) {
    const fcast_grid *grid = &self->layout->contents->grid;
    uint64_t offset = 0;
    for (int i = 0; i < axis && self->form == FCAST_RECTILINEAR_NODES; i++)
        offset += sizeof(uint64_t) + grid->size[i] * sizeof(double);
    return self->form == FCAST_ANY_NODES && axis > 0
               ? sizeof(uint64_t) + 3 * fcast_grid_nodes(grid) * sizeof(double)
               : offset;
}

static uint64_t array_offset(const writer *self, size_t array) {
    return axis_offset(self, 3) + array * (sizeof self->array_bytes + self->array_bytes);
}

static double coordinate_of(const fcast_grid_layout *layout, int axis, size_t node) {
    const fcast_grid *grid = &layout->contents->grid;
    if (layout->mesh)
        return layout->frame->axes[axis]
            .data[fcast_mesh_offset(grid->size, layout->mesh->strides[axis], node)];
    for (int i = 0; i < axis; i++)
        node /= grid->size[i];
    return fcast_grid_node(grid, axis, node % grid->size[axis]);
}

static void put_axes(const writer *self) {
    const size_t *size = self->layout->contents->grid.size;
    if (size[0] == 0 || size[1] == 0 || size[2] == 0)
        return;
    for (size_t axis = 0, stride = 1; axis < 3; stride *= size[axis++]) {
        fwrite(&(uint64_t){size[axis] * sizeof(double)}, sizeof(uint64_t), 1, self->stream);
        for (size_t i = 0; i < size[axis]; i++)
            fwrite(&(double){coordinate_of(self->layout, (int)axis, i * stride)}, sizeof(double), 1,
                   self->stream);
    }
}

// A model's land may have no coordinates. There a point takes those before it, as VTK needs some.
static void put_points(const writer *self) {
    const uint64_t count = fcast_grid_nodes(&self->layout->contents->grid);
    double point[3] = {NAN, NAN, NAN};
    for (size_t i = 0; i < 3 * count && isnan(point[0] + point[1] + point[2]); i++)
        point[i % 3] = coordinate_of(self->layout, (int)(i % 3), i / 3);
    fwrite(&(uint64_t){count * sizeof point}, sizeof(uint64_t), 1, self->stream);
    for (size_t node = 0; node < count; node++) {
        for (int axis = 0; axis < 3; axis++) {
            const double own = coordinate_of(self->layout, axis, node);
            point[axis] = isfinite(own) ? own : point[axis];
        }
        fwrite(point, sizeof point, 1, self->stream);
    }
}

static void declare_coordinates(const writer *self) {
    const bool has_axes = self->form == FCAST_RECTILINEAR_NODES;
    fputs(has_axes ? "      <Coordinates>\n" : "      <Points>\n", self->stream);
    for (int axis = 0; axis < (has_axes ? 3 : 1); axis++)
        fprintf(self->stream,
                "        <DataArray type=\"Float64\" Name=\"%s\" NumberOfComponents=\"%d\" "
                "format=\"appended\" offset=\"%" PRIu64 "\"/>\n",
                has_axes ? (const char *[]){"x", "y", "z"}[axis] : "points", has_axes ? 1 : 3,
                axis_offset(self, axis));
    fputs(has_axes ? "      </Coordinates>\n" : "      </Points>\n", self->stream);
}

// Field data named OWNER:NAME, as NetCDF tools show attributes. VTK stores text as character codes.
static void put_field(FILE *stream, const char *owner, const char *name, const fcast_attribute *value) {
    fprintf(stream, "      <Array type=\"%s\" Name=\"", value->text ? "String" : "Float64");
    if (owner) {
        fcast_put_text(stream, owner, FCAST_ESCAPE_XML);
        fputc(':', stream);
    }
    fcast_put_text(stream, name, FCAST_ESCAPE_XML);
    fprintf(stream, "\" NumberOfTuples=\"%zu\" format=\"ascii\">", value->text ? 1 : value->number_count);
    for (size_t i = 0, count = value->text ? strlen(value->text) + 1 : 0; i < count; i++)
        fprintf(stream, " %d", (signed char)value->text[i]);
    for (size_t i = 0; i < value->number_count; i++)
        fprintf(stream, " %s", fcast_double_text(value->numbers[i]).text);
    fputs(" </Array>\n", stream);
}

static void put_text_field(FILE *stream, const char *owner, const char *name, const char *text) {
    if (text)
        put_field(stream, owner, name, &(fcast_attribute){.text = (char *)text});
}

static void put_fields(FILE *stream, const char *owner, const fcast_attributes *attributes) {
    for (size_t i = 0; i < attributes->count; i++)
        put_field(stream, owner, attributes->items[i].name, &attributes->items[i]);
}

static void put_metadata(FILE *stream, const fcast_grid_layout *layout) {
    const fcast_samples *samples = layout->frame;
    fputs("    <FieldData>\n", stream);
    put_text_field(stream, NULL, "history", layout->contents->history);
    for (int axis = 0; axis < 3; axis++)
        put_text_field(stream, (const char *[]){"x", "y", "z"}[axis], "units",
                       samples->axes[axis].label.units);
    put_text_field(stream, "z", "positive", samples->z_down ? "down" : "up");
    const fcast_steps *steps = &layout->contents->steps;
    if (steps->count > 0)
        put_text_field(
            stream, NULL, "time",
            fcast_clock_text(layout->contents->samples->clock, steps->times[layout->step], false).text);
    put_fields(stream, "crs", &samples->grid_mapping);
    for (size_t i = 0; i < layout->array_count; i++)
        put_fields(stream, layout->arrays[i].name, &layout->arrays[i].attributes);
    fputs("    </FieldData>\n", stream);
}

static void put_header(const writer *self) {
    FILE *stream = self->stream;
    const fcast_grid_layout *layout = self->layout;
    const fcast_grid *grid = &layout->contents->grid;
    char extent[80], geometry[256];
    snprintf(extent, sizeof extent, "0 %zu 0 %zu 0 %zu", grid->size[0] - 1, grid->size[1] - 1,
             grid->size[2] - 1);
    fcast_format(geometry, sizeof geometry, " Origin=\"%.17g %.17g %.17g\" Spacing=\"%.17g %.17g %.17g\"",
                 grid->min[0], grid->min[1], grid->min[2], fcast_grid_step(grid, 0), fcast_grid_step(grid, 1),
                 fcast_grid_step(grid, 2));
    fprintf(stream,
            "<?xml version=\"1.0\"?>\n"
            "<VTKFile type=\"%s\" version=\"1.0\" byte_order=\"%s\" header_type=\"UInt64\">\n"
            "  <%s WholeExtent=\"%s\"%s>\n",
            data_sets[self->form], FCAST_HOST_IS_BIG_ENDIAN ? "BigEndian" : "LittleEndian",
            data_sets[self->form], extent, self->form == FCAST_EVEN_NODES ? geometry : "");
    put_metadata(stream, layout);
    fprintf(stream, "    <Piece Extent=\"%s\">\n      <PointData Scalars=\"", extent);
    fcast_put_text(stream, layout->arrays[0].name, FCAST_ESCAPE_XML);
    fputs("\">\n", stream);
    for (size_t i = 0; i < layout->array_count; i++) {
        fputs("        <DataArray type=\"Float32\" Name=\"", stream);
        fcast_put_text(stream, layout->arrays[i].name, FCAST_ESCAPE_XML);
        fprintf(stream, "\" format=\"appended\" offset=\"%" PRIu64 "\"/>\n", array_offset(self, i));
    }
    fputs("      </PointData>\n", stream);
    if (self->form != FCAST_EVEN_NODES)
        declare_coordinates(self);
    fprintf(stream, "    </Piece>\n  </%s>\n  <AppendedData encoding=\"raw\">\n_", data_sets[self->form]);
}

static fcast_status start_file(writer *self, const char *path, fcast_error *error) {
    const fcast_grid_layout *layout = self->layout;
    FCAST_TRY(fcast_output_open(layout->output, path, array_offset(self, layout->array_count), &self->stream,
                                error));
    put_header(self);
    self->data_start = ftello(self->stream);
    if (self->form != FCAST_EVEN_NODES)
        (self->form == FCAST_ANY_NODES ? put_points : put_axes)(self);
    return FCAST_OK;
}

static fcast_status open_grid(writer *self, fcast_node_form form, const fcast_grid_layout *layout,
                              fcast_error *error) {
    if (layout->contents->steps.count > 1)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "a .%s file holds one time, and there are %zu; write a .pvd series", endings[form],
                          layout->contents->steps.count);
    *self = (writer){.layout = layout,
                     .form = form,
                     .array_bytes = fcast_grid_nodes(&layout->contents->grid) * sizeof(float)};
    return start_file(self, layout->contents->path, error);
}

static fcast_status open_image(void *state, fcast_grid_layout *layout, fcast_error *error) {
    return open_grid(state, FCAST_EVEN_NODES, layout, error);
}

static fcast_status open_rectilinear(void *state, fcast_grid_layout *layout, fcast_error *error) {
    return open_grid(state, FCAST_RECTILINEAR_NODES, layout, error);
}

static fcast_status open_structured(void *state, fcast_grid_layout *layout, fcast_error *error) {
    return open_grid(state, FCAST_ANY_NODES, layout, error);
}

static fcast_status write_layers(void *state, size_t array, size_t done, size_t layer_count,
                                 const float *values, fcast_error *error) {
    const writer *self = state;
    const fcast_grid_contents *contents = self->layout->contents;
    const size_t layer_bytes = fcast_layer_nodes(&contents->grid) * sizeof *values;
    const uint64_t within = done > 0 ? sizeof self->array_bytes + (uint64_t)done * layer_bytes : 0;
    if (fseeko(self->stream, self->data_start + (off_t)(array_offset(self, array) + within), SEEK_SET) != 0)
        return fcast_output_error(contents->path, errno, error);
    if (done == 0)
        fwrite(&self->array_bytes, sizeof self->array_bytes, 1, self->stream);
    fwrite(values, layer_bytes, layer_count, self->stream);
    if (array + 1 == self->layout->array_count && done + layer_count == contents->grid.size[2])
        fputs("\n  </AppendedData>\n</VTKFile>\n", self->stream);
    return FCAST_OK;
}

const fcast_grid_format fcast_vti_grid_format = {.name = "vti",
                                                 .endings = {".vti"},
                                                 .state_size = sizeof(writer),
                                                 .open = open_image,
                                                 .write = write_layers};

const fcast_grid_format fcast_vtr_grid_format = {.name = "vtr",
                                                 .endings = {".vtr"},
                                                 .holds = FCAST_RECTILINEAR_NODES,
                                                 .state_size = sizeof(writer),
                                                 .open = open_rectilinear,
                                                 .write = write_layers};

const fcast_grid_format fcast_vts_grid_format = {.name = "vts",
                                                 .endings = {".vts"},
                                                 .holds = FCAST_ANY_NODES,
                                                 .state_size = sizeof(writer),
                                                 .open = open_structured,
                                                 .write = write_layers};

// ---- A series ----

#define STEP_NAME "%05zu.%s"

static fcast_status announce_step(const writer *self, size_t step, fcast_error *error) {
    char *path = fcast_format_new("%s/" STEP_NAME, self->folder, step, endings[self->form]), *head = NULL;
    fcast_status status = path ? fcast_file_head(path, &head, error) : fcast_out_of_memory(error, "names");
    if (status == FCAST_OK)
        status = fcast_companion_check(path, head && strstr(head, "Name=\"z:positive\""), "VTK", error);
    if (status == FCAST_OK)
        status = fcast_output_announce(self->layout->output, path, error);
    free(head);
    free(path);
    return status;
}

static fcast_status start_step(writer *self, fcast_error *error) {
    char *path = fcast_format_new("%s/" STEP_NAME, self->folder, self->layout->step, endings[self->form]);
    const fcast_status status = path ? start_file(self, path, error) : fcast_out_of_memory(error, "names");
    free(path);
    return status;
}

static void put_index(const writer *self, FILE *stream) {
    const fcast_grid_contents *contents = self->layout->contents;
    fputs("<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"1.0\">\n  <Collection>\n", stream);
    for (size_t step = 0; step < fcast_record_count(contents); step++) {
        const double time = contents->steps.count > 0 ? contents->steps.times[step] : 0;
        fprintf(stream, "    <DataSet timestep=\"%s\" part=\"0\" file=\"",
                fcast_double_text(time / fcast_clock_unit(contents->samples->clock)).text);
        fcast_put_text(stream, fcast_path_name(self->folder), FCAST_ESCAPE_XML);
        fprintf(stream, "/" STEP_NAME "\"/>\n", step, endings[self->form]);
    }
    fputs("  </Collection>\n</VTKFile>\n", stream);
}

static fcast_status open_series(void *state, fcast_grid_layout *layout, fcast_error *error) {
    writer *self = state;
    const fcast_grid_contents *contents = layout->contents;
    const size_t stem =
        strlen(contents->path) - (fcast_path_ends_with(contents->path, ".pvd") ? strlen(".pvd") : 0);
    *self = (writer){.layout = layout,
                     .form = fcast_node_form_of(contents),
                     .folder = fcast_format_new("%.*s_steps", (int)stem, contents->path),
                     .array_bytes = fcast_grid_nodes(&contents->grid) * sizeof(float)};
    if (!self->folder)
        return fcast_out_of_memory(error, "names");
    FILE *index = NULL;
    FCAST_TRY(fcast_output_open(layout->output, contents->path, 0, &index, error));
    FCAST_TRY(fcast_output_require_room(
        layout->output, fcast_array_numbers(contents) * sizeof(float) * layout->array_count, error));
    put_index(self, index);
    fcast_note(&contents->monitor, "the steps go to %s", self->folder);
    FCAST_TRY(fcast_output_folder(layout->output, self->folder, error));
    for (size_t step = 0; step < fcast_record_count(contents); step++)
        FCAST_TRY(announce_step(self, step, error));
    return start_step(self, error);
}

static fcast_status next_step(void *state, fcast_error *error) {
    writer *self = state;
    FCAST_TRY(fcast_output_close(self->layout->output, self->stream, error));
    return start_step(self, error);
}

static fcast_status is_step(const void *state, const char *path, const char *name, bool *stale,
                            fcast_error *error) {
    (void)state, (void)path, (void)error;
    *stale = fcast_is_digit(*name) && fcast_is_one_of(name + strspn(name, "0123456789"), ".vti .vtr .vts");
    return FCAST_OK;
}

static fcast_status close_series(void *state, fcast_status status, fcast_error *error) {
    writer *self = state;
    char *prefix = status == FCAST_OK ? fcast_format_new("%s/", self->folder) : NULL;
    if (status == FCAST_OK)
        status = prefix ? fcast_name_stale(self->layout->output, prefix, is_step, NULL,
                                           "no part of this series", &self->layout->contents->monitor, error)
                        : fcast_out_of_memory(error, "names");
    free(prefix);
    free(self->folder);
    return status;
}

const fcast_grid_format fcast_pvd_grid_format = {.name = "pvd",
                                                 .endings = {".pvd"},
                                                 .holds = FCAST_ANY_NODES,
                                                 .state_size = sizeof(writer),
                                                 .open = open_series,
                                                 .write = write_layers,
                                                 .next_step = next_step,
                                                 .close = close_series};
