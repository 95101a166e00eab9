// What the samples carry into a blend: their values, masses and polynomials.
#ifndef FCAST_SRC_MODEL_PAYLOAD_H
#define FCAST_SRC_MODEL_PAYLOAD_H

#include "src/model/estimator.h"

// For an estimator whose index is of the evidence. Free it on failure too.
fcast_status fcast_payload_make(const fcast_estimator *self, const fcast_evidence *evidence,
                                const fcast_field_options *settings, fcast_payload *payload,
                                fcast_error *error);
void fcast_payload_free(fcast_payload *payload);

#endif
