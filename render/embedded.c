#include "render/embedded.h"

// The assembler copies in the font file that cmake/Viewer.cmake found.
__asm__(".pushsection .rodata\n"
        ".globl fcast_font, fcast_font_end\n"
        ".hidden fcast_font, fcast_font_end\n"
        ".balign 16\n"
        "fcast_font:\n"
        ".incbin \"" FIELDCAST_FONT "\"\n"
        "fcast_font_end:\n"
        ".popsection");
