#include "io/cloud/ply.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define BLANKS " \t\r"

static const char *const TYPE_NAMES[][2] = {
    [FCAST_FLOAT64] = {"double", "float64"}, [FCAST_FLOAT32] = {"float", "float32"},
    [FCAST_INT8] = {"char", "int8"},         [FCAST_UINT8] = {"uchar", "uint8"},
    [FCAST_INT16] = {"short", "int16"},      [FCAST_UINT16] = {"ushort", "uint16"},
    [FCAST_INT32] = {"int", "int32"},        [FCAST_UINT32] = {"uint", "uint32"},
    [FCAST_INT64] = {"int64", "int64"}, // no part of the format, but some programs write it
};

const char *fcast_ply_type_name(fcast_storage type) {
    return TYPE_NAMES[type][0];
}

static bool parse_type(const char *word, fcast_storage *type) {
    for (size_t i = 0; i < sizeof TYPE_NAMES / sizeof *TYPE_NAMES; i++) {
        *type = (fcast_storage)i;
        if (strcmp(word, TYPE_NAMES[i][0]) == 0 || strcmp(word, TYPE_NAMES[i][1]) == 0)
            return true;
    }
    return false;
}

// Cuts the next word off the line; "" at its end.
static char *next_word(char **line) {
    char *word = *line + strspn(*line, BLANKS), *end = word + strcspn(word, BLANKS);
    *line = *end ? end + 1 + strspn(end + 1, BLANKS) : end;
    *end = '\0';
    return word;
}

// ---- Lines. Each parser returns what is wrong with its line, or NULL. ----

static const char *parse_format(fcast_ply_header *header, char *line) {
    static const char *const NAMES[] = {[FCAST_PLY_ASCII] = "ascii",
                                        [FCAST_PLY_LITTLE_ENDIAN] = "binary_little_endian",
                                        [FCAST_PLY_BIG_ENDIAN] = "binary_big_endian"};
    const char *name = next_word(&line);
    if (header->encoding != FCAST_PLY_UNSTATED)
        return "a second format";
    for (int encoding = FCAST_PLY_ASCII; encoding <= FCAST_PLY_BIG_ENDIAN; encoding++)
        if (strcmp(name, NAMES[encoding]) == 0)
            header->encoding = (fcast_ply_encoding)encoding;
    return header->encoding != FCAST_PLY_UNSTATED
               ? NULL
               : "a format other than ascii, binary_little_endian and binary_big_endian";
}

static const char *parse_element(fcast_ply_header *header, char *line) {
    const char *name = next_word(&line), *count = next_word(&line);
    if (header->element_count == FCAST_PLY_ELEMENTS)
        return "more than 64 elements";
    if (!*count || count[strspn(count, "0123456789")] || *line)
        return "an element whose count is not a whole number";
    fcast_ply_element *element = &header->elements[header->element_count++];
    *element = (fcast_ply_element){.name = name,
                                   .count = strtoull(count, NULL, 10),
                                   .properties = header->properties + header->property_count};
    if (strcmp(name, "vertex") != 0)
        return NULL;
    if (header->vertices)
        return "a second vertex element";
    header->vertices = element;
    return NULL;
}

bool fcast_ply_has_property(const fcast_ply_element *element, const char *name) {
    for (size_t i = 0; i < element->property_count; i++)
        if (strcmp(element->properties[i].name, name) == 0)
            return true;
    return false;
}

static const char *parse_property(fcast_ply_header *header, char *line) {
    if (header->element_count == 0 || header->encoding == FCAST_PLY_UNSTATED)
        return "a property before the format or the first element";
    if (header->property_count == FCAST_MAX_COLUMNS)
        return "more than 16384 properties";
    fcast_ply_element *element = &header->elements[header->element_count - 1];
    const char *type = next_word(&line);
    fcast_ply_property property = {.is_list = strcmp(type, "list") == 0};
    if (property.is_list) {
        if (!parse_type(next_word(&line), &property.length_type) || property.length_type <= FCAST_FLOAT32)
            return "a list whose length has no integer type";
        type = next_word(&line);
    }
    if (!parse_type(type, &property.type))
        return "a property of unknown type";
    property.name = line; // the rest of the line: some programs write names with spaces
    if (!*line || fcast_ply_has_property(element, line))
        return "a property without a name of its own";
    header->properties[header->property_count++] = property;
    element->property_count++;
    element->has_lists |= property.is_list;
    element->least_bytes += header->encoding == FCAST_PLY_ASCII
                                ? 2 // a digit and a separator
                                : fcast_storage_size(property.is_list ? property.length_type : property.type);
    return NULL;
}

static void append_wkt(fcast_ply_header *header, const char *piece) {
    const size_t length = strlen(piece);
    if (length < 2 || piece[0] != '|' || piece[length - 1] != '|')
        return;
    memcpy(header->crs_wkt + header->crs_wkt_length, piece + 1, length - 2);
    header->crs_wkt_length += length - 2;
}

static const char *parse_comment(fcast_ply_header *header, char *line) {
    const char *subject = next_word(&line);
    if (strcmp(subject, "units") == 0 && header->units.count < FCAST_MAX_COLUMNS) {
        const char *property = next_word(&line);
        if (fcast_attributes_set_text(&header->units, property, line, NULL) != FCAST_OK)
            return "a comment too long for the memory";
    } else if (strcmp(subject, "positive") == 0) {
        header->z_down = strcmp(line, "down") == 0;
    } else if (strcmp(subject, "crs_wkt") == 0) {
        append_wkt(header, line);
    }
    return NULL;
}

static const char *parse_line(fcast_ply_header *header, char *line, bool *ended) {
    const char *keyword = next_word(&line);
    if (strcmp(keyword, "format") == 0)
        return parse_format(header, line);
    if (strcmp(keyword, "element") == 0)
        return parse_element(header, line);
    if (strcmp(keyword, "property") == 0)
        return parse_property(header, line);
    if (strcmp(keyword, "comment") == 0)
        return parse_comment(header, line);
    if (strcmp(keyword, "end_header") == 0)
        *ended = true;
    else if (*keyword && strcmp(keyword, "obj_info") != 0 && header->lines > 1)
        return "neither a keyword of PLY nor end_header";
    return NULL;
}

// ---- The whole header ----

static fcast_status parse_lines(const char *path, size_t available, fcast_ply_header *header,
                                fcast_error *error) {
    for (bool ended = false; !ended;) {
        char *line = header->text + header->size, *end = memchr(line, '\n', available - header->size);
        if (!end)
            return fcast_fail(
                error, FCAST_ERROR_INPUT,
                "%s has no end_header line in its first megabyte; it is truncated or damaged, so "
                "copy or export it again",
                path);
        header->size += (size_t)(end - line) + 1;
        header->lines++;
        while (end > line && strchr(BLANKS, end[-1]))
            end--;
        *end = '\0';
        const char *problem = parse_line(header, line, &ended);
        if (problem)
            return fcast_fail(
                error, FCAST_ERROR_INPUT,
                "%s has a damaged PLY header: line %zu has %s; correct it, or export the file again", path,
                header->lines, problem);
    }
    return FCAST_OK;
}

static fcast_status check_counts(const fcast_record_file *file, const fcast_ply_header *header,
                                 fcast_error *error) {
    // The last line of text may lack its newline.
    uint64_t left = file->size - header->size + (header->encoding == FCAST_PLY_ASCII);
    for (size_t i = 0; i < header->element_count; i++) {
        const fcast_ply_element *element = &header->elements[i];
        if (element->least_bytes && element->count > left / element->least_bytes)
            return fcast_fail(
                error, FCAST_ERROR_INPUT,
                "the header of %s promises %" PRIu64 " of \"%.40s\", but the file has room for at most "
                "%" PRIu64 "; it is truncated or its header is wrong, so copy or export it again",
                file->path, element->count, element->name, left / element->least_bytes);
        left -= element->count * element->least_bytes;
    }
    if (!header->vertices || header->vertices->property_count == 0)
        return fcast_fail(
            error, FCAST_ERROR_INPUT,
            "%s has no vertex element with properties, so it holds no points; export it as a point "
            "cloud or a mesh",
            file->path);
    if (header->vertices->count > FCAST_MAX_ROWS)
        return fcast_fail(error, FCAST_ERROR_INPUT, "%s has more than %zu points; split it into tiles",
                          file->path, FCAST_MAX_ROWS);
    return FCAST_OK;
}

fcast_status fcast_ply_header_read(const fcast_record_file *file, fcast_ply_header *header,
                                   fcast_error *error) {
    const size_t available =
        file->size < FCAST_PLY_HEADER_BYTES ? (size_t)file->size : FCAST_PLY_HEADER_BYTES;
    *header = (fcast_ply_header){.text = malloc(available + 1),
                                 .crs_wkt = calloc(available + 1, 1),
                                 .properties = malloc(FCAST_MAX_COLUMNS * sizeof *header->properties)};
    if (!header->text || !header->crs_wkt || !header->properties)
        return fcast_out_of_memory(error, "the PLY header");
    FCAST_TRY(fcast_record_file_read(file, 0, header->text, available, error));
    FCAST_TRY(parse_lines(file->path, available, header, error));
    return check_counts(file, header, error);
}

void fcast_ply_header_free(fcast_ply_header *header) {
    free(header->text);
    free(header->crs_wkt);
    fcast_attributes_free(&header->units);
    free(header->properties);
}
