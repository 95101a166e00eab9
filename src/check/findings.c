#include "src/check/findings.h"

#include "kernels/memory.h"
#include "src/base/quantile.h"

#include <math.h>
#include <stdlib.h>

static fcast_status mark_spacings(const fcast_diagnostics *found, fcast_findings *findings,
                                  fcast_error *error) {
    static const struct {
        const char *name;
        double share;
    } marks[FCAST_SPACING_MARKS] = {{"min", 0},    {"p5", 0.05},  {"p25", 0.25}, {"median", 0.5},
                                    {"p75", 0.75}, {"p95", 0.95}, {"max", 1}};
    double *spacings = fcast_allocate(found->count, sizeof *spacings);
    if (!spacings)
        return fcast_out_of_memory(error, "the summary");
    size_t count = 0;
    for (size_t i = 0; i < found->count; i++)
        if (!isnan(found->spacing[i]))
            spacings[count++] = found->spacing[i];
    for (size_t i = 0; i < FCAST_SPACING_MARKS; i++) {
        findings->marks[i].name = marks[i].name;
        findings->marks[i].spacing = fcast_quantile(spacings, count, marks[i].share);
    }
    free(spacings);
    return FCAST_OK;
}

static bool same_position(const fcast_samples *samples, size_t a, size_t b) {
    const double *x = samples->axes[0].data, *y = samples->axes[1].data, *z = samples->axes[2].data;
    const bool same_x = samples->geographic ? fmod(x[a] - x[b], 360) == 0 : x[a] == x[b];
    const double *times = samples->axes[FCAST_TIME].data;
    return same_x && y[a] == y[b] && z[a] == z[b] && (!times || times[a] == times[b]);
}

// The first other row at this one's position, or FCAST_NO_SAMPLE. Equal distances are listed by row.
static uint32_t first_twin(const fcast_samples *samples, const fcast_diagnostics *found, size_t row) {
    const size_t k = (size_t)found->k;
    for (size_t n = row * k; n < (row + 1) * k && found->neighbor_distance[n] == 0; n++)
        if (same_position(samples, row, found->neighbor_index[n]))
            return found->neighbor_index[n];
    return FCAST_NO_SAMPLE;
}

static void count_duplicates(const fcast_samples *samples, const fcast_diagnostics *found,
                             fcast_findings *findings) {
    for (size_t row = found->count; row-- > 0;) {
        const uint32_t twin = first_twin(samples, found, row);
        if (twin == FCAST_NO_SAMPLE)
            continue;
        findings->duplicated_samples++;
        findings->duplicated_positions += twin > row;
        findings->first_duplicate = row;
    }
}

static void list_suspects(const fcast_diagnostics *found, fcast_findings *findings) {
    const float *scores = found->outlier_score;
    size_t *rows = findings->suspects;
    for (size_t row = 0; row < found->count; row++) {
        if (!(scores[row] > 0))
            continue;
        size_t place = findings->suspect_count;
        for (; place > 0 && scores[rows[place - 1]] < scores[row]; place--)
            rows[place] = rows[place - 1];
        rows[place] = row;
        findings->suspect_count += findings->suspect_count < FCAST_LISTED_SUSPECTS;
        findings->outliers += scores[row] > FCAST_OUTLIER_SCORE;
    }
}

fcast_status fcast_findings_of(const fcast_samples *samples, const fcast_diagnostics *found,
                               fcast_findings *findings, fcast_error *error) {
    *findings = (fcast_findings){0};
    count_duplicates(samples, found, findings);
    list_suspects(found, findings);
    return mark_spacings(found, findings, error);
}
