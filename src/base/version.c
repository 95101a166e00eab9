#include <fieldcast/fieldcast.h>

const char *fcast_version(void) {
    return FIELDCAST_VERSION;
}
