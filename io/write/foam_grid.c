// Grids as a new OpenFOAM case: one block whose cell centres are the nodes, a field for each array, and
// enough settings for blockMesh and laplacianFoam to run. Each step is a time folder, in seconds from the
// first.
#include "io/base/companion.h"
#include "io/foam/field.h"
#include "io/write/grid_format.h"
#include "src/base/number.h"
#include "src/space/metric.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define MESH_PLAN "system/blockMeshDict"
#define USUAL_VALUE_BYTES 8
#define MOST_CELLS ((uint64_t)INT32_MAX / 4) // their faces must fit OpenFOAM's 32-bit labels

typedef struct writer {
    const fcast_grid_layout *layout;
    fcast_foam_field *fields; // one for each array
    bool mesh_changes;        // the case has the plan of another mesh
} writer;

// These are the user's to edit, so they are written only where they are absent.
static const struct {
    const char *path, *body;
} settings[] = {
    {"system/controlDict", "application laplacianFoam;\n"
                           "startFrom startTime;\n"
                           "startTime 0;\n"
                           "stopAt endTime;\n"
                           "endTime 10;\n"
                           "deltaT 1;\n"
                           "writeControl timeStep;\n"
                           "writeInterval 10;\n"
                           "writeFormat ascii;\n"
                           "writePrecision 12; // map coordinates need the digits\n"},
    {"system/fvSchemes", "ddtSchemes { default Euler; }\n"
                         "gradSchemes { default Gauss linear; }\n"
                         "divSchemes { default none; }\n"
                         "laplacianSchemes { default Gauss linear corrected; }\n"
                         "interpolationSchemes { default linear; }\n"
                         "snGradSchemes { default corrected; }\n"},
    {"system/fvSolution", "solvers\n{\n"
                          "    \".*\" { solver PCG; preconditioner DIC; tolerance 1e-9; relTol 0; }\n"
                          "}\n\n"
                          "SIMPLE { nNonOrthogonalCorrectors 0; }\n"},
    {"constant/transportProperties", "DT DT [0 2 -1 0 0 0 0] 2.2e-5; // heat in still air\n"},
};

// Longer than any path that the system accepts, so one that was cut short is refused.
typedef struct case_path {
    char text[PATH_MAX + 1];
} case_path;

// `inside` is a path within the case, and `leaf` continues it.
static case_path path_in(const writer *self, const char *inside, const char *leaf) {
    const char *folder = self->layout->contents->path;
    case_path path;
    fcast_format(path.text, sizeof path.text, "%s%s%s%s", folder,
                 fcast_path_ends_with(folder, "/") ? "" : "/", inside, leaf);
    return path;
}

static bool case_has(const writer *self, const char *inside) {
    return access(path_in(self, inside, "").text, F_OK) == 0;
}

static bool is_signed(const writer *self, const char *inside) {
    char start[sizeof FCAST_FOAM_SIGNATURE] = "";
    FILE *stream = fopen(path_in(self, inside, "").text, "rbe");
    if (!stream)
        return false;
    const bool found = fgets(start, sizeof start, stream) && strcmp(start, FCAST_FOAM_SIGNATURE) == 0;
    fclose(stream);
    return found;
}

// A mesh that somebody else made would be lost, or would not match the fields.
static fcast_status check_mesh(const writer *self, fcast_error *error) {
    const fcast_grid_contents *contents = self->layout->contents;
    const bool has_mesh = case_has(self, "constant/polyMesh");
    if ((has_mesh || case_has(self, MESH_PLAN)) && !is_signed(self, MESH_PLAN))
        return fcast_fail(error, FCAST_ERROR_OUTPUT,
                          "the case %s has a mesh of its own; choose a new folder, or make a field for that "
                          "mesh with: fieldcast probe FILE --at CASE/0/C --format openfoam -o CASE/0/T",
                          contents->path);
    if (has_mesh)
        fcast_warn(&contents->monitor, "%s holds the mesh of an earlier grid; run blockMesh again",
                   contents->path);
    return FCAST_OK;
}

static fcast_status check_grid(const fcast_grid_contents *contents, fcast_error *error) {
    if (contents->samples->geographic)
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "an OpenFOAM mesh is in metres, and these samples are in degrees; add --crs local");
    if (fcast_grid_nodes(&contents->grid) > MOST_CELLS)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "OpenFOAM cannot mesh more than %d cells in one block; give a smaller --size",
                          (int)MOST_CELLS);
    if (contents->samples->z_down)
        fcast_note(&contents->monitor, "the mesh's z is %s and points down, so gravity is (0 0 9.81)",
                   contents->samples->axes[2].label.name);
    return FCAST_OK;
}

static fcast_status add_folders(const writer *self, fcast_error *error) {
    static const char *const folders[] = {"", "system", "constant"};
    for (size_t i = 0; i < sizeof folders / sizeof *folders; i++)
        FCAST_TRY(fcast_output_folder(self->layout->output, path_in(self, folders[i], "").text, error));
    return FCAST_OK;
}

static fcast_status open_dictionary(const writer *self, const char *inside, FILE **stream,
                                    fcast_error *error) {
    const fcast_grid_contents *contents = self->layout->contents;
    FCAST_TRY(fcast_output_open_in(self->layout->output, contents->path, inside, 0, stream, error));
    fcast_foam_put_header(*stream, "dictionary", fcast_path_name(inside), NULL);
    return FCAST_OK;
}

static fcast_status add_settings(const writer *self, fcast_error *error) {
    for (size_t i = 0; i < sizeof settings / sizeof *settings; i++) {
        FILE *stream = NULL;
        if (case_has(self, settings[i].path))
            continue;
        FCAST_TRY(open_dictionary(self, settings[i].path, &stream, error));
        fputs(settings[i].body, stream);
    }
    return FCAST_OK;
}

// The block's low or high face, half a spacing past the outer node. Lengths become metres.
static fcast_number_text face_at(const fcast_grid_contents *contents, int axis, bool high) {
    const double metres = fcast_metres_in(contents->samples->axes[axis].label.units);
    const double node = fcast_grid_node(&contents->grid, axis, high ? contents->grid.size[axis] - 1 : 0);
    const double face = node + (high ? 0.5 : -0.5) * fcast_grid_step(&contents->grid, axis);
    return fcast_double_text(face * (metres > 0 ? metres : 1));
}

typedef struct block_plan {
    char text[1200];
} block_plan;

static block_plan plan_block(const fcast_grid_contents *contents) {
    block_plan plan = {"vertices\n(\n"};
    size_t used = strlen(plan.text);
    for (int corner = 0; corner < 8; corner++) // anticlockwise around the low face, then the high one
        used += (size_t)fcast_format(plan.text + used, sizeof plan.text - used, "    (%s %s %s)\n",
                                     face_at(contents, 0, corner % 4 == 1 || corner % 4 == 2).text,
                                     face_at(contents, 1, corner % 4 >= 2).text,
                                     face_at(contents, 2, corner >= 4).text);
    fcast_format(plan.text + used, sizeof plan.text - used,
                 ");\n\nblocks\n(\n    hex (0 1 2 3 4 5 6 7) (%zu %zu %zu) simpleGrading (1 1 1)\n);\n\n",
                 contents->grid.size[0], contents->grid.size[1], contents->grid.size[2]);
    return plan;
}

static fcast_status add_mesh(writer *self, fcast_error *error) {
    const block_plan block = plan_block(self->layout->contents);
    char *earlier = NULL;
    FCAST_TRY(fcast_file_head(path_in(self, MESH_PLAN, "").text, &earlier, error));
    self->mesh_changes = earlier && !strstr(earlier, block.text);
    free(earlier);
    FILE *stream = NULL;
    FCAST_TRY(open_dictionary(self, MESH_PLAN, &stream, error));
    fputs(block.text, stream);
    fputs("edges ();\n\n"
          "boundary\n(\n"
          "    xMin { type wall; faces ((0 4 7 3)); }\n"
          "    xMax { type wall; faces ((1 2 6 5)); }\n"
          "    yMin { type wall; faces ((0 1 5 4)); }\n"
          "    yMax { type wall; faces ((3 7 6 2)); }\n"
          "    zMin { type wall; faces ((0 3 2 1)); }\n"
          "    zMax { type wall; faces ((4 5 6 7)); }\n"
          ");\n",
          stream);
    return FCAST_OK;
}

static fcast_number_text step_name(const writer *self, size_t step) {
    const fcast_steps *steps = &self->layout->contents->steps;
    return fcast_double_text(step > 0 ? round(1e6 * (steps->times[step] - steps->times[0])) / 1e6 : 0);
}

static case_path field_path(const writer *self, size_t step, size_t array) {
    char folder[sizeof(fcast_number_text) + 1];
    fcast_format(folder, sizeof folder, "%s/", step_name(self, step).text);
    return path_in(self, folder, self->layout->arrays[array].name);
}

static fcast_status add_field(const writer *self, size_t index, fcast_error *error) {
    const fcast_grid_contents *contents = self->layout->contents;
    const fcast_grid_array *array = &self->layout->arrays[index];
    const fcast_attribute *units = fcast_attributes_find(&array->attributes, "units");
    self->fields[index] = (fcast_foam_field){.units = units ? units->text : NULL,
                                             .history = contents->history,
                                             .cell_count = fcast_grid_nodes(&contents->grid),
                                             .monitor = self->layout->step == 0 ? &contents->monitor : NULL,
                                             .is_companion = true};
    return fcast_foam_field_open(&self->fields[index], self->layout->output,
                                 field_path(self, self->layout->step, index).text, error);
}

static fcast_status announce_step(const writer *self, size_t step, fcast_error *error) {
    const fcast_grid_layout *layout = self->layout;
    FCAST_TRY(fcast_output_folder(layout->output, path_in(self, step_name(self, step).text, "").text, error));
    for (size_t i = 0; i < layout->array_count; i++)
        FCAST_TRY(fcast_output_announce(layout->output, field_path(self, step, i).text, error));
    return FCAST_OK;
}

static fcast_status add_step(const writer *self, fcast_error *error) {
    for (size_t i = 0; i < self->layout->array_count; i++)
        FCAST_TRY(add_field(self, i, error));
    return FCAST_OK;
}

static fcast_status next_step(void *state, fcast_error *error) {
    const writer *self = state;
    for (size_t i = 0; i < self->layout->array_count; i++) {
        FILE *stream = self->fields[i].stream;
        fcast_foam_field_close(&self->fields[i]);
        FCAST_TRY(fcast_output_close(self->layout->output, stream, error));
    }
    return add_step(self, error);
}

static fcast_status open_case(void *state, fcast_grid_layout *layout, fcast_error *error) {
    writer *self = state;
    self->layout = layout;
    FCAST_TRY(check_grid(layout->contents, error));
    FCAST_TRY(check_mesh(self, error));
    FCAST_TRY(add_folders(self, error));
    FCAST_TRY(add_settings(self, error));
    FCAST_TRY(add_mesh(self, error));
    self->fields = calloc(layout->array_count, sizeof *self->fields);
    if (!self->fields)
        return fcast_out_of_memory(error, "the output");
    const fcast_grid_contents *contents = layout->contents;
    if (contents->steps.count > 0) {
        fcast_note(&contents->monitor, "the case's time is in seconds from %s",
                   fcast_clock_text(contents->samples->clock, contents->steps.times[0], true).text);
        FCAST_TRY(fcast_output_require_room(
            layout->output, fcast_array_numbers(contents) * USUAL_VALUE_BYTES * layout->array_count, error));
    }
    for (size_t step = 0; step < fcast_record_count(contents); step++)
        FCAST_TRY(announce_step(self, step, error));
    return add_step(self, error);
}

static fcast_status write_layers(void *state, size_t array, size_t done, size_t layer_count,
                                 const float *values, fcast_error *error) {
    (void)done, (void)error;
    const writer *self = state;
    const size_t count = layer_count * fcast_layer_nodes(&self->layout->contents->grid);
    for (size_t i = 0; i < count; i++)
        fcast_foam_field_put(&self->fields[array], values[i]);
    return FCAST_OK;
}

// A uniform field fits any mesh.
static fcast_status is_unfit_field(const void *state, const char *path, const char *name, bool *stale,
                                   fcast_error *error) {
    (void)name;
    const writer *self = state;
    char *head = NULL;
    uint64_t cells = 0;
    FCAST_TRY(fcast_file_head(path, &head, error));
    *stale = head && fcast_foam_lists_cells(head, &cells) &&
             (self->mesh_changes || cells != fcast_grid_nodes(&self->layout->contents->grid));
    free(head);
    return FCAST_OK;
}

// A solver keeps each step in a folder that is named by its time.
static fcast_status is_later_step(const void *state, const char *path, const char *name, bool *stale,
                                  fcast_error *error) {
    (void)path, (void)error;
    const writer *self = state;
    double time = 0;
    *stale = fcast_parse_number(name, &time) && time > 0;
    for (size_t step = 1; *stale && step < self->layout->contents->steps.count; step++)
        *stale = strcmp(name, step_name(self, step).text) != 0;
    return FCAST_OK;
}

static fcast_status name_stale(const writer *self, fcast_error *error) {
    const char *why = "made for another mesh";
    const fcast_output *output = self->layout->output;
    const fcast_monitor *monitor = &self->layout->contents->monitor;
    if (self->mesh_changes || self->layout->contents->steps.count > 0)
        FCAST_TRY(fcast_name_stale(output, path_in(self, "", "").text, is_later_step, self,
                                   self->mesh_changes ? why : "no step of this result", monitor, error));
    return fcast_name_stale(output, path_in(self, "0/", "").text, is_unfit_field, self, why, monitor, error);
}

static fcast_status close_case(void *state, fcast_status status, fcast_error *error) {
    writer *self = state;
    if (status == FCAST_OK)
        status = name_stale(self, error);
    for (size_t i = 0; self->fields && i < self->layout->array_count; i++)
        fcast_foam_field_close(&self->fields[i]);
    free(self->fields);
    return status;
}

const fcast_grid_format fcast_foam_grid_format = {.name = "openfoam",
                                                  .name_rule = FCAST_NAME_WORD,
                                                  .is_folder = true,
                                                  .for_solver = true,
                                                  .state_size = sizeof(writer),
                                                  .open = open_case,
                                                  .write = write_layers,
                                                  .next_step = next_step,
                                                  .close = close_case};
