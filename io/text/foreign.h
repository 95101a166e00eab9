// Files that reach the text reader but hold no table. Many have rows of numbers, which would be misread.
#ifndef FCAST_IO_TEXT_FOREIGN_H
#define FCAST_IO_TEXT_FOREIGN_H

#include "io/text/cells.h"

// Each takes the start of a file, and says what it is and what to do with it; NULL where it may be a table.
const char *fcast_foreign_bytes(fcast_cell head);
const char *fcast_foreign_text(fcast_cell head);

#endif
