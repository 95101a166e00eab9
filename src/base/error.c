#include "src/base/error.h"

#include <stdarg.h>
#include <stdio.h>

void fcast_set_error(fcast_error *error, fcast_status status, const char *format, ...) {
    if (!error)
        return;
    // Formatted apart, so that a caller may wrap the message that *error already holds.
    fcast_error filled = {.status = status};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(filled.message, sizeof filled.message, format, arguments);
    va_end(arguments);
    *error = filled;
}

static void tell(const fcast_monitor *monitor, bool warning, const char *format, va_list arguments) {
    if (!monitor || !monitor->note)
        return;
    char text[1024];
    vsnprintf(text, sizeof text, format, arguments);
    monitor->note(monitor->user, warning, text);
}

void fcast_note(const fcast_monitor *monitor, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    tell(monitor, false, format, arguments);
    va_end(arguments);
}

void fcast_warn(const fcast_monitor *monitor, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    tell(monitor, true, format, arguments);
    va_end(arguments);
}

fcast_status fcast_progress(const fcast_monitor *monitor, const char *stage, double fraction,
                            fcast_error *error) {
    if (monitor && monitor->progress && !monitor->progress(monitor->user, stage, fraction))
        return fcast_fail(error, FCAST_CANCELLED, "cancelled");
    return FCAST_OK;
}
