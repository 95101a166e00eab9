// pack_relief ETOPO5.cdf OUT: writes the relief as src/space/relief.h lays it out. The build runs it.
#include "src/space/relief.h"

#include <math.h>
#include <netcdf.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    WIDTH = FCAST_RELIEF_WIDTH,
    HEIGHT = FCAST_RELIEF_HEIGHT,
    NODES = WIDTH * HEIGHT,
    IN_BLOCK = FCAST_RELIEF_SIDE * FCAST_RELIEF_SIDE,
    // A hollow below sea level is dry land, as the Qattara is, unless it is as wide as the Caspian or as deep
    // as the Sea of Marmara.
    LEAST_SEA_NODES = 5000,
    LEAST_SEA_DEPTH = 1000
};

typedef struct packing {
    float heights[NODES];
    uint32_t queue[NODES];
    bool seen[NODES];
    uint32_t index[FCAST_RELIEF_BLOCKS + 1];
    uint8_t bits[2 * IN_BLOCK * FCAST_RELIEF_BLOCKS];
} packing;

static bool read_heights(const char *path, float *heights) {
    int file = 0, variable = 0;
    if (nc_open(path, NC_NOWRITE, &file) != NC_NOERR)
        return false;
    const bool was_read = nc_inq_varid(file, "ROSE", &variable) == NC_NOERR &&
                          nc_get_vara_float(file, variable, (const size_t[]){0, 0},
                                            (const size_t[]){HEIGHT, WIDTH}, heights) == NC_NOERR;
    nc_close(file);
    return was_read;
}

// Lists in the queue all the nodes below sea level that join this one, and returns how many.
static size_t flood(packing *p, uint32_t start) {
    size_t count = 0;
    p->queue[count++] = start;
    p->seen[start] = true;
    for (size_t next = 0; next < count; next++)
        for (int way = 0; way < 9; way++) {
            const int x = ((int)p->queue[next] % WIDTH + way % 3 - 1 + WIDTH) % WIDTH,
                      y = (int)p->queue[next] / WIDTH + way / 3 - 1, node = y * WIDTH + x;
            if (y < 0 || y >= HEIGHT || p->seen[node] || p->heights[node] >= 0)
                continue;
            p->seen[node] = true;
            p->queue[count++] = (uint32_t)node;
        }
    return count;
}

static void drain_hollows(packing *p) {
    for (uint32_t node = 0; node < NODES; node++) {
        const size_t count = p->heights[node] < 0 && !p->seen[node] ? flood(p, node) : 0;
        bool is_sea = count >= LEAST_SEA_NODES;
        for (size_t i = 0; i < count; i++)
            is_sea |= p->heights[p->queue[i]] <= -LEAST_SEA_DEPTH;
        for (size_t i = 0; i < count && !is_sea; i++)
            p->heights[p->queue[i]] = 0;
    }
}

static unsigned biased_code(float height) {
    const float code = height < 0 ? -fmaxf(roundf(FCAST_RELIEF_OF_DEPTH * sqrtf(-height)), 1)
                                  : roundf(FCAST_RELIEF_OF_HEIGHT * sqrtf(height));
    return (unsigned)(code + FCAST_RELIEF_BIAS);
}

// Returns the bits of each node, which are the block's words too.
static unsigned pack_block(packing *p, size_t block, unsigned start) {
    unsigned codes[IN_BLOCK], least = UINT16_MAX, most = 0, width = 0;
    for (size_t i = 0; i < IN_BLOCK; i++) {
        const size_t x = block % FCAST_RELIEF_ACROSS * FCAST_RELIEF_SIDE + i % FCAST_RELIEF_SIDE,
                     y = block / FCAST_RELIEF_ACROSS * FCAST_RELIEF_SIDE + i / FCAST_RELIEF_SIDE;
        codes[i] = biased_code(p->heights[(y < HEIGHT ? y : HEIGHT - 1) * WIDTH + x]);
        least = codes[i] < least ? codes[i] : least;
        most = codes[i] > most ? codes[i] : most;
    }
    while ((most - least) >> width)
        width++;
    for (size_t i = 0; i < IN_BLOCK; i++) {
        const size_t bit = (size_t)64 * start + i * width;
        const unsigned shifted = (codes[i] - least) << bit % 8;
        p->bits[bit / 8] |= (uint8_t)shifted;
        p->bits[bit / 8 + 1] |= (uint8_t)(shifted >> 8);
    }
    p->index[block] = start << FCAST_RELIEF_CODE_BITS | least;
    return width;
}

static bool write_packed(packing *p, const char *path) {
    unsigned words = 0;
    for (size_t block = 0; block < FCAST_RELIEF_BLOCKS; block++)
        words += pack_block(p, block, words);
    p->index[FCAST_RELIEF_BLOCKS] = words << FCAST_RELIEF_CODE_BITS;
    FILE *stream = fopen(path, "wb");
    if (!stream)
        return false;
    // A reader takes two bytes at a time, so a spare word follows.
    const bool written = fwrite(p->index, sizeof p->index, 1, stream) == 1 &&
                         fwrite(p->bits, 8, words + 1, stream) == words + 1;
    return fclose(stream) == 0 && written;
}

int main(int argc, char **argv) {
    packing *p = calloc(1, sizeof *p);
    bool done = argc == 3 && p && read_heights(argv[1], p->heights);
    if (done) {
        drain_hollows(p);
        done = write_packed(p, argv[2]);
    }
    if (!done)
        fputs("pack_relief: could not pack ETOPO5; to build without it, configure with "
              "-DFIELDCAST_RELIEF=OFF\n",
              stderr);
    free(p);
    return done ? EXIT_SUCCESS : EXIT_FAILURE;
}
