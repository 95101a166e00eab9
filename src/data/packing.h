// Samples as bytes, for another process of the same release. One walk over them measures, writes or reads.
#ifndef FCAST_SRC_DATA_PACKING_H
#define FCAST_SRC_DATA_PACKING_H

#include "src/data/samples.h"

// With neither `out` nor `in`, it only counts. The first failure is kept, and turns later calls into nothing.
typedef struct fcast_packer {
    char *out;
    const char *in;
    size_t used, size;
    fcast_status status;
} fcast_packer;

// In reading, what these point to starts zeroed, and is to be freed after a failure too.
void fcast_pack_bytes(fcast_packer *packer, void *data, size_t size);
void fcast_pack_text(fcast_packer *packer, char **text); // may be NULL
void fcast_pack_attributes(fcast_packer *packer, fcast_attributes *list);
void fcast_pack_samples(fcast_packer *packer, fcast_samples **samples); // may be NULL

typedef void fcast_pack_walk(fcast_packer *packer, void *contents);

// `kind` tells one walk's packets from another's.
fcast_status fcast_packet_give(const char *kind, fcast_pack_walk *walk, void *contents,
                               const fcast_receiver *receiver, fcast_error *error);
fcast_status fcast_packet_read(const char *kind, fcast_pack_walk *walk, void *contents, fcast_packet packet,
                               fcast_error *error);

// The receiver's memory for a packet, or NULL.
void *fcast_packet_room(const fcast_receiver *receiver, size_t size);

#endif
