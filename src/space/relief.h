// The earth's relief at 5 minutes of arc (ETOPO5), which the build packs into the library.
//
// Heights are rounded to codes, more finely near sea level. Each block of 8 x 8 nodes keeps its least code,
// and every node's excess over that in as few bits as the block needs. So any node is read where it lies, and
// nothing is ever unpacked. The data are an index of uint32 for each block and one more, and then the bits.
#ifndef FCAST_SRC_SPACE_RELIEF_H
#define FCAST_SRC_SPACE_RELIEF_H

#include <stdbool.h>
#include <stddef.h>

enum {
    FCAST_RELIEF_PER_DEGREE = 12,
    FCAST_RELIEF_WIDTH = 360 * FCAST_RELIEF_PER_DEGREE,      // from 0 eastward
    FCAST_RELIEF_HEIGHT = 180 * FCAST_RELIEF_PER_DEGREE + 1, // from the south pole
    FCAST_RELIEF_SIDE = 8,
    FCAST_RELIEF_ACROSS = FCAST_RELIEF_WIDTH / FCAST_RELIEF_SIDE,
    FCAST_RELIEF_BLOCKS = FCAST_RELIEF_ACROSS * (FCAST_RELIEF_HEIGHT / FCAST_RELIEF_SIDE + 1),
    // An index holds where the block's bits start, in words of 8 bytes, above its least code plus the bias.
    FCAST_RELIEF_CODE_BITS = 10,
    FCAST_RELIEF_BIAS = 512
};

// A code is this many times the square root of the metres, and negative for a depth.
#define FCAST_RELIEF_OF_DEPTH 3.0f
#define FCAST_RELIEF_OF_HEIGHT 1.5f

static inline size_t fcast_relief_block(size_t x, size_t y) {
    return y / FCAST_RELIEF_SIDE * FCAST_RELIEF_ACROSS + x / FCAST_RELIEF_SIDE;
}

// False for a build that found no relief.
bool fcast_has_relief(void);

// Metres above sea level. Land is never below it.
float fcast_relief_at(size_t x, size_t y);

#endif
