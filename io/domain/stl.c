#include "io/domain/stl.h"

#include "io/base/unreadable.h"
#include "io/base/words.h"
#include "src/base/number.h"

#include <fcntl.h>
#include <math.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum { HEADER = 80, FIRST_RECORD = HEADER + 4, RECORD = 50, MOST_BYTES = 1 << 30 };

#define FARTHEST 1e30 // so that products of three coordinates are finite
#define REMEDY "export it again as STL"

typedef struct parser {
    const char *start, *at, *end, *path;
    fcast_triangle *triangles;
    size_t count, room;
    fcast_error *error;
} parser;

static fcast_status add(parser *p, const fcast_triangle *triangle) {
    for (int i = 0; i < 9; i++)
        if (!(fabs(triangle->corners[i / 3][i % 3]) <= FARTHEST))
            return fcast_fail(p->error, FCAST_ERROR_INPUT,
                              "triangle %zu of %s has a corner that is no finite number; " REMEDY,
                              p->count + 1, p->path);
    if (p->count == FCAST_MOST_TRIANGLES)
        return fcast_fail(p->error, FCAST_ERROR_INPUT,
                          "%s is past the limit of %d triangles; simplify the walls", p->path,
                          FCAST_MOST_TRIANGLES);
    if (p->count == p->room) {
        fcast_triangle *grown = realloc(p->triangles, (p->room = p->room ? 2 * p->room : 64) * sizeof *grown);
        if (!grown)
            return fcast_out_of_memory(p->error, "the walls");
        p->triangles = grown;
    }
    p->triangles[p->count++] = *triangle;
    return FCAST_OK;
}

// ---- Binary ----

static uint32_t little_endian(const char *bytes) {
    const uint8_t *b = (const uint8_t *)bytes;
    return b[0] | (uint32_t)b[1] << 8 | (uint32_t)b[2] << 16 | (uint32_t)b[3] << 24;
}

static fcast_status parse_binary(parser *p) {
    const size_t size = (size_t)(p->end - p->start),
                 count = size >= FIRST_RECORD ? little_endian(p->start + HEADER) : 0;
    if (size < FIRST_RECORD || (size - FIRST_RECORD) / RECORD != count)
        return fcast_fail(
            p->error, FCAST_ERROR_INPUT,
            "%s is no STL file, or is cut short: it has neither the text 'solid' nor the size that a binary "
            "header declares; " REMEDY,
            p->path);
    for (size_t i = 0; i < count; i++) {
        fcast_triangle triangle;
        for (size_t k = 0; k < 9; k++) { // after the normal
            const uint32_t bits = little_endian(p->start + FIRST_RECORD + i * RECORD + 4 * (3 + k));
            float number;
            memcpy(&number, &bits, sizeof number);
            triangle.corners[k / 3][k % 3] = number;
        }
        FCAST_TRY(add(p, &triangle));
    }
    return FCAST_OK;
}

// ---- Text ----

// Moves to the next word, and returns its length.
static size_t peek(parser *p) {
    while (p->at < p->end && (unsigned char)*p->at <= ' ')
        p->at++;
    size_t length = 0;
    while (p->at + length < p->end && (unsigned char)p->at[length] > ' ')
        length++;
    return length;
}

static bool takes(parser *p, const char *word) {
    const size_t length = peek(p);
    const bool found = length == strlen(word) && fcast_same_letters(p->at, word, length);
    p->at += found ? length : 0;
    return found;
}

static fcast_status refuse(parser *p, const char *wanted) {
    size_t line = 1;
    for (const char *at = p->start; at < p->at; at++)
        line += *at == '\n';
    return fcast_fail(p->error, FCAST_ERROR_INPUT, "%s %s line %zu, where an STL file has %s; " REMEDY,
                      p->path, p->at == p->end ? "ends at" : "is broken at", line, wanted);
}

static fcast_status expect(parser *p, const char *word) {
    return takes(p, word) ? FCAST_OK : refuse(p, word);
}

static fcast_status parse_vertex(parser *p, double corner[3]) {
    FCAST_TRY(expect(p, "vertex"));
    for (int axis = 0; axis < 3; axis++) {
        const size_t length = peek(p);
        if (fcast_scan_number(p->at, p->at + length, &corner[axis]) != p->at + length)
            return refuse(p, "a number");
        p->at += length;
    }
    return FCAST_OK;
}

// The normal is not needed, and some programs write nan for it.
static fcast_status parse_facet(parser *p) {
    FCAST_TRY(expect(p, "facet"));
    for (int i = takes(p, "normal") ? 3 : 0; i > 0; i--) {
        const size_t length = peek(p);
        p->at += length;
    }
    FCAST_TRY(expect(p, "outer"));
    FCAST_TRY(expect(p, "loop"));
    fcast_triangle triangle;
    for (int i = 0; i < 3; i++)
        FCAST_TRY(parse_vertex(p, triangle.corners[i]));
    FCAST_TRY(expect(p, "endloop"));
    FCAST_TRY(expect(p, "endfacet"));
    return add(p, &triangle);
}

static void skip_name(parser *p) {
    while (p->at < p->end && *p->at != '\n' && *p->at != '\r')
        p->at++;
}

// The first word has been taken. A file may hold several solids.
static fcast_status parse_text(parser *p) {
    do {
        skip_name(p);
        while (!takes(p, "endsolid"))
            FCAST_TRY(parse_facet(p));
        skip_name(p);
    } while (takes(p, "solid"));
    return peek(p) == 0 ? FCAST_OK : refuse(p, "solid, or its end");
}

fcast_status fcast_stl_parse(const char *bytes, size_t size, const char *path, fcast_walls **walls,
                             fcast_error *error) {
    parser p = {.start = bytes, .at = bytes, .end = bytes + size, .path = path, .error = error};
    p.at += size >= 3 && memcmp(bytes, "\xef\xbb\xbf", 3) == 0 ? 3 : 0;
    // A binary header may start with "solid" too, but its count of triangles holds a zero byte.
    const bool is_binary = size >= FIRST_RECORD && memchr(bytes + HEADER, 0, 4);
    fcast_status status = !is_binary && takes(&p, "solid") ? parse_text(&p) : parse_binary(&p);
    if (status == FCAST_OK && p.count == 0)
        status = fcast_fail(error, FCAST_ERROR_INPUT, "%s holds no triangle; " REMEDY, path);
    if (status == FCAST_OK)
        return fcast_walls_build(p.triangles, p.count, walls, error);
    free(p.triangles);
    return status;
}

static fcast_status read_open(int file, const char *path, fcast_walls **walls, fcast_error *error) {
    struct stat found;
    if (fstat(file, &found) != 0)
        return fcast_cannot_read(path, errno, error);
    if (!S_ISREG(found.st_mode) || found.st_size > MOST_BYTES)
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "%s is no regular file of at most %d bytes; give --walls an STL file", path,
                          MOST_BYTES);
    char *bytes = malloc((size_t)found.st_size + 1);
    if (!bytes)
        return fcast_out_of_memory(error, "the walls");
    size_t size = 0;
    ssize_t got = 1;
    while (size < (size_t)found.st_size && (got = read(file, bytes + size, (size_t)found.st_size - size)) > 0)
        size += (size_t)got;
    const fcast_status status =
        got < 0 ? fcast_cannot_read(path, errno, error) : fcast_stl_parse(bytes, size, path, walls, error);
    free(bytes);
    return status;
}

fcast_status fcast_stl_read(const char *path, fcast_walls **walls, fcast_error *error) {
    const int file = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (file < 0)
        return fcast_cannot_read(path, errno, error);
    const fcast_status status = read_open(file, path, walls, error);
    close(file);
    return status;
}
