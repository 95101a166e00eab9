// PLY: what its header parser, reader and writer share.
//
// PLY has no place for metadata, so these comments carry it from the writer to the reader:
//     comment units PROPERTY UNITS
//     comment positive down
//     comment crs_wkt |PIECE|    as often as it takes
#ifndef FCAST_IO_CLOUD_PLY_H
#define FCAST_IO_CLOUD_PLY_H

#include "io/cloud/records.h"
#include "io/write/table_writer.h"

enum { FCAST_PLY_HEADER_BYTES = 1 << 20, FCAST_PLY_ELEMENTS = 64 };

typedef enum fcast_ply_encoding {
    FCAST_PLY_UNSTATED = 0,
    FCAST_PLY_ASCII,
    FCAST_PLY_LITTLE_ENDIAN,
    FCAST_PLY_BIG_ENDIAN
} fcast_ply_encoding;

typedef struct fcast_ply_property {
    const char *name;
    fcast_storage type;
    bool is_list;
    fcast_storage length_type;
} fcast_ply_property;

typedef struct fcast_ply_element {
    const char *name;
    uint64_t count;
    fcast_ply_property *properties;
    size_t property_count;
    size_t least_bytes; // of one item, with its lists empty
    bool has_lists;
} fcast_ply_element;

// Names point into `text`.
typedef struct fcast_ply_header {
    char *text;
    size_t size, lines;
    fcast_ply_encoding encoding;
    fcast_ply_element elements[FCAST_PLY_ELEMENTS];
    size_t element_count;
    const fcast_ply_element *vertices;
    fcast_ply_property *properties; // of all elements
    size_t property_count;
    char *crs_wkt;
    size_t crs_wkt_length;
    fcast_attributes units; // by property name
    bool z_down;
} fcast_ply_header;

// Refuses a header that promises more than the file can hold. Free it after a failure too.
fcast_status fcast_ply_header_read(const fcast_record_file *file, fcast_ply_header *header,
                                   fcast_error *error);
void fcast_ply_header_free(fcast_ply_header *header);

bool fcast_ply_has_property(const fcast_ply_element *element, const char *name);
const char *fcast_ply_type_name(fcast_storage type);

fcast_table_writer fcast_write_ply_table;

#endif
