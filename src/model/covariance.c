#include "src/model/covariance.h"

#define NEARLY_EXACT 1e-3 // of the sill, for the variance of a prediction

double fcast_band_sill(const fcast_band *band) {
    double sill = 0;
    for (int term = 0; term < band->term_count; term++)
        sill += band->terms[term].sill;
    return sill;
}

fcast_covariogram fcast_band_covariogram(const fcast_band *band, const fcast_embedding *embedding) {
    fcast_covariogram kernel = {.term_count = band->term_count, .feature_count = embedding->feature_count};
    for (int i = 0; i < band->term_count; i++) {
        const fcast_term *term = &band->terms[i];
        double of_axes[FCAST_AXES];
        for (int axis = 0; axis < FCAST_AXES; axis++)
            of_axes[axis] = term->lengths[axis] > 0 ? 1 / (term->lengths[axis] * term->lengths[axis]) : 0;
        kernel.terms[i].curve = (fcast_decay)term->shape;
        kernel.terms[i].sill = term->sill / fcast_band_sill(band);
        fcast_feature_weights(embedding, of_axes, kernel.terms[i].weights);
    }
    return kernel;
}

bool fcast_is_smooth(const fcast_covariance *covariance) {
    const fcast_band *band = &covariance->bands[0];
    return band->term_count == 1 && band->terms[0].shape >= FCAST_MATERN52 &&
           band->miss < NEARLY_EXACT * band->terms[0].sill;
}
