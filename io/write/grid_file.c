#include "io/write/grid_file.h"

#include "io/write/format_choice.h"
#include "io/write/grid_format.h"

#include <math.h>
#include <stdlib.h>

static const fcast_grid_format *const formats[] = {
    &fcast_netcdf_grid_format, &fcast_vti_grid_format,  &fcast_vtr_grid_format,
    &fcast_vts_grid_format,    &fcast_pvd_grid_format,  &fcast_nrrd_grid_format,
    &fcast_raw_grid_format,    &fcast_foam_grid_format, &fcast_pyart_grid_format};
#define NEARLY_ZERO 1e-30f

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
    float *layer;       // for a solver, where there are dry nodes
    float *means;       // of each variable
    size_t zeros;       // that were changed
} grid_file;

const char *fcast_grid_format_name(size_t index) {
    return index < FORMAT_COUNT ? formats[index]->name : NULL;
}

static fcast_status check_encoding(const fcast_grid_format *format, const fcast_grid_encoding *encoding,
                                   fcast_error *error) {
    if (encoding->compression < 0 || encoding->compression > 9)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "--compress takes a level from 1 to 9");
    if (encoding->compression > 0 && format != &fcast_netcdf_grid_format &&
        format != &fcast_pyart_grid_format)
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

bool fcast_grid_file_is_for_solver(const char *path, const fcast_grid_encoding *encoding) {
    const fcast_grid_format *format = NULL;
    return find_format(path, encoding, &format, NULL) == FCAST_OK && format->for_solver;
}

static fcast_status check_nodes(const fcast_grid_format *format, const fcast_grid_contents *contents,
                                fcast_error *error) {
    const fcast_node_form form = fcast_node_form_of(contents);
    if (form <= format->holds)
        return FCAST_OK;
    const bool has_axes = form == FCAST_RECTILINEAR_NODES;
    return fcast_fail(error, FCAST_ERROR_ARGUMENT, "%s output cannot hold %s; write .nc, .%s or .raw%s",
                      format->name, has_axes ? "uneven nodes" : "nodes that do not lie along axes",
                      has_axes ? "vtr" : "vts",
                      format->is_folder ? ", or probe at the cell centres of your own mesh" : "");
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
    array->variable = variable;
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
    layer->variable = variable;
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
        if (isnan(values[i]) && !fcast_is_dry(values[i]))
            return true;
    return false;
}

// A layer with numbers in its dry nodes.
static const float *for_solver(grid_file *self, size_t array, const float *values) {
    const bool is_value = array % self->arrays_each == FCAST_LAYER_VALUE,
               is_marked = self->format->dry_is_zero;
    const float filler = is_value && !is_marked ? self->means[array / self->arrays_each] : 0;
    for (size_t i = 0, count = fcast_layer_nodes(&self->contents->grid); i < count; i++) {
        const bool would_seem_dry = is_value && is_marked && values[i] == 0;
        self->layer[i] = fcast_is_dry(values[i]) ? filler : would_seem_dry ? NEARLY_ZERO : values[i];
        self->zeros += would_seem_dry;
    }
    return self->layer;
}

static fcast_status store(grid_file *self, size_t array, fcast_block block, const float *values,
                          fcast_error *error) {
    const bool descending = self->layout.descending;
    if (!descending && !self->layer)
        return self->format->write(self->state, array, block.first, block.count, values, error);
    const fcast_grid *grid = &self->contents->grid;
    const size_t done = descending ? grid->size[2] - block.first - block.count : block.first;
    for (size_t i = 0; i < block.count; i++) {
        const float *layer = values + (descending ? block.count - 1 - i : i) * fcast_layer_nodes(grid);
        FCAST_TRY(self->format->write(self->state, array, done + i, 1,
                                      self->layer ? for_solver(self, array, layer) : layer, error));
    }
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

static void aim(fcast_sink *sink, size_t variable, size_t step) {
    const grid_file *self = (const grid_file *)sink;
    for (size_t layer = 0; layer < self->arrays_each; layer++)
        sink->arrays[layer] = self->layout.arrays[variable * self->arrays_each + layer].memory +
                              step * fcast_grid_nodes(&self->contents->grid);
}

static fcast_status prepare_dry_nodes(grid_file *self, fcast_error *error) {
    const fcast_samples *samples = self->contents->samples;
    self->layer = calloc(fcast_layer_nodes(&self->contents->grid), sizeof *self->layer);
    self->means = calloc(samples->variable_count, sizeof *self->means);
    if (!self->layer || !self->means)
        return fcast_out_of_memory(error, "the output");
    for (size_t i = 0; i < samples->variable_count; i++)
        self->means[i] = (float)fcast_summarise(samples->variables[i].data, samples->count).mean;
    fcast_note(&self->contents->monitor, "dry cells hold %s",
               self->format->dry_is_zero ? "0" : "the samples' mean");
    return FCAST_OK;
}

static fcast_status start(grid_file *self, fcast_error *error) {
    const fcast_grid_contents *contents = self->contents;
    FCAST_TRY(find_format(contents->path, &contents->encoding, &self->format, error));
    self->names = (fcast_names){.rule = self->format->name_rule, .monitor = &contents->monitor};
    FCAST_TRY(check_nodes(self->format, contents, error));
    const bool is_plain = self->format->holds == FCAST_EVEN_NODES ||
                          (self->format == &fcast_pvd_grid_format && contents->is_even);
    const fcast_mesh *mesh = is_plain ? NULL : contents->mesh;
    self->layout = (fcast_grid_layout){.contents = contents,
                                       .mesh = mesh,
                                       .frame = mesh ? mesh->frame : contents->samples,
                                       .names = &self->names,
                                       .output = &self->output,
                                       .descending = mesh && contents->descends};
    if (self->format->for_solver && contents->has_dry_nodes)
        FCAST_TRY(prepare_dry_nodes(self, error));
    self->output = (fcast_output){.inputs = contents->inputs, .input_count = contents->input_count};
    FCAST_TRY(describe_arrays(self, error));
    self->state = calloc(1, self->format->state_size);
    if (!self->state)
        return fcast_out_of_memory(error, "the output");
    FCAST_TRY(self->format->open(self->state, &self->layout, error));
    const bool is_in_place = self->layout.arrays[0].memory && !self->layout.descending;
    self->sink = is_in_place ? (fcast_sink){.aim = aim}
                             : (fcast_sink){.take = take, .descending = self->layout.descending};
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
    if (status == FCAST_OK && self->zeros > 0)
        fcast_warn(&self->contents->monitor,
                   "%zu wet cells are exactly 0, which marks a dry one, and are written as %g; where they "
                   "were gaps, use --fill nearest",
                   self->zeros, (double)NEARLY_ZERO);
    for (size_t i = 0; i < self->layout.array_count; i++)
        fcast_attributes_free(&self->layout.arrays[i].attributes);
    fcast_names_free(&self->names);
    free(self->layout.arrays);
    free(self->layer);
    free(self->means);
    free(self->state);
    free(self);
    return status;
}
