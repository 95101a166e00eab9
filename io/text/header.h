// Text formats whose header declares the columns, so that nothing of the layout is guessed.
#ifndef FCAST_IO_TEXT_HEADER_H
#define FCAST_IO_TEXT_HEADER_H

#include "io/text/columns.h"

typedef struct fcast_text_header {
    const char *name; // for people

    // Whether a file that starts so may be of this format.
    bool (*recognise)(fcast_cell head);

    // Reads from the first line, adds the columns and fills the reader's layout. It adds none where the file
    // proves to be of another kind.
    fcast_status (*read)(fcast_table *table, fcast_text_reader *reader, fcast_error *error);

    // As in fcast_table_format. NULL where each line is a row.
    fcast_status (*load)(fcast_table *table, const size_t *columns, size_t count, double **data,
                         size_t *row_count, fcast_error *error);
} fcast_text_header;

extern const fcast_text_header fcast_whp_header, fcast_odv_header, fcast_icartt_header, fcast_seabird_header,
    fcast_nccsv_header, fcast_tecplot_header, fcast_geoeas_header;

// Refuses the line that was read last, which should have held `wanted`.
static inline fcast_status fcast_header_fault(const fcast_text_reader *reader, const char *wanted,
                                              fcast_error *error) {
    return fcast_fail(error, FCAST_ERROR_INPUT,
                      "%s, line %zu: its %s header needs %s here; correct it, or copy the file again",
                      reader->source.path, reader->source.next_line - 1, reader->header->name, wanted);
}

// Whether the number is a whole one from 0 to `most`.
static inline bool fcast_is_count(double number, size_t most) {
    return number >= 0 && number <= (double)most && number == (double)(size_t)number;
}

#endif
