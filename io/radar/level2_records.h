// The records of a NEXRAD Level II file, unpacked. Each holds whole messages.
#ifndef FCAST_IO_RADAR_LEVEL2_RECORDS_H
#define FCAST_IO_RADAR_LEVEL2_RECORDS_H

#include "src/base/error.h"

#include <stdint.h>

typedef struct fcast_level2_record {
    const unsigned char *bytes; // NULL for a damaged record
    size_t size;
    unsigned char *owned;
} fcast_level2_record;

typedef struct fcast_level2_records {
    fcast_level2_record *items;
    size_t count;
    unsigned char *file; // where the records are parts of it
} fcast_level2_records;

static inline uint32_t fcast_big16(const unsigned char *at) {
    return (uint32_t)at[0] << 8 | at[1];
}

static inline uint32_t fcast_big32(const unsigned char *at) {
    return fcast_big16(at) << 16 | fcast_big16(at + 2);
}

// Whether a file that starts so is Level II, with gzip round it or not.
bool fcast_level2_recognise(const unsigned char *head, size_t size);

// Free them after a failure too.
fcast_status fcast_level2_unpack(const char *path, fcast_level2_records *records, fcast_error *error);
void fcast_level2_records_free(fcast_level2_records *records);

#endif
