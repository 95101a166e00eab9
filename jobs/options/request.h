// A request: a command's options, parsed. The command line and the public calls by name both make one.
#ifndef FCAST_JOBS_OPTIONS_REQUEST_H
#define FCAST_JOBS_OPTIONS_REQUEST_H

#include "io/read/reader.h"
#include "jobs/job.h"
#include "jobs/options/values.h"

// The shared options that a command takes.
enum {
    FCAST_TAKES_INPUT = 1 << 0,     // --var --x --y --z --qc --where --crs
    FCAST_TAKES_GRID = 1 << 1,      // --size --spacing --bounds
    FCAST_TAKES_METHOD = 1 << 2,    // --method --radius --neighbors and the other settings
    FCAST_TAKES_STRETCH = 1 << 3,   // --stretch, which the method implies
    FCAST_TAKES_RUNNING = 1 << 4,   // --backend --threads
    FCAST_TAKES_TIME = 1 << 5,      // --time --times --window --time-scale --cycle
    FCAST_TAKES_TIME_NAME = 1 << 6, // --time alone
    FCAST_TAKES_NODES = 1 << 7,     // --levels --like
    FCAST_TAKES_POINTS = 1 << 8,    // --at-x --at-y --at-z --at-time
    FCAST_TAKES_QUALITY = 1 << 9,   // --quality
    FCAST_TAKES_SEARCH = 1 << 10,   // those of a diagnosis

    FCAST_GROUPS_OF_VALIDATE =
        FCAST_TAKES_INPUT | FCAST_TAKES_TIME | FCAST_TAKES_GRID | FCAST_TAKES_METHOD | FCAST_TAKES_RUNNING,
    FCAST_GROUPS_OF_GRID = FCAST_GROUPS_OF_VALIDATE | FCAST_TAKES_NODES | FCAST_TAKES_QUALITY,
    FCAST_GROUPS_OF_PROBE = FCAST_TAKES_INPUT | FCAST_TAKES_TIME | FCAST_TAKES_POINTS | FCAST_TAKES_METHOD |
                            FCAST_TAKES_QUALITY | FCAST_TAKES_RUNNING,
    FCAST_GROUPS_OF_DIAGNOSE =
        FCAST_TAKES_INPUT | FCAST_TAKES_TIME | FCAST_TAKES_SEARCH | FCAST_TAKES_STRETCH | FCAST_TAKES_RUNNING
};

typedef enum fcast_file_count { FCAST_NO_FILE = 0, FCAST_ONE_FILE, FCAST_FILES } fcast_file_count;

enum { FCAST_MAX_EXAMPLES = 4 };

typedef struct fcast_request fcast_request;

// One of the public calls has only a name and its groups.
typedef struct fcast_command {
    const char *name;
    const char *summary;                      // one line in lower case, with no full stop
    const char *description;                  // sentences, which help wraps; "\n" parts paragraphs
    const char *examples[FCAST_MAX_EXAMPLES]; // at least one, each starting "fieldcast "
    fcast_file_count files;
    unsigned groups;
    const fcast_option *options; // its own, or NULL; one hides a shared option of the same name
    size_t own_size;             // of the struct that they fill
    const void *own_defaults;    // NULL: zeros
    // On the command line, where it also takes --quiet, --json and --help. The framework prints a failure's
    // message and the JSON. FCAST_ERROR_ARGUMENT gives exit status 2.
    fcast_status (*run)(fcast_request *request, fcast_error *error);
} fcast_command;

// One run of a command. Whoever runs it sets the monitors in `read` and `field`; the latter serves for any
// call.
struct fcast_request {
    const fcast_command *command;
    void *own; // the command's own options
    fcast_word_list files;
    const char *output; // NULL where -o is absent; never one of the inputs
    fcast_read_request read;
    fcast_grid_options grid;
    fcast_field_options field; // complete after fcast_request_convert_lengths
    fcast_diagnose_options search;
    const char *times, *mask, *walls, *like, *point_axes[FCAST_AXES];
    double *levels;
    size_t level_count;
    bool tune, quality, quiet, json, help;
    struct cJSON
        *report;         // the object that --json prints; fill it with cJSON_Add*, whose failures are noticed
    const char *history; // for an output's metadata
    double read_seconds;

    // The parser's own.
    fcast_word_list variables, filters, given, inputs;
    fcast_length radius, length, time_scale; // the last in time_scale_seconds
    double time_scale_seconds;
};

// ---- Parsing (parse.c) ----

// Fills a request from the words after the command's name, which it borrows, and touches no file. Free the
// request even on failure.
fcast_status fcast_request_parse(const fcast_command *command, size_t count, const char *const *words,
                                 fcast_request *request, fcast_error *error);
void fcast_request_free(fcast_request *request);

// Whether the option of this long name was among the words.
bool fcast_given(const fcast_request *request, const char *name);

// The name of a given option that belongs to one of these groups, or NULL.
const char *fcast_given_among(const fcast_request *request, unsigned groups);

// ---- What it means for some samples (request.c) ----

// Brings --radius, --length and --time-scale to the samples' units, in request->field.
fcast_status fcast_request_convert_lengths(fcast_request *request, const fcast_samples *samples,
                                           fcast_error *error);

// A length in the samples' unit of distance. `name` is its option's.
fcast_status fcast_length_in(const fcast_samples *samples, fcast_length length, const char *name,
                             double *distance, fcast_error *error);

// Opens --mask and --walls as request->field.domain, which the request frees. `for_grid` tries the sea by
// default.
fcast_status fcast_request_open_domain(fcast_request *request, const fcast_samples *samples, bool for_grid,
                                       fcast_error *error);

// request->field and --tune.
fcast_wishes fcast_request_wishes(const fcast_request *request);

// -o, with the history, the inputs, and the shared options that shape a result.
fcast_destination fcast_request_destination(const fcast_request *request, fcast_write_options writing);

// Refuses several --var, for a command that works on one.
fcast_status fcast_require_one_variable(const fcast_request *request, fcast_error *error);

#endif
