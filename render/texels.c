#include "render/texels.h"

#include "render/coloring.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { HALF = 32768, LONGEST_LEAP = 32 };
#define THINNEST 0.12f // the presence of what is most doubtful

static size_t product(const size_t size[3]) {
    return size[0] * size[1] * size[2];
}

// ---- Reducing ----

static void reduced_size(const size_t nodes[3], size_t longest, size_t size[3]) {
    for (int axis = 0; axis < 3; axis++)
        size[axis] = nodes[axis] < longest ? nodes[axis] : longest;
    while (product(size) > FCAST_MAX_TEXELS) {
        const int wider = size[1] > size[0], widest = size[2] > size[wider] ? 2 : wider;
        size[widest] -= size[widest] / 16;
    }
}

// The nodes that are nearer to node i of the reduced axis than to its neighbours.
static void window(size_t i, size_t size, size_t nodes, size_t ends[2]) {
    const double ratio = size > 1 ? (double)(nodes - 1) / (double)(size - 1) : 1;
    ends[0] = (size_t)fmax(ceil(((double)i - 0.5) * ratio), 0);
    ends[1] = (size_t)fmin(ceil(((double)i + 0.5) * ratio), (double)nodes);
}

static float mean_in(const float *numbers, const size_t nodes[3], size_t ends[3][2]) {
    double sum = 0, count = 0;
    for (size_t z = ends[2][0]; z < ends[2][1]; z++)
        for (size_t y = ends[1][0]; y < ends[1][1]; y++)
            for (size_t x = ends[0][0]; x < ends[0][1]; x++) {
                const float number = numbers[(z * nodes[1] + y) * nodes[0] + x];
                sum += isnan(number) ? 0 : number;
                count += !isnan(number);
            }
    return count > 0 ? (float)(sum / count) : NAN;
}

static float *reduce(const float *numbers, const size_t nodes[3], const size_t size[3]) {
    float *reduced = malloc(product(size) * sizeof *reduced);
    if (!reduced)
        return NULL;
#pragma omp parallel for
    for (size_t z = 0; z < size[2]; z++)
        for (size_t y = 0; y < size[1]; y++)
            for (size_t x = 0; x < size[0]; x++) {
                size_t ends[3][2];
                window(x, size[0], nodes[0], ends[0]);
                window(y, size[1], nodes[1], ends[1]);
                window(z, size[2], nodes[2], ends[2]);
                reduced[(z * size[1] + y) * size[0] + x] = mean_in(numbers, nodes, ends);
            }
    return reduced;
}

// ---- Values and presence ----

static uint16_t quantise(float fraction) {
    return (uint16_t)(UINT16_MAX * (fraction > 0 ? (fraction < 1 ? fraction : 1) : 0) +
                      0.5f); // NOLINT(bugprone-incorrect-roundings): never negative
}

// Weights of 1/4, 1/2 and 1/4 along one axis, whose neighbours are `stride` numbers apart.
static void blur_axis(float *numbers, size_t count, size_t length, size_t stride) {
    enum { WIDTH = 256 };
#pragma omp parallel for collapse(2)
    for (size_t block = 0; block < count; block += length * stride)
        for (size_t first = 0; first < stride; first += WIDTH) {
            const size_t width = stride - first < WIDTH ? stride - first : WIDTH;
            float before[WIDTH], *row = &numbers[block + first];
            memcpy(before, row, width * sizeof *row);
            for (size_t i = 0; i < length; i++, row += i < length ? stride : 0) {
                const float *after = i + 1 < length ? row + stride : row;
                for (size_t j = 0; j < width; j++) {
                    const float own = row[j];
                    row[j] = 0.25f * (before[j] + after[j]) + 0.5f * own;
                    before[j] = own;
                }
            }
        }
}

// Pairs of the value times the weight, and the weight, over the nodes within two cells.
static float *blur_with_weights(const fcast_texels *texels) {
    const size_t count = product(texels->size);
    float *pairs = calloc(count, 2 * sizeof *pairs);
    if (!pairs)
        return NULL;
    for (size_t i = 0; i < 2 * count; i++)
        pairs[i] = (float)texels->nodes[i] / UINT16_MAX;
    for (size_t axis = 0, stride = 2; axis < 3; stride *= texels->size[axis++])
        for (int round = 0; round < 2; round++)
            blur_axis(pairs, 2 * count, texels->size[axis], stride);
    return pairs;
}

// Gives gaps the values around them, and rounds off the steps of the data's edge. No node changes sides.
static fcast_status soften_gaps(fcast_texels *texels, fcast_error *error) {
    float *pairs = blur_with_weights(texels);
    if (!pairs)
        return fcast_out_of_memory(error, "the grid's texture");
#pragma omp parallel for
    for (size_t i = 0; i < product(texels->size); i++) {
        uint16_t *node = &texels->nodes[2 * i];
        const float weight = pairs[2 * i + 1];
        if (node[1] == 0 && weight > 0)
            node[0] = quantise(pairs[2 * i] / weight);
        node[1] = quantise(node[1] ? (weight > 0.65f ? weight : 0.65f) : (weight < 0.49f ? weight : 0.49f));
    }
    free(pairs);
    return FCAST_OK;
}

// Presence is full from three quarters up, and ends at one half.
static void fade_out(const float *nearest, float distance, fcast_texels *texels) {
    for (size_t i = 0; i < product(texels->size); i++) {
        const uint16_t most = quantise(0.5f + 0.375f * (1 - nearest[i] / distance));
        if (texels->nodes[2 * i + 1] > most)
            texels->nodes[2 * i + 1] = most;
    }
}

static void thin_out(const float *doubts, float limit, fcast_texels *texels) {
#pragma omp parallel for
    for (size_t i = 0; i < product(texels->size); i++) {
        const float presence = 1 - (doubts[i] / limit - 0.8f) / 0.4f;
        const uint16_t most = quantise(0.5f + 0.25f * (presence > THINNEST ? presence : THINNEST));
        if (presence < 1 && texels->nodes[2 * i + 1] > most)
            texels->nodes[2 * i + 1] = most;
    }
}

static bool passes_limit(const float *doubts, size_t count, float limit) {
    size_t beyond = 0;
    for (size_t i = 0; doubts && i < count; i++)
        beyond += doubts[i] > 0.8f * limit;
    return beyond > 0;
}

static bool has_gaps(const float *values, size_t count) {
    size_t gaps = 0;
    for (size_t i = 0; i < count; i++)
        gaps += isfinite(values[i]) ? 0 : 1;
    return gaps > 0;
}

// The values, the distances that they fade by and their doubts. The last two may be NULL.
static fcast_status pack_nodes(const float *const layers[3], const fcast_texel_request *request,
                               fcast_texels *texels, fcast_error *error) {
    const float *values = layers[0], *nearest = layers[1], limit = (float)fmin(request->limit, 1e38);
    const size_t count = product(texels->size);
    const bool gaps = has_gaps(values, count);
    const bool thins = passes_limit(layers[2], count, limit);
    const size_t channels = gaps || nearest || thins ? 2 : 1;
    texels->channels = (int)channels;
    uint16_t *nodes = texels->nodes = calloc(count, channels * sizeof *nodes);
    if (!nodes)
        return fcast_out_of_memory(error, "the grid's texture");
    const double low = request->range[0], scale = 1 / (request->range[1] - low);
#pragma omp parallel for
    for (size_t i = 0; i < count; i++) {
        if (!isfinite(values[i]))
            continue;
        nodes[channels * i] =
            quantise((float)((fcast_scaled(request->logarithmic, values[i]) - low) * scale));
        if (channels == 2)
            nodes[2 * i + 1] = UINT16_MAX;
    }
    if (gaps)
        FCAST_TRY(soften_gaps(texels, error));
    if (thins)
        thin_out(layers[2], limit, texels);
    if (nearest)
        fade_out(nearest, (float)fmin(request->fade, 1e38), texels);
    return FCAST_OK;
}

// ---- Bricks ----

static fcast_brick span_of(const fcast_texels *texels, const size_t brick[3]) {
    size_t first[3], end[3];
    for (int axis = 0; axis < 3; axis++) {
        first[axis] = brick[axis] * FCAST_BRICK;
        end[axis] = first[axis] + FCAST_BRICK < texels->size[axis] ? first[axis] + FCAST_BRICK + 1
                                                                   : texels->size[axis];
    }
    fcast_brick span = {UINT16_MAX, 0};
    bool present = texels->channels == 1;
    for (size_t z = first[2]; z < end[2]; z++)
        for (size_t y = first[1]; y < end[1]; y++)
            for (size_t x = first[0]; x < end[0]; x++) {
                const uint16_t *node = &texels->nodes[((z * texels->size[1] + y) * texels->size[0] + x) *
                                                      (size_t)texels->channels];
                span.low = *node < span.low ? *node : span.low;
                span.high = *node > span.high ? *node : span.high;
                present = present || node[1] >= HALF;
            }
    return present ? span : (fcast_brick){UINT16_MAX, 0};
}

static fcast_status measure_bricks(fcast_texels *texels, fcast_error *error) {
    size_t *bricks = texels->bricks;
    for (int axis = 0; axis < 3; axis++)
        bricks[axis] = (texels->size[axis] - 1) / FCAST_BRICK + 1;
    texels->spans = malloc(product(bricks) * sizeof *texels->spans);
    if (!texels->spans)
        return fcast_out_of_memory(error, "the grid's texture");
#pragma omp parallel for
    for (size_t i = 0; i < product(bricks); i++)
        texels->spans[i] =
            span_of(texels, (size_t[]){i % bricks[0], i / bricks[0] % bricks[1], i / bricks[0] / bricks[1]});
    return FCAST_OK;
}

// Takes the distances within each line, plane or so on to those within the next larger, along one axis.
static void spread_leaps(uint8_t *line, int length, size_t stride) {
    uint8_t behind[LONGEST_LEAP]; // what the line held before this pass
    for (int i = 0; i < length; i++) {
        int best = behind[i % LONGEST_LEAP] = line[(size_t)i * stride];
        best = best < LONGEST_LEAP ? best : LONGEST_LEAP;
        for (int step = 1; step < best; step++) {
            const int left = i >= step ? behind[(i - step) % LONGEST_LEAP] : best;
            const int right = i + step < length ? line[(size_t)(i + step) * stride] : best;
            const int nearer = left < right ? left : right;
            if (nearer < best)
                best = nearer > step ? nearer : step;
        }
        line[(size_t)i * stride] = (uint8_t)best;
    }
}

void fcast_bricks_to_leaps(const size_t bricks[3], uint8_t *leaps) {
    for (size_t axis = 0, stride = 1; axis < 3; stride *= bricks[axis++])
        for (size_t block = 0; block < product(bricks); block += stride * bricks[axis])
            for (size_t first = 0; first < stride; first++)
                spread_leaps(&leaps[block + first], (int)bricks[axis], stride);
}

// ---- The whole ----

fcast_status fcast_texels_pack(const fcast_volume *volume, const fcast_texel_request *request,
                               fcast_texels *texels, fcast_error *error) {
    *texels = (fcast_texels){0};
    const size_t *nodes = volume->grid.size;
    const float *layers[3] = {volume->values, isfinite(request->fade) ? volume->nearest : NULL,
                              request->doubts};
    float *fewer[3] = {NULL};
    fcast_status status = FCAST_OK;
    reduced_size(nodes, request->longest, texels->size);
    for (int i = 0; i < 3 && product(texels->size) != product(nodes); i++)
        if (layers[i] && !(layers[i] = fewer[i] = reduce(layers[i], nodes, texels->size)))
            status = fcast_out_of_memory(error, "the grid's texture");
    if (status == FCAST_OK && layers[0])
        status = pack_nodes(layers, request, texels, error);
    for (int i = 0; i < 3; i++)
        free(fewer[i]);
    return status == FCAST_OK ? measure_bricks(texels, error) : status;
}

void fcast_texels_free(fcast_texels *texels) {
    free(texels->nodes);
    free(texels->spans);
    *texels = (fcast_texels){0};
}
