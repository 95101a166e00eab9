// Reporting failures, notes and progress.
#ifndef FCAST_SRC_BASE_ERROR_H
#define FCAST_SRC_BASE_ERROR_H

#include <fieldcast/fieldcast.h>

#define FCAST_PRINTF(format_at) __attribute__((format(printf, format_at, (format_at) + 1)))

// Returns the status of a call that failed from the function around it.
#define FCAST_TRY(call)                                                                                      \
    do {                                                                                                     \
        const fcast_status tried = (call);                                                                   \
        if (tried != FCAST_OK)                                                                               \
            return tried;                                                                                    \
    } while (0)

void fcast_set_error(fcast_error *error, fcast_status status, const char *format, ...) FCAST_PRINTF(3);

// Fills *error and yields the status. These are macros so that static analysis sees that they fail.
#define fcast_fail(error, status, ...) (fcast_set_error(error, status, __VA_ARGS__), (fcast_status)(status))
#define fcast_out_of_memory(error, purpose)                                                                  \
    fcast_fail(error, FCAST_ERROR_MEMORY, "not enough memory for %s; free some, or use a smaller job",       \
               purpose)

// Each accepts a NULL monitor.
void fcast_note(const fcast_monitor *monitor, const char *format, ...) FCAST_PRINTF(2);
void fcast_warn(const fcast_monitor *monitor, const char *format, ...) FCAST_PRINTF(2);
// FCAST_CANCELLED where the callback asks for it.
fcast_status fcast_progress(const fcast_monitor *monitor, const char *stage, double fraction,
                            fcast_error *error);

#endif
