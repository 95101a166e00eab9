#include "io/write/grid_file.h"

#include "io/write/format_choice.h"
#include "io/write/grid_format.h"

#include <math.h>
#include <stdlib.h>

static const fcast_grid_format *const formats[] = {&fcast_netcdf_grid_format, &fcast_vti_grid_format,
                                                   &fcast_pvd_grid_format,    &fcast_nrrd_grid_format,
                                                   &fcast_raw_grid_format,    &fcast_foam_grid_format};
enum { FORMAT_COUNT = sizeof formats / sizeof(const fcast_grid_format *) };

typedef struct grid_file {
    fcast_sink sink;
    const fcast_grid_contents *contents;
    const fcast_grid_format *format;
    void *state; // the format's; NULL until it is opened
    fcast_grid_layout layout;
    fcast_names names;
    fcast_output output;
    size_t arrays_each; // for each variable
} grid_file;

const char *fcast_grid_format_name(size_t index) {
    return index < FORMAT_COUNT ? formats[index]->name : NULL;
}

static fcast_status check_encoding(const fcast_grid_format *format, const fcast_grid_encoding *encoding,
                                   fcast_error *error) {
    if (encoding->compression < 0 || encoding->compression > 9)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "--compress takes a level from 1 to 9");
    if (encoding->compression > 0 && format != &fcast_netcdf_grid_format)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "--compress is for NetCDF, not %s; leave it out, or write a .nc file",
                          format->name);
    const char *raw_option = encoding->float64      ? "--float64"
                             : encoding->big_endian ? "--big-endian"
                             : encoding->flip_z     ? "--flip-z"
                                                    : NULL;
    if (raw_option && format != &fcast_raw_grid_format)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "%s is for raw output, not %s; leave it out, or write a .raw file", raw_option,
                          format->name);
    return FCAST_OK;
}

static fcast_status find_format(const char *path, const fcast_grid_encoding *encoding,
                                const fcast_grid_format **format, fcast_error *error) {
    fcast_format_choice choice = {.path = path, .wanted = encoding->format};
    for (size_t i = 0; i < FORMAT_COUNT; i++) {
        *format = formats[i];
        if (fcast_format_fits(&choice, formats[i]->name, formats[i]->endings))
            return check_encoding(*format, encoding, error);
    }
    return fcast_format_unknown(&choice, error);
}

fcast_status fcast_grid_file_check(const char *path, const fcast_grid_encoding *encoding,
                                   const char *const *inputs, size_t input_count, fcast_error *error) {
    const fcast_grid_format *format = NULL;
    FCAST_TRY(find_format(path, encoding, &format, error));
    return fcast_output_check(path, format->is_folder, inputs, input_count, error);
}

// ---- Describing the arrays ----

static fcast_status set_text(fcast_grid_array *array, const char *name, const char *text,
                             fcast_error *error) {
    return text ? fcast_attributes_set_text(&array->attributes, name, text, error) : FCAST_OK;
}

static fcast_status describe_variable(grid_file *self, size_t variable, fcast_error *error) {
    const fcast_grid_contents *contents = self->contents;
    const fcast_label *label = &contents->samples->variables[variable].label;
    fcast_grid_array *array = &self->layout.arrays[variable * self->arrays_each];
    FCAST_TRY(fcast_names_claim(&self->names, label->name, &array->name, error));
    FCAST_TRY(set_text(array, "units", label->units, error));
    FCAST_TRY(set_text(array, "standard_name", label->standard_name, error));
    FCAST_TRY(set_text(array, "long_name", label->long_name, error));
    static const char *const methods[] = {[FCAST_CYCLE_YEAR] =
                                              "time: mean within years time: mean over years",
                                          [FCAST_CYCLE_DAY] = "time: mean within days time: mean over days"};
    FCAST_TRY(set_text(array, "cell_methods", methods[contents->steps.cycle], error));
    return fcast_attributes_merge(&array->attributes, &contents->attributes[variable], error);
}

static fcast_status describe_layer(grid_file *self, size_t variable, fcast_layer_kind kind,
                                   fcast_error *error) {
    fcast_grid_array *arrays = &self->layout.arrays[variable * self->arrays_each];
    const fcast_layer_label label = fcast_layer_label_of(kind, self->contents->samples, variable);
    fcast_grid_array *layer = &arrays[kind];
    char name[2 * FCAST_NAME_BYTES];
    snprintf(name, sizeof name, "%s%s", arrays[FCAST_LAYER_VALUE].name, label.suffix);
    layer->is_quality = true;
    FCAST_TRY(fcast_names_claim(&self->names, name, &layer->name, error));
    FCAST_TRY(set_text(layer, "units", label.units, error));
    return set_text(layer, "long_name", label.meaning, error);
}

static fcast_status describe_quality(grid_file *self, size_t variable, fcast_error *error) {
    fcast_grid_array *arrays = &self->layout.arrays[variable * self->arrays_each];
    char all[FCAST_LAYER_KINDS * FCAST_NAME_BYTES] = "";
    for (size_t kind = FCAST_LAYER_COUNT, used = 0; kind < self->arrays_each; kind++) {
        FCAST_TRY(describe_layer(self, variable, (fcast_layer_kind)kind, error));
        used += (size_t)snprintf(all + used, sizeof all - used, "%s%s", used ? " " : "", arrays[kind].name);
    }
    return set_text(&arrays[FCAST_LAYER_VALUE], "ancillary_variables", all, error);
}

// The user's variables claim their names first.
static fcast_status describe_arrays(grid_file *self, fcast_error *error) {
    const size_t count = self->contents->samples->variable_count;
    self->layout.arrays = calloc(count * self->arrays_each, sizeof *self->layout.arrays);
    if (!self->layout.arrays)
        return fcast_out_of_memory(error, "the list of variables");
    self->layout.array_count = count * self->arrays_each;
    for (size_t i = 0; i < count; i++)
        FCAST_TRY(describe_variable(self, i, error));
    for (size_t i = 0; self->contents->quality && i < count; i++)
        FCAST_TRY(describe_quality(self, i, error));
    return FCAST_OK;
}

// ---- The sink ----

static bool has_gap(const float *values, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (isnan(values[i]))
            return true;
    return false;
}

static fcast_status store(grid_file *self, size_t array, fcast_block block, const float *values,
                          fcast_error *error) {
    if (!self->layout.descending)
        return self->format->write(self->state, array, block.first, block.count, values, error);
    const fcast_grid *grid = &self->contents->grid;
    const size_t done = grid->size[2] - block.first - block.count;
    for (size_t i = 0; i < block.count; i++)
        FCAST_TRY(self->format->write(self->state, array, done + i, 1,
                                      values + (block.count - 1 - i) * fcast_layer_nodes(grid), error));
    return FCAST_OK;
}

static fcast_status take(fcast_sink *sink, size_t variable, fcast_layer_kind layer, fcast_block block,
                         const float *numbers, fcast_error *error) {
    grid_file *self = (grid_file *)sink;
    const fcast_grid_contents *contents = self->contents;
    if (block.step != self->layout.step) {
        self->layout.step = block.step;
        if (self->format->next_step)
            FCAST_TRY(self->format->next_step(self->state, error));
    }
    if (self->format->for_solver && layer == FCAST_LAYER_VALUE &&
        has_gap(numbers, block.count * fcast_layer_nodes(&contents->grid)))
        return fcast_gaps_refused(contents->samples->variables[variable].label.name, self->format->name,
                                  error);
    FCAST_TRY(store(self, variable * self->arrays_each + layer, block, numbers, error));
    return fcast_output_status(&self->output, error);
}

static fcast_status start(grid_file *self, fcast_error *error) {
    const fcast_grid_contents *contents = self->contents;
    FCAST_TRY(find_format(contents->path, &contents->encoding, &self->format, error));
    self->names = (fcast_names){.rule = self->format->name_rule, .monitor = &contents->monitor};
    self->layout = (fcast_grid_layout){.contents = contents, .names = &self->names, .output = &self->output};
    self->output = (fcast_output){.inputs = contents->inputs, .input_count = contents->input_count};
    FCAST_TRY(describe_arrays(self, error));
    self->state = calloc(1, self->format->state_size);
    if (!self->state)
        return fcast_out_of_memory(error, "the output");
    FCAST_TRY(self->format->open(self->state, &self->layout, error));
    self->sink = (fcast_sink){.take = take, .descending = self->layout.descending};
    for (size_t layer = 0; layer < self->arrays_each; layer++)
        self->sink.wants[layer] = true;
    return FCAST_OK;
}

fcast_status fcast_grid_file_open(const fcast_grid_contents *contents, fcast_sink **file,
                                  fcast_error *error) {
    grid_file *self = calloc(1, sizeof *self);
    if (!self)
        return fcast_out_of_memory(error, "the output");
    self->contents = contents;
    self->arrays_each = fcast_layer_count(contents->quality, contents->has_errors);
    const fcast_status status = start(self, error);
    *file = status == FCAST_OK ? &self->sink : NULL;
    if (status != FCAST_OK)
        fcast_grid_file_close(&self->sink, status, error);
    return status;
}

fcast_status fcast_grid_file_close(fcast_sink *file, fcast_status status, fcast_error *error) {
    grid_file *self = (grid_file *)file;
    if (self->state && self->format->close)
        status = self->format->close(self->state, status, error);
    status = fcast_output_finish(&self->output, status, error);
    for (size_t i = 0; i < self->layout.array_count; i++)
        fcast_attributes_free(&self->layout.arrays[i].attributes);
    fcast_names_free(&self->names);
    free(self->layout.arrays);
    free(self->state);
    free(self);
    return status;
}
