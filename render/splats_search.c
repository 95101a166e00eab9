#include "render/splats_search.h"

#include "kernels/cloud/nearest.h"
#include "kernels/memory.h"

#include <stdlib.h>

enum {
    MOST_PIXELS = 4096, // each way; a larger picture is searched at this resolution
    MARGIN_DIVISOR = 32,
    REFINEMENTS = 3,
    NODES_ACROSS = 4, // a search visits at most this many quadtree nodes each way
    MOST_CANDIDATES =
        256 // for each neighbour wanted: bounds the cost of a stray point behind a dense surface
};

#define NO_DOT UINT64_MAX

// Moves each of 16 bits to twice its position.
static inline u32 spaced(u32 bits) {
    bits = (bits | bits << 8) & 0x00ff00ffU;
    bits = (bits | bits << 4) & 0x0f0f0f0fU;
    bits = (bits | bits << 2) & 0x33333333U;
    return (bits | bits << 1) & 0x55555555U;
}

static inline u32 z_order(u32 x, u32 y) {
    return spaced(x) | spaced(y) << 1;
}

static inline float row_times(const float row[4], fcast_site point) {
    return row[0] * point.x + row[1] * point.y + row[2] * point.z + row[3];
}

static inline fcast_site in_eye_space(const fcast_frame *frame, const float *position) {
    float eye[3];
    for (int i = 0; i < 3; i++)
        eye[i] = frame->box_to_eye[0][i] * position[0] + frame->box_to_eye[1][i] * position[1] +
                 frame->box_to_eye[2][i] * position[2] + frame->box_to_eye[3][i];
    return (fcast_site){eye[0], eye[1], eye[2], 1};
}

// ---- Filling ----

static void lay_out(fcast_screen *screen, const fcast_frame *frame) {
    const float size[2] = {(float)frame->width, (float)frame->height}, longer = fmaxf(size[0], size[1]);
    const float margin = ceilf(longer / MARGIN_DIVISOR),
                scale = fminf(1, MOST_PIXELS / (longer + 2 * margin));
    for (int i = 0; i < 4; i++) {
        const float w = screen->to_pixels[2][i] = frame->eye_to_clip[i][3];
        for (int axis = 0; axis < 2; axis++)
            screen->to_pixels[axis][i] =
                scale * ((frame->eye_to_clip[i][axis] + w) * size[axis] / 2 + margin * w);
    }
    screen->width = floorf(scale * (size[0] + 2 * margin));
    screen->height = floorf(scale * (size[1] + 2 * margin));
    while ((float)(2 << screen->levels) < fmaxf(screen->width, screen->height))
        screen->levels++;
}

static inline void keep_least(u64 *pixel, u64 key) {
    u64 seen = __atomic_load_n(pixel, __ATOMIC_RELAXED);
    while (key < seen &&
           !__atomic_compare_exchange_n(pixel, &seen, key, true, __ATOMIC_RELAXED, __ATOMIC_RELAXED))
        continue;
}

// Leaves the least (depth, dot) in each pixel, row after row.
static void project(const fcast_screen *screen, const fcast_dots *dots, const fcast_frame *frame,
                    u64 *front) {
    const float depth_row[4] = {frame->eye_to_clip[0][2], frame->eye_to_clip[1][2], frame->eye_to_clip[2][2],
                                frame->eye_to_clip[3][2]};
#pragma omp parallel for
    for (size_t dot = 0; dot < dots->count; dot++) {
        const fcast_site point = in_eye_space(frame, dots->positions + 3 * dot);
        const float w = row_times(screen->to_pixels[2], point), depth = row_times(depth_row, point) / w;
        const float x = row_times(screen->to_pixels[0], point) / w,
                    y = row_times(screen->to_pixels[1], point) / w;
        if (w > 0 && fabsf(depth) <= 1 && x >= 0 && x < screen->width && y >= 0 && y < screen->height)
            keep_least(&front[(size_t)y * (size_t)screen->width + (size_t)x],
                       key_of(bits_of(depth + 1), (u32)dot));
    }
}

// Counts the points of each cell, and turns the counts into where each cell ends.
static void count_cells(fcast_screen *screen, const u64 *front) {
    const u32 width = (u32)screen->width, height = (u32)screen->height;
#pragma omp parallel for
    for (u32 pair = 0; pair < height; pair += 2)
        for (u32 y = pair; y < pair + 2 && y < height; y++)
            for (u32 x = 0; x < width; x++)
                if (front[y * width + x] != NO_DOT)
                    screen->starts[z_order(x / 2, y / 2)]++;
    const size_t cells = (size_t)1 << 2 * screen->levels;
    for (size_t cell = 1; cell <= cells; cell++)
        screen->starts[cell] += screen->starts[cell - 1];
    screen->count = screen->starts[cells];
}

// Fills each cell from its end, which leaves where it starts.
static void pack(fcast_screen *screen, const fcast_dots *dots, const fcast_frame *frame, const u64 *front) {
    const u32 width = (u32)screen->width, height = (u32)screen->height;
#pragma omp parallel for
    for (u32 pair = 0; pair < height; pair += 2)
        for (u32 y = pair; y < pair + 2 && y < height; y++)
            for (u32 x = 0; x < width; x++)
                if (front[y * width + x] != NO_DOT)
                    screen->dots[--screen->starts[z_order(x / 2, y / 2)]] = key_low(front[y * width + x]);
#pragma omp parallel for
    for (size_t i = 0; i < screen->count; i++)
        screen->points[i] = in_eye_space(frame, dots->positions + 3 * (size_t)screen->dots[i]);
}

fcast_status fcast_screen_fill(fcast_screen *screen, const fcast_dots *dots, const fcast_frame *frame,
                               fcast_error *error) {
    fcast_screen_free(screen);
    lay_out(screen, frame);
    const size_t pixels = (size_t)screen->width * (size_t)screen->height;
    const size_t most = dots->count < pixels ? dots->count : pixels;
    u64 *front = fcast_allocate(pixels, sizeof *front);
    screen->starts = calloc(((size_t)1 << 2 * screen->levels) + 1, sizeof *screen->starts);
    screen->points = fcast_allocate(most, sizeof *screen->points);
    screen->dots = fcast_allocate(most, sizeof *screen->dots);
    const bool allocated = front && screen->starts && screen->points && screen->dots;
    if (allocated) {
        memset(front, 0xff, pixels * sizeof *front);
        project(screen, dots, frame, front);
        count_cells(screen, front);
        pack(screen, dots, frame, front);
    }
    free(front);
    return allocated ? FCAST_OK : fcast_out_of_memory(error, "the splats");
}

void fcast_screen_free(fcast_screen *screen) {
    free(screen->points);
    free(screen->dots);
    free(screen->starts);
    *screen = (fcast_screen){0};
}

// ---- Searching ----

// A point, and how the picture moves around it.
typedef struct query {
    u32 point;
    fcast_site site;
    float at[2], w;
    float pace[2], w_pace; // the most that x w, y w (with x and y held) and w change in a unit of distance
} query;

static float length_of(Vector vector) {
    return sqrtf(inner(vector, vector));
}

static query query_at(const fcast_screen *screen, size_t point) {
    const float *w_row = screen->to_pixels[2];
    query q = {.point = (u32)point, .site = screen->points[point]};
    q.w = row_times(w_row, q.site);
    q.w_pace = length_of(vector_of(w_row[0], w_row[1], w_row[2]));
    for (int axis = 0; axis < 2; axis++) {
        const float *row = screen->to_pixels[axis], at = q.at[axis] = row_times(row, q.site) / q.w;
        q.pace[axis] =
            length_of(vector_of(row[0] - at * w_row[0], row[1] - at * w_row[1], row[2] - at * w_row[2]));
    }
    return q;
}

float fcast_screen_pixel_size(const fcast_screen *screen, size_t point) {
    return row_times(screen->to_pixels[2], screen->points[point]) / screen->to_pixels[1][1];
}

// The first point of a quadtree node, which is also where the node before it ends.
static inline u32 node_start(const fcast_screen *screen, int level, u32 node) {
    return screen->starts[node << 2 * level];
}

static inline u32 cell_at(const fcast_screen *screen, float pixel) {
    const float last = (float)((2 << screen->levels) - 1);
    return (u32)(pixel > 0 ? pixel < last ? pixel : last : 0) / 2;
}

// The radius in pixels that would hold `wanted` points, at the density of the first ancestor with over k.
static float estimate_radius(const fcast_screen *screen, const query *q, u32 k, float wanted) {
    u32 node = z_order(cell_at(screen, q->at[0]), cell_at(screen, q->at[1]));
    for (int level = 0;; level++, node /= 4) {
        const u32 count = node_start(screen, level, node + 1) - node_start(screen, level, node);
        if (count > k || level == screen->levels)
            return (float)(2 << level) * sqrtf(wanted / (float)count / (float)M_PI);
    }
}

// Runs of points that hold all within some distance of a query.
typedef struct candidates {
    struct {
        u32 first, end;
    } runs[NODES_ACROSS * NODES_ACROSS];
    u32 run_count, total;
} candidates;

static void find_candidates(const fcast_screen *screen, const query *q, float radius, candidates *found) {
    const float nearest_w = q->w - radius * q->w_pace;
    u32 low[2], high[2];
    int level = 0;
    for (int axis = 0; axis < 2; axis++) {
        const float pixels = nearest_w > 0 ? radius * q->pace[axis] / nearest_w : INFINITY;
        low[axis] = cell_at(screen, q->at[axis] - pixels);
        high[axis] = cell_at(screen, q->at[axis] + pixels);
        while ((high[axis] >> level) - (low[axis] >> level) >= NODES_ACROSS)
            level++;
    }
    found->run_count = found->total = 0;
    for (u32 y = low[1] >> level; y <= high[1] >> level; y++) {
        for (u32 x = low[0] >> level; x <= high[0] >> level; x++) {
            const u32 node = z_order(x, y), first = node_start(screen, level, node);
            const u32 end = node_start(screen, level, node + 1);
            found->runs[found->run_count].first = first;
            found->runs[found->run_count].end = end;
            found->run_count += end > first;
            found->total += end - first;
        }
    }
}

// Ranks the candidates within the radius, and returns how many there are, up to k.
static u32 rank_candidates(const fcast_screen *screen, const query *q, const candidates *found, float radius,
                           u32 k, u64 *ranking) {
    const u64 beyond = key_of(bits_of(radius * radius), FCAST_GPU_NOTHING);
    u32 count = 0;
    for (u32 i = 0; i < k; i++)
        ranking[i] = beyond;
    for (u32 run = 0; run < found->run_count; run++) {
        for (u32 i = found->runs[run].first; i < found->runs[run].end; i++) {
            const fcast_site other = screen->points[i];
            const Vector offset = vector_of(other.x - q->site.x, other.y - q->site.y, other.z - q->site.z);
            const u64 key = key_of(bits_of(inner(offset, offset)), i);
            if (key < ranking[0] && i != q->point) {
                ranking_offer(ranking, 1, k, key);
                count++;
            }
        }
    }
    return count < k ? count : k;
}

uint32_t fcast_screen_neighbors(const fcast_screen *screen, size_t point, uint32_t k, uint32_t *neighbors) {
    const query q = query_at(screen, point);
    const float wanted = 2 * (float)k;
    float radius = estimate_radius(screen, &q, k, wanted) * fcast_screen_pixel_size(screen, point);
    u64 ranking[FCAST_PATCH_NEIGHBORS];
    u32 count = 0;
    float searched = 0;
    for (int refinement = 0; refinement <= REFINEMENTS && count < k; refinement++) {
        candidates found;
        find_candidates(screen, &q, radius, &found);
        if (refinement > 0 && found.total > MOST_CANDIDATES * k) {
            radius = sqrtf(radius * searched); // too long a step
            continue;
        }
        count = rank_candidates(screen, &q, &found, radius, k, ranking);
        searched = radius;
        radius *= sqrtf(wanted / (float)(count + 1));
    }
    for (u32 i = 0; i < count; i++)
        neighbors[i] = key_low(ranking[k - 1 - i]);
    return count;
}
