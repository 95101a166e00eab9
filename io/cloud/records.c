#include "io/cloud/records.h"

#include "io/base/unreadable.h"
#include "kernels/memory.h"

#include <endian.h>
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { READ_BYTES = 1 << 18, WRITE_BYTES = 1 << 22, FILL_RECORDS = 1024 };

// ---- Numbers ----

static const struct {
    size_t size;
    double least, most; // of an integer type
} TYPES[] = {
    [FCAST_FLOAT64] = {8, 0, 0},
    [FCAST_FLOAT32] = {4, 0, 0},
    [FCAST_INT8] = {1, INT8_MIN, INT8_MAX},
    [FCAST_UINT8] = {1, 0, UINT8_MAX},
    [FCAST_INT16] = {2, INT16_MIN, INT16_MAX},
    [FCAST_UINT16] = {2, 0, UINT16_MAX},
    [FCAST_INT32] = {4, INT32_MIN, INT32_MAX},
    [FCAST_UINT32] = {4, 0, UINT32_MAX},
    [FCAST_INT64] = {8, -0x1p53, 0x1p53},
};

size_t fcast_storage_size(fcast_storage type) {
    return TYPES[type].size;
}

bool fcast_storage_holds(fcast_storage type, double number) {
    if (type == FCAST_FLOAT64 || type == FCAST_FLOAT32)
        return type == FCAST_FLOAT64 || isnan(number) || (float)number == number;
    return number >= TYPES[type].least && number <= TYPES[type].most && (double)(int64_t)number == number;
}

static inline uint64_t load_bits(const unsigned char *bytes, size_t size, bool big_endian) {
    uint64_t bits = 0;
    memcpy(&bits, bytes, size);
    return big_endian ? be64toh(bits) >> (64 - 8 * size) : le64toh(bits);
}

uint64_t fcast_load_bits(const unsigned char *bytes, size_t size, bool big_endian) {
    return load_bits(bytes, size, big_endian);
}

typedef union float_bits {
    float number;
    uint32_t bits;
} float_bits;

typedef union double_bits {
    double number;
    uint64_t bits;
} double_bits;

static inline double load_number(const unsigned char *bytes, fcast_storage type, bool big_endian) {
    switch (type) {
    case FCAST_FLOAT64:
        return (double_bits){.bits = load_bits(bytes, 8, big_endian)}.number;
    case FCAST_FLOAT32:
        return (float_bits){.bits = (uint32_t)load_bits(bytes, 4, big_endian)}.number;
    case FCAST_INT8:
        return (int8_t)bytes[0];
    case FCAST_UINT8:
        return bytes[0];
    case FCAST_INT16:
        return (int16_t)load_bits(bytes, 2, big_endian);
    case FCAST_UINT16:
        return (uint16_t)load_bits(bytes, 2, big_endian);
    case FCAST_INT32:
        return (int32_t)load_bits(bytes, 4, big_endian);
    case FCAST_UINT32:
        return (uint32_t)load_bits(bytes, 4, big_endian);
    default:
        return (double)(int64_t)load_bits(bytes, 8, big_endian);
    }
}

double fcast_load_number(const unsigned char *bytes, fcast_storage type, bool big_endian) {
    return load_number(bytes, type, big_endian);
}

static inline unsigned char *store_bits(unsigned char *bytes, size_t size, uint64_t bits) {
    bits = htole64(bits);
    memcpy(bytes, &bits, size);
    return bytes + size;
}

unsigned char *fcast_store_number(unsigned char *bytes, fcast_storage type, double number) {
    switch (type) {
    case FCAST_FLOAT64:
        return store_bits(bytes, 8, (double_bits){number}.bits);
    case FCAST_FLOAT32:
        return store_bits(bytes, 4, (float_bits){(float)number}.bits);
    case FCAST_INT8:
    case FCAST_UINT8:
        return store_bits(bytes, 1, (uint64_t)(int64_t)number);
    case FCAST_INT16:
    case FCAST_UINT16:
        return store_bits(bytes, 2, (uint64_t)(int64_t)number);
    case FCAST_INT32:
    case FCAST_UINT32:
        return store_bits(bytes, 4, (uint64_t)(int64_t)number);
    default:
        return store_bits(bytes, 8, (uint64_t)(int64_t)number);
    }
}

// ---- Reading ----

fcast_status fcast_record_file_open(const char *path, fcast_record_file *file, fcast_error *error) {
    struct stat facts;
    *file = (fcast_record_file){.path = path, .stream = fopen(path, "rbe")};
    if (!file->stream || fstat(fileno(file->stream), &facts) != 0)
        return fcast_cannot_read(path, errno, error);
    file->size = (uint64_t)facts.st_size;
    return FCAST_OK;
}

void fcast_record_file_close(fcast_record_file *file) {
    if (file->stream)
        fclose(file->stream);
    file->stream = NULL;
}

static fcast_status truncated(const char *path, fcast_error *error) {
    return fcast_fail(
        error, FCAST_ERROR_INPUT,
        "%s ends before the data that its header promises; it is truncated or damaged, so copy or "
        "export it again",
        path);
}

fcast_status fcast_record_file_seek(const fcast_record_file *file, uint64_t offset, fcast_error *error) {
    if (offset > file->size)
        return truncated(file->path, error);
    return fseeko(file->stream, (off_t)offset, SEEK_SET) == 0 ? FCAST_OK
                                                              : fcast_cannot_read(file->path, errno, error);
}

fcast_status fcast_record_file_read(const fcast_record_file *file, uint64_t offset, void *bytes, size_t size,
                                    fcast_error *error) {
    FCAST_TRY(fcast_record_file_seek(file, offset, error));
    if (fread(bytes, 1, size, file->stream) == size)
        return FCAST_OK;
    return ferror(file->stream) ? fcast_cannot_read(file->path, errno, error) : truncated(file->path, error);
}

fcast_status fcast_records_allocate(size_t rows, size_t count, double **data, fcast_error *error) {
    for (size_t i = 0; i < count; i++) {
        data[i] = fcast_allocate(rows, sizeof **data);
        if (!data[i])
            return fcast_out_of_memory(error, "the points");
    }
    return FCAST_OK;
}

static void decode(const fcast_records *records, fcast_record_field field, const unsigned char *block,
                   size_t rows, double *numbers) {
    const unsigned char *bytes = block + field.at;
    for (size_t row = 0; row < rows; row++, bytes += records->size) {
        double number;
        if (field.bits)
            number = bytes[0] >> field.first_bit & ((1 << field.bits) - 1);
        else if (field.is_unsigned)
            number = (double)load_bits(bytes, 8, records->big_endian);
        else
            number = load_number(bytes, field.type, records->big_endian);
        if (field.has_gap && number == field.gap)
            number = NAN;
        numbers[row] = field.scale != 0 ? number * field.scale + field.offset : number;
    }
}

fcast_status fcast_records_read(const fcast_record_file *file, const fcast_records *records,
                                const size_t *columns, size_t count, double **data,
                                const fcast_monitor *monitor, fcast_error *error) {
    const size_t block_rows = READ_BYTES / records->size + 1;
    unsigned char *block = fcast_allocate(block_rows, records->size);
    fcast_status status = block ? FCAST_OK : fcast_out_of_memory(error, "reading the points");
    for (size_t first = 0; first < records->count && status == FCAST_OK; first += block_rows) {
        const size_t rows = records->count - first < block_rows ? records->count - first : block_rows;
        status = fcast_record_file_read(file, records->start + first * records->size, block,
                                        rows * records->size, error);
        for (size_t i = 0; i < count && status == FCAST_OK; i++)
            decode(records, records->fields[columns[i]], block, rows, data[i] + first);
        if (status == FCAST_OK)
            status =
                fcast_progress(monitor, "reading", (double)(first + rows) / (double)records->count, error);
    }
    free(block);
    return status;
}

// ---- Writing ----

fcast_status fcast_records_write(const fcast_record_writer *writer, const fcast_output *output, FILE *stream,
                                 fcast_error *error) {
    const size_t block_rows = WRITE_BYTES / writer->size + 1;
    unsigned char *block = fcast_allocate(block_rows, writer->size);
    fcast_status status = block ? FCAST_OK : fcast_out_of_memory(error, "writing the points");
    for (size_t first = 0; first < writer->count && status == FCAST_OK; first += block_rows) {
        const size_t rows = writer->count - first < block_rows ? writer->count - first : block_rows;
#pragma omp parallel for num_threads(writer->threads)
        for (size_t row = 0; row < rows; row += FILL_RECORDS)
            writer->fill(writer->source, first + row, rows - row < FILL_RECORDS ? rows - row : FILL_RECORDS,
                         block + row * writer->size);
        fwrite(block, writer->size, rows, stream);
        status = fcast_output_status(output, error);
        if (status == FCAST_OK)
            status = fcast_progress(writer->monitor, "writing",
                                    (double)(first + rows) / (double)writer->count, error);
    }
    free(block);
    return status;
}
