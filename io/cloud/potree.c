#include "io/cloud/potree.h"

#include "io/base/companion.h"
#include "io/base/utf8.h"
#include "io/base/words.h"
#include "io/cloud/records.h"
#include "src/base/number.h"
#include "src/base/threads.h"

#include <cjson/cJSON.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

enum { NODE_BYTES = 22, POSITION_BYTES = 12, COLOR_BYTES = 6, NAME_BYTES = 256 };

typedef struct scalar {
    char name[NAME_BYTES];
    const fcast_column *column;
    fcast_storage type;
    size_t at; // in a record
} scalar;

// A record is the position, any colour, then the scalars.
typedef struct layout {
    const fcast_potree *potree;
    bool has_color, wide_color;
    scalar *scalars;
    size_t scalar_count, record_size;
} layout;

// ---- Attributes ----

// The attributes that the viewer's modes and filters know by name, with PotreeConverter's types. It maps any
// other to its colour ramp only if it is a double.
static const struct {
    const char *variables; // laspy's name, PDAL's and others, in any case and with "_" for a space or "-"
    const char *attribute;
    fcast_storage type;
} KNOWN[] = {
    {"nx normal_x NormalX", "NormalX", FCAST_FLOAT32},
    {"ny normal_y NormalY", "NormalY", FCAST_FLOAT32},
    {"nz normal_z NormalZ", "NormalZ", FCAST_FLOAT32},
    {"intensity", "intensity", FCAST_UINT16},
    {"classification", "classification", FCAST_UINT8},
    {"return_number ReturnNumber", "return number", FCAST_UINT8},
    {"number_of_returns NumberOfReturns", "number of returns", FCAST_UINT8},
    {"point_source_id PointSourceId", "point source id", FCAST_UINT16},
    {"gps_time GpsTime", "gps-time", FCAST_FLOAT64},
};

// CloudCompare puts "scalar_" before each name in a PLY file.
static bool goes_by(const char *name, const char *variables) {
    char plain[NAME_BYTES];
    snprintf(plain, sizeof plain, "%s", name);
    for (char *mark = plain; (mark = strpbrk(mark, " -"));)
        *mark = '_';
    const size_t prefix = strlen("scalar_");
    return fcast_is_one_of(fcast_same_letters(plain, "scalar_", prefix) ? plain + prefix : plain, variables);
}

// The viewer has attributes of its own under these names.
static bool is_taken(const layout *plan, const char *name) {
    static const char *const reserved[] = {"position", "rgb", "rgba", "spacing", "indices", "normal"};
    bool taken = false;
    for (size_t i = 0; i < sizeof reserved / sizeof *reserved && !taken; i++)
        taken = strcmp(reserved[i], name) == 0;
    for (size_t i = 0; i < plan->scalar_count && !taken; i++)
        taken = strcmp(plan->scalars[i].name, name) == 0;
    return taken;
}

static bool all_fit(fcast_storage type, const double *numbers, size_t count) {
    for (size_t i = 0; i < count && type != FCAST_FLOAT32 && type != FCAST_FLOAT64; i++)
        if (!fcast_storage_holds(type, numbers[i]))
            return false;
    return true;
}

static void add_scalar(layout *plan, const fcast_column *column) {
    scalar added = {.column = column, .type = FCAST_FLOAT64, .at = plan->record_size};
    const char *name = column->label.name;
    for (size_t i = 0; i < sizeof KNOWN / sizeof *KNOWN; i++) {
        if (goes_by(column->label.name, KNOWN[i].variables) && !is_taken(plan, KNOWN[i].attribute) &&
            all_fit(KNOWN[i].type, column->data, plan->potree->samples->count)) {
            name = KNOWN[i].attribute;
            added.type = KNOWN[i].type;
        }
    }
    snprintf(added.name, sizeof added.name, "%s", name);
    for (size_t copy = 2; is_taken(plan, added.name); copy++)
        snprintf(added.name, sizeof added.name, "%.200s_%zu", name, copy);
    plan->scalars[plan->scalar_count++] = added;
    plan->record_size += fcast_storage_size(added.type);
}

static void plan_records(layout *plan) {
    const fcast_samples *samples = plan->potree->samples;
    const double *const *colors = plan->potree->colors;
    plan->has_color = colors[0] != NULL;
    plan->record_size = POSITION_BYTES + (plan->has_color ? COLOR_BYTES : 0);
    for (int channel = 0; channel < 3 && plan->has_color; channel++)
        plan->wide_color |= fcast_summarise(colors[channel], samples->count).max > UINT8_MAX;
    for (size_t i = 0; i < samples->variable_count; i++) {
        const double *data = samples->variables[i].data;
        if (data != colors[0] && data != colors[1] && data != colors[2])
            add_scalar(plan, &samples->variables[i]);
    }
}

// ---- octree.bin and hierarchy.bin ----

// The viewer takes any channel up to 255 for an 8-bit one, so the darkest 16-bit colours must become black.
static uint16_t stored_channel(const layout *plan, size_t entry, int channel) {
    const fcast_octree *octree = plan->potree->octree;
    const uint16_t value = octree->colors && entry >= octree->first_copy
                               ? octree->colors[entry - octree->first_copy][channel]
                               : fcast_color_channel(plan->potree->colors[channel][octree->rows[entry]]);
    return plan->wide_color && value <= UINT8_MAX ? 0 : value;
}

// Rows are in random order, so this is where the cache misses are; fetching ahead overlaps them.
static inline double gather(const double *column, const uint32_t *rows, size_t i, size_t count) {
    const size_t ahead = 24;
    if (i + ahead < count)
        __builtin_prefetch(&column[rows[i + ahead]]);
    return column[rows[i]];
}

static void fill_points(const void *source, size_t first, size_t count, unsigned char *bytes) {
    const layout *plan = source;
    const fcast_octree *octree = plan->potree->octree;
    const uint32_t *rows = octree->rows + first;
    for (int axis = 0; axis < 3; axis++) {
        const double *column = plan->potree->samples->axes[axis].data;
        for (size_t i = 0; i < count; i++)
            fcast_store_number(bytes + i * plan->record_size + 4 * (size_t)axis, FCAST_INT32,
                               fcast_octree_steps(octree, axis, gather(column, rows, i, count)));
    }
    for (int channel = 0; channel < 3 && plan->has_color; channel++)
        for (size_t i = 0; i < count; i++)
            fcast_store_number(bytes + i * plan->record_size + POSITION_BYTES + 2 * (size_t)channel,
                               FCAST_UINT16, stored_channel(plan, first + i, channel));
    for (const scalar *each = plan->scalars; each < plan->scalars + plan->scalar_count; each++)
        for (size_t i = 0; i < count; i++)
            fcast_store_number(bytes + i * plan->record_size + each->at, each->type,
                               gather(each->column->data, rows, i, count));
}

static void fill_nodes(const void *source, size_t first, size_t count, unsigned char *bytes) {
    const layout *plan = source;
    for (size_t i = first; i < first + count; i++) {
        const fcast_octree_node *node = &plan->potree->octree->nodes[i];
        *bytes++ = node->child_mask ? 0 : 1; // inner or leaf
        *bytes++ = node->child_mask;
        bytes = fcast_store_number(bytes, FCAST_UINT32, (double)node->count);
        bytes = fcast_store_number(bytes, FCAST_INT64, (double)(node->first * plan->record_size));
        bytes = fcast_store_number(bytes, FCAST_INT64, (double)(node->count * plan->record_size));
    }
}

// ---- metadata.json. Each of these returns false where memory is short. ----

// cJSON's own printing may drop a double's last bit.
static bool add_numbers(cJSON *object, const char *key, const double *numbers, int count) {
    cJSON *array = cJSON_AddArrayToObject(object, key);
    bool added = array != NULL;
    for (int i = 0; i < count && added; i++)
        added = cJSON_AddItemToArray(array, cJSON_CreateRaw(fcast_double_text(numbers[i]).text));
    return added;
}

static const char *type_name(fcast_storage type) {
    static const char *const NAMES[] = {[FCAST_FLOAT64] = "double",
                                        [FCAST_FLOAT32] = "float",
                                        [FCAST_UINT8] = "uint8",
                                        [FCAST_UINT16] = "uint16",
                                        [FCAST_INT32] = "int32"};
    return NAMES[type];
}

static bool add_attribute(cJSON *list, const char *name, const char *description, fcast_storage type,
                          const double *const *columns, int elements, size_t rows) {
    double min[3], max[3];
    for (int i = 0; i < elements; i++) {
        const fcast_summary range = fcast_summarise(columns[i], rows);
        min[i] = range.count ? range.min : 0;
        max[i] = range.count ? range.max : 0;
    }
    const double size = (double)fcast_storage_size(type);
    cJSON *item = cJSON_CreateObject();
    return cJSON_AddItemToArray(list, item) && cJSON_AddStringToObject(item, "name", name) &&
           cJSON_AddStringToObject(item, "description", description ? description : "") &&
           cJSON_AddNumberToObject(item, "size", size * elements) &&
           cJSON_AddNumberToObject(item, "numElements", elements) &&
           cJSON_AddNumberToObject(item, "elementSize", size) &&
           cJSON_AddStringToObject(item, "type", type_name(type)) &&
           add_numbers(item, "min", min, elements) && add_numbers(item, "max", max, elements);
}

static bool add_attributes(cJSON *root, const layout *plan) {
    const fcast_samples *samples = plan->potree->samples;
    const double *const axes[3] = {samples->axes[0].data, samples->axes[1].data, samples->axes[2].data};
    cJSON *list = cJSON_AddArrayToObject(root, "attributes");
    bool added = list && add_attribute(list, "position", samples->axes[0].label.units, FCAST_INT32, axes, 3,
                                       samples->count);
    if (added && plan->has_color)
        added = add_attribute(list, "rgb", NULL, FCAST_UINT16, plan->potree->colors, 3, samples->count);
    for (const scalar *each = plan->scalars; each < plan->scalars + plan->scalar_count && added; each++)
        added = add_attribute(list, each->name, each->column->label.units, each->type,
                              (const double *[]){each->column->data}, 1, samples->count);
    return added;
}

static bool add_geometry(cJSON *root, const fcast_octree *octree) {
    const double side = ldexp(octree->step[0], FCAST_OCTREE_BITS);
    const double far[3] = {octree->origin[0] + side, octree->origin[1] + side, octree->origin[2] + side};
    const int depth = octree->nodes[octree->node_count - 1].level;
    cJSON *hierarchy = cJSON_AddObjectToObject(root, "hierarchy");
    cJSON *box = cJSON_AddObjectToObject(root, "boundingBox");
    return hierarchy && box &&
           cJSON_AddNumberToObject(hierarchy, "firstChunkSize", (double)(octree->node_count * NODE_BYTES)) &&
           cJSON_AddNumberToObject(hierarchy, "stepSize", depth + 1) &&
           cJSON_AddNumberToObject(hierarchy, "depth", depth) && add_numbers(box, "min", octree->origin, 3) &&
           add_numbers(box, "max", far, 3) && add_numbers(root, "offset", octree->origin, 3) &&
           add_numbers(root, "scale", octree->step, 3) &&
           cJSON_AddRawToObject(root, "spacing",
                                fcast_double_text(ldexp(side, -FCAST_OCTREE_GRID_BITS)).text);
}

static bool add_description(cJSON *root, const fcast_potree *potree) {
    const char *source = potree->samples->source ? potree->samples->source : "",
               *slash = strrchr(source, '/');
    const fcast_attribute *crs = fcast_attributes_find(&potree->samples->grid_mapping, "crs_wkt");
    // The viewer stops on a "projection" that proj4js cannot parse, so the WKT has a key of its own.
    return cJSON_AddStringToObject(root, "version", "2.0") &&
           cJSON_AddStringToObject(root, "name", slash ? slash + 1 : source) &&
           cJSON_AddStringToObject(root, "description", "") &&
           cJSON_AddNumberToObject(root, "points", (double)potree->octree->entry_count) &&
           cJSON_AddStringToObject(root, "projection", "") &&
           (!crs || !crs->text || cJSON_AddStringToObject(root, "crs_wkt", crs->text)) &&
           cJSON_AddStringToObject(root, "scheme",
                                   potree->octree->scheme == FCAST_LOD_ADDITIVE ? "additive" : "replacing") &&
           cJSON_AddStringToObject(root, "encoding", "DEFAULT");
}

// ---- Files ----

// The two binary files are known for Potree's only by the metadata beside them.
static fcast_status check_folder(const fcast_output *output, const char *folder, fcast_error *error) {
    static const char *const names[] = {"metadata.json", "hierarchy.bin", "octree.bin"};
    bool is_potree = false;
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        char path[PATH_MAX + 1], *head = NULL;
        fcast_format(path, sizeof path, "%s%s%s", folder, fcast_path_ends_with(folder, "/") ? "" : "/",
                     names[i]);
        FCAST_TRY(fcast_output_spare_inputs(output, path, error));
        if (i == 0)
            FCAST_TRY(fcast_file_head(path, &head, error));
        is_potree |= head && strstr(head, "\"firstChunkSize\"") && strstr(head, "\"boundingBox\"");
        free(head);
        FCAST_TRY(fcast_companion_check(path, is_potree, "Potree", error));
    }
    return FCAST_OK;
}

fcast_status fcast_potree_check(const char *folder, const char *const *inputs, size_t input_count,
                                fcast_error *error) {
    FCAST_TRY(fcast_output_check(folder, true, inputs, input_count, error));
    return check_folder(&(fcast_output){.inputs = inputs, .input_count = input_count}, folder, error);
}

static fcast_status write_metadata(const layout *plan, const char *folder, fcast_output *output,
                                   fcast_error *error) {
    FILE *stream;
    FCAST_TRY(fcast_output_open_in(output, folder, "metadata.json", 0, &stream, error));
    cJSON *root = cJSON_CreateObject();
    const bool built = root && add_description(root, plan->potree) &&
                       add_geometry(root, plan->potree->octree) && add_attributes(root, plan);
    char *text = built ? cJSON_Print(root) : NULL;
    cJSON_Delete(root);
    if (!text)
        return fcast_out_of_memory(error, "the Potree metadata");
    fcast_put_json(stream, text);
    cJSON_free(text);
    return FCAST_OK;
}

static fcast_status write_records(const fcast_record_writer *records, const char *folder, const char *name,
                                  fcast_output *output, fcast_error *error) {
    FILE *stream;
    FCAST_TRY(fcast_output_open_in(output, folder, name, records->count * records->size, &stream, error));
    return fcast_records_write(records, output, stream, error);
}

static fcast_status write_files(const layout *plan, const char *folder, fcast_output *output,
                                fcast_error *error) {
    const fcast_potree *potree = plan->potree;
    const fcast_record_writer points = {
        potree->octree->entry_count,         plan->record_size, fill_points, plan,
        fcast_thread_count(potree->threads), &potree->monitor};
    const fcast_record_writer nodes = {potree->octree->node_count, NODE_BYTES, fill_nodes, plan, 1, NULL};
    FCAST_TRY(check_folder(output, folder, error));
    FCAST_TRY(fcast_output_folder(output, folder, error));
    FCAST_TRY(write_metadata(plan, folder, output, error));
    FCAST_TRY(write_records(&points, folder, "octree.bin", output, error));
    return write_records(&nodes, folder, "hierarchy.bin", output, error);
}

fcast_status fcast_potree_write(const fcast_potree *potree, const char *folder, fcast_error *error) {
    layout plan = {.potree = potree, .scalars = calloc(potree->samples->variable_count + 1, sizeof(scalar))};
    if (!plan.scalars)
        return fcast_out_of_memory(error, "the Potree metadata");
    plan_records(&plan);
    fcast_output output = {.inputs = potree->inputs, .input_count = potree->input_count};
    const fcast_status status = write_files(&plan, folder, &output, error);
    free(plan.scalars);
    return fcast_output_finish(&output, status, error);
}
