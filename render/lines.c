// Marching squares. A line keeps the higher values on one side, so it enters each cell by the side that it
// left the last one by. Side s of a cell runs from its corner s to the next.
#include "render/lines.h"

#include <math.h>
#include <stdlib.h>

enum {
    TAKEN = 16
}; // a cell's state has a bit for each high corner, and above them one for each side entered

static const int corner_x[4] = {0, 1, 1, 0}, corner_y[4] = {0, 0, 1, 1};
static const int beyond_x[4] = {0, 1, 0, -1}, beyond_y[4] = {-1, 0, 1, 0};

typedef struct tracer {
    const fcast_raster *raster;
    float level;
    uint8_t *states; // 0 for a cell that no line crosses
    fcast_lines *lines;
    int tag;
    bool had_memory;
} tracer;

static bool make_room(void **items, size_t count, size_t *room, size_t size) {
    if (count < *room)
        return true;
    void *grown = realloc(*items, (2 * count + 256) * size);
    if (grown) {
        *items = grown;
        *room = 2 * count + 256;
    }
    return grown != NULL;
}

static float corner_of(const fcast_raster *raster, int x, int y, int corner) {
    return raster->numbers[(y + corner_y[corner]) * raster->width + x + corner_x[corner]];
}

static void add_crossing(tracer *t, int x, int y, int side) {
    fcast_lines *lines = t->lines;
    const int next = (side + 1) % 4;
    const float from = corner_of(t->raster, x, y, side),
                share = (t->level - from) / (corner_of(t->raster, x, y, next) - from);
    t->had_memory &=
        make_room((void **)&lines->points, lines->point_count, &lines->point_room, sizeof *lines->points);
    if (t->had_memory)
        lines->points[lines->point_count++] =
            (fcast_xy){((float)(x + corner_x[side]) + share * (float)(corner_x[next] - corner_x[side])) /
                           (float)(t->raster->width - 1),
                       ((float)(y + corner_y[side]) + share * (float)(corner_y[next] - corner_y[side])) /
                           (float)(t->raster->height - 1)};
}

static uint8_t state_of(const tracer *t, int x, int y) {
    return x >= 0 && y >= 0 && x < t->raster->width && y < t->raster->height
               ? t->states[y * t->raster->width + x]
               : 0;
}

static bool may_enter(unsigned state, int side) {
    return (state >> side & 1) && !(state >> (side + 1) % 4 & 1) && !(state & (unsigned)TAKEN << side);
}

static void follow(tracer *t, int x, int y, int side) {
    fcast_lines *lines = t->lines;
    const size_t first = lines->point_count;
    add_crossing(t, x, y, side);
    for (unsigned state; may_enter(state = state_of(t, x, y), side);) {
        t->states[y * t->raster->width + x] |= (uint8_t)(TAKEN << side);
        int exit = (side + 1) % 4;
        while (!(state >> (exit + 1) % 4 & 1))
            exit = (exit + 1) % 4;
        add_crossing(t, x, y, exit);
        x += beyond_x[exit];
        y += beyond_y[exit];
        side = (exit + 2) % 4;
    }
    t->had_memory &= make_room((void **)&lines->items, lines->count, &lines->room, sizeof *lines->items);
    if (t->had_memory)
        lines->items[lines->count++] = (fcast_line){first, lines->point_count - first, t->tag};
}

static void classify(tracer *t) {
    const int width = t->raster->width;
    const float level = t->level;
    for (int y = 0; y + 1 < t->raster->height; y++) {
        const float *row = &t->raster->numbers[y * width], *above = row + width;
        uint8_t *states = &t->states[y * width];
        for (int x = 0; x + 1 < width; x++) {
            const int high = (row[x] > level) | (row[x + 1] > level) << 1 | (above[x + 1] > level) << 2 |
                             (above[x] > level) << 3;
            states[x] =
                (uint8_t)(high == 15 || isnan(row[x] + row[x + 1] + above[x] + above[x + 1]) ? 0 : high);
        }
    }
}

// Lines with ends are followed first, each from its start. What is left are loops.
static void follow_all(tracer *t, bool loops) {
    for (int y = 0; y < t->raster->height; y++)
        for (int x = 0; x < t->raster->width; x++)
            for (int side = 0; t->states[y * t->raster->width + x] && side < 4; side++)
                if (may_enter(state_of(t, x, y), side) &&
                    (loops || !state_of(t, x + beyond_x[side], y + beyond_y[side])))
                    follow(t, x, y, side);
}

fcast_status fcast_lines_trace(const fcast_raster *raster, float level, int tag, fcast_lines *lines,
                               fcast_error *error) {
    tracer t = {raster, level, calloc((size_t)raster->width, (size_t)raster->height), lines, tag, true};
    if (!t.states)
        return fcast_out_of_memory(error, "the contours");
    classify(&t);
    follow_all(&t, false);
    follow_all(&t, true);
    free(t.states);
    return t.had_memory ? FCAST_OK : fcast_out_of_memory(error, "the contours");
}

void fcast_lines_free(fcast_lines *lines) {
    free(lines->points);
    free(lines->items);
    *lines = (fcast_lines){0};
}

float fcast_raster_at(const fcast_raster *raster, double u, double v) {
    const float x = (float)(u > 0 ? (u < 1 ? u : 1) : 0) * (float)(raster->width - 1),
                y = (float)(v > 0 ? (v < 1 ? v : 1) : 0) * (float)(raster->height - 1);
    const int left = (int)x - ((int)x == raster->width - 1), low = (int)y - ((int)y == raster->height - 1);
    const float *row = &raster->numbers[low * raster->width + left], *above = row + raster->width;
    const float across = x - (float)left, first = row[0] + across * (row[1] - row[0]);
    return first + (y - (float)low) * (above[0] + across * (above[1] - above[0]) - first);
}
