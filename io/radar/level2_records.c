#include "io/radar/level2_records.h"

#include "io/base/unreadable.h"

#include <bzlib.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#define ZLIB_CONST
#include <zlib.h>

enum {
    TITLE_BYTES = 24,
    MOST_RECORD = 8 << 20,   // unpacked; 120 radials of every moment take under 2 MiB
    MOST_VOLUME = 512 << 20, // likewise; the longest scans take about a quarter of it
    MOST_RECORDS = 1 << 14,
    BATCH = 16 // records that are unpacked between two looks at the total
};

static bool is_title(const unsigned char *head, size_t size) {
    return size >= 9 && (memcmp(head, "AR2V", 4) == 0 || memcmp(head, "ARCHIVE2", 8) == 0) && head[8] == '.';
}

bool fcast_level2_recognise(const unsigned char *head, size_t size) {
    if (size < 2 || head[0] != 0x1f || head[1] != 0x8b)
        return is_title(head, size);
    unsigned char title[TITLE_BYTES];
    z_stream stream = {.next_in = head, .avail_in = (uInt)size, .next_out = title, .avail_out = sizeof title};
    if (inflateInit2(&stream, MAX_WBITS + 16) != Z_OK)
        return false;
    inflate(&stream, Z_SYNC_FLUSH);
    inflateEnd(&stream);
    return is_title(title, sizeof title - stream.avail_out);
}

static fcast_status refuse_size(const char *path, fcast_error *error) {
    return fcast_fail(error, FCAST_ERROR_INPUT,
                      "%s unpacks to more than %d MiB, which no radar volume does; download it again", path,
                      MOST_VOLUME >> 20);
}

// Takes what there is of a cut gzip stream. One whose checksum fails cannot say which part is wrong.
static fcast_status read_all(gzFile file, const char *path, unsigned char **bytes, size_t *size,
                             fcast_error *error) {
    for (size_t room = 1 << 20; *size == 0 || *size == room / 2; room *= 2) {
        if (room > MOST_VOLUME)
            return refuse_size(path, error);
        unsigned char *grown = realloc(*bytes, room);
        if (!grown)
            return fcast_out_of_memory(error, path);
        *bytes = grown;
        const int got = gzread(file, grown + *size, (unsigned)(room - *size));
        if (got < 0)
            return fcast_fail(error, FCAST_ERROR_INPUT,
                              "%s is damaged, and cannot be unpacked; download it again", path);
        if (got == 0)
            break;
        *size += (size_t)got;
    }
    return FCAST_OK;
}

static bool starts_record(const unsigned char *at, size_t left) {
    return left >= 14 && memcmp(at + 4, "BZh", 3) == 0 && memcmp(at + 8, "1AY&SY", 6) == 0;
}

// Each record follows its length, but a damaged length would lose all the later ones. So a record is taken
// to run to the next one's signature, and bzip2 finds its end.
static size_t list_records(const unsigned char *file, size_t size, fcast_level2_record *items) {
    size_t count = 0;
    for (size_t at = TITLE_BYTES; at < size && count < MOST_RECORDS; at++)
        if (size - at > 4 && file[at + 4] == 'B' && starts_record(file + at, size - at))
            items[count++] = (fcast_level2_record){.bytes = file + at + 4, .size = size - at - 4};
    return count;
}

// False where memory is short.
static bool unpack(fcast_level2_record *record) {
    unsigned size = MOST_RECORD;
    unsigned char *bytes = malloc(MOST_RECORD);
    const int code = bytes ? BZ2_bzBuffToBuffDecompress((char *)bytes, &size, (char *)record->bytes,
                                                        (unsigned)record->size, 0, 0)
                           : BZ_MEM_ERROR;
    unsigned char *fitted = code == BZ_OK ? realloc(bytes, size + 1) : NULL;
    if (!fitted)
        free(bytes);
    // A failure counts in full towards the limit, since it may have taken as long.
    *record = (fcast_level2_record){fitted, fitted ? size : MOST_RECORD, fitted};
    return code != BZ_MEM_ERROR && (fitted || code != BZ_OK);
}

static fcast_status unpack_all(const char *path, fcast_level2_records *records, fcast_error *error) {
    size_t total = 0, failures = 0;
    for (size_t first = 0; first < records->count; first += BATCH) {
        const size_t end = records->count - first < BATCH ? records->count : first + BATCH;
#pragma omp parallel for schedule(dynamic) reduction(+ : total, failures)
        for (size_t i = first; i < end; i++) {
            failures += !unpack(&records->items[i]);
            total += records->items[i].size;
        }
        if (failures > 0)
            return fcast_out_of_memory(error, path);
        if (total > MOST_VOLUME)
            return refuse_size(path, error);
    }
    free(records->file);
    records->file = NULL;
    return FCAST_OK;
}

fcast_status fcast_level2_unpack(const char *path, fcast_level2_records *records, fcast_error *error) {
    *records = (fcast_level2_records){.items = calloc(MOST_RECORDS, sizeof *records->items)};
    if (!records->items)
        return fcast_out_of_memory(error, path);
    gzFile file = gzopen(path, "rbe");
    if (!file)
        return fcast_cannot_read(path, errno, error);
    size_t size = 0;
    const fcast_status status = read_all(file, path, &records->file, &size, error);
    gzclose(file);
    if (status != FCAST_OK || size <= TITLE_BYTES)
        return status;
    records->count = list_records(records->file, size, records->items);
    if (records->count > 0)
        return unpack_all(path, records, error);
    records->items[records->count++] =
        (fcast_level2_record){.bytes = records->file + TITLE_BYTES, .size = size - TITLE_BYTES};
    return FCAST_OK;
}

void fcast_level2_records_free(fcast_level2_records *records) {
    for (size_t i = 0; i < records->count; i++)
        free(records->items[i].owned);
    free(records->items);
    free(records->file);
}
