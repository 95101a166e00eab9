#include "src/choose/survey.h"

#include "kernels/memory.h"
#include "src/base/quantile.h"
#include "src/base/threads.h"
#include "src/data/places.h"
#include "src/space/metric.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LEAST_LEVELS = 8, SORTED_HEIGHTS = 4096 };

#define REPEATED 1.1 // readings for each place, on average

// ---- Profiles, which are thinned so that they stay profiles ----

static size_t kept_levels(const fcast_profiles *profiles, size_t profile, size_t most_levels) {
    const size_t length = fcast_profile_length(profiles, profile);
    return length < most_levels ? length : most_levels;
}

static void copy_profiles(const fcast_profiles *profiles, size_t most_levels, fcast_survey *survey) {
    fcast_samples *places = survey->places;
    for (size_t i = 0, row = 0; i < survey->layout.group_count; i++) {
        const size_t length = fcast_profile_length(profiles, i), kept = kept_levels(profiles, i, most_levels);
        for (size_t level = 0; level < kept; level++, row++) {
            const fcast_reading reading =
                profiles->readings[profiles->first[i] + (level > 0 ? level * (length - 1) / (kept - 1) : 0)];
            places->axes[0].data[row] = profiles->map->axes[0].data[i];
            places->axes[1].data[row] = profiles->map->axes[1].data[i];
            places->axes[2].data[row] = reading.z;
            if (fcast_is_timed(places))
                places->axes[FCAST_TIME].data[row] = profiles->map->axes[FCAST_TIME].data[i];
            places->variables[0].data[row] = reading.value;
            survey->layout.group[row] = (uint32_t)i;
        }
    }
}

// The longest step of one of the coarser profiles.
static double profile_step(const fcast_profiles *profiles) {
    double longest[SORTED_HEIGHTS] = {0};
    size_t count = 0;
    for (size_t i = 0; i < profiles->map->count && count < SORTED_HEIGHTS; i++) {
        for (size_t at = profiles->first[i] + 1; at < profiles->first[i + 1]; at++)
            longest[count] = fmax(longest[count], profiles->readings[at].z - profiles->readings[at - 1].z);
        count += longest[count] > 0;
    }
    return count > 0 ? fcast_quantile(longest, count, 0.75) : 0;
}

static fcast_status survey_profiles(const fcast_samples *samples, fcast_profiles *profiles, size_t most,
                                    fcast_survey *survey, fcast_error *error) {
    const size_t total = profiles->map->count,
                 most_levels = most / total > LEAST_LEVELS ? most / total : LEAST_LEVELS;
    size_t rows = 0, kept = 0;
    while (kept < total && rows < most)
        rows += kept_levels(profiles, kept++, most_levels);
    survey->layout = (fcast_layout){FCAST_PROFILES, kept, fcast_allocate(rows, sizeof(uint32_t))};
    if (!survey->layout.group)
        return fcast_out_of_memory(error, "a survey of the profiles");
    FCAST_TRY(fcast_samples_like(samples, rows, 1, &survey->places, error));
    copy_profiles(profiles, most_levels, survey);
    survey->place_total = (double)profiles->first[total];
    survey->group_total = (double)total;
    survey->step = profile_step(profiles);
    survey->map = profiles->map;
    survey->map->count = kept;
    profiles->map = NULL;
    return FCAST_OK;
}

// ---- Other layouts ----

static int ascending(const void *a, const void *b) {
    const double left = *(const double *)a, right = *(const double *)b;
    return (left > right) - (left < right);
}

// The widest empty range of z among all but the highest and lowest few.
static double widest_step(const fcast_samples *places) {
    double z[SORTED_HEIGHTS], widest = 0;
    const size_t count = places->count < SORTED_HEIGHTS ? places->count : SORTED_HEIGHTS;
    memcpy(z, places->axes[2].data, count * sizeof *z);
    qsort(z, count, sizeof *z, ascending);
    for (size_t i = count / 50 + 1; i < count - count / 50; i++)
        widest = fmax(widest, z[i] - z[i - 1]);
    return widest;
}

// Each group stands at its first place.
static fcast_status draw_map(fcast_survey *survey, fcast_error *error) {
    const fcast_samples *places = survey->places;
    FCAST_TRY(fcast_samples_like(places, survey->layout.group_count, 0, &survey->map, error));
    for (size_t row = places->count; row-- > 0;)
        for (int axis = 0; axis < fcast_axis_count(places); axis++)
            survey->map->axes[axis].data[survey->layout.group[row]] =
                axis != 2 ? places->axes[axis].data[row] : 0;
    return FCAST_OK;
}

static fcast_status survey_places(const fcast_samples *samples, const double *values,
                                  const fcast_places *places, fcast_survey *survey, fcast_error *error) {
    FCAST_TRY(fcast_places_average(samples, values, places, &survey->places, error));
    FCAST_TRY(fcast_layout_of_places(survey->places, survey->threads, &survey->layout, error));
    survey->place_total = places->total;
    survey->group_total = (double)survey->layout.group_count;
    survey->step = widest_step(survey->places);
    return draw_map(survey, error);
}

fcast_status fcast_survey_take(const fcast_samples *samples, const double *values, size_t most, int threads,
                               fcast_survey *survey, fcast_error *error) {
    *survey = (fcast_survey){.threads = fcast_thread_count(threads)};
    fcast_places places;
    fcast_profiles profiles = {0};
    fcast_status status = fcast_places_draw(samples, values, FCAST_IN_SPACE, most, &places, error);
    if (status == FCAST_OK)
        status = fcast_find_profiles(samples, values, places.total, &profiles, error);
    if (status == FCAST_OK)
        status = profiles.map ? survey_profiles(samples, &profiles, most, survey, error)
                              : survey_places(samples, values, &places, survey, error);
    survey->has_repeats = (double)places.readings > REPEATED * (double)places.count;
    fcast_places_free(&places);
    fcast_profiles_free(&profiles);
    FCAST_TRY(status);
    double lengths[3];
    fcast_axis_lengths(samples, lengths);
    survey->step *= lengths[2];
    fcast_samples_bounds(survey->places, survey->min, survey->max);
    fcast_side_lengths(samples, survey->min, survey->max, survey->extent);
    return FCAST_OK;
}

void fcast_survey_free(fcast_survey *survey) {
    fcast_samples_free(survey->places);
    fcast_samples_free(survey->map);
    free(survey->layout.group);
    if (survey->in_time)
        fcast_survey_free(survey->in_time);
    free(survey->in_time);
}
