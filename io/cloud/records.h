// Binary records of one size, as PLY, LAS and Potree store their points.
#ifndef FCAST_IO_CLOUD_RECORDS_H
#define FCAST_IO_CLOUD_RECORDS_H

#include "io/base/output.h"
#include "io/base/table.h"

#include <stdio.h>

size_t fcast_storage_size(fcast_storage type);

// Whether the type holds the number exactly.
bool fcast_storage_holds(fcast_storage type, double number);

uint64_t fcast_load_bits(const unsigned char *bytes, size_t size, bool big_endian);
double fcast_load_number(const unsigned char *bytes, fcast_storage type, bool big_endian);

// Stores in little-endian order a number within the type's range. Returns the byte after it.
unsigned char *fcast_store_number(unsigned char *bytes, fcast_storage type, double number);

// A file that is being read, whose size is known so that a header can be checked against it.
typedef struct fcast_record_file {
    const char *path;
    FILE *stream;
    uint64_t size;
} fcast_record_file;

fcast_status fcast_record_file_open(const char *path, fcast_record_file *file, fcast_error *error);
void fcast_record_file_close(fcast_record_file *file);

// Each fails where the file ends too soon. Reading leaves the stream after the bytes.
fcast_status fcast_record_file_seek(const fcast_record_file *file, uint64_t offset, fcast_error *error);
fcast_status fcast_record_file_read(const fcast_record_file *file, uint64_t offset, void *bytes, size_t size,
                                    fcast_error *error);

// Where a column lies in a record. With only `at` and `type` set, it is the number as it stands.
typedef struct fcast_record_field {
    size_t at;
    fcast_storage type;
    bool is_unsigned;     // of FCAST_INT64
    int first_bit, bits;  // of a byte that holds several columns
    double scale, offset; // applied where scale is not 0
    bool has_gap;
    double gap; // the stored number that means no value
} fcast_record_field;

typedef struct fcast_records {
    uint64_t start;
    size_t count, size;
    bool big_endian;
    const fcast_record_field *fields; // one for each column of the table
} fcast_records;

// Allocates each data[i], for the caller of a format's load() to free.
fcast_status fcast_records_allocate(size_t rows, size_t count, double **data, fcast_error *error);

// Fills data[i] with column columns[i].
fcast_status fcast_records_read(const fcast_record_file *file, const fcast_records *records,
                                const size_t *columns, size_t count, double **data,
                                const fcast_monitor *monitor, fcast_error *error);

typedef struct fcast_record_writer {
    size_t count, size;
    // Fills the records from `first` on. It is called from several threads at once.
    void (*fill)(const void *source, size_t first, size_t count, unsigned char *bytes);
    const void *source;
    int threads;
    const fcast_monitor *monitor;
} fcast_record_writer;

// Appends the records to a stream of `output`.
fcast_status fcast_records_write(const fcast_record_writer *writer, const fcast_output *output, FILE *stream,
                                 fcast_error *error);

#endif
