#include "src/space/relief.h"

#include <math.h>
#include <stdint.h>

#ifdef FIELDCAST_RELIEF
// The assembler copies in the file that cmake/Relief.cmake made.
__asm__(".pushsection .rodata\n"
        ".globl fcast_packed_relief\n"
        ".hidden fcast_packed_relief\n"
        ".balign 16\n"
        "fcast_packed_relief:\n"
        ".incbin \"" FIELDCAST_RELIEF "\"\n"
        ".popsection");
extern const uint32_t fcast_packed_relief[];

bool fcast_has_relief(void) {
    return true;
}

float fcast_relief_at(size_t x, size_t y) {
    const uint32_t *index = &fcast_packed_relief[fcast_relief_block(x, y)];
    const size_t start = index[0] >> FCAST_RELIEF_CODE_BITS,
                 width = (index[1] >> FCAST_RELIEF_CODE_BITS) - start;
    const size_t bit =
        64 * start + (y % FCAST_RELIEF_SIDE * FCAST_RELIEF_SIDE + x % FCAST_RELIEF_SIDE) * width;
    const uint8_t *bytes = (const uint8_t *)&fcast_packed_relief[FCAST_RELIEF_BLOCKS + 1] + bit / 8;
    const unsigned excess = (bytes[0] | (unsigned)bytes[1] << 8) >> bit % 8 & ((1U << width) - 1);
    const float code = (float)(index[0] % (1U << FCAST_RELIEF_CODE_BITS) + excess) - FCAST_RELIEF_BIAS;
    return code * code *
           (code < 0 ? -1 / (FCAST_RELIEF_OF_DEPTH * FCAST_RELIEF_OF_DEPTH)
                     : 1 / (FCAST_RELIEF_OF_HEIGHT * FCAST_RELIEF_OF_HEIGHT));
}
#else
bool fcast_has_relief(void) {
    return false;
}

float fcast_relief_at(size_t x, size_t y) {
    (void)x, (void)y;
    return NAN;
}
#endif
