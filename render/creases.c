#include "render/creases.h"

#include <cglm/cglm.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_CREASES = 4000 };
#define STRAIGHT 0.87f // the cosine between two faces, above which they are one surface

typedef struct edge {
    float ends[2][3]; // the lesser first
    vec3 normal;      // of its triangle
    float length;
} edge;

static int by_ends(const void *one, const void *other) {
    const float *a = ((const edge *)one)->ends[0], *b = ((const edge *)other)->ends[0];
    for (int i = 0; i < 6; i++)
        if (a[i] != b[i])
            return a[i] < b[i] ? -1 : 1;
    return 0;
}

static int longest_first(const void *one, const void *other) {
    const float a = ((const edge *)one)->length, b = ((const edge *)other)->length;
    return a != b ? (a < b) - (a > b) : by_ends(one, other);
}

static void list_edges(const fcast_box *box, const fcast_triangle *triangle, edge edges[3]) {
    vec3 corners[3], sides[3], normal;
    for (int i = 0; i < 3; i++)
        for (int axis = 0; axis < 3; axis++) {
            corners[i][axis] = (float)fcast_box_fraction(box, axis, triangle->corners[i][axis]);
            sides[i][axis] = (float)(triangle->corners[(i + 1) % 3][axis] - triangle->corners[i][axis]);
        }
    glm_vec3_crossn(sides[0], sides[1], normal);
    for (int i = 0; i < 3; i++) {
        edge ways[2] = {{.length = glm_vec3_norm(sides[i])}, {.length = glm_vec3_norm(sides[i])}};
        for (int end = 0; end < 4; end++)
            memcpy(ways[end / 2].ends[end % 2], corners[(i + (end == 1 || end == 2)) % 3], sizeof(vec3));
        edges[i] = ways[by_ends(&ways[0], &ways[1]) > 0];
        glm_vec3_copy(normal, edges[i].normal);
    }
}

// Moves the creases to the front, and counts them.
static size_t keep_creases(edge *edges, size_t count) {
    size_t kept = 0;
    qsort(edges, count, sizeof *edges, by_ends);
    for (size_t first = 0, end = 1; first < count; first = end++) {
        while (end < count && by_ends(&edges[first], &edges[end]) == 0)
            end++;
        if (end - first != 2 || fabsf(glm_vec3_dot(edges[first].normal, edges[first + 1].normal)) < STRAIGHT)
            edges[kept++] = edges[first];
    }
    qsort(edges, kept, sizeof *edges, longest_first);
    return kept < MOST_CREASES ? kept : MOST_CREASES;
}

fcast_status fcast_creases_find(const fcast_box *box, const fcast_walls *walls, fcast_creases *creases,
                                fcast_error *error) {
    if (!walls)
        return FCAST_OK;
    edge *edges = malloc(3 * walls->count * sizeof *edges);
    creases->ends = malloc(MOST_CREASES * sizeof *creases->ends);
    if (edges && creases->ends) {
        for (size_t i = 0; i < walls->count; i++)
            list_edges(box, &walls->triangles[i], &edges[3 * i]);
        creases->count = keep_creases(edges, 3 * walls->count);
        for (size_t i = 0; i < creases->count; i++)
            memcpy(creases->ends[i], edges[i].ends, sizeof edges[i].ends);
    }
    const bool had_memory = edges && creases->ends;
    free(edges);
    return had_memory ? FCAST_OK : fcast_out_of_memory(error, "the walls");
}
