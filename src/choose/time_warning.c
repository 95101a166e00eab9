// Each of a small draw of samples is predicted from its nearest others, first in space alone and then with
// time. A track that never returns shows no gain, and rightly so: nothing in it is averaged over time.
#include "src/choose/time_warning.h"

#include "src/choose/spacing.h"
#include "src/data/places.h"
#include "src/model/trend.h"

#include <math.h>

enum { DRAWN = 4096, LEAST_DRAWN = 24, NEIGHBORS = 6, LISTED = 16 };

#define OF_THE_ERROR 0.35   // the share of the squared error in space that time must remove
#define OF_THE_VARIANCE 0.1 // and of the variance about the mean vertical profile

static bool is_one_profile(const fcast_samples *drawn, size_t a, size_t b) {
    const fcast_column *axes = drawn->axes;
    return axes[0].data[a] == axes[0].data[b] && axes[1].data[a] == axes[1].data[b] &&
           axes[FCAST_TIME].data[a] == axes[FCAST_TIME].data[b];
}

// The values are departures, so one that has no neighbour outside its own profile is predicted as 0.
static double mean_square_miss(const fcast_spacing *near) {
    const double *values = near->samples->variables[0].data;
    double squares = 0;
    for (size_t i = 0; i < near->queries.size[2]; i++) {
        const uint32_t *others = near->indices + i * (size_t)near->k;
        double sum = 0, count = 0;
        for (int rank = 0; rank < near->k && count < NEIGHBORS; rank++) {
            const bool counts = !is_one_profile(near->samples, i, others[rank]);
            sum += counts ? values[others[rank]] : 0;
            count += counts;
        }
        squares += pow(sum / fmax(count, 1) - values[i], 2);
    }
    return squares / (double)near->queries.size[2];
}

static fcast_status miss_with(const fcast_samples *drawn, const fcast_field_options *settings, double *miss,
                              fcast_error *error) {
    fcast_index index;
    FCAST_TRY(fcast_index_in_time(drawn, settings, 1, &index, error));
    fcast_spacing near;
    const fcast_status status = fcast_spacing_measure(&index, drawn, NULL, LISTED, &near, error);
    if (status == FCAST_OK)
        *miss = mean_square_miss(&near);
    fcast_spacing_free(&near);
    fcast_index_free(&index);
    return status;
}

// The least without time and with it, over a few shapes of the metric.
static fcast_status least_misses(const fcast_samples *drawn, double duration, double least[2],
                                 fcast_error *error) {
    double min[3], max[3], sides[3];
    fcast_samples_bounds(drawn, min, max);
    fcast_side_lengths(drawn, min, max, sides);
    const double across = fmax(sides[0], sides[1]) > 0 ? fmax(sides[0], sides[1]) : 1;
    const double cube = isnormal(across / sides[2]) ? across / sides[2] : 1;
    // The factors on z and on time, where 1 makes that side as long as the map.
    static const double shapes[][2] = {{1, 0}, {8, 0},  {64, 0}, {1, 1},  {1, 8},
                                       {8, 8}, {64, 2}, {64, 8}, {8, 64}, {8, 512}};
    least[0] = least[1] = INFINITY;
    for (size_t i = 0; i < sizeof shapes / sizeof *shapes; i++) {
        const fcast_field_options settings = {.stretch = {1, 1, cube * shapes[i][0]},
                                              .time_scale = across / duration * shapes[i][1]};
        double miss = 0;
        FCAST_TRY(miss_with(drawn, &settings, &miss, error));
        least[shapes[i][1] > 0] = fmin(least[shapes[i][1] > 0], miss);
    }
    return FCAST_OK;
}

static void drop_undated(fcast_samples *drawn) {
    size_t kept = 0;
    for (size_t row = 0; row < drawn->count; row++) {
        for (int axis = 0; axis < FCAST_AXES; axis++)
            drawn->axes[axis].data[kept] = drawn->axes[axis].data[row];
        drawn->variables[0].data[kept] = drawn->variables[0].data[row];
        kept += isfinite(drawn->axes[FCAST_TIME].data[kept]) != 0;
    }
    drawn->count = kept;
}

// Returns the variance that is left.
static double remove_trend(const fcast_samples *drawn) {
    fcast_trend trend;
    fcast_trend_of_places(drawn, &trend);
    double *values = drawn->variables[0].data, variance = 0;
    for (size_t row = 0; row < drawn->count; row++) {
        values[row] -= fcast_trend_at(&trend, drawn->axes[2].data[row]);
        variance += values[row] * values[row] / (double)drawn->count;
    }
    return variance;
}

static fcast_status judge(fcast_samples *drawn, const char *name, const fcast_monitor *monitor,
                          fcast_error *error) {
    drop_undated(drawn);
    const fcast_summary span = fcast_summarise(drawn->axes[FCAST_TIME].data, drawn->count);
    if (drawn->count < LEAST_DRAWN || !(span.max > span.min))
        return FCAST_OK;
    const double variance = remove_trend(drawn);
    double least[2];
    FCAST_TRY(least_misses(drawn, span.max - span.min, least, error));
    const double gain = least[0] - least[1];
    // Few samples gain by chance.
    if (gain > (OF_THE_ERROR + 2 / sqrt((double)drawn->count)) * least[0] &&
        gain > OF_THE_VARIANCE * variance)
        fcast_warn(monitor,
                   "%s changes with %s, which explains about %.0f%% of the variance at a depth or height, "
                   "and is averaged "
                   "away here; give --time to keep it, or choose one period with --where",
                   name, drawn->axes[FCAST_TIME].label.name, fmin(5 * round(20 * gain / variance), 95));
    return FCAST_OK;
}

// Storms move between volumes, however little the statistics of all the gates show it.
static fcast_status warn_of_volumes(const fcast_column *variable, const fcast_monitor *monitor, bool *warned,
                                    fcast_error *error) {
    fcast_rounds rounds = {0};
    const fcast_status status = variable->scan ? fcast_rounds_find(variable->scan, &rounds, error) : FCAST_OK;
    *warned = rounds.count > rounds.site_count;
    if (*warned)
        fcast_warn(monitor, "%zu volumes of %s are averaged here; give --time for a step at each",
                   rounds.count, variable->label.name);
    fcast_rounds_free(&rounds);
    return status;
}

fcast_status fcast_warn_of_time(const fcast_samples *samples, const fcast_monitor *monitor,
                                fcast_error *error) {
    for (size_t i = 0; i < samples->variable_count; i++) {
        bool warned = false;
        FCAST_TRY(warn_of_volumes(&samples->variables[i], monitor, &warned, error));
        if (warned)
            continue;
        fcast_samples *drawn = NULL;
        FCAST_TRY(fcast_samples_thin(samples, samples->variables[i].data, DRAWN, &drawn, error));
        const fcast_status status = judge(drawn, samples->variables[i].label.name, monitor, error);
        fcast_samples_free(drawn);
        // Coordinates that cannot be measured are for the job to refuse.
        if (status == FCAST_ERROR_MEMORY)
            return status;
    }
    return FCAST_OK;
}
