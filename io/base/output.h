// Atomic output: files are made under temporary names beside their targets, and renamed once all of them
// are complete. Until then an earlier output is untouched. Add first the file that tells whose the others
// are, such as a header: io/base/replace.h says why.
//
//     fcast_output output = {0};
//     FILE *stream;
//     fcast_status status = fcast_output_open(&output, path, bytes, &stream, error);
//     if (status == FCAST_OK)
//         status = write_to(stream);
//     return fcast_output_finish(&output, status, error);
#ifndef FCAST_IO_BASE_OUTPUT_H
#define FCAST_IO_BASE_OUTPUT_H

#include "src/base/error.h"

#include <stdio.h>

// The files and folders of one result. Zero is the empty set.
typedef struct fcast_output {
    struct fcast_output_entry *entries;
    size_t count;
    const char *const *inputs; // borrowed: the files that were read, which nothing may replace
    size_t input_count;
} fcast_output;

// Refuses, before any work is done, a target that cannot be written or that is one of the inputs.
fcast_status fcast_output_check(const char *path, bool is_folder, const char *const *inputs,
                                size_t input_count, fcast_error *error);

// Adds a file, if the `bytes` that it will hold at least fit on its disk. The seekable stream belongs to the
// set, and fcast_output_finish reports any write to it that failed. Only a regular file is ever replaced; a
// symbolic link is followed.
fcast_status fcast_output_open(fcast_output *output, const char *path, uint64_t bytes, FILE **stream,
                               fcast_error *error);

// The same for a library that opens files by name. *temporary names an empty file, and belongs to the set.
fcast_status fcast_output_name(fcast_output *output, const char *path, uint64_t bytes, const char **temporary,
                               fcast_error *error);

// Adds a folder, for later files or folders whose paths start with "path/". A new folder appears whole. In
// one that exists, only the files that are written are replaced.
fcast_status fcast_output_folder(fcast_output *output, const char *path, fcast_error *error);

// fcast_output_open for the file `name` inside `folder`.
fcast_status fcast_output_open_in(fcast_output *output, const char *folder, const char *name, uint64_t bytes,
                                  FILE **stream, fcast_error *error);

// Adds a file that will be opened later. A result of very many files adds them all first: a name that is
// wrong then costs no work, and their small allocations do not come to lie between the large ones of each
// step.
fcast_status fcast_output_announce(fcast_output *output, const char *path, fcast_error *error);

// Closes a stream of the set before the end, for results of very many files.
fcast_status fcast_output_close(fcast_output *output, FILE *stream, fcast_error *error);

// Refuses a result that will hold `bytes` more than its files so far, beside the last of those.
fcast_status fcast_output_require_room(const fcast_output *output, uint64_t bytes, fcast_error *error);

// Whether a file was added under this path.
bool fcast_output_has(const fcast_output *output, const char *path);

// Refuses a path that is one of the inputs, by any name. Adding a file does so too.
fcast_status fcast_output_spare_inputs(const fcast_output *output, const char *path, fcast_error *error);

// Fails if a write to one of the streams has failed. For long jobs, which should stop at a full disk.
fcast_status fcast_output_status(const fcast_output *output, fcast_error *error);

// Closes the streams and empties the set. Where `status` is FCAST_OK it puts everything in place, or on
// failure nothing; otherwise it removes the temporary files and returns `status`.
fcast_status fcast_output_finish(fcast_output *output, fcast_status status, fcast_error *error);

// Removes all of this process's temporary files beside `path` and, where it is a folder, inside it. For a
// thread that is about to end the process while another still writes.
void fcast_output_abandon(const char *path);

// The failure to write `path` for the reason `code`, an errno value, with its remedy.
fcast_status fcast_output_error(const char *path, int code, fcast_error *error);

// Whether path ends in `ending`, such as ".nc", in any letter case.
bool fcast_path_ends_with(const char *path, const char *ending);

// The "c" of "a/b/c".
const char *fcast_path_name(const char *path);

#endif
