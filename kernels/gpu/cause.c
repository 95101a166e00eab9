// The message of a driver's failure.
#include "kernels/gpu/driver.h"

#include <stdarg.h>
#include <stdio.h>

bool fcast_gpu_blame(fcast_cause *cause, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause->text, sizeof cause->text, format, arguments);
    va_end(arguments);
    return false;
}
