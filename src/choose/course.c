#include "src/choose/course.h"

#include "src/choose/history.h"
#include "src/data/places.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_PLACES = 1 << 17 };

static double squared_departure(double value, const fcast_summary *all) {
    const double departure = (value - all->mean) / (all->max - all->min);
    return departure * departure;
}

// A constant has no variation, whatever rounding its trend leaves.
static void take_unit(fcast_course *course, const fcast_summary *all, double mean_square,
                      const fcast_fitted_plan *plan) {
    course->mean = all->mean;
    course->unit =
        plan->most > plan->least && all->max > all->min ? (all->max - all->min) * sqrt(mean_square) : 0;
}

// The places must be averaged already. Each counts once, however often it was read.
static fcast_status measure_scatter(fcast_course *course, const fcast_places *places, size_t rows,
                                    const double *values, fcast_error *error) {
    struct {
        double count, square;
    } *sums = calloc(places->count + 1, sizeof *sums);
    if (!sums)
        return fcast_out_of_memory(error, "the samples' places");
    for (size_t row = 0; row < rows; row++) {
        const uint32_t place = places->of_row[row];
        if (place == FCAST_NO_PLACE)
            continue;
        sums[place].count++;
        sums[place].square += pow(values[row] - course->sites->variables[0].data[place], 2);
    }
    double repeated = 0;
    for (size_t i = 0; i < places->count; i++) {
        repeated += sums[i].count > 1;
        course->scatter += sums[i].square / fmax(sums[i].count - 1, 1);
        course->share += 1 / sums[i].count / (double)places->count;
    }
    course->scatter = (float)(course->scatter / fmax(repeated, 1)); // the rest depends on the rows' order
    free(sums);
    return FCAST_OK;
}

static fcast_status open_places(fcast_course *course, const fcast_samples *samples, const double *values,
                                const fcast_fitted_plan *plan, fcast_error *error) {
    fcast_places places;
    fcast_status status = fcast_places_draw(samples, values, FCAST_IN_SPACE, MOST_PLACES, &places, error);
    if (status == FCAST_OK)
        status = fcast_places_average(samples, values, &places, &course->sites, error);
    if (status == FCAST_OK)
        status = measure_scatter(course, &places, samples->count, values, error);
    fcast_places_free(&places);
    FCAST_TRY(status);
    const double *means = course->sites->variables[0].data;
    const fcast_summary all = fcast_summarise(means, course->sites->count);
    double sum = 0;
    for (size_t i = 0; i < all.count; i++)
        sum += squared_departure(means[i], &all);
    take_unit(course, &all, sum / (double)all.count, plan);
    const fcast_samples timeless = fcast_timeless(course->sites);
    return fcast_layout_of_rows(&timeless, course->settings->threads, &course->layout, error);
}

// The casts of one station are one group, unless there is no other.
static fcast_status group_profiles(fcast_course *course, fcast_error *error) {
    fcast_places stations;
    fcast_status status =
        fcast_places_draw(course->sites, NULL, FCAST_ON_THE_MAP, FCAST_ALL_PLACES, &stations, error);
    if (status == FCAST_OK && stations.count == 1 && course->settings->by_sensor != FCAST_ON) {
        fcast_places_free(&stations);
        status = fcast_places_draw(course->sites, NULL, FCAST_IN_SPACE, FCAST_ALL_PLACES, &stations, error);
    }
    course->layout = (fcast_layout){FCAST_PROFILES, stations.count, stations.of_row};
    stations.of_row = NULL;
    fcast_places_free(&stations);
    return status;
}

static fcast_status open_profiles(fcast_course *course, const fcast_samples *samples, const double *values,
                                  const fcast_fitted_plan *plan, fcast_error *error) {
    FCAST_TRY(fcast_profiles_gather(samples, values, FCAST_POOL_MEAN, &course->profiles, error));
    course->sites = course->profiles.map;
    const fcast_reading *readings = course->profiles.readings;
    fcast_summary all = {
        .count = course->profiles.first[course->sites->count], .min = INFINITY, .max = -INFINITY};
    for (size_t i = 0; i < all.count; i++) {
        all.min = fmin(all.min, readings[i].value);
        all.max = fmax(all.max, readings[i].value);
        all.mean += readings[i].value / (double)all.count;
    }
    double sum = 0;
    for (size_t i = 0; i < all.count; i++)
        sum += squared_departure(readings[i].value, &all);
    take_unit(course, &all, sum / (double)all.count, plan);
    course->share = 1;
    FCAST_TRY(fcast_curves_fit(&course->profiles, course->depths, false, course->mean,
                               course->unit > 0 ? course->unit : 1, &course->curves, error));
    return group_profiles(course, error);
}

fcast_status fcast_course_open(const fcast_samples *samples, const double *values,
                               const fcast_fitted_plan *plan, fcast_course *course, fcast_error *error) {
    const fcast_field_options *settings = &plan->settings;
    const bool by_level = settings->by_level == FCAST_ON;
    *course = (fcast_course){.settings = settings, .depths = &plan->depths};
    fcast_samples *snapshots = NULL;
    if (settings->by_sensor == FCAST_ON) {
        FCAST_TRY(fcast_snapshots_draw(samples, values, settings, &snapshots, error));
        samples = snapshots;
        values = snapshots->variables[0].data;
    }
    course->embedding =
        fcast_embedding_of(samples, !by_level, snapshots ? FCAST_CYCLE_NONE : settings->cycle);
    const fcast_status status =
        (by_level ? open_profiles : open_places)(course, samples, values, plan, error);
    fcast_samples_free(snapshots);
    return status;
}

void fcast_course_free(fcast_course *course) {
    if (course->sites != course->profiles.map)
        fcast_samples_free(course->sites);
    fcast_profiles_free(&course->profiles);
    fcast_curves_free(&course->curves);
    free(course->layout.group);
}
