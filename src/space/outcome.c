#include "src/space/outcome.h"

fcast_status fcast_engine_status(const fcast_engine *engine, fcast_outcome outcome, fcast_error *error) {
    if (outcome == FCAST_NO_MEMORY)
        return fcast_out_of_memory(error, "the tree and its searches");
    if (outcome == FCAST_DEVICE_FAILED)
        return fcast_fail(error, FCAST_ERROR_DEVICE, "the %s back end failed on %s: %s; use --backend cpu",
                          engine->backend, engine->device, engine->failure);
    return FCAST_OK;
}
