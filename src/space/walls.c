#include "src/space/walls.h"

#include "kernels/memory.h"

#include <math.h>
#include <stdlib.h>

enum { LEAF = 4 };

#define SEAM 1e-6 // triangles are this share larger, so that no line slips between two

// ---- The hierarchy ----

static int by_middle(const void *one, const void *other, void *axis) {
    const double(*a)[3] = ((const fcast_triangle *)one)->corners,
          (*b)[3] = ((const fcast_triangle *)other)->corners;
    const int along = *(const int *)axis;
    const double first = a[0][along] + a[1][along] + a[2][along],
                 second = b[0][along] + b[1][along] + b[2][along];
    return (first > second) - (first < second);
}

static void build_box(fcast_walls *walls, size_t index, size_t first, size_t count) {
    fcast_wall_box box = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
    for (size_t i = 0; i < 9 * count; i++) {
        const double number = walls->triangles[first + i / 9].corners[i / 3 % 3][i % 3];
        box.min[i % 3] = number < box.min[i % 3] ? number : box.min[i % 3];
        box.max[i % 3] = number > box.max[i % 3] ? number : box.max[i % 3];
    }
    walls->boxes[index] = box;
    if (count <= LEAF)
        return;
    int widest = 0;
    for (int axis = 1; axis < 3; axis++)
        widest = box.max[axis] - box.min[axis] > box.max[widest] - box.min[widest] ? axis : widest;
    qsort_r(walls->triangles + first, count, sizeof *walls->triangles, by_middle, &widest);
    build_box(walls, 2 * index + 1, first, count / 2);
    build_box(walls, 2 * index + 2, first + count / 2, count - count / 2);
}

fcast_status fcast_walls_build(fcast_triangle *triangles, size_t count, fcast_walls **walls,
                               fcast_error *error) {
    size_t leaves = 1;
    while (leaves * LEAF < count)
        leaves *= 2;
    fcast_walls *made = malloc(sizeof *made);
    fcast_wall_box *boxes = fcast_allocate(2 * leaves, sizeof *boxes);
    if (!made || !boxes) {
        free(made);
        free(boxes);
        free(triangles);
        return fcast_out_of_memory(error, "the walls");
    }
    *made = (fcast_walls){count, triangles, boxes};
    build_box(made, 0, 0, count);
    *walls = made;
    return FCAST_OK;
}

void fcast_walls_free(fcast_walls *walls) {
    if (!walls)
        return;
    free(walls->triangles);
    free(walls->boxes);
    free(walls);
}

// ---- Lines ----

static void cross(const double a[3], const double b[3], double product[3]) {
    for (int i = 0; i < 3; i++)
        product[i] = a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3];
}

static double dot(const double a[3], const double b[3]) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

// Cramer's rule, for the share of the line and the shares of two sides at which they meet.
static bool touches(const fcast_triangle *triangle, const double from[3], const double to[3]) {
    double sides[2][3], line[3], start[3], normal[3], swept[3];
    for (int i = 0; i < 3; i++) {
        sides[0][i] = triangle->corners[1][i] - triangle->corners[0][i];
        sides[1][i] = triangle->corners[2][i] - triangle->corners[0][i];
        line[i] = to[i] - from[i];
        start[i] = from[i] - triangle->corners[0][i];
    }
    cross(sides[0], sides[1], normal);
    const double volume = -dot(line, normal), share = dot(start, normal) / volume;
    if (!(share >= 0 && share <= 1))
        return false;
    cross(start, line, swept);
    const double u = dot(sides[1], swept) / volume, v = -dot(sides[0], swept) / volume;
    return u >= -SEAM && v >= -SEAM && u + v <= 1 + SEAM;
}

// Up to 64 lines that share a box. Line i runs from (from, starts[i]) to (to, ends[i]), and the starts
// ascend.
typedef struct bundle {
    const double *from, *to, *starts, *ends;
    size_t count;
    fcast_wall_box box;
    uint64_t open;
} bundle;

static void cut_lines(const fcast_triangle *triangle, bundle *lines) {
    const double a = triangle->corners[0][2], b = triangle->corners[1][2], c = triangle->corners[2][2];
    const double low = fmin(fmin(a, b), c), high = fmax(fmax(a, b), c);
    for (size_t i = 0; i < lines->count; i++) {
        const double start = lines->starts[i], end = lines->ends[i];
        if ((lines->open >> i & 1) && (start >= low || end >= low) && (start <= high || end <= high) &&
            touches(triangle, (const double[]){lines->from[0], lines->from[1], start},
                    (const double[]){lines->to[0], lines->to[1], end}))
            lines->open &= ~((uint64_t)1 << i);
    }
}

static void search(const fcast_walls *walls, size_t index, size_t first, size_t count, bundle *lines) {
    const fcast_wall_box *box = &walls->boxes[index];
    for (int axis = 0; axis < 3; axis++)
        if (box->min[axis] > lines->box.max[axis] || box->max[axis] < lines->box.min[axis] || !lines->open)
            return;
    for (size_t i = 0; count <= LEAF && i < count; i++)
        cut_lines(&walls->triangles[first + i], lines);
    if (count <= LEAF)
        return;
    search(walls, 2 * index + 1, first, count / 2, lines);
    search(walls, 2 * index + 2, first + count / 2, count - count / 2, lines);
}

static uint64_t open_lines(const fcast_walls *walls, bundle lines) {
    if (lines.count == 0)
        return 0;
    const double lows[] = {lines.from[0], lines.from[1], lines.starts[0]},
                 highs[] = {lines.to[0], lines.to[1], lines.ends[lines.count - 1]};
    for (int axis = 0; axis < 3; axis++) {
        lines.box.min[axis] = lows[axis] < highs[axis] ? lows[axis] : highs[axis];
        lines.box.max[axis] = lows[axis] < highs[axis] ? highs[axis] : lows[axis];
    }
    lines.open = UINT64_MAX >> (64 - lines.count);
    search(walls, 0, 0, walls->count, &lines);
    return lines.open;
}

bool fcast_walls_see(const fcast_walls *walls, const double from[3], const double to[3]) {
    return open_lines(walls, (bundle){from, to, &from[2], &to[2], .count = 1});
}

uint64_t fcast_walls_open_levels(const fcast_walls *walls, const double from[2], const double to[2],
                                 const double *levels, size_t count) {
    return open_lines(walls, (bundle){from, to, levels, levels, .count = count});
}

uint64_t fcast_walls_open_rises(const fcast_walls *walls, const double place[2], const double *levels,
                                size_t count) {
    return open_lines(walls, (bundle){place, place, levels, levels + 1, .count = count - 1});
}
