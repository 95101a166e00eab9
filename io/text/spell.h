// From a loaded code back to the text of its cell, for messages.
#ifndef FCAST_IO_TEXT_SPELL_H
#define FCAST_IO_TEXT_SPELL_H

#include "io/base/table.h"

// Reads the file again, up to the first cell of the column whose fcast_text_code() this is. False where there
// is none, or the table is not delimited text.
bool fcast_text_spell(const fcast_table *table, size_t column, double code, char *text, size_t size);

#endif
